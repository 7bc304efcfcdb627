#include <cstdio>

class Node {
    int v;
    Node* next;

public:
    Node(int v): v(v), next(NULL) {}

    int get() const {
        return v;
    }

    Node* getNext() const {
        return next;
    }

    void setNext(Node* n) {
        next = n;
    }
};

class L {
    Node* head;

public:
    L(): head(NULL) {}

    ~L() {
        while (head) {
            Node* n = head->getNext();
            delete head;
            head = n;
        }
    }

    void push(int v) {
        Node* n = new Node(v);
        n->setNext(head);
        head = n;
    }

    void removeSecond() {
        Node* s = head->getNext();
        head->setNext(s->getNext());
        delete s;
    }

    void show() {
        for (Node* n = head; n; n = n->getNext()) printf("%d ", n->get());
    }
};

int main() {
    L l;
    for (int i = 0; i < 5; i++) l.push(i);
    l.removeSecond();
    l.show();
}
