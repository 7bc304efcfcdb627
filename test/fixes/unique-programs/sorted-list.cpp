#include <cstdio>

struct Node {
    int data;
    Node* next;

    Node(int d) {
        data = d;
        next = NULL;
    }
};

class List {
public:
    Node* head;

    List() {
        head = NULL;
    }

    ~List() {
        Node* t;
        while (head != NULL) {
            t = head;
            head = head->next;
            delete t;
        }
    }

    void insertSorted(int d) {
        Node* n = new Node(d);
        Node* prev = NULL;
        Node* cur = head;
        while (cur != NULL && cur->data < d) {
            prev = cur;
            cur = cur->next;
        }
        n->next = cur;
        if (prev == NULL) head = n;
        else prev->next = n;
    }

    void insertAt(int pos, int d) {
        Node* n = new Node(d);
        if (pos == 0) {
            n->next = head;
            head = n;
            return;
        }
        Node* t = head;
        for (int i = 0; i < pos - 1 && t; i++) t = t->next;
        if (!t) {
            delete n;
            return;
        }
        n->next = t->next;
        t->next = n;
    }

    void popBack() {
        if (!head) return;
        if (!head->next) {
            delete head;
            head = NULL;
            return;
        }
        Node* t = head;
        while (t->next->next) t = t->next;
        delete t->next;
        t->next = NULL;
    }

    void dedup() {
        Node* c = head;
        while (c && c->next) {
            if (c->data == c->next->data) {
                Node* nn = c->next->next;
                delete c->next;
                c->next = nn;
            } else c = c->next;
        }
    }

    void removeIf(int m) {
        Node *prev = NULL, *cur = head;
        while (cur) {
            if (cur->data % m == 0) {
                Node* dead = cur;
                if (prev) prev->next = cur->next;
                else head = cur->next;
                cur = cur->next;
                delete dead;
            } else {
                prev = cur;
                cur = cur->next;
            }
        }
    }

    void rotate() {
        if (!head || !head->next) return;
        Node* first = head;
        Node* last = head;
        while (last->next) last = last->next;
        head = head->next;
        first->next = NULL;
        last->next = first;
    }

    Node* rev(Node* n) {
        if (!n || !n->next) return n;
        Node* r = rev(n->next);
        n->next->next = n;
        n->next = NULL;
        return r;
    }

    void reverse() {
        head = rev(head);
    }

    void show() {
        for (Node* n = head; n; n = n->next) printf("%d ", n->data);
        puts("");
    }
};

int main() {
    List l;
    for (int i = 0; i < 20; i++) l.insertSorted(i*7%11);
    l.insertAt(3, 50);
    l.insertAt(99, 1);
    l.popBack();
    l.dedup();
    l.show();
    l.removeIf(3);
    l.rotate();
    l.show();
    l.reverse();
    l.show();
}
