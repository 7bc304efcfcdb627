#include <algorithm>
#include <cstdio>
#include <queue>

struct Node {
    int key, h;
    Node* left;
    Node* right;
};

int height(Node* n) {
    return n ? n->h : 0;
}

Node* newNode(int k) {
    Node* n = new Node();
    n->key = k;
    n->h = 1;
    n->left = n->right = NULL;
    return n;
}

void upd(Node* n) {
    n->h = 1 + std::max(height(n->left), height(n->right));
}

Node* rotR(Node* y) {
    Node* x = y->left;
    Node* t2 = x->right;
    x->right = y;
    y->left = t2;
    upd(y);
    upd(x);
    return x;
}

Node* rotL(Node* x) {
    Node* y = x->right;
    x->right = y->left;
    y->left = x;
    x->h = 1 + std::max(height(x->left), height(x->right));
    upd(y);
    return y;
}

int bal(Node* n) {
    return n ? height(n->left) - height(n->right) : 0;
}

Node* rebalance(Node* n) {
    upd(n);
    int b = bal(n);
    if (b > 1) {
        if (bal(n->left) < 0) n->left = rotL(n->left);
        return rotR(n);
    }
    if (b < -1) {
        if (bal(n->right) > 0) n->right = rotR(n->right);
        return rotL(n);
    }
    return n;
}

Node* insert(Node* n, int k) {
    if (!n) return newNode(k);
    if (k < n->key) n->left = insert(n->left, k);
    else n->right = insert(n->right, k);
    return rebalance(n);
}

Node* minNode(Node* n) {
    while (n->left) n = n->left;
    return n;
}

Node* erase(Node* n, int k) {
    if (!n) return n;
    if (k < n->key) n->left = erase(n->left, k);
    else if (k > n->key) n->right = erase(n->right, k);
    else if (!n->left || !n->right) {
        Node* t = n->left ? n->left : n->right;
        delete n;
        return t;
    } else {
        Node* m = minNode(n->right);
        n->key = m->key;
        n->right = erase(n->right, m->key);
    }
    return rebalance(n);
}

void freeTree(Node* n) {
    if (n == NULL) return;
    freeTree(n->left);
    freeTree(n->right);
    delete n;
}

void show(Node* r) {
    std::queue<Node*> q;
    q.push(r);
    while (!q.empty()) {
        Node* n = q.front();
        q.pop();
        if (!n) continue;
        printf("%d ", n->key);
        q.push(n->left);
        q.push(n->right);
    }
}

int main() {
    Node* root = NULL;
    for (int i = 1; i < 30; i++) root = insert(root, i*7%31);
    for (int i = 0; i < 10; i++) root = erase(root, i*3);
    show(root);
    freeTree(root);
}
