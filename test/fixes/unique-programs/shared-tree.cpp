#include <cstdio>
#include <memory>

using namespace std;

template <class T> class Tree {
    struct Node {
        T v;
        shared_ptr<Node> l, r;
        Node(T v): v(v) {}
    };
    shared_ptr<Node> root;

    shared_ptr<Node> insert(shared_ptr<Node> n, T v) {
        if (!n) return make_shared<Node>(v);
        if (v < n->v) n->l = insert(n->l, v);
        else n->r = insert(n->r, v);
        return n;
    }

    shared_ptr<Node> least(shared_ptr<Node> n) {
        while (n->l) n = n->l;
        return n;
    }

    shared_ptr<Node> erase(shared_ptr<Node> n, T v) {
        if (!n) return nullptr;
        if (v < n->v) n->l = erase(n->l, v);
        else if (n->v < v) n->r = erase(n->r, v);
        else {
            if (!n->l) return n->r;
            if (!n->r) return n->l;
            auto m = least(n->r);
            n->v = m->v;
            n->r = erase(n->r, m->v);
        }
        return n;
    }

    void show(const shared_ptr<Node>& n) const {
        if (n) {
            show(n->l);
            printf("%d ", n->v);
            show(n->r);
        }
    }

public:
    void insert(T v) {
        root = insert(root, v);
    }

    void erase(T v) {
        root = erase(root, v);
    }

    void show() const {
        show(root);
    }
};

int main() {
    Tree<int> t;
    for (int i = 1; i < 20; i++) t.insert(i*7%20);
    t.erase(7);
    t.erase(14);
    t.erase(3);
    t.show();
}
