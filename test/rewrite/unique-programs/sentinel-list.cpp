#include <cstdio>

template <class T> class DList {
    struct Node {
        T v;
        Node* prev;
        Node* next;
    };
    Node* head;
    Node* tail;
    int n;

public:
    class iterator {
        Node* p;
        friend class DList;

    public:
        iterator(Node* p): p(p) {}

        T& operator*() {
            return p->v;
        }

        iterator& operator++() {
            p = p->next;
            return *this;
        }

        bool operator!=(const iterator& o) const {
            return p != o.p;
        }
    };
    DList();
    ~DList();

    iterator begin() {
        return iterator(head->next);
    }

    iterator end() {
        return iterator(tail);
    }
    iterator insert(iterator at, const T& v);
    iterator erase(iterator at);
};

template <class T> DList<T>::DList() : head(new Node()), tail(new Node()), n(0) {
    head->next = tail;
    tail->prev = head;
}

template <class T> DList<T>::~DList() {
    while (head) {
        Node* x = head->next;
        delete head;
        head = x;
    }
}

template <class T> typename DList<T>::iterator DList<T>::insert(iterator at, const T& v) {
    Node* p = at.p;
    Node* x = new Node{v, p->prev, p};
    p->prev->next = x;
    p->prev = x;
    ++n;
    return iterator(x);
}

template <class T> typename DList<T>::iterator DList<T>::erase(iterator at) {
    Node* p = at.p;
    iterator after(p->next);
    p->prev->next = p->next;
    p->next->prev = p->prev;
    delete p;
    --n;
    return after;
}

int main() {
    DList<int> l;
    for (int i = 0; i < 5; i++) l.insert(l.end(), i);
    l.erase(++l.begin());
    for (int v : l) printf("%d ", v);
}
