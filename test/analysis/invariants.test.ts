import { test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';

test('a list whose tail is null is empty', () => {
  expectLifetimes(`
    struct Node { Node* next; };
    struct Queue {
      Node* front = nullptr;
      Node* rear = nullptr;
      ~Queue() { while (Node* n = front) { front = n->next; delete n; } }
      void add() { if (!front || !rear) front = rear = new Node{}; else rear = rear->next = new Node{}; }
    };
  `);
});

test('an if chain that names every value', () => {
  expectLifetimes(`
    struct Node { Node* left; Node* right; };
    void attach(Node* parent, char side) {
      Node* n = new Node{};
      if (side == 'l') parent->left = n; else if (side == 'r') parent->right = n;
    }
  `);
});

test('two loops over a count that unknown code may have changed', () => {
  expectLifetimes(`
    struct Grid {
      int rows;
      void refresh();
      void work(bool loud) {
        if (loud) puts("working");
        int** cells = new int*[rows];
        for (int i = 0; i < rows; ++i) cells[i] = new int[2];
        refresh();
        for (int i = 0; i < rows; ++i) delete[] cells[i];
        delete[] cells;
      }
    };
  `);
});

test('reference counts kept by hand', () => {
  expectLifetimes(`
    struct Blob { int refs = 0; void ref() { ++refs; } void unref() { if (--refs == 0) delete this; } };
    struct User {
      Blob* blob;
      User() : blob(new Blob) { blob->ref(); }
      ~User() { if (blob) blob->unref(); }
      void drop() { if (blob) { blob->unref(); blob = nullptr; } }
    };
    struct Text {
      int* count; char* data;
      Text() : count(new int(1)), data(new char[2]) {}
      Text(const Text& o) : count(o.count), data(o.data) { ++*count; }
      void release() { if (--*count == 0) { delete count; delete[] data; } }
      Text& operator=(const Text& o) { if (this != &o) { release(); count = o.count; data = o.data; ++*count; } return *this; }
      ~Text() { release(); }
    };
    int main() { Text a; { Text b(a); Text c; c = b; } return a.data[0]; }
  `);
});

test('a helper that throws only outside the range that its class checked', () => {
  expectLifetimes(`
    struct Node { Node* next; };
    struct List {
      Node* head; int count;
      Node* at(int i) { if (i < 0 || i >= count) throw 1; Node* n = head; while (i--) n = n->next; return n; }
      void insert(int i) { if (i < 1 || i > count) return; Node* n = new Node{}; Node* p = at(i - 1); n->next = p->next; p->next = n; }
    };
  `);
});

test('a buffer that is owned only sometimes', () => {
  expectLifetimes(`
    struct View {
      char* data; bool owns;
      View(int n) : data(new char[n]), owns(true) {}
      View(char* d) : data(d), owns(false) {}
      ~View() { if (owns) delete[] data; }
      void point(char* d) { if (owns && data) delete[] data; data = d; owns = false; }
      void grow() { char* more = new char[9]; more[0] = data[0]; if (owns) delete[] data; data = more; owns = true; }
    };
    int main() { char local[4]; View a(local); View b(4); a.grow(); b.point(local); }
  `);
});

test('a head has no node before it', () => {
  expectLifetimes(`
    struct Node { Node* prev; Node* next; };
    struct List {
      Node* head;
      void unlink(Node& n) { if (n.prev) n.prev->next = n.next; else head = n.next; if (n.next) n.next->prev = n.prev; }
      void clear() { while (Node* n = head) { unlink(*n); delete n; } }
    };
  `);
});

test('a move happens after the other operands are evaluated', () => {
  expectLifetimes(`
    struct Rule { int id; };
    struct Named { Named(std::unique_ptr<Rule> rule, int id) {} };
    void add(std::map<int, std::unique_ptr<Rule>>& rules, std::unique_ptr<Rule> rule) { rules[rule->id] = std::move(rule); }
    void name(std::unique_ptr<Rule> rule) { auto named = std::make_unique<Named>(std::move(rule), rule->id); }
  `);
});

test('checks that end the program, and expectations of null', () => {
  expectLifetimes(`
    struct Log { int fd; };
    void stop(const char* why) { puts(why); abort(); }
    void open(int fd) { Log* log = new Log; if (fd < 0) { stop("bad"); return; } if (fd > 9) { LOG(FATAL) << "bad"; return; } delete log; }
    Log* next(int left) { return left ? new Log : nullptr; }
    void test(int left) { Log* log = next(left); EXPECT_TRUE(log == nullptr); }
  `);
});

test('a pointer that travels in a union', () => {
  expectLifetimes(`
    struct Engine { int id; };
    struct Command { int kind; union { struct { Engine* engine; } attach; int code; } args; };
    Command queue;
      void attach() { Command command; command.args.attach.engine = new Engine; queue = command; }
  `);
});

test('a unique_ptr that is lent a member, and a release that confirms a hand-over', () => {
  expectLifetimes(`
    struct Runner { int id; };
    struct Builder { std::unique_ptr<Runner> runner; };
    struct Fixture {
      Runner fake; Builder builder;
      void setUp() { builder.runner.reset(&fake); }
      ~Fixture() { builder.runner.release(); }
    };
    bool accept(Runner* runner) { return runner->id > 0; }
    void offer() { auto runner = std::make_unique<Runner>(); if (accept(runner.get())) runner.release(); }
  `);
});

test('a constructor with a function try block', () => {
  expectLifetimes(`
    struct Node { int v; };
    struct Handle {
      Node* node;
      Handle(Node* n) try : node(n) {} catch (...) { delete n; }
      ~Handle() { delete node; }
    };
    void hold() { Handle handle(new Node); }
  `);
});

test('an argument that a callee wraps and gives to unknown code', () => {
  expectLifetimes(`
    struct Factory { int id; };
    struct Entry { Factory* factory; explicit Entry(Factory* f) : factory(f) {} };
    void enrol(Entry* entry);
    void wrap(Factory* factory) { enrol(new Entry(factory)); }
    void start() { wrap(new Factory); }
  `);
});

test('a node of an intrusive list', () => {
  expectLifetimes(`
    struct Hook { Hook* next; };
    struct Job { int id; Hook hook; };
    void link(Hook* hook, Hook* head) { hook->next = head->next; head->next = hook; }
    void add(Hook* head) { Job* job = new Job; link(&job->hook, head); }
    void drop(Hook* head) { Hook* first = head->next; head->next = first->next; delete CONTAINER_OF(first, Job, hook); }
    int main() { Hook head{}; add(&head); drop(&head); }
  `);
});

test('a callback that is waited for', () => {
  expectLifetimes(`
    struct Client {
      std::function<void(int)> pending;
      void ask(std::function<void(int)> done) { pending = done; }
      int wait() { std::promise<int> answer; ask([&answer](int v) { answer.set_value(v); }); return answer.get_future().get(); }
    };
  `);
});

test('copy on write, and a move in the last round', () => {
  expectLifetimes(`
    struct Data { int refs = 1; bool deref() { return --refs == 0; } };
    struct Text {
      Data* d = new Data;
      ~Text() { if (d->deref()) delete d; }
      void detach() { if (d->refs > 1) { d->deref(); d = new Data; } }
    };
    void send(std::unique_ptr<Data> data);
    void fanOut(std::vector<int>& ids, std::unique_ptr<Data> data) {
      for (auto it = ids.begin(); it != ids.end(); it++) {
        if (std::next(it) == ids.end()) send(std::move(data));
        else send(std::make_unique<Data>(*data));
      }
    }
  `);
});

test('an argument whose address reaches unknown code, or whose return is missing', () => {
  expectLifetimes(`
    struct Node { int v; };
    void adopt(Node** slot);
    void hand(Node* node) { adopt(&node); }
    Node* touch(Node* node) { node->v = 1; }
    void start() { hand(new Node); delete touch(new Node); }
  `);
});

test('strcpy returns its destination', () => {
  expectLifetimes(`
    struct Topic { char* name; };
    void rename(Topic& topic, const char* name) { topic.name = strcpy((char*)malloc(strlen(name) + 1), name); }
    char* copy(const char* name) { char* text = new char[9]; return strcpy(text, name); }
  `);
});
