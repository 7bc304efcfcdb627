#include <cstdio>
#include <map>

class LRU {
    struct Node {
        int key, val;
        Node* prev;
        Node* next;
        Node(int k, int v): key(k), val(v), prev(nullptr), next(nullptr) {}
    };
    std::map<int, Node*> index;
    Node* head;
    Node* tail;
    size_t cap;

    void unlink(Node* n) {
        n->prev->next = n->next;
        n->next->prev = n->prev;
    }

    void front(Node* n) {
        n->next = head->next;
        n->prev = head;
        head->next->prev = n;
        head->next = n;
    }

public:
    LRU(size_t c): cap(c) {
        head = new Node(0, 0);
        tail = new Node(0, 0);
        head->next = tail;
        tail->prev = head;
    }

    ~LRU() {
        Node* n = head;
        while (n) {
            Node* x = n->next;
            delete n;
            n = x;
        }
    }

    int get(int k) {
        auto it = index.find(k);
        if (it == index.end()) return -1;
        Node* n = it->second;
        unlink(n);
        front(n);
        return n->val;
    }

    void put(int k, int v) {
        if (index.size() == cap) {
            Node* last = tail->prev;
            unlink(last);
            index.erase(last->key);
            delete last;
        }
        Node* n = new Node(k, v);
        front(n);
        index[k] = n;
    }
};

int main() {
    LRU c(3);
    for (int i = 0; i < 8; i++) {
        c.put(i, i*i);
        printf("%d %d\n", c.get(i-2), c.get(1));
    }
}
