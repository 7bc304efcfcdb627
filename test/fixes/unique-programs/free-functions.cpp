#include <cstdio>

typedef struct node {
    int v;
    struct node* next;
} node;
typedef node* link_t;

void push(node** head, int v) {
    node* n = new node;
    n->v = v;
    n->next = *head;
    *head = n;
}

void append(link_t& head, int v) {
    if (!head) {
        head = new node{v, NULL};
        return;
    }
    append(head->next, v);
}

void reverse(node** head) {
    node *prev = NULL, *cur = *head, *next = NULL;
    while (cur != NULL) {
        next = cur->next;
        cur->next = prev;
        prev = cur;
        cur = next;
    }
    *head = prev;
}

void removeAll(node*& head, int v) {
    while (head && head->v == v) {
        node* t = head;
        head = head->next;
        delete t;
    }
    node* c = head;
    while (c && c->next) {
        if (c->next->v == v) {
            node* t = c->next;
            c->next = t->next;
            delete t;
        } else c = c->next;
    }
}

node* merge(node* a, node* b) {
    node dummy;
    dummy.next = NULL;
    node* t = &dummy;
    while (a && b) {
        if (a->v < b->v) {
            t->next = a;
            a = a->next;
        } else {
            t->next = b;
            b = b->next;
        }
        t = t->next;
    }
    t->next = a ? a : b;
    return dummy.next;
}

void show(link_t n) {
    for (; n; n = n->next) printf("%d ", n->v);
    puts("");
}

void freeList(node* n) {
    while (n) {
        node* t = n->next;
        delete n;
        n = t;
    }
}

int main() {
    node* a = NULL;
    node* b = NULL;
    for (int i = 0; i < 5; i++) {
        push(&a, i);
        append(b, i*2);
    }
    reverse(&a);
    removeAll(b, 4);
    node* m = merge(a, b);
    show(m);
    freeList(m);
}
