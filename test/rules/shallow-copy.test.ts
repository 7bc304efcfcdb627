import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked, fix, lint } from '../support/project';

const RULE = 'shallow-copy';
const select = [RULE];
const marked = (program) => expectMarked(program, { select });
const owner = (members = '', head = 'class Box') => `
${head} {
public:
    Box() : item(new int) {}
    ~Box() { delete item; }
    ${members}
private:
    int* item;
};`;

describe('an implicit copy', () => {
  test('is a warning at the class until a copy is seen', () => {
    expect(lint(owner(), { select })).toMatchObject([{ text: 'Box', severity: 'warning' }]);
  });

  test.each([
    ['initialisation', 'void f(Box& a) { Box b = a; }', 'a'],
    ['assignment', 'void f(Box& a, Box& b) { b = a; }', 'b = a'],
    ['a parameter by value', 'void g(Box); void f(Box& a) { g(a); }', 'a'],
    ['a pushed temporary', 'void f(std::vector<Box>& all) { all.push_back(Box()); }', 'all.push_back(Box())'],
    ['a move, which the class lacks', 'void f(Box& a) { Box b(std::move(a)); }', 'std::move(a)'],
    ['a loop variable', 'void f(std::vector<Box>& all) { for (Box each : all) {} }', 'all'],
    ['a holder', 'struct Shelf { Box box; }; void f(Shelf& a) { Shelf b = a; }', 'a'],
    ['a returned field', 'struct Shelf { Box box; Box get() { return box; } };', 'box'],
  ])('is an error by %s', (_, use, text) => {
    const [finding] = lint(owner() + use, { select });
    expect(finding.severity).toBe('error');
    expect(finding.related.at(-1).text).toBe(text);
  });

  test.each([
    ['a reference', 'void g(const Box&); void f(Box& a) { g(a); Box& b = a; }'],
    ['an elided temporary', 'Box make() { return Box(); } void f() { Box b = make(); }'],
    ['a moved vector', 'void f(std::vector<Box>& a) { std::vector<Box> b = std::move(a); }'],
  ])('stays a warning with %s', (_, use) => {
    expect(lint(owner() + use, { select })).toMatchObject([{ severity: 'warning' }]);
  });

  test.each([
    ['deleted copies', owner('Box(const Box&) = delete; void operator=(const Box&) = delete;')],
    ['private copies', owner('private: Box(const Box&); Box& operator=(const Box&);')],
    ['a declared move', owner('Box(Box&& other) : item(other.item) { other.item = nullptr; }')],
    ['a member that cannot be copied', owner('std::mutex guard;')],
    ['an unknown member that is named like one', owner('QMutex guard;')],
    ['an unknown macro', owner('Q_DISABLE_COPY(Box)')],
    ['an unknown base', owner('', 'class Box : public QObject')],
    ['a base that is a template parameter', owner('', 'template <class Policy> class Box : Policy')],
    ['boost::noncopyable', owner('', 'template <class T> class Box : boost::noncopyable')],
    [
      'a count in a shared_ptr',
      'struct R { int* p; std::shared_ptr<int> n; ~R() { if (n.use_count() == 1) delete p; } };',
    ],
    ['an observer', 'struct View { int* p; ~View() { p = nullptr; } };'],
  ])('is not reported with %s', (_, program) => marked(program));

  test('is advice for a class that only its own file can name and nothing copies', () => {
    expect(lint(`namespace { ${owner()} }`, { select })).toMatchObject([{ severity: 'info' }]);
  });

  test('names only the operation that is left', () => {
    const [finding] = lint(owner('Box(const Box& other) : item(new int(*other.item)) {}'), { select });
    expect(finding.message).toContain('but the copy assignment that the compiler writes copies');
  });

  test('includes a defaulted move', () => {
    expect(lint(owner('Box(Box&&) = default;'), { select })[0].message).toContain('move constructor');
  });

  test('is found through a work list and an ownership flag', () =>
    marked(`
      struct Node { Node* left; Node* right; };
      class Tree { // finds: shallow-copy
        Node* root = nullptr;
      public:
        void plant() { root = new Node(); }
        ~Tree() {
          std::vector<Node*> open{root};
          while (!open.empty()) {
            Node* node = open.back();
            open.pop_back();
            if (!node) continue;
            open.push_back(node->left);
            open.push_back(node->right);
            delete node;
          }
        }
      };
      struct Bytes { // finds: shallow-copy
        char* data; bool mine;
        ~Bytes() { if (mine) free(data); }
      };`));

  test('explains the double free that it causes', () => {
    const found = lint(`${owner()} int main() { Box a; Box b = a; }`).filter(({ severity }) => severity === 'error');
    expect(found.map(({ rule }) => rule)).toEqual([RULE]);
  });
});

describe('a written copy', () => {
  const sealed = (member) => owner(`void operator=(const Box&) = delete;\n${member}\n`);

  test.each([
    'Box(const Box& other) : item(other.item) {} // finds: shallow-copy',
    'Box(const Box& other) { item = other.get(); } // finds: shallow-copy\nint* get() const { return item; }',
    'Box(const Box& other) { memcpy(this, &other, sizeof *this); } // finds: shallow-copy',
    'Box(Box&& other) : item(std::move(other.item)) {} // finds: shallow-copy',
    'Box(const Box& other) { take(other); }\nvoid take(const Box& from) { item = from.item; } // finds: shallow-copy',
    'Box(const Box& other) : item(new int(*other.item)) {}',
    'Box(const Box& other) : item(other.item) { item = new int(*item); }',
    'Box(Box&& other) : item(std::exchange(other.item, nullptr)) {}',
    'Box(Box&& other) : item(nullptr) { std::swap(item, other.item); }',
    'Box(Box&& other) : item(other.item) { other.forget(); } void forget() { item = nullptr; }',
    'Box(Box& other) : item(other.item) { other.item = 0; }',
  ])('%s', (member) => marked(sealed(member)));

  test('is shallow where it copies the rows of a table, but not those of an index', () =>
    marked(`
      struct Grid {
        int** rows; int n;
        Grid(const Grid& other) : rows(new int*[other.n]), n(other.n) {
          for (int i = 0; i < n; i++) rows[i] = other.rows[i]; // finds: shallow-copy
        }
        void operator=(const Grid&) = delete;
        ~Grid() { for (int i = 0; i < n; i++) delete[] rows[i]; delete[] rows; }
      };
      struct Index {
        int** seen; int n;
        Index(const Index& other) : seen(new int*[other.n]), n(other.n) {
          for (int i = 0; i < n; i++) seen[i] = other.seen[i];
        }
        void operator=(const Index&) = delete;
        ~Index() { delete[] seen; }
      };`));

  test('is shallow where it pushes the pointers of its source', () =>
    marked(`
      struct Pet { int age; };
      struct Home {
        std::vector<Pet*> pets;
        Home(const Home& other) {
          for (Pet* pet : other.pets) pets.push_back(pet); // finds: shallow-copy
        }
        Home& operator=(const Home& other) {
          for (Pet* pet : other.pets) pets.push_back(new Pet(*pet));
          return *this;
        }
        Home(Home&& other) : pets(std::move(other.pets)) {}
        ~Home() { for (Pet* pet : pets) delete pet; }
      };`));

  test('is shallow where it copies only the first node', () =>
    marked(`
      struct Link { Link* next; };
      struct Chain {
        Link* head;
        Chain(const Chain& other) : head(new Link(*other.head)) {} // finds: shallow-copy
        void operator=(const Chain&) = delete;
        ~Chain() { while (head) { Link* old = head; head = old->next; delete old; } }
      };`));

  test('is deep where it replaces the values of a map that it copied', () =>
    marked(`
      struct Bank {
        std::map<int, int*> sums;
        Bank(const Bank& other) : sums(other.sums) { for (auto& sum : sums) sum.second = new int(*sum.second); }
        void operator=(const Bank&) = delete;
        ~Bank() { for (auto& sum : sums) delete sum.second; }
      };`));

  test('may share under a count of users or a flag', () =>
    marked(`
      struct Counted {
        int* value; int* users;
        Counted(const Counted& other) : value(other.value), users(other.users) { ++*users; }
        void operator=(const Counted&) = delete;
        ~Counted() { if (--*users > 0) return; delete value; delete users; }
      };
      struct Slice {
        char* bytes; bool owns;
        Slice(const Slice& other) : bytes(other.bytes), owns(false) {}
        void operator=(const Slice&) = delete;
        ~Slice() { if (owns) delete[] bytes; }
      };`));

  test('is shallow where it shares what the class allocated and never frees', () =>
    marked(`
      struct Row {
        int* cells;
        Row() : cells(new int[4]) {}
        Row(const Row& other) : cells(other.cells) {} // finds: shallow-copy
      };`));
});

describe('parts that point back', () => {
  const team = (members, use) => `
    struct Team;
    struct Player { Team* team; };
    struct Team { ${members}
      std::vector<Player> players;
      void hire() { Player player; player.team = this; players.push_back(player); }
    };
    void f(Team& a) { ${use} }`;

  test('are reported once the whole is copied', () => marked(team('// finds: shallow-copy', 'Team b = a;')));
  test('may be references', () =>
    marked(`
      struct Car;
      struct Engine { Car& car; Engine(Car& whole) : car(whole) {} };
      struct Car { Engine engine; Car() : engine(*this) {} }; // finds: shallow-copy
      void f(Car& a) { Car b = a; }`));
  test('are harmless while it is not', () => marked(team('', 'Team& b = a;')));
  test('are reported in a written copy', () =>
    marked(team('\nTeam(const Team& other) : players(other.players) {} // finds: shallow-copy', 'Team b = a;')));
  test('are harmless where the copy points them at itself', () =>
    marked(team('Team(const Team& o) : players(o.players) { for (auto& p : players) p.team = this; }', 'Team b = a;')));
});

describe('the fixes that write no deep copy', () => {
  const unsized = (use) => `#include <cstddef>
class Pool {
public:
    Pool(int n) : bytes(new char[n]) {}
    ~Pool() { delete[] bytes; }
private:
    char* bytes;
};
int main() { Pool a(1); ${use} }`;

  compilingTest('forbid copies where the length is lost and nothing copies', () => {
    expect(expectFixed(unsized(''), RULE)).toContain('Pool(const Pool&) = delete;');
    expect(expectFixed(unsized(''), RULE, { std: 1998 })).toMatch(/private:\s+Pool\(const Pool&\);/);
  });

  test('null the source of a move, safely', () => {
    const fixed = fix(owner('Box(Box&& other) : item(other.item) {}'), { select, unsafe: false });
    expect(fixed).toContain('other.item = nullptr;');
  });

  test.each([
    [unsized('Pool b = a;'), ['`Pool` does not keep the length of `bytes`', '`Pool` is copied']],
    [unsized('std::vector<Pool> all; all.emplace_back(1);'), [expect.anything(), '`Pool` may be copied']],
    [
      'struct B { virtual ~B(); }; struct D : B {}; struct H { B* b; H() : b(new D) {} ~H() { delete b; } };',
      ['the object may be of a class derived from `B`, which has no `clone()`'],
    ],
    [
      `struct N { N* next; }; struct Ring { N* head; Ring() : head(new N) { head->next = head; }
       ~Ring() { N* n = head->next; while (n != head) { N* old = n; n = n->next; delete old; } delete head; } };`,
      ['the nodes behind `head` may form a ring or end in a sentinel'],
    ],
    [
      'struct T { char* text; char* at; T() : text(new char[8]), at(text) {} ~T() { delete[] text; } };',
      ['`at` would still point into the original'],
    ],
  ])('are withheld with a reason: %#', (program, reasons) => {
    expect(lint(program, { select })[0].withheld()).toEqual(reasons);
  });
});

test('a base whose copies are declared and never defined', () => {
  expectMarked(
    `struct Sealed { Sealed() {} Sealed(const Sealed&); Sealed& operator=(const Sealed&); };
     struct Jar : Sealed { int* beans = new int(1); ~Jar() { delete beans; } };`,
    { select: ['shallow-copy'] },
  );
});

test('an assignment that a template operator may take is no proof of a copy', () => {
  const findings = lint(
    `template <class T> struct Cell { T* item = new T; ~Cell() { delete item; }
       template <class U> Cell& operator=(const Cell<U>& other) { *item = *other.item; return *this; } };
     void widen(Cell<long>& to, Cell<int>& from) { to = from; }`,
    { select: ['shallow-copy'] },
  );
  expect(findings.map(({ severity }) => severity)).toEqual(['warning']);
});

test('a count that lies in the object and is read by a helper', () => {
  const program = (copy) => `
    template <class T> class Ref {
      T* object;
      T* letGo() { T* last = nullptr; if (object->release() == 0) last = object; return last; }
    public:
      Ref(T* made) : object(made) {}
      Ref(const Ref& other) { object = other.object; ${copy}
      Ref& operator=(const Ref&) = delete;
      ~Ref() { delete letGo(); }
    };`;
  expectMarked(program('object->retain(); }'));
  expectMarked(program('} // finds: shallow-copy'));
});

test('a view whose derived class owns', () =>
  expectMarked(`
    struct Tree { int size; };
    struct View {
      Tree* tree;
      explicit View(Tree* tree) : tree(tree) {}
      View(const View& other) : tree(other.tree) {}
    };
    struct Document : View {
      Document() : View(new Tree()) {}
      Document(const Document&) = delete;
      Document& operator=(const Document&) = delete;
      ~Document() { delete tree; }
    };`));

test('an object that counts its users by += and frees itself', () =>
  expectMarked(`
    struct Block {
      int users = 1;
      void join() { users += 1; }
      void leave() { users -= 1; if (users == 0) delete this; }
    };
    struct Handle {
      Block* block = new Block;
      Handle() {}
      Handle(const Handle& other) : block(other.block) { block->join(); }
      Handle& operator=(const Handle&) = delete;
      ~Handle() { block->leave(); }
    };`));

test.each([
  ['public', 'int', ' // finds: shallow-copy'],
  ['protected', 'int', ''],
  ['public', 'void', ''],
])('a %s copy that shares a %s* which nothing frees', (access, type, mark) =>
  expectMarked(
    `struct Part {
      ${type}* data;
    ${access}:
      Part() : data(new int()) {}
      Part(const Part& other) : data(other.data) {}${mark}
    };`,
    { select: ['shallow-copy'] },
  ),
);

test('another function stores to the field through a call', () => {
  expectMarked(`
    struct Cell {
      int* value;
      Cell(const Cell& other) { value = other.value; } // finds: shallow-copy
      Cell& operator=(const Cell&) = delete;
      ~Cell() { delete value; }
    };
    Cell* current();
    void fill() { current()->value = new int; }`);
});

test('a raw view beside the shared_ptr that took its object', () =>
  expectMarked(`
    struct Image {
      std::shared_ptr<int[]> store;
      int* pixels;
      explicit Image(int size) { pixels = new int[size]; store.reset(pixels); }
      Image(const Image& other) : store(other.store), pixels(other.pixels) {}
    };`));

test('a count that lies in a class out of view', () =>
  expectMarked(`
    struct Cursor {
      CursorImpl* impl;
      Cursor() : impl(new CursorImpl) {}
      Cursor(const Cursor& other) : impl(other.impl) { impl->duplicate(); }
      ~Cursor() { impl->release(); }
    };`));

test('explains a free by the destructor that follows one by a method of the copy', () => {
  expectMarked(`
    struct Sink {
      int* out = nullptr;
      bool mine = true;
      Sink() : out(new int(0)) {}
      Sink(Sink&& other) : out(other.out), mine(other.mine) {} // finds: shallow-copy
      ~Sink() { if (mine) delete out; }
      void borrow(int& target) { if (mine) delete out; out = &target; mine = false; }
    };
    int shared;
    int main() { Sink first; Sink second(std::move(first)); second.borrow(shared); }
  `);
});
