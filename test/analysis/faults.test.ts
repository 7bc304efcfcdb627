import { test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';

test('an array-backed stack of owners', () => {
  expectLifetimes(`
    struct Card { int rank; };
    class Hand {
      Card* cards[8] = {};
      int count = 0;
    public:
      ~Hand() { for (int i = 0; i < count; ++i) delete cards[i]; }
      void add(int rank) { cards[count++] = new Card{rank}; }
      void discard() { --count; delete cards[count]; }
      int top() { return cards[count - 1]->rank; }
      Card* peek() { return cards[count - 1]; }
    };
    int main() {
      Hand hand;
      hand.add(1);
      Card* last = hand.peek();
      hand.discard();
      return last->rank; // finds: use-after-free
    }
  `);
});

test('a pointer into a buffer that grows', () => {
  expectLifetimes(`
    class Vec {
      int* data; int size = 0; int room = 1;
    public:
      Vec() : data(new int[1]) {}
      ~Vec() { delete[] data; }
      int& at(int i) { return data[i]; }
      void push(int v) {
        if (size == room) { int* more = new int[room *= 2]; for (int i = 0; i < size; ++i) more[i] = data[i]; delete[] data; data = more; }
        data[size++] = v;
      }
    };
    int main() {
      Vec v;
      v.push(1);
      int& first = v.at(0);
      v.push(2);
      return first; // finds: use-after-free
    }
  `);
});

test('a list walked on after a removal', () => {
  expectLifetimes(`
    struct Node { int v; Node* next; };
    void removeAll(Node*& head, int v) {
      Node* before = nullptr;
      for (Node* n = head; n; ) {
        if (n->v == v) {
          if (before) before->next = n->next; else head = n->next;
          delete n;
        } else before = n;
        n = n->next; // finds: use-after-free
      }
    }
    void dropSecond(Node* head) {
      delete head->next;
      head->next = head->next->next; // finds: use-after-free
    }
    struct Link { Link* prev; Link* next; };
    void cut(Link* l) {
      l->prev->next = l->next;
      delete l;
      l->next->prev = l->prev; // finds: use-after-free
    }
    void ring(Node* head) {
      Node* n = head;
      do { Node* after = n->next; delete n; n = after; } while (n != head);
    }
  `);
});

test('a subtree that is kept while its parent is destroyed', () => {
  expectLifetimes(`
    struct Node {
      Node* left = nullptr; Node* right = nullptr; int key = 0;
      ~Node() { delete left; delete right; }
    };
    int promote(Node*& n) {
      Node* child = n->left;
      delete n;
      n = child;
      return n->key; // finds: use-after-free
    }
    int cutFirst(Node*& n) { Node* child = n->left; n->left = nullptr; delete n; n = child; return n->key; }
    struct Tree {
      Node* root = nullptr;
      ~Tree() {
        delete root->left;
        delete root; // finds: double-free
      }
    };
  `);
});

test('a child that its parent frees too', () => {
  expectLifetimes(`
    struct Widget {
      std::vector<Widget*> children;
      ~Widget() { for (Widget* c : children) delete c; }
      Widget* add() { children.push_back(new Widget); return children.back(); }
    };
    int main() {
      Widget* window = new Widget;
      Widget* button = window->add();
      delete window;
      delete button; // finds: double-free
    }
    void reversed() {
      Widget window;
      Widget* button = window.add();
      delete button;
    } // finds: double-free
  `);
});

test('a base and a derived destructor that free one field', () => {
  expectLifetimes(`
    struct Base { int* data = new int[2]; virtual ~Base() { delete[] data; } };
    struct Derived : Base { ~Derived() { delete[] data; } };
    int main() {
      Base* b = new Derived;
      delete b; // finds: double-free
    }
  `);
});

test('a sentinel that is both ends of a list', () => {
  expectLifetimes(`
    struct Node { Node* next; };
    struct Queue {
      Node* head; Node* tail;
      Queue() { head = tail = new Node{}; }
      ~Queue() { delete head; delete tail; }
    };
    int main() {
      Queue q;
    } // finds: double-free
  `);
});

test('a main that builds a structure and forgets it', () => {
  expectLifetimes(`
    struct Node { int v; Node* left; Node* right; };
    Node* insert(Node* n, int v) {
      if (!n) return new Node{v, nullptr, nullptr};
      if (v < n->v) n->left = insert(n->left, v); else n->right = insert(n->right, v);
      return n;
    }
    int height(Node* n) { return n ? 1 + std::max(height(n->left), height(n->right)) : 0; }
    void print(Node* n) { if (!n) return; print(n->left); std::cout << n->v; print(n->right); }
    int main() {
      Node* root = nullptr;
      for (int i = 0; i < 2; ++i) root = insert(root, i * 7 % 10);
      print(root);
      return height(root); // finds: leak
    }
  `);
});

test('a teardown that skips a side, a row or the sentinel', () => {
  expectLifetimes(`
    struct Node { Node* left; Node* right; };
    void destroy(Node* n) { if (!n) return; destroy(n->left); delete n; }
    void halves() {
      Node* root = new Node{new Node{}, new Node{}};
      destroy(root); // finds: leak
    }
    struct Cell { Cell* next; };
    struct List {
      Cell* sentinel;
      List() : sentinel(new Cell{}) {}
      void add() { sentinel->next = new Cell{sentinel->next}; }
      ~List() { Cell* c = sentinel->next; while (c) { Cell* n = c->next; delete c; c = n; } }
    };
    void listed() {
      List list;
      list.add();
    } // finds: leak
    struct Table {
      Cell** slots; int width;
      Table() : slots(new Cell*[4]()), width(4) {}
      void put(int i) { slots[i % width] = new Cell{slots[i % width]}; }
      ~Table() { delete[] slots; }
    };
    void tabled() {
      Table table;
      table.put(1);
    } // finds: leak
  `);
});

test('a map value that is replaced', () => {
  expectLifetimes(`
    struct Rate { int v; };
    struct Rates {
      std::map<int, Rate*> byId;
      ~Rates() { for (auto& each : byId) delete each.second; }
      void set(int id, int v) { byId[id] = new Rate{v}; }
    };
    int main() {
      Rates rates;
      rates.set(1, 2);
      rates.set(1, 3); // finds: leak
    }
  `);
});

test('a queue whose dequeue skips the free in one branch', () => {
  expectLifetimes(`
    struct Node { int v; Node* next; };
    class Queue {
      Node* front = nullptr; Node* rear = nullptr;
    public:
      ~Queue() { while (front) { Node* n = front; front = n->next; delete n; } }
      void enqueue(int v) { Node* n = new Node{v, nullptr}; if (rear) rear->next = n; else front = n; rear = n; }
      int dequeue() {
        int v = front->v;
        if (front == rear) {
          front = rear = nullptr; // finds: leak
          return v;
        }
        Node* n = front; front = n->next; delete n;
        return v;
      }
    };
  `);
});

test('a removal with a trailing pointer, and duplicates dropped', () => {
  expectLifetimes(`
    struct Node { int v; Node* next; };
    struct List {
      Node* head = nullptr;
      ~List() { while (head) { Node* n = head; head = n->next; delete n; } }
      void add(int v) { head = new Node{v, head}; }
      bool remove(int v) {
        Node *before = nullptr, *n = head;
        while (n && n->v != v) { before = n; n = n->next; }
        if (!n) return false;
        if (before) before->next = n->next; // finds: leak
        else head = n->next; // finds: leak
        return true;
      }
      void unique() {
        for (Node* n = head; n && n->next;) {
          if (n->v == n->next->v) n->next = n->next->next; // finds: leak
          else n = n->next;
        }
      }
      void append(int v) {
        Node* n = head;
        while (n->next->next) n = n->next;
        n->next = new Node{v, nullptr}; // finds: leak
      }
    };
  `);
});

test('a leaf that is cut off a tree', () => {
  expectLifetimes(`
    struct Node { int key; Node* left; Node* right; };
    class Tree {
      Node* root = nullptr;
      void clear(Node* n) { if (n) { clear(n->left); clear(n->right); delete n; } }
    public:
      ~Tree() { clear(root); }
      void add(int key) { Node** at = &root; while (*at) at = key < (*at)->key ? &(*at)->left : &(*at)->right; *at = new Node{key}; }
      void dropMin() {
        Node* parent = root;
        Node* n = root->left;
        while (n->left) { parent = n; n = n->left; }
        parent->left = n->right; // finds: leak
      }
    };
  `);
});

test('rotations with parent links lose nothing', () => {
  expectLifetimes(`
    struct Node { int key; Node* parent; Node* left; Node* right; };
    class Tree {
      Node* root = nullptr;
      void clear(Node* n) { if (n) { clear(n->left); clear(n->right); delete n; } }
      void rotateLeft(Node* x) {
        Node* y = x->right;
        x->right = y->left;
        if (y->left) y->left->parent = x;
        y->parent = x->parent;
        if (!x->parent) root = y; else if (x == x->parent->left) x->parent->left = y; else x->parent->right = y;
        y->left = x; x->parent = y;
      }
      void transplant(Node* u, Node* v) {
        if (!u->parent) root = v; else if (u == u->parent->left) u->parent->left = v; else u->parent->right = v;
        if (v) v->parent = u->parent;
      }
    public:
      ~Tree() { clear(root); }
      void add(int key) {
        Node *p = nullptr, *n = root;
        while (n) { p = n; n = key < n->key ? n->left : n->right; }
        n = new Node{key, p};
        if (!p) root = n; else if (key < p->key) p->left = n; else p->right = n;
        if (p && p->parent && p->parent->right == p) rotateLeft(p->parent);
      }
      void erase(int key) {
        Node* z = root;
        while (z && z->key != key) z = key < z->key ? z->left : z->right;
        if (!z) return;
        if (!z->left) transplant(z, z->right);
        else if (!z->right) transplant(z, z->left);
        else {
          Node* y = z->right;
          while (y->left) y = y->left;
          if (y->parent != z) { transplant(y, y->right); y->right = z->right; y->right->parent = y; }
          transplant(z, y); y->left = z->left; y->left->parent = y;
        }
        delete z;
      }
      void mirror() { if (root) std::swap(root->left, root->right); }
      void lift() { if (root && root->right) rotateLeft(root); }
    };
    int main() { Tree t; t.add(1); t.add(2); t.add(3); t.lift(); t.erase(2); }
  `);
});

test('lists that are merged, split and sorted', () => {
  expectLifetimes(`
    struct Node { int v; Node* next; };
    Node* merge(Node* a, Node* b) {
      if (!a) return b;
      if (!b) return a;
      if (a->v < b->v) { a->next = merge(a->next, b); return a; }
      b->next = merge(a, b->next);
      return b;
    }
    Node* sort(Node* head) {
      if (!head || !head->next) return head;
      Node *slow = head, *fast = head->next;
      while (fast && fast->next) { slow = slow->next; fast = fast->next->next; }
      Node* half = slow->next;
      slow->next = nullptr;
      return merge(sort(head), sort(half));
    }
    Node* reverse(Node* n) { if (!n || !n->next) return n; Node* rest = reverse(n->next); n->next->next = n; n->next = nullptr; return rest; }
    void split(Node* head, Node** front, Node** back) { *front = head; *back = head->next; head->next = nullptr; }
    void oddEven(Node* head) {
      Node *odd = head, *even = head->next, *evens = even;
      while (even && even->next) { odd->next = even->next; odd = odd->next; even->next = odd->next; even = even->next; }
      odd->next = evens;
    }
    void breakLoop(Node* head) { Node* n = head; while (n->next && n->next != head) n = n->next; n->next = nullptr; }
    void untangle(Node* head) {
      Node *slow = head, *fast = head;
      do { slow = slow->next; fast = fast->next->next; } while (slow != fast);
      for (slow = head; slow->next != fast->next;) { slow = slow->next; fast = fast->next; }
      fast->next = nullptr;
    }
    struct List {
      Node* head = nullptr;
      ~List() { while (head) { Node* n = head; head = n->next; delete n; } }
      void add(int v) { head = new Node{v, head}; }
      void order() { head = sort(head); }
      void flip() { if (head) head = reverse(head); }
    };
    int main() { List l; l.add(1); l.add(3); l.add(2); l.order(); l.flip(); oddEven(l.head); }
  `);
});

test('addresses kept by constructors, setters and returned objects', () => {
  expectLifetimes(`
    struct Config { int level; };
    struct Logger { const Config* config; explicit Logger(const Config& c) : config(&c) {} int level() const { return config->level; } };
    Logger* onHeap() {
      Config config{1};
      return new Logger(config); // finds: escaping-local
    }
    std::unique_ptr<Logger> owned() {
      Config config{1};
      return std::make_unique<Logger>(config); // finds: escaping-local
    }
    Logger byValue() {
      Config config{1};
      Logger logger(config); // finds: escaping-local
      return logger;
    }
    std::vector<Config*> listed() {
      Config config{1};
      std::vector<Config*> all;
      all.push_back(&config); // finds: escaping-local
      return all;
    }
    Config* element() {
      std::vector<Config> all(2);
      return &all[0]; // finds: escaping-local
    }
    int local() { Config config{1}; Logger logger(config); return logger.level(); }
  `);
});

test('a raw parameter that two smart pointers take', () => {
  expectLifetimes(`
    struct Node { int v; };
    struct Edge { std::shared_ptr<Node> to; explicit Edge(Node* n) : to(n) {} };
    void twice() {
      Node* n = new Node;
      Edge a(n);
      Edge b(n); // finds: double-owner
    }
    struct Cache {
      std::unique_ptr<Node> a, b;
      void set(Node* n) {
        a.reset(n);
        b.reset(n); // finds: double-owner
      }
    };
    void looped(std::vector<std::shared_ptr<Node>>& all) {
      Node* n = new Node;
      for (int i = 0; i < 2; ++i)
        all.push_back(std::shared_ptr<Node>(n)); // finds: double-owner
    }
  `);
});

test.each([
  ['a freed element', 'delete first;', ' // finds: use-after-free'],
  ['live elements', '', ''],
])('a callee walks a longer list than it was followed on, with %s', (_, statement, mark) => {
  expectLifetimes(`
    struct Coin { int worth; };
    int total(const std::vector<Coin*>& coins) { int sum = 0; for (Coin* coin : coins) sum += coin->worth; return sum; }
    int count(Coin* first, Coin* other) {
      std::vector<Coin*> coins{first, other, other, other};
      ${statement}
      return total(coins);${mark}
    }`);
});
