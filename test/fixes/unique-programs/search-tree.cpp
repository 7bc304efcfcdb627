#include <cstdio>

class BST {
    struct Node {
        int k;
        Node* l;
        Node* r;
        Node(int k): k(k), l(0), r(0) {}
    };
    Node* root;

    Node* copy(const Node* n) {
        if (!n) return 0;
        Node* c = new Node(n->k);
        c->l = copy(n->l);
        c->r = copy(n->r);
        return c;
    }

    void clear(Node*& n) {
        if (n) {
            clear(n->l);
            clear(n->r);
            delete n;
            n = 0;
        }
    }

    void show(Node* n) const {
        if (n) {
            show(n->l);
            printf("%d ", n->k);
            show(n->r);
        }
    }

    void mirror(Node* n) {
        if (!n) return;
        Node* t = n->l;
        n->l = n->r;
        n->r = t;
        mirror(n->l);
        mirror(n->r);
    }

public:
    BST(): root(0) {}

    BST(const BST& o) {
        root = copy(o.root);
    }

    ~BST() {
        clear(root);
    }

    void insert(int k) {
        Node* n = new Node(k);
        if (root == 0) {
            root = n;
            return;
        }
        Node* c = root;
        while (true) {
            if (k < c->k) {
                if (!c->l) {
                    c->l = n;
                    break;
                }
                c = c->l;
            } else {
                if (!c->r) {
                    c->r = n;
                    break;
                }
                c = c->r;
            }
        }
    }

    void remove(int k) {
        Node* p = 0;
        Node* c = root;
        while (c && c->k != k) {
            p = c;
            c = k < c->k ? c->l : c->r;
        }
        if (!c) return;
        if (c->l && c->r) {
            Node* sp = c;
            Node* s = c->r;
            while (s->l) {
                sp = s;
                s = s->l;
            }
            c->k = s->k;
            p = sp;
            c = s;
        }
        Node* child = c->l ? c->l : c->r;
        if (!p) root = child;
        else if (p->l == c) p->l = child;
        else p->r = child;
        delete c;
    }

    void mirror() {
        mirror(root);
    }

    void show() const {
        show(root);
        puts("");
    }
};

int main() {
    BST t;
    for (int i = 1; i < 20; i++) t.insert(i*7%20);
    BST u(t);
    for (int i = 0; i < 20; i += 3) t.remove(i);
    t.remove(7);
    t.show();
    u.mirror();
    u.show();
}
