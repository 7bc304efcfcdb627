import { test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';

test('a ring, a sentinel list and a hash table that clean up', () => {
  expectLifetimes(`
    struct Seat { int id; Seat* next; };
    int survivor(int n, int k) {
      Seat* first = new Seat{1, nullptr};
      Seat* last = first;
      for (int i = 2; i <= n; ++i) last = last->next = new Seat{i, nullptr};
      last->next = first;
      while (last->next != last) {
        for (int i = 1; i < k; ++i) last = last->next;
        Seat* out = last->next;
        last->next = out->next;
        delete out;
      }
      int id = last->id;
      delete last;
      return id;
    }
    class Ring {
      struct Link { int v; Link* prev; Link* next; };
      Link end{0, &end, &end};
    public:
      ~Ring() { while (end.next != &end) erase(end.next); }
      void add(int v) { Link* l = new Link{v, end.prev, &end}; end.prev->next = l; end.prev = l; }
      void erase(Link* l) { l->prev->next = l->next; l->next->prev = l->prev; delete l; }
      void pop() { erase(end.prev); }
    };
    class Table {
      struct Entry { int key; Entry* next; };
      Entry** slots; int width; int count = 0;
      void rehash() {
        Entry** old = slots; int before = width;
        width *= 2; slots = new Entry*[width]();
        for (int i = 0; i < before; ++i)
          while (Entry* e = old[i]) { old[i] = e->next; e->next = slots[e->key % width]; slots[e->key % width] = e; }
        delete[] old;
      }
    public:
      Table() : slots(new Entry*[2]()), width(2) {}
      ~Table() { for (int i = 0; i < width; ++i) for (Entry* e = slots[i]; e;) { Entry* n = e->next; delete e; e = n; } delete[] slots; }
      void put(int key) { if (++count > width) rehash(); slots[key % width] = new Entry{key, slots[key % width]}; }
    };
    int main() {
      Ring ring; ring.add(1); ring.add(2); ring.pop();
      Table table; table.put(1); table.put(2); table.put(3);
      return survivor(5, 2);
    }
  `);
});

test('lists and trees that are freed by count, by stack and by turning', () => {
  expectLifetimes(`
    struct Node { int v; Node* left; Node* right; };
    Node* insert(Node* n, int v) {
      if (!n) return new Node{v, nullptr, nullptr};
      if (v < n->v) n->left = insert(n->left, v); else if (v > n->v) n->right = insert(n->right, v);
      return n;
    }
    Node* erase(Node* n, int v) {
      if (!n) return n;
      if (v < n->v) n->left = erase(n->left, v);
      else if (v > n->v) n->right = erase(n->right, v);
      else if (!n->left || !n->right) { Node* child = n->left ? n->left : n->right; delete n; return child; }
      else { Node* m = n->right; while (m->left) m = m->left; n->v = m->v; n->right = erase(n->right, m->v); }
      return n;
    }
    void byStack(Node* root) {
      std::stack<Node*> todo;
      todo.push(root);
      while (!todo.empty()) {
        Node* n = todo.top(); todo.pop();
        if (n->left) todo.push(n->left);
        if (n->right) todo.push(n->right);
        delete n;
      }
    }
    void byTurning(Node* n) {
      while (n) {
        if (Node* l = n->left) { n->left = l->right; l->right = n; n = l; }
        else { Node* r = n->right; delete n; n = r; }
      }
    }
    struct Cell { Cell* next; };
    struct Counted {
      Cell* head = nullptr; int size = 0;
      void push() { head = new Cell{head}; ++size; }
      void clear() { for (int i = 0; i < size; ++i) { Cell* n = head->next; delete head; head = n; } head = nullptr; size = 0; }
      ~Counted() { clear(); }
    };
    int main() {
      Node* a = nullptr;
      for (int v : {4, 2, 6, 1}) a = insert(a, v);
      a = erase(a, 2);
      byStack(a);
      Node* b = insert(insert(nullptr, 2), 1);
      byTurning(b);
      Counted c; for (int i = 0; i < 20; ++i) c.push();
      c.clear(); c.push();
    }
  `);
});

test('a trie and a graph that own through arrays and maps', () => {
  expectLifetimes(`
    struct Trie {
      Trie* kids[26] = {};
      ~Trie() { for (Trie* k : kids) delete k; }
      void add(const char* s) { Trie* t = this; for (; *s; ++s) { Trie*& k = t->kids[*s - 'a']; if (!k) k = new Trie; t = k; } }
    };
    struct Vertex { std::vector<Vertex*> edges; };
    struct Graph {
      std::map<std::string, Vertex*> vertices;
      Vertex* get(const std::string& name) { auto it = vertices.find(name); if (it != vertices.end()) return it->second; return vertices[name] = new Vertex; }
      void link(const std::string& a, const std::string& b) { get(a)->edges.push_back(get(b)); }
      void isolate(const std::string& a) { get(a)->edges.clear(); }
      ~Graph() { for (auto& v : vertices) delete v.second; }
    };
    int main() {
      Trie t; t.add("ab"); t.add("ac");
      Trie* u = new Trie; u->kids[5] = new Trie; delete u;
      Graph g; g.link("a", "b"); g.link("b", "a"); g.isolate("a");
    }
  `);
});

test('expression trees with virtual destructors', () => {
  expectLifetimes(`
    struct Expr { virtual ~Expr() {} virtual int eval() const = 0; };
    struct Num : Expr { int v; Num(int v) : v(v) {} int eval() const override { return v; } };
    struct Sum : Expr {
      Expr *a, *b;
      Sum(Expr* a, Expr* b) : a(a), b(b) {}
      ~Sum() { delete a; delete b; }
      int eval() const override { return a->eval() + b->eval(); }
    };
    int right() { Expr* e = new Sum(new Num(1), new Sum(new Num(2), new Num(3))); int v = e->eval(); delete e; return v; }
    void sharedLeaf() {
      Expr* one = new Num(1);
      Expr* e = new Sum(one, one);
      delete e; // finds: double-free
    }
    int leafAfter() {
      Expr* one = new Num(1);
      Expr* e = new Sum(one, new Num(2));
      delete e;
      return one->eval(); // finds: use-after-free
    }
    int measured(const Expr* e) { return e->eval(); }
    int forgotten() {
      Expr* e = new Num(1);
      return measured(e); // finds: leak
    }
    Expr* parse(const char* s) {
      Expr* left = new Num(*s);
      if (s[1] != '+') return nullptr; // finds: leak
      return new Sum(left, new Num(s[2]));
    }
  `);
});

test('nodes that are made too early, or taken off and dropped', () => {
  expectLifetimes(`
    struct Node { int key; Node* left; Node* right; };
    bool add(Node*& root, int key) {
      Node* fresh = new Node{key, nullptr, nullptr};
      Node** at = &root;
      while (*at) {
        if ((*at)->key == key) return false; // finds: leak
        at = key < (*at)->key ? &(*at)->left : &(*at)->right;
      }
      *at = fresh;
      return true;
    }
    struct Cell { int v; Cell* next; };
    class Stack {
      Cell* top = nullptr;
    public:
      ~Stack() { while (top) delete take(); }
      void push(int v) { top = new Cell{v, top}; }
      Cell* take() { Cell* n = top; top = n->next; return n; }
      int pop() {
        return take()->v; // finds: leak
      }
    };
  `);
});

test('free functions that pop through a reference or a result', () => {
  expectLifetimes(`
    struct Node { int v; Node* next; };
    void push(Node*& head, int v) { head = new Node{v, head}; }
    int pop(Node*& head) { int v = head->v; head = head->next; return v; }
    void advance(Node*& cursor) { cursor = cursor->next; }
    Node* dropFirst(Node* head) { return head->next; }
    void destroy(Node* n) { while (n) { Node* next = n->next; delete n; n = next; } }
    int main() {
      Node* list = nullptr;
      push(list, 1); push(list, 2); push(list, 3);
      Node* cursor = list;
      advance(cursor);
      pop(list); // finds: leak
      destroy(list);
      cursor = new Node{4, nullptr};
      cursor = dropFirst(cursor); // finds: leak
    }
  `);
});

test('templates, pairs and closures that carry a pointer', () => {
  expectLifetimes(`
    template <class T> class Box { T item; public: explicit Box(T i) : item(i) {} T get() const { return item; } };
    template <class T> void dispose(T* p) { delete p; }
    template <class T> struct Guard { T* p; ~Guard() { delete p; } };
    struct Node { int v; };
    void right() { Box<Node*> box(new Node); delete box.get(); Guard<Node> guard{new Node}; }
    int wrong() {
      Node* n = new Node;
      dispose(n);
      return n->v; // finds: use-after-free
    }
    struct Result { Node* node; bool ok; };
    std::pair<Node*, int> paired() { Node* n = new Node; return {n, 1}; }
    std::optional<Node*> maybe() { Node* n = new Node; return n; }
    Result wrapped() { Result r; r.node = new Node; r.ok = true; return r; }
    std::vector<Node*> many() { std::vector<Node*> all; all.push_back(new Node); return all; }
    void threaded() { Node* n = new Node; std::thread([n] { delete n; }).join(); }
    void deferred(std::vector<std::function<void()>>& jobs) { Node* n = new Node; jobs.push_back([n] { delete n; }); }
    int main() { delete paired().first; delete *maybe(); delete wrapped().node; for (Node* n : many()) delete n; auto [n, k] = paired(); delete n; }
  `);
});

test('erased elements that are read', () => {
  expectLifetimes(`
    struct Order { int id; bool done; };
    struct Book {
      std::vector<Order*> orders;
      std::list<std::unique_ptr<Order>> queue;
      std::map<int, std::unique_ptr<Order>> byId;
      void sweep() {
        for (auto it = orders.begin(); it != orders.end();) {
          if ((*it)->done) { delete *it; it = orders.erase(it); } else ++it;
        }
      }
      int serve() {
        Order& next = *queue.front();
        queue.pop_front();
        return next.id; // finds: use-after-free
      }
      int cancel(int id) {
        Order* order = byId[id].get();
        byId.erase(id);
        return order->id; // finds: use-after-free
      }
      int replace(int id) {
        Order* old = byId.at(id).get();
        byId[id] = std::make_unique<Order>();
        return old->id; // finds: use-after-free
      }
      int all() {
        for (Order* o : orders) delete o;
        int sum = 0;
        for (Order* o : orders) sum += o->id; // finds: use-after-free
        return sum;
      }
    };
  `);
});

test('a constructor that throws, and an output parameter', () => {
  expectLifetimes(`
    struct Part { int v; };
    struct Machine {
      Part* part;
      explicit Machine(int size) : part(new Part) {
        if (size < 0) throw 1; // finds: leak
      }
      ~Machine() { delete part; }
    };
    bool load(Part** out) { *out = new Part; return true; }
    int loaded() {
      Part* p = nullptr;
      if (!load(&p)) return 0;
      return p->v; // finds: leak
    }
  `);
});
