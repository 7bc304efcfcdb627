/** Objects that a field or a linked structure owned, and loses. */
import { expect, test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';
import { expectMarked, lint, roles } from '../support/project';

test('nodes unlinked from a singly linked list', () => {
  expectLifetimes(`
    class List {
      struct Node { int v; Node* next; };
      Node* head = nullptr;
    public:
      ~List() { while (head) { Node* n = head; head = n->next; delete n; } }
      void push(int v) { head = new Node{v, head}; }
      int pop() {
        Node* top = head;
        head = top->next; // finds: leak
        return top->v;
      }
      void remove(int v) {
        for (Node* n = head; n && n->next; n = n->next)
          if (n->next->v == v) {
            n->next = n->next->next; // finds: leak
            return;
          }
      }
      void popBack() {
        Node* n = head;
        while (n->next->next) n = n->next;
        n->next = nullptr; // finds: leak
      }
      void clear() {
        head = nullptr; // finds: leak
      }
    };
    int main() { List l; l.push(1); l.push(2); l.pop(); l.clear(); }
  `);
});

test('relinking a singly linked list loses nothing', () => {
  expectLifetimes(`
    struct Node { int v; Node* next; };
    class List {
      Node* head = nullptr;
      Node* tail = nullptr;
      Node* spare = nullptr;
      void advance() { head = head->next; }
    public:
      ~List() { while (head) pop(); while (spare) { Node* n = spare; spare = n->next; delete n; } }
      void push(int v) { head = new Node{v, head}; if (!tail) tail = head; }
      void pop() { Node* n = head; advance(); delete n; }
      Node* take() { Node* n = head; head = n->next; n->next = nullptr; return n; }
      void recycle() { Node* n = head; head = n->next; n->next = spare; spare = n; }
      void rotate() { Node* n = head; head = n->next; tail->next = n; n->next = nullptr; tail = n; }
      void reverse() {
        Node *before = nullptr, *n = head;
        while (n) { Node* after = n->next; n->next = before; before = n; n = after; }
        head = before;
      }
      void popBack() {
        Node* n = head;
        while (n->next->next) n = n->next;
        delete tail;
        n->next = nullptr;
        tail = n;
      }
      void unlink(Node* n) { if (head == n) head = n->next; }
      void swapPairs() {
        for (Node** link = &head; *link && (*link)->next; link = &(*link)->next->next) {
          Node* a = *link; Node* b = a->next;
          a->next = b->next; b->next = a; *link = b;
        }
      }
      void sort() {
        Node* sorted = nullptr;
        while (head) {
          Node* n = head; head = n->next;
          Node** at = &sorted;
          while (*at && (*at)->v < n->v) at = &(*at)->next;
          n->next = *at; *at = n;
        }
        head = sorted;
      }
      void splice(List& other) { tail->next = other.head; tail = other.tail; other.head = other.tail = nullptr; }
    };
  `);
});

test('nodes unlinked from a doubly linked list', () => {
  expectLifetimes(`
    struct Node { int v; Node* prev; Node* next; };
    class Deque {
      Node* head = nullptr;
      Node* tail = nullptr;
    public:
      ~Deque() { while (head) { Node* n = head->next; delete head; head = n; } }
      void push(int v) { Node* n = new Node{v, tail, nullptr}; if (tail) tail->next = n; else head = n; tail = n; }
      void popBack() {
        tail = tail->prev;
        tail->next = nullptr; // finds: leak
      }
      void removeInner(int v) {
        Node* n = head->next;
        while (n->v != v) n = n->next;
        n->prev->next = n->next; // finds: leak
        n->next->prev = n->prev;
      }
      void insertBefore(int at, int v) {
        Node* n = head->next;
        while (n->v != at) n = n->next;
        Node* fresh = new Node{v, n->prev, n};
        n->prev->next = fresh;
        n->prev = fresh;
      }
      void reverse() {
        Node* t = nullptr;
        for (Node* n = head; n; n = n->prev) { t = n->prev; n->prev = n->next; n->next = t; }
        if (t) head = t->prev;
      }
      void toFront(Node* n) { n->prev->next = n->next; n->next->prev = n->prev; n->next = head; head->prev = n; head = n; }
    };
  `);
});

test('a search tree that skips a node instead of deleting it', () => {
  expectLifetimes(`
    struct Node { int key; Node* left; Node* right; };
    Node* insert(Node* n, int key) {
      if (!n) return new Node{key, nullptr, nullptr};
      if (key < n->key) n->left = insert(n->left, key); else n->right = insert(n->right, key);
      return n;
    }
    Node* eraseMin(Node* n) {
      if (!n->left) return n->right;
      n->left = eraseMin(n->left); // finds: leak
      return n;
    }
    void eraseMax(Node*& n) {
      if (n->right) return eraseMax(n->right); // finds: leak
      n = n->left;
    }
    Node* rotate(Node* n) { Node* l = n->left; n->left = l->right; l->right = n; return l; }
    void twist(Node* n) { n->left = rotate(n->left); }
    void destroy(Node* n) { if (n) { destroy(n->left); destroy(n->right); delete n; } }
  `);
});

test('an owning field that is overwritten', () => {
  expectLifetimes(`
    class Buffer {
      int* data;
      int size;
    public:
      Buffer(int n) : data(new int[n]), size(n) {}
      ~Buffer() { delete[] data; }
      void grow() {
        int* bigger = new int[size * 2];
        for (int i = 0; i < size; ++i) bigger[i] = data[i];
        data = bigger; // finds: leak
      }
      void reset(int n) {
        data = new int[n]; // finds: leak
      }
      Buffer& operator=(Buffer&& other) {
        data = other.data; // finds: leak
        other.data = nullptr;
        return *this;
      }
      void shrink() { int* old = data; data = new int[1]; delete[] old; }
      int* release() { int* old = data; data = nullptr; return old; }
      void swap(Buffer& other) { std::swap(data, other.data); }
    };
  `);
});

test('helpers that set a field after their callers freed it', () => {
  expectLifetimes(`
    class Text {
      char* data;
      void copy(const Text& other) { data = new char[9]; data[0] = other.data[0]; }
      void drop() { delete[] data; }
    public:
      Text() : data(new char[1]) {}
      Text(const Text& other) { copy(other); }
      Text& operator=(const Text& other) { if (this != &other) { drop(); copy(other); } return *this; }
      ~Text() { drop(); }
    };
  `);
});

test('a setter that is called twice', () => {
  expectLifetimes(`
    struct Engine { int power; };
    class Car {
      Engine* engine = nullptr;
    public:
      ~Car() { delete engine; }
      void fit(int power) { engine = new Engine{power}; }
    };
    int main() {
      Car car;
      car.fit(1);
      car.fit(2); // finds: leak
    }
  `);
});

test('owning elements that are erased or cleared', () => {
  expectLifetimes(`
    struct Item { int id; };
    class Store {
      std::vector<Item*> items;
      std::map<int, Item*> byId;
    public:
      ~Store() { for (Item* i : items) delete i; for (auto& each : byId) delete each.second; }
      void add(int id) { items.push_back(new Item{id}); if (!byId.count(id)) byId[id] = new Item{id}; }
      void clear() {
        items.clear(); // finds: leak
      }
      void removeAt(int index) {
        items.erase(items.begin() + index); // finds: leak
      }
      void forget(int id) {
        byId.erase(id); // finds: leak
      }
      void removeId(int id) {
        for (auto it = items.begin(); it != items.end(); ++it)
          if ((*it)->id == id) {
            items.erase(it); // finds: leak
            break;
          }
      }
      void removeOdd() {
        items.erase(std::remove_if(items.begin(), items.end(), [](Item* i) { return i->id % 2; }), items.end()); // finds: leak
      }
      void undo() {
        items.pop_back(); // finds: leak
      }
      Item* take() { Item* last = items.back(); items.pop_back(); return last; }
      void destroy(int id) { auto it = byId.find(id); delete it->second; byId.erase(it); }
      void reset() { for (size_t i = 0; i < items.size(); ++i) delete items[i]; items.clear(); }
      void detach(Item* item) { items.erase(std::find(items.begin(), items.end(), item)); }
      void giveTo(Store& other) { other.items.insert(other.items.end(), items.begin(), items.end()); items.clear(); }
    };
  `);
});

test('destructors that leave nodes behind', () => {
  expectLifetimes(`
    struct Node { Node* next; };
    struct Queue {
      Node* first = nullptr;
      void add() { first = new Node{first}; }
      ~Queue() {
        Node* n = first;
        while (n && n->next) { // finds: leak
          Node* after = n->next;
          delete n;
          n = after;
        }
      }
    };
    struct Stack {
      Node* top = nullptr;
      void add() { top = new Node{top}; }
      ~Stack() {
        delete top; // finds: leak
      }
    };
    struct Whole {
      Node* first = nullptr;
      void add() { first = new Node{first}; }
      ~Whole() { if (!first) return; while (first->next) { Node* n = first; first = n->next; delete n; } delete first; }
    };
  `);
});

test('a structure of which only the root is freed', () => {
  expectLifetimes(`
    struct Node { Node* left = nullptr; Node* right = nullptr; };
    int main() {
      Node* root = new Node;
      root->left = new Node;
      root->left->right = new Node;
      delete root; // finds: leak
    }
  `);
});

test('a class that is spread over files', () => {
  expectLifetimes({
    'bag.h': 'struct Item { int v; }; class Bag { Item* item; public: Bag(); ~Bag(); Item* peek(); Item* copy(); };',
    'bag.cpp': `#include "bag.h"
      Bag::Bag() : item(new Item) {}
      Bag::~Bag() { delete item; }
      Item* Bag::peek() { return item; }
      Item* Bag::copy() { return new Item(*item); }`,
    'main.cpp': `#include "bag.h"
      int lost(Bag& bag) { return bag.copy()->v; } // finds: leak
      void twice() { Bag bag; delete bag.peek(); } // finds: double-free`,
  });
});

test('objects that a destructor takes out of a container by an unknown index', () => {
  expectLifetimes(`
    struct Tool { int size; };
    struct Chest {
      std::map<int, Tool*> slots;
      Tool* latest = nullptr;
      void put(int slot) { Tool* tool = new Tool{1}; slots[slot] = tool; latest = tool; }
      ~Chest() { for (auto& each : slots) delete each.second; }
    };
    int main() { Chest chest; chest.put(3); }`);
});

test('a counted object that is let go, and a load that is tried again', () => {
  expectLifetimes(`
    struct Data { int users; };
    struct Handle {
      Data* data = new Data{1};
      ~Handle() { if (--data->users == 0) delete data; }
      void detach() { if (data->users > 1) { data->users--; data = new Data{1}; } }
    };
    bool load(const char* name, Data** out) { if (strcmp(name, "ok")) return false; *out = new Data{1}; return true; }
    int main() { Data* data = nullptr; load("bad", &data); load("ok", &data); delete data; }`);
});

test('a node that one helper unlinks and another links again', () => {
  expectLifetimes(`
    struct Card { Card* prev; Card* next; };
    class Deck {
      Card* top = nullptr;
      void pull(Card* c) { if (c->prev) c->prev->next = c->next; else top = c->next; if (c->next) c->next->prev = c->prev; }
      void lay(Card* c) { c->prev = nullptr; c->next = top; if (top) top->prev = c; top = c; }
    public:
      void raiseSecond() { Card* c = top->next; if (c) { pull(c); lay(c); } }
      ~Deck() { while (top) { Card* c = top; top = c->next; delete c; } }
    };`);
});

test('a missing destructor explains the leaks of its objects', () => {
  const program = 'struct Box { int* item = nullptr; Box() { item = new int; } };\nint main() { Box box; }';
  expect(lint(program, { select: ['leak'] })).toHaveLength(1);
  expect(lint(program, { select: ['leak', 'missing-destructor'] }).map(({ rule }) => rule)).toEqual([
    'missing-destructor',
  ]);
});

test('an owning link whose name sounds like a cursor keeps the old head', () => {
  expectLifetimes(`
    struct Bead { Bead* up; Bead* toEnd; };
    struct Chain {
      Bead* first;
      void add() { Bead* bead = new Bead{nullptr, first}; first->up = bead; first = bead; }
      ~Chain() { while (first) { Bead* bead = first; first = first->toEnd; delete bead; } }
    };`);
});

test('a guard that holds one node until the list takes it', () =>
  expectLifetimes(`
    struct Task { Task* next = nullptr; };
    struct Guard { Task* held; ~Guard() { delete held; } };
    struct Agenda {
      Task* first = nullptr;
      void add() { Guard guard{new Task}; check(); guard.held->next = first; first = guard.held; guard.held = nullptr; }
      ~Agenda() { while (first) { Task* old = first; first = old->next; delete old; } }
    };`));

const ITERATED = `
  struct Row { Row* next; Row* prev; };
  struct Position {
    Row* at;
    explicit Position(Row* row) : at(row) {}
    void advance() { at = at->next; }
  };
  struct Table {
    Row* first = nullptr;
    Table(const Table&) = delete;
    Table& operator=(const Table&) = delete;
    ~Table() { while (first) { Row* old = first; first = old->next; delete old; } }
    Position begin() { return Position(first); }
    Position erase(Position where) {
      Row* row = where.at;
      Row* after = row->next;
      (row->prev ? row->prev->next : first) = after;
      if (after) after->prev = row->prev;
      delete row;
      return Position(after);
    }
  };`;

test('an iterator owns nothing, although erase frees through it', () => {
  expectMarked(ITERATED);
  expect(roles(ITERATED)['Position::at']).toBe('observing');
});

test('an assertion with a message rules the old object out', () =>
  expectLifetimes(`
    struct Engine {};
    struct Car {
      Engine* engine = nullptr;
      ~Car() { delete engine; }
      void fit(Engine* given) { APP_ASSERT_MSG(!engine, "once"); engine = given; }
    };`));

test.each([
  ['if (head) { seat->next = head->next; head->next = seat; } else { head = seat; head->next = head; }', ''],
  ['seat->next = head; head = seat;', ' // finds: leak'],
])('a head that moves on, in a list built by %s', (insertion, mark) =>
  expectLifetimes(`
    struct Seat { Seat* next; };
    struct Table {
      Seat* head = nullptr;
      void add() { Seat* seat = new Seat; ${insertion} }
      void turn() { if (head) head = head->next; }${mark}
      ~Table() { while (head) { Seat* old = head; head = head->next == old ? nullptr : head->next; delete old; } }
    };`),
);

test.each([
  ['void setTitle(const char* text) { title = strdup(text); }', ' // finds: leak'],
  ['void setTitle(const char* text) { free(title); title = strdup(text); }', ''],
  ['void setUp(const char* text) { title = strdup(text); }', ''],
])('a field that starts as null, and %s', (method, mark) =>
  expectLifetimes(`
    struct Window {
      char* title = nullptr;
      ~Window() { free(title); }
      ${method}${mark}
    };`),
);

test('the last element, moved over another and popped, is not lost', () => {
  expectLifetimes(`
    struct Spark { int life; };
    struct Sparks {
      std::vector<Spark*> all;
      ~Sparks() { for (Spark* each : all) delete each; }
      void add() { all.push_back(new Spark()); }
      Spark* take(int at) { Spark* out = all[at]; all[at] = all.back(); all.pop_back(); return out; }
      void reap(int at) {
        if (all[at]->life > 0) return;
        all[at] = all.back(); // finds: leak
        all.pop_back();
      }
    };
  `);
});
