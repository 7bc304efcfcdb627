#include <cstdio>
#include <utility>

template <typename T> class List {
    struct Node {
        T data;
        Node* prev;
        Node* next;
        Node(const T& d, Node* p = nullptr, Node* n = nullptr) : data(d), prev(p), next(n) {}
    };
    Node *head, *tail;
    int count;

public:
    List() : head(nullptr), tail(nullptr), count(0) {}

    List(const List& o) : head(nullptr), tail(nullptr), count(0) {
        for (Node* n = o.head; n; n = n->next) pushBack(n->data);
    }

    List(List&& o) : head(o.head), tail(o.tail), count(o.count) {
        o.head = o.tail = nullptr;
        o.count = 0;
    }

    List& operator=(List o) {
        std::swap(head, o.head);
        std::swap(tail, o.tail);
        std::swap(count, o.count);
        return *this;
    }

    ~List() {
        clear();
    }

    void clear() {
        Node* cur = head;
        while (cur) {
            Node* nx = cur->next;
            delete cur;
            cur = nx;
        }
        head = tail = nullptr;
        count = 0;
    }

    void pushFront(const T& d) {
        Node* n = new Node(d, nullptr, head);
        if (head) head->prev = n;
        else tail = n;
        head = n;
        count++;
    }

    void pushBack(const T& d) {
        if (!head) head = tail = new Node(d);
        else {
            tail->next = new Node(d, tail);
            tail = tail->next;
        }
        count++;
    }

    T popBack() {
        Node* old = tail;
        tail = tail->prev;
        if (tail) tail->next = nullptr;
        else head = nullptr;
        T v = old->data;
        delete old;
        count--;
        return v;
    }

    T popFront() {
        Node* old = head;
        head = head->next;
        if (head) head->prev = nullptr;
        else tail = nullptr;
        T v = old->data;
        delete old;
        count--;
        return v;
    }

    void removeAt(int i) {
        if (i == 0) {
            popFront();
            return;
        }
        if (i == count-1) {
            popBack();
            return;
        }
        Node* t = head;
        for (int k = 0; k < i; k++) t = t->next;
        t->prev->next = t->next;
        t->next->prev = t->prev;
        delete t;
        count--;
    }

    void insertAt(int i, const T& d) {
        if (i == 0) return pushFront(d);
        if (i == count) return pushBack(d);
        Node* t = head;
        for (int k = 0; k < i; k++) t = t->next;
        Node* n = new Node(d);
        n->prev = t->prev;
        n->next = t;
        t->prev->next = n;
        t->prev = n;
        count++;
    }

    void show() const {
        for (Node* n = head; n; n = n->next) printf("%d ", n->data);
        for (Node* n = tail; n; n = n->prev) printf("%d ", n->data);
        puts("");
    }
};

int main() {
    List<int> a;
    for (int i = 0; i < 6; i++) {
        a.pushBack(i);
        a.pushFront(-i);
    }
    a.removeAt(3);
    a.insertAt(4, 77);
    a.show();
    List<int> b = a;
    printf("%d %d\n", b.popBack(), b.popFront());
    a = b;
    a.show();
    List<int> c(std::move(a));
    c.show();
    for(int i = 0; i < 300000; i++) c.pushBack(i);
}
