#include <cstdio>

enum Color{RED, BLACK};

struct Node {
    int key;
    Color color;
    Node *left, *right, *parent;
    Node(int k): key(k), color(RED), left(nullptr), right(nullptr), parent(nullptr) {}
};

class RB {
    Node* root = nullptr;

    void rotL(Node* x) {
        Node* y = x->right;
        x->right = y->left;
        if (y->left != nullptr) y->left->parent = x;
        y->parent = x->parent;
        if (x->parent == nullptr) root = y;
        else if (x == x->parent->left) x->parent->left = y;
        else x->parent->right = y;
        y->left = x;
        x->parent = y;
    }

    void rotR(Node* x) {
        Node* y = x->left;
        x->left = y->right;
        if (y->right) y->right->parent = x;
        y->parent = x->parent;
        if (!x->parent) root = y;
        else if (x == x->parent->right) x->parent->right = y;
        else x->parent->left = y;
        y->right = x;
        x->parent = y;
    }

    void fix(Node* z) {
        while (z->parent && z->parent->color == RED) {
            Node* g = z->parent->parent;
            if (z->parent == g->left) {
                Node* u = g->right;
                if (u && u->color == RED) {
                    z->parent->color = BLACK;
                    u->color = BLACK;
                    g->color = RED;
                    z = g;
                } else {
                    if (z == z->parent->right) {
                        z = z->parent;
                        rotL(z);
                    }
                    z->parent->color = BLACK;
                    g->color = RED;
                    rotR(g);
                }
            } else {
                Node* u = g->left;
                if (u && u->color == RED) {
                    z->parent->color = BLACK;
                    u->color = BLACK;
                    g->color = RED;
                    z = g;
                } else {
                    if (z == z->parent->left) {
                        z = z->parent;
                        rotR(z);
                    }
                    z->parent->color = BLACK;
                    g->color = RED;
                    rotL(g);
                }
            }
        }
        root->color = BLACK;
    }

    void destroy(Node* n) {
        if (n) {
            destroy(n->left);
            destroy(n->right);
            delete n;
        }
    }

    void show(Node* n) {
        if (!n) return;
        printf("(");
        show(n->left);
        printf("%d", n->key);
        show(n->right);
        printf(")");
    }

public:
    ~RB() {
        destroy(root);
    }

    void insert(int k) {
        Node* z = new Node(k);
        Node* y = nullptr;
        Node* x = root;
        while (x) {
            y = x;
            x = k < x->key ? x->left : x->right;
        }
        z->parent = y;
        if (!y) root = z;
        else if (k < y->key) y->left = z;
        else y->right = z;
        fix(z);
    }

    void show() {
        show(root);
    }
};

int main() {
    RB t;
    for (int i = 0; i < 40; i++) t.insert(i*17%41);
    t.show();
}
