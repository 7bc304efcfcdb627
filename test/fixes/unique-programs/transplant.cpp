#include <cstdio>

struct Node {
    int key;
    Node *left = nullptr, *right = nullptr, *parent = nullptr;
};

class T {
    Node* root = nullptr;

    void transplant(Node* u, Node* v) {
        if (!u->parent) root = v;
        else if (u == u->parent->left) u->parent->left = v;
        else u->parent->right = v;
        if (v) v->parent = u->parent;
    }

    static void destroy(Node* n) {
        if (!n) return;
        destroy(n->left);
        destroy(n->right);
        delete n;
    }

    void show(Node* n) {
        if (!n) return;
        show(n->left);
        printf("%d ", n->key);
        show(n->right);
    }

public:
    ~T() {
        destroy(root);
    }

    Node* find(int k) {
        Node* n = root;
        while (n && n->key != k) n = k < n->key ? n->left : n->right;
        return n;
    }

    void insert(int k) {
        Node* p = nullptr;
        Node** link = &root;
        while (*link) {
            p = *link;
            link = k < p->key ? &p->left : &p->right;
        }
        *link = new Node;
        (*link)->key = k;
        (*link)->parent = p;
    }

    void erase(int k) {
        Node* z = find(k);
        if (!z) return;
        if (!z->left) transplant(z, z->right);
        else if (!z->right) transplant(z, z->left);
        else {
            Node* y = z->right;
            while (y->left) y = y->left;
            if (y->parent != z) {
                transplant(y, y->right);
                y->right = z->right;
                y->right->parent = y;
            }
            transplant(z, y);
            y->left = z->left;
            y->left->parent = y;
        }
        delete z;
    }

    void show() {
        show(root);
        puts("");
    }
};

int main() {
    T t;
    for (int i = 1; i < 40; i++) t.insert(i*17%41);
    for (int i = 0; i < 30; i++) {
        t.erase(i*7%41);
        t.show();
    }
}
