#include <cstdio>

struct Node {
    int v;
    Node* l;
    Node* r;
};

class T {
    Node* root = nullptr;

    void add(Node*& n, int v) {
        if (!n) n = new Node{v, nullptr, nullptr};
        else add(v < n->v ? n->l : n->r, v);
    }

    void rm(Node*& n, int v) {
        if (!n) return;
        if (v != n->v) return rm(v < n->v ? n->l : n->r, v);
        if (n->l && n->r) {
            Node* m = n->r;
            while (m->l) m = m->l;
            n->v = m->v;
            rm(n->r, m->v);
        } else {
            Node* old = n;
            n = n->l ? n->l : n->r;
            delete old;
        }
    }

    int sum(Node* n) {
        return n ? n->v + sum(n->l) + sum(n->r) : 0;
    }

public:
    void add(int v) {
        add(root, v);
    }

    void rm(int v) {
        rm(root, v);
    }

    int sum() {
        return sum(root);
    }
};

int main() {
    T t;
    for (int i = 1; i < 20; i++) t.add(i*7%20);
    t.rm(7);
    t.rm(19);
    printf("%d\n", t.sum());
}
