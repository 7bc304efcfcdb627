#include <cstdio>

struct node {
    int key;
    node *left, *right;
};

node* newNode(int k) {
    node* t = new node;
    t->key = k;
    t->left = t->right = NULL;
    return t;
}

node* insert(node* n, int k) {
    if (n == NULL) return newNode(k);
    if (k < n->key) n->left = insert(n->left, k);
    else n->right = insert(n->right, k);
    return n;
}

void show(node* n) {
    if (n) {
        show(n->left);
        printf("%d ", n->key);
        show(n->right);
    }
}

int main() {
    node* root = NULL;
    root = insert(root, 5);
    insert(root, 3);
    insert(root, 8);
    root->right->right = newNode(9);
    show(root);
    fflush(stdout);
}
