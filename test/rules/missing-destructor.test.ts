import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked, lint } from '../support/project';

const RULE = 'missing-destructor';
const select = [RULE];
const marked = (program, options = {}) => expectMarked(program, { select, ...options });

describe('is reported', () => {
  test('for each field that the destructor forgets', () =>
    marked(`
      class Image {
        int* pixels;
        int* mask; // finds: missing-destructor
        char* title = new char[8]; // finds: missing-destructor
      public:
        Image() : pixels(new int[4]), mask(nullptr) {}
        void remask() { delete[] mask; mask = new int[4]; }
        ~Image() { delete[] pixels; }
      };`));

  test('at the head of a list that only pops', () =>
    marked(`
      struct Node { int value; Node* next; };
      class Stack {
        Node* top = nullptr; // finds: missing-destructor
      public:
        void push(int value) { top = new Node{value, top}; }
        void pop() { Node* old = top; top = top->next; delete old; }
      };
      int main() { Stack s; s.push(1); s.push(2); s.pop(); }`));

  test('at the root of a tree whose nodes allocate their children', () =>
    marked(`
      struct Node {
        Node* left = nullptr;
        Node* right = nullptr;
        void grow() { left = new Node; right = new Node; }
      };
      struct Tree {
        Node* root; // finds: missing-destructor
        Tree() : root(new Node) { root->grow(); }
      };`));

  test('for what a helper allocates', () =>
    marked(`
      struct Node { int key; Node* left; Node* right; };
      Node* insert(Node* node, int key) {
        if (!node) return new Node{key, nullptr, nullptr};
        if (key < node->key) node->left = insert(node->left, key); else node->right = insert(node->right, key);
        return node;
      }
      struct Set {
        Node* root = nullptr; // finds: missing-destructor
        void add(int key) { root = insert(root, key); }
      };`));

  test('where the destructor frees a table but not its rows, or only the first node', () => {
    const found = lint(
      `struct Grid {
        int** rows;
        Grid() { rows = new int*[2]; for (int i = 0; i < 2; i++) rows[i] = new int[2]; }
        ~Grid() { delete[] rows; }
      };
      struct Node { Node* next; };
      struct List { Node* head = nullptr; void add() { head = new Node{head}; } ~List() { delete head; } };`,
      { select },
    );
    expect(found.map(({ message }) => message)).toEqual([
      expect.stringContaining('frees `Grid::rows`, but not the objects that its elements point to'),
      expect.stringContaining('frees `List::head`, but not the nodes that it leads to'),
    ]);
  });

  test('where the program never calls the method that would free it', () =>
    marked(`
      struct Log {
        char* text = new char[9]; // finds: missing-destructor
        void close() { delete[] text; }
      };
      int main() { Log log; }`));

  test('once for a list with two sentinels', () =>
    marked(`
      struct Node { Node* next; };
      struct List {
        Node* header; // finds: missing-destructor
        Node* trailer;
        List() : header(new Node()), trailer(new Node()) { header->next = trailer; }
      };`));

  test("in the project's own container, unless that frees its elements", () =>
    marked(`
      struct Job { void run(); };
      template <class T> struct Bag { std::list<T> items; void append(T item) { items.push_back(item); } };
      template <class T> struct OwningBag : Bag<T> { ~OwningBag() { for (T item : this->items) delete item; } };
      namespace APP { class Office; }
      class APP::Office {
        Bag<Job*> open; // finds: missing-destructor
        OwningBag<Job*> done;
        APP::Office* deputy;
        void plan();
      };
      void APP::Office::plan() { open.append(new Job); done.append(new Job); deputy->open.append(new Job); }`));

  test('for plain data that a C function only borrows', () =>
    marked(`
      struct key_state { int rounds[4]; };
      void key_schedule(key_state*);
      class Cipher {
        key_state* key; // finds: missing-destructor
      public:
        Cipher() { key = new key_state; key_schedule(key); }
      };`));
});

describe('is not reported', () => {
  test.each([
    [
      'a method that users call',
      'struct L { char* t = new char[9]; void close() { delete[] t; } }; int main() { L l; l.close(); }',
    ],
    ['a free function', 'struct L { int* p = new int; }; void end(L* l) { delete l->p; }'],
    ['a derived destructor', 'struct B { int* p = new int; }; struct D : B { ~D() { delete p; } };'],
    ['a destructor out of view', 'struct L { int* p = new int; ~L(); };'],
    ['a Qt parent', 'class W : public QWidget { QLabel* label; public: W() { label = new QLabel(this); } };'],
    [
      'a layout that adopts',
      'struct P { virtual ~P(); }; struct W { P* p; W(QLayout* l) { p = new P; l->addWidget(p); } };',
    ],
    ['deleteLater', 'struct J { void run(); }; struct W { J* j = new J; ~W() { qDeleteLater(j); } };'],
    ['an arena', 'struct N {}; struct T { N* n; T(void* at) : n(new (at) N) {} };'],
    ['a count of users', 'struct R { int n; void drop() { if (!--n) delete this; } }; struct H { R* r = new R; };'],
    [
      'a pool beside it',
      `struct N { N* next; }; struct G { std::vector<std::unique_ptr<N>> all; N* first;
       void add() { first = new N; all.emplace_back(first); } };`,
    ],
    [
      'a builder that gives it away',
      'struct B { int* p = new int; int* take() { int* r = p; p = nullptr; return r; } };',
    ],
    [
      'a caller that frees it',
      'struct B { int* p = new int; int* get() { return p; } }; void f(B& b) { delete b.get(); }',
    ],
    [
      'a template that takes it by reference',
      `struct J { void run(); }; template <class T> struct Bag { void append(const T& item); };
       struct O { Bag<J*> all; J* first; void plan() { first = new J; all.append(first); } };`,
    ],
    [
      'a template that frees the elements',
      `template <class C> void drop(C& all) { for (auto each : all) delete each; }
       struct L { std::vector<int*> v; L() { v.push_back(new int); } ~L() { drop(v); } };`,
    ],
    [
      'users that pop until it is empty',
      `struct N { N* next; };
       struct S { N* top = nullptr; void push() { top = new N{top}; } void pop() { N* n = top; top = n->next; delete n; } };
       int main() { S s; s.push(); while (s.top) s.pop(); }`,
    ],
    ['a singleton', 'class S { int* p = new int; S() {} public: static S& get() { static S s; return s; } };'],
    [
      'another branch of #if',
      'struct L { int* p = new int; ~L() {\n#ifdef KEEP\np = 0;\n#else\ndelete p;\n#endif\n} };',
    ],
    ['objects that callers bring', 'struct V { int* p; V(int* q) : p(q) {} }; void f() { V v(new int); }'],
  ])('with %s', (_, program) => marked(program));

  test('where a configured function takes the object', () =>
    marked('void keep(int*); struct L { int* p; L() : p(new int) { keep(p); } };', { takesOwnership: ['keep'] }));
});

describe('the destructor that the fix writes', () => {
  // Before C++11 there is no `unique_ptr`, so this fix is the one that applies.
  const old = { std: 1998 };

  compilingTest('frees a trie-like tree, a list and the rows of a table', () => {
    const fixed = expectFixed(
      `#include <cstddef>
struct Node { Node* left; Node* right; Node() : left(NULL), right(NULL) {} };
struct Link { Link* next; };
class Store {
public:
    Store(int n) : root(NULL), head(NULL), size(n) {
        rows = new int*[n];
        for (int i = 0; i < n; i++) rows[i] = new int[3];
    }
    void grow() {
        Node** at = &root;
        while (*at) at = size % 2 ? &(*at)->left : &(*at)->right;
        *at = new Node;
        Link* link = new Link;
        link->next = head;
        head = link;
    }
private:
    Node* root;
    Link* head;
    int** rows;
    int size;
};
int main() { Store a(2), b(3); a.grow(); a.grow(); b.grow(); b.grow(); }`,
      RULE,
      old,
    );
    expect(fixed).toContain('Store(const Store&);');
  });

  compilingTest('replaces the free of a first node', () => {
    expectFixed(
      `#include <cstdio>
struct Link { Link* next; };
struct List {
    Link* head;
    List() : head(NULL) {}
    ~List() {
        puts("bye");
        delete head;
    }
    void add() { Link* link = new Link; link->next = head; head = link; }
};
int main() { List list; list.add(); list.add(); }`,
      RULE,
      old,
    );
  });

  test.each([
    ['struct A { int* p; A() : p(new int) {} }; void f(A& a) { A b = a; }', '`A` is copied'],
    ['struct A { int* p; A() {} void open() { p = new int; } };', '`p` can be left uninitialised'],
    [
      'struct A { int* p; A() : p(new int) {} void use(int* q) { p = q; } };',
      '`p` also gets objects that it may not own',
    ],
    [
      'struct B { virtual void f(); }; struct D : B {}; struct A { B* p; A() : p(new D) {} };',
      '`B` has no virtual destructor',
    ],
  ])('is withheld for %s', (program, reason) => {
    expect(lint(program, { select, ...old })[0].withheld()).toContain(reason);
  });
});

test('a factory that lists what it makes, unless a template takes the objects from it', () => {
  const program = (mark, user) => `
    struct Tile { int height; };
    class Kiln {
      std::list<Tile*> fired; ${mark}
    public:
      Tile* fire() { auto* tile = new Tile(); fired.push_back(tile); return tile; }
    };
    template <class Item, class Maker> struct Slot {
      Item* item = nullptr;
      ~Slot() { delete item; }
      void fill(Maker* maker) { ${user} }
    };`;
  marked(program('', 'item = maker->fire();'));
  marked(program('// finds: missing-destructor', 'maker->fire();'));
});

test('a field that is not freed by the method which fills it, on the way that it normally takes', () => {
  const program = (mark, end) => `
    struct Engine { bool step(); int load; };
    class Game {
      Engine* engine = nullptr; ${mark}
    public:
      int load() const { return engine ? engine->load : 0; }
      void play(bool broken) { engine = new Engine(); while (engine->step()) {} ${end} }
    };`;
  marked(program('', 'delete engine; engine = nullptr;'));
  marked(program('', 'if (engine) { delete engine; engine = nullptr; }'));
  marked(program('// finds: missing-destructor', 'if (broken) { delete engine; engine = nullptr; }'));
});

test.each([
  ['none', 'void fill() { item = new Item; }', true],
  ['a pair for an unknown base', 'void fill() { item = new Item; index.insert(std::make_pair(1, item)); }', false],
  ['the += of a list', 'void fill() { item = new Item; index += item; }', false],
  ['a constructor that joins its parent', 'void fill(Parent* parent) { item = new Item(parent); }', false],
])('an object that goes to another owner: %s', (_, method, leaks) => {
  expectMarked(`
    struct Parent { void add(void* child) { last = child; } void* last = nullptr; };
    struct Item { Item() {} Item(Parent* parent) { parent->add(this); } };
    struct Shelf {
      Item* item = nullptr; ${leaks ? '// finds: missing-destructor' : ''}
      Foreign index;
      ${method}
    };`);
});

test.each([
  ['nothing takes', 'void finish() { items.clear(); }', true],
  ['a template frees', 'void finish() { deleteAll(&items); items.clear(); }', false],
  ['memcpy hands out', 'void finish(Item** out) { memcpy(out, &items[0], 8 * items.size()); }', false],
])('elements that %s', (_, method, leaks) => {
  expectMarked(`
    #include <vector>
    struct Item { virtual void draw() {} };
    template <class List> void deleteAll(List* list) { for (auto each : *list) delete each; }
    struct Shelf {
      std::vector<Item*> items; ${leaks ? '// finds: missing-destructor' : ''}
      void fill() { items.push_back(new Item); }
      ${method}
    };`);
});

test('the rows of a scratch table are freed, and the table is not', () => {
  const program = (mark, end) => `
    class Solver {
      int** table = nullptr; ${mark}
    public:
      void solve(int n) {
        table = new int*[n];
        for (int i = 0; i < n; ++i) table[i] = new int[n];
        for (int i = 0; i < n; ++i) delete[] table[i];
        ${end}
      }
    };`;
  const options = { select: ['missing-destructor'] };
  expectMarked(program('// finds: missing-destructor', ''), options);
  expectMarked(program('', 'delete[] table;'), options);
});

test.each([
  ['a handle that disposes of it by a policy', 'handles.emplace_back(part);', ''],
  ['an intrusive tree', 'insertNode(&part->hook);', ''],
  ['nothing', '', ' // finds: missing-destructor'],
])('an object that is also given to %s', (_, handover, mark) =>
  expectMarked(
    `struct Hook { Hook* left; };
    struct Part { Hook hook; };
    template <class Policy> struct Handle { Part* held; Handle(Part* given) : held(given) {} ~Handle() { Policy::drop(held); } };
    struct Page {
      std::vector<Handle<Default>> handles;
      Part* part = nullptr;${mark}
      void add() { part = new Part(); ${handover} }
    };`,
    { select: ['missing-destructor'] },
  ),
);

test('a factory that others call too', () =>
  expectMarked(
    `struct Brush { Brush* clone() const { return new Brush(*this); } };
    struct Tidy { std::unique_ptr<Brush> brush; explicit Tidy(const Brush& model) : brush(model.clone()) {} };
    struct Careless {
      Brush* brush; // finds: missing-destructor
      explicit Careless(const Brush& model) : brush(model.clone()) {}
    };
    struct Sharing {
      Brush* brush;
      std::unique_ptr<Brush> keeper;
      explicit Sharing(const Brush& model) { Brush* made = model.clone(); keeper.reset(made); brush = made; }
    };`,
    { select: ['missing-destructor'] },
  ));
