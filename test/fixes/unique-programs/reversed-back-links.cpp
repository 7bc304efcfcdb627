#include <cstdio>

struct Node {
    int v;
    Node *next, *prev;
};

class D {
    Node *head = NULL, *tail = NULL;

public:
    ~D() {
        Node* c = tail;
        while (c) {
            Node* p = c->prev;
            delete c;
            c = p;
        }
    }

    void push(int v) {
        Node* n = new Node;
        n->v = v;
        n->next = NULL;
        n->prev = tail;
        if (tail) tail->next = n;
        else head = n;
        tail = n;
    }

    void reverse() {
        Node* c = head;
        while (c) {
            Node* t = c->next;
            c->next = c->prev;
            c->prev = t;
            c = t;
        }
        Node* t = head;
        head = tail;
        tail = t;
    }

    void show() {
        for (Node* n = head; n; n = n->next) printf("%d ", n->v);
    }
};

int main() {
    D l;
    for (int i = 1; i < 6; i++) l.push(i);
    l.reverse();
    l.push(9);
    l.show();
}
