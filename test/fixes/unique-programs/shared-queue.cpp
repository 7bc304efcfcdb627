#include <cstdio>
#include <memory>

struct Node;
using Ptr = std::shared_ptr<Node>;

struct Node {
    int v;
    Ptr next;
    Node(int v): v(v) {}
};

class Q {
    Ptr head, tail;

public:
    void push(int v) {
        auto n = std::make_shared<Node>(v);
        if (tail) tail->next = n;
        else head = n;
        tail = n;
    }

    int pop() {
        Ptr old = head;
        head = head->next;
        if (!head) tail.reset();
        return old->v;
    }

    void reverse() {
        Ptr prev, cur = head;
        tail = head;
        while (cur) {
            Ptr nx = cur->next;
            cur->next = prev;
            prev = cur;
            cur = nx;
        }
        head = prev;
    }

    bool empty() const {
        return !head;
    }
};

int main() {
    Q q;
    for (int i = 0; i < 5; i++) q.push(i);
    q.reverse();
    q.push(9);
    while (!q.empty()) printf("%d ", q.pop());
}
