import { describe, expect } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';

const RULE = 'shallow-copy';

describe('the deep copy', () => {
  compilingTest('of a growing array keeps its capacity', () => {
    const fixed = expectFixed(
      `#include <cstdio>
template <class T>
class Stack {
public:
    explicit Stack(int room) { items = new T[room]; capacity = room; used = 0; }
    ~Stack() { delete[] items; }
    void push(T item) {
        if (used == capacity) {
            T* bigger = new T[capacity * 2];
            for (int i = 0; i < used; i++) bigger[i] = items[i];
            delete[] items;
            items = bigger;
            capacity *= 2;
        }
        items[used++] = item;
    }
private:
    T* items;
    int used, capacity;
};
int main() {
    Stack<int> a(4), c(1);
    a.push(1);
    Stack<int> b = a;
    for (int i = 0; i < 9; i++) b.push(i);
    c = b;
    c = c;
    c = Stack<int>(2);
    c.push(3);
}`,
      RULE,
    );
    expect(fixed).toContain('new T[other.capacity]');
  });

  compilingTest('of a doubly linked list has its own tail and back links, in C++98', () => {
    const fixed = expectFixed(
      `#include <cassert>
#include <cstddef>
class Deque {
public:
    Deque() : head(NULL), tail(NULL), size(0) {}
    ~Deque() { while (size > 0) pop(); }
    void push(int value) {
        Link* link = new Link();
        link->value = value;
        link->prev = tail;
        if (tail) tail->next = link; else head = link;
        tail = link;
        size++;
    }
    void pop() { Link* old = head; head = head->next; if (head) head->prev = NULL; else tail = NULL; delete old; size--; }
    int beforeLast() const { return tail->prev->value; }
private:
    struct Link { int value; Link* next; Link* prev; };
    Link* head;
    Link* tail;
    int size;
};
int main() {
    Deque b;
    { Deque a; a.push(1); a.push(2); b = a; }
    assert(b.beforeLast() == 1);
    b.push(3);
}`,
      RULE,
      { std: 1998 },
    );
    expect(fixed).not.toMatch(/&&|nullptr/);
  });

  compilingTest('of a tree has its own parents', () => {
    expectFixed(
      `#include <cassert>
struct Node { int key; Node *left, *right, *parent; };
class Tree {
    Node* root = nullptr;
    void clear(Node* n) { if (n) { clear(n->left); clear(n->right); delete n; } }
public:
    ~Tree() { clear(root); }
    void add(int key) {
        Node *up = nullptr, **at = &root;
        while (*at) { up = *at; at = key < up->key ? &up->left : &up->right; }
        *at = new Node{key, nullptr, nullptr, up};
    }
    int aboveLeft() const { return root->left->parent->key; }
};
int main() {
    Tree* a = new Tree;
    a->add(2); a->add(1); a->add(3);
    Tree b(*a);
    delete a;
    assert(b.aboveLeft() == 2);
}`,
      RULE,
    );
  });

  compilingTest('of a hash table copies each chain, and a name by its length', () => {
    expectFixed(
      `#include <cstring>
const int SLOTS = 4;
struct Entry { int key; Entry* next; };
class Table {
    Entry* slots[SLOTS];
    char* name;
    int hits[2];
public:
    Table(const char* text) {
        for (int i = 0; i < SLOTS; i++) slots[i] = nullptr;
        name = new char[strlen(text) + 1];
        strcpy(name, text);
    }
    ~Table() {
        for (int i = 0; i < SLOTS; i++)
            while (slots[i]) { Entry* old = slots[i]; slots[i] = old->next; delete old; }
        delete[] name;
    }
    void add(int key) { slots[key % SLOTS] = new Entry{key, slots[key % SLOTS]}; }
};
int main() { Table a("a"), c("c"); a.add(1); a.add(5); Table b = a; c = b; }`,
      RULE,
    );
  });

  compilingTest('of polymorphic elements clones them, and of a partly filled array stops at its count', () => {
    expectFixed(
      `#include <vector>
struct Shape { virtual ~Shape() {} virtual Shape* clone() const = 0; };
struct Dot : Shape { Shape* clone() const override { return new Dot(*this); } };
class Scene {
    std::vector<Shape*> shapes;
    int** marks;
    int room, count;
public:
    Scene(int n) : marks(new int*[n]), room(n), count(0) {}
    ~Scene() {
        for (Shape* shape : shapes) delete shape;
        for (int i = 0; i < count; i++) delete marks[i];
        delete[] marks;
    }
    void add() { shapes.push_back(new Dot); marks[count++] = new int(1); }
};
int main() { Scene a(3); a.add(); Scene b = a; b.add(); a = b; }`,
      RULE,
    );
  });

  compilingTest('of a pimpl stands beside the destructor', () => {
    const fixed = expectFixed(
      {
        'clock.h':
          'namespace app {\nclass Clock {\npublic:\n  Clock();\n  ~Clock();\nprivate:\n  struct Impl;\n  Impl* impl;\n};\n}\n',
        'clock.cpp':
          '#include "clock.h"\nstruct app::Clock::Impl { int ticks; };\napp::Clock::Clock() : impl(new Impl()) {}\napp::Clock::~Clock() { delete impl; }\n',
        'main.cpp': '#include "clock.h"\nint main() { app::Clock a, b(a); a = b; }\n',
      },
      RULE,
    );
    expect(fixed['clock.cpp']).toContain('app::Clock& app::Clock::operator=(const Clock& other)');
  });

  compilingTest('reaches private links through their getters and setters', () => {
    const fixed = expectFixed(
      `class Node {
    Node* next;
public:
    Node(Node* rest) : next(rest) {}
    Node* getNext() const { return next; }
    void setNext(Node* node) { next = node; }
};
class Stack {
    Node* top = nullptr;
public:
    ~Stack() { while (top) { Node* old = top; top = top->getNext(); delete old; } }
    void push() { top = new Node(top); }
};
int main() { Stack a; a.push(); a.push(); Stack b = a; }`,
      RULE,
    );
    expect(fixed).toContain('last->setNext(node);');
  });

  compilingTest('of a holder mends the nodes that free their own children too', () => {
    expectFixed(
      `class Tree {
    struct Node {
        Node* left = nullptr;
        Node* right = nullptr;
        ~Node() { delete left; delete right; }
    };
    Node* root;
public:
    Tree() : root(new Node) { root->left = new Node; }
    ~Tree() { delete root; }
};
int main() { Tree a, b = a; a = b; }`,
      RULE,
    );
  });

  compilingTest('mends both written operations of a list', () => {
    const fixed = expectFixed(
      `#include <cstdio>
struct Cell { int value; Cell* next; };
struct Queue {
    Cell* front;
    Cell* rear;
    Queue() : front(nullptr), rear(nullptr) {}
    Queue(const Queue& q) : front(q.front), rear(q.rear) { puts("copied"); }
    Queue& operator=(const Queue& q) {
        front = q.front;
        rear = q.rear; // the last cell
        return *this;
    }
    ~Queue() { while (front) { Cell* c = front; front = c->next; delete c; } }
    void add(int v) { Cell* c = new Cell{v, nullptr}; if (rear) rear->next = c; else front = c; rear = c; }
};
int main() { Queue a; a.add(1); Queue b = a; b.add(2); a = b; a = a; a.add(3); }`,
      RULE,
    );
    expect(fixed).toContain('puts("copied")');
    expect(fixed).toContain('// the last cell');
  });
});

compilingTest('a back link is known by how it is set, whatever its name', () => {
  expectFixed(
    `#include <cassert>
class Relay {
    struct Leg { int metres; Leg* from; Leg* to; Leg(int m, Leg* f) : metres(m), from(f), to(nullptr) {} };
    Leg* head = nullptr;
    Leg* tail = nullptr;
public:
    ~Relay() { while (head) { Leg* leg = head; head = leg->to; delete leg; } }
    void add(int metres) { Leg* leg = new Leg(metres, tail); if (tail) tail->to = leg; else head = leg; tail = leg; }
    int& lastButOne() { return tail->from->metres; }
};
int main() { Relay a; a.add(1); a.add(2); Relay b = a; b.lastButOne() = 9; assert(a.lastButOne() == 1); }
`,
    'shallow-copy',
  );
});

compilingTest('a length is recognised with its factors swapped', () => {
  expectFixed(
    `class Tray {
    int room = 1;
    int* cups = nullptr;
public:
    Tray() { cups = new int[room](); }
    ~Tray() { delete[] cups; }
    void widen() { int* wider = new int[2 * room](); delete[] cups; cups = wider; room = room * 2; }
    int last() const { return cups[room - 1]; }
};
int main() { Tray a; a.widen(); Tray b = a; return b.last(); }
`,
    'shallow-copy',
  );
});

compilingTest('a new local does not hide the class of the nodes', () => {
  expectFixed(
    `#include <cstdio>
struct node { int size; node* next; };
struct pile {
    node* top = nullptr;
    ~pile() { while (top) { node* rest = top->next; delete top; top = rest; } }
    void add(int size) { top = new node{size, top}; }
};
int main() { pile a; a.add(1); a.add(2); pile b = a; std::printf("%d\\n", b.top->next->size); }
`,
    'shallow-copy',
  );
});
