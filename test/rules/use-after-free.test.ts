import { test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';

test('aliases through fields, getters and containers', () => {
  expectLifetimes(`
    struct Node { int v; Node* next; };
    struct List {
      Node* head;
      Node* front() const { return head; }
      void pop() { Node* n = head; head = n->next; delete n; }
    };
    int viaGetter(List& list) {
      Node* first = list.front();
      list.pop();
      return first->v; // finds: use-after-free
    }
    int viaVector(std::vector<Node*>& nodes) {
      Node* last = nodes.back();
      delete nodes.back();
      nodes.pop_back();
      return last->v; // finds: use-after-free
    }
    int viaReference(Node* n) {
      int& v = n->v;
      delete n;
      return v; // finds: use-after-free
    }
    void drop(Node** link) { Node* n = *link; *link = n->next; delete n; }
    int viaLink(Node* head) {
      Node* old = head;
      drop(&head);
      return old->v; // finds: use-after-free
    }
    int viaMap(std::map<int, Node*>& nodes, int key) {
      auto it = nodes.find(key);
      delete it->second;
      return nodes[key]->v; // finds: use-after-free
    }
  `);
});

test('trees that are freed top down, and callees that free in loops', () => {
  expectLifetimes(`
    struct Node { int v; Node* left; Node* right; };
    void wrong(Node* n) {
      if (!n) return;
      wrong(n->left);
      delete n;
      wrong(n->right); // finds: use-after-free
    }
    void destroy(Node* n) { if (!n) return; destroy(n->left); destroy(n->right); delete n; }
    int after(Node* root) {
      destroy(root);
      return root->v; // finds: use-after-free
    }
    struct Dir { int size; std::vector<Dir*> subs; };
    void wipe(Dir* d) { for (Dir* sub : d->subs) wipe(sub); delete d; }
    int wiped(Dir* d) {
      wipe(d);
      return d->size; // finds: use-after-free
    }
    struct Item { int v; Item* child; Item* sibling; };
    void prune(Item* item) {
      for (Item* c = item->child; c;) { Item* next = c->sibling; prune(c); c = next; }
      delete item;
    }
    int pruned(Item* item) {
      prune(item);
      return item->v; // finds: use-after-free
    }
  `);
});

test('raw views of smart pointers', () => {
  expectLifetimes(`
    struct Node { int v; std::unique_ptr<Node> next; };
    int scoped() {
      Node* raw;
      { auto owner = std::make_unique<Node>(); raw = owner.get(); }
      return raw->v; // finds: use-after-free
    }
    int temporary() {
      Node* raw = std::make_unique<Node>().get();
      return raw->v; // finds: dangling-temporary
    }
    int popped(std::unique_ptr<Node>& head) {
      Node* old = head.get();
      head = std::move(head->next);
      return old->v; // finds: use-after-free
    }
    int erased(std::vector<std::unique_ptr<Node>>& nodes) {
      Node* first = nodes.front().get();
      nodes.erase(nodes.begin());
      return first->v; // finds: use-after-free
    }
    int cleared() {
      std::vector<std::unique_ptr<Node>> nodes;
      nodes.push_back(std::make_unique<Node>());
      Node& first = *nodes[0];
      nodes.clear();
      return first.v; // finds: use-after-free
    }
    int shared() {
      auto owner = std::make_shared<Node>();
      Node* raw = owner.get();
      owner.reset();
      return raw->v; // finds: use-after-free
    }
    void consume(std::unique_ptr<Node> node) {}
    int sunk(std::unique_ptr<Node> node) {
      Node* raw = node.get();
      consume(std::move(node));
      return raw->v; // finds: use-after-free
    }
    Node* view() { auto owner = std::make_unique<Node>(); return owner.get(); }
    int viewed() {
      return view()->v; // finds: use-after-free
    }
  `);
});

test('views whose object lives on', () => {
  expectLifetimes(`
    struct Node { int v; std::unique_ptr<Node> next; };
    int moved(std::vector<std::unique_ptr<Node>>& nodes) {
      auto owner = std::make_unique<Node>();
      Node* raw = owner.get();
      nodes.push_back(std::move(owner));
      return raw->v;
    }
    int copied() {
      auto a = std::make_shared<Node>();
      auto b = a;
      Node* raw = a.get();
      a.reset();
      return raw->v;
    }
    int kept(std::unique_ptr<Node>& head) {
      auto old = std::move(head);
      head = std::move(old->next);
      return old->v;
    }
    int swapped(Node* a, Node* b) { std::swap(a, b); delete a; return b->v; }
    int exchanged(Node*& a) { delete std::exchange(a, new Node); return a->v; }
    int tied(Node* a, Node* b) { std::tie(a, b) = std::make_pair(b, a); delete a; return b->v; }
  `);
});

test('a freed pointer that is only a key, and a temporary made from an object', () => {
  expectLifetimes(`
    struct Node { int v; };
    Node* make(const Node* from) { return new Node{from->v}; }
    int forget(std::map<Node*, int>& ranks, std::set<Node*>& seen, Node* n) {
      delete n;
      seen.erase(n);
      printf("%p", (void*)n);
      return ranks[n] + ranks.count(n);
    }
    int copy(Node* x) { delete make(x); return x->v; }
  `);
});

test('delete this, self-assignment and lambdas', () => {
  expectLifetimes(`
    struct Task {
      int state;
      void finish() {
        delete this;
        state = 0; // finds: use-after-free
      }
    };
    int later() {
      Task* task = new Task;
      auto read = [task] { return task->state; };
      delete task;
      return read(); // finds: use-after-free
    }
    int stored() {
      Task* task = new Task;
      std::function<void()> drop = [&] { delete task; };
      drop();
      return task->state; // finds: use-after-free
    }
    int stateOf(Task* task) { return task->state; }
    int bound() {
      Task* task = new Task;
      auto read = std::bind(stateOf, task);
      delete task;
      return read(); // finds: use-after-free
    }
    void text(char* s, char* out) {
      free(s);
      memcpy(out, s, 4); // finds: use-after-free
    }
    void undefinedMethod(Widget* w) {
      delete w;
      w->hide(); // finds: use-after-free
    }
  `);
});

test('an observer that outlives what it watches', () => {
  expectLifetimes(`
    struct Sensor { int value; };
    class Display {
      Sensor* sensor; // finds: dangling-observer
    public:
      explicit Display(Sensor* s) : sensor(s) {}
      int show() const { return sensor->value; }
    };
    class Pool {
      std::vector<Sensor*> sensors;
    public:
      ~Pool() { for (Sensor* s : sensors) delete s; }
      Sensor* add() { sensors.push_back(new Sensor); return sensors.back(); }
    };
    int watch() {
      Sensor* s = new Sensor;
      Display display(s);
      delete s;
      return display.show();
    }
    int pooled() {
      Sensor* s;
      { Pool pool; s = pool.add(); }
      return s->value; // finds: use-after-free
    }
  `);
});

test('a buffer that is freed before it is copied', () => {
  expectLifetimes(`
    class Vec {
      int* data; int size;
    public:
      void grow() {
        int* old = data;
        delete[] data;
        data = new int[size * 2];
        for (int i = 0; i < size; ++i)
          data[i] = old[i]; // finds: use-after-free
      }
    };
  `);
});

test('a callee that frees only when it says so', () => {
  expectLifetimes(`
    struct Msg { int id; };
    bool send(Msg* m, int room) { if (room == 0) { delete m; return false; } return true; }
    int right(Msg* m, int room) { return send(m, room) ? m->id : 0; }
    int wrong(Msg* m, int room) {
      if (!send(m, room))
        return m->id; // finds: use-after-free
      return 0;
    }
  `);
});

test('a view of a local owner that is returned', () => {
  expectLifetimes(`
    struct Node { int v; std::unique_ptr<Node> next; };
    Node* own() {
      auto node = std::make_shared<Node>();
      return node.get(); // finds: use-after-free
    }
    Node* behind(Node* list) {
      auto dummy = std::make_unique<Node>();
      (void)dummy->next.release();
      dummy->next.reset(list);
      return dummy->next.get(); // finds: use-after-free
    }
    Node* kept(std::vector<std::shared_ptr<Node>>& all) { auto node = std::make_shared<Node>(); all.push_back(node); return node.get(); }
    Node* given() { auto node = std::make_unique<Node>(); return node.release(); }
  `);
});

test('searches for different keys find different objects', () => {
  expectLifetimes(`
    struct Entry { Entry* next; int size; };
    struct Matcher { virtual bool accepts(int size, int key) const = 0; };
    struct Index {
      Entry* first; Matcher* matcher;
      Entry* find(int key) {
        for (Entry* entry = first; entry; entry = entry->next) if (matcher->accepts(entry->size, key)) return entry;
        return nullptr;
      }
    };
    int right(Index& index) { Entry* a = index.find(1); Entry* b = index.find(2); delete b; return a->size; }
    int wrong(Index& index) { Entry* a = index.find(1); delete a; return a->size; } // finds: use-after-free`);
});

test('a recursion does not come back to the node that it left', () => {
  expectLifetimes(`
    struct Limb { Limb** twigs; int count; };
    struct Order { Limb* target; };
    void regrow(Limb* limb, Order& order) {
      if (limb->count > 0) regrow(limb->twigs[0], order);
      if (order.target != limb) return;
      Limb** more = new Limb*[limb->count + 1];
      more[0] = limb->twigs[0];
      delete[] limb->twigs;
      limb->twigs = more;
    }`);
});

test.each(['throw_error', 'log_error'])('a failure that frees and calls %s, which may return', (name) =>
  expectLifetimes(`
    struct Job { int handle; };
    void ${name}(int code) { if (code) throw code; }
    void start(Job* job) {
      if (!job->handle) { delete job; ${name}(lastCode()); }
      job->handle++; // finds: use-after-free
    }`),
);

test('a macro is no member of the freed object', () =>
  expectLifetimes('struct Job { void finish() { delete this; report(LEVEL_INFO); } };'));

test.each([
  ['heir', ''],
  ['gone', ' // finds: use-after-free'],
])('a tree with parent links that is rebalanced from %s', (start, mark) =>
  expectLifetimes(
    `struct Knot { Knot* up; Knot* low; Knot* high; bool red; };
    struct Tree {
      Knot* top;
      void rebalance(Knot* at) { while (at != top && !at->red) at = at->up; at->red = false; }
      void eraseNext() {
        Knot* gone = top->high;
        Knot* heir = gone->high;
        if (gone == top) top = heir;
        else gone->up->high = heir;
        delete gone;
        rebalance(${start});${mark}
      }
    };`,
    { select: ['use-after-free'] },
  ),
);
