#include <cstdio>

class Stack {
    struct Node {
        int v;
        Node* next;
    };
    Node* top_;

public:
    Stack() : top_(0) {}

    ~Stack() {
        while (top_) {
            Node* t = top_;
            top_ = top_->next;
            delete t;
        }
    }

    void push(int v) {
        top_ = new Node{v, top_};
    }

    int top() const {
        return top_->v;
    }
};

Stack make() {
    Stack s;
    s.push(1);
    return s;
}

int main() {
    Stack s = make();
    printf("%d\n", s.top());
}
