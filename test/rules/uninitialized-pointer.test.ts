import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked, fix, lint } from '../support/project';

const only = { select: ['uninitialized-pointer'] };

const node = (members, code, mark = '') => `
struct Node {
    int key;
    Node* next;${mark}
    ${members}
};
Node* head;
int length(const Node* n) { return n ? 1 + length(n->next) : 0; }
${code}`;

test.each([
  ['Node(int k) : key(k) {}', ''],
  ['Node(Node* next) { next = next; }', ''],
  ['Node(Node* n) { if (n) next = n; }', ''],
  ['Node() : next(nullptr) {} Node(int k) { key = k; }', 'void f() { head = new Node(1); }'],
  ['Node(int n) { while (n--) next = next ? next : this; }', ''],
  ['', 'void f() { head = new Node; }'],
  ['', 'void f() { Node* n = new Node; if (head) n->next = head; head = n; }'],
  ['', 'void f() { head->next = new Node; }'],
  ['', 'Node* make() { return new Node; } void f() { head = make(); }'],
  ['', 'int f() { Node n; return length(&n); }'],
])('reports %s %s', (members, code) => expectMarked(node(members, code, ' // finds: uninitialized-pointer'), only));

test.each([
  ['Node() : next() {}', ''],
  ['Node() { memset(this, 0, sizeof *this); }', ''],
  ['Node() { clear(); } void clear() { next = nullptr; }', ''],
  ['Node() { setUp(); } void setUp();', ''],
  ['Node(void (Node::*setUp)()) { (this->*setUp)(); }', ''],
  ['Node(Node* n) : next(n) {} Node() : Node(nullptr) {}', ''],
  ['Node(bool b) { if (b) next = this; else next = nullptr; }', ''],
  ['Node(int k) : key(k) {}', 'void f() { Node* n = new Node(1); n->next = head; head = n; }'],
  ['', 'void f() { head = new Node(); head = new Node{}; }'],
  ['', 'void f() { head = new Node; head->next = nullptr; }'],
  ['', 'void f() { head->next = new Node; head = head->next; head->next = nullptr; }'],
  ['', 'void link(Node* n) { n->next = head; head = n; } void f() { link(new Node); }'],
  ['', 'void f() { head = new Node; *head = Node{1, nullptr}; }'],
  ['', 'Node* make() { return new Node; } void f() { Node* n = make(); n->next = head; head = n; }'],
  [
    '',
    'void f() { Node* t = head; for (int i = 0; i < 3; i++) { t->next = new Node; t = t->next; } t->next = nullptr; }',
  ],
  ['', 'Node spare; int f() { static Node n; return length(&n); }'],
  ['', 'int f() { Node n; n.next = head; return length(&n); }'],
])('is silent on %s %s', (members, code) => expectMarked(node(members, code), only));

test('reports the head of a local list that has no constructor', () =>
  expectMarked(
    `
struct Node { Node* next = nullptr; };
class List {
    Node* head; // finds: uninitialized-pointer
public:
    bool empty() const { return head == nullptr; }
};
int main() { List list; return list.empty(); }`,
    only,
  ));

test('is silent on a scratch field, and on one that a flag guards', () =>
  expectMarked(
    `
class Reader {
    char* scratch;
    char* bytes;
    bool loaded;
public:
    Reader() : loaded(false) {}
    void load(char* from) { bytes = from; loaded = true; }
    char peek(char* at) { scratch = at; return *scratch; }
    char first() const { return loaded ? *bytes : 0; }
};`,
    only,
  ));

test('is silent on an object that a second phase completes, and on one that a callee fills', () =>
  expectMarked(
    `
struct Lexer {
    const char* at;
    int line;
    Lexer() {}
    void start(const char* text) { at = text; line = 1; }
    char peek() const { return *at; }
};
struct Command { int* target; };
template <class T> void take(T* into);
void receive(Command* command) { take(command); }
int run() { Command command; receive(&command); return *command.target; }`,
    only,
  ));

describe('the fix', () => {
  compilingTest('sets each of two declarators, and an array', () => {
    const program = `
struct Trie {
    Trie *up, *twin;
    Trie* below[4];
    Trie() {}
};
int main() { Trie* t = new Trie; int n = (t->up != nullptr) + (t->twin != nullptr) + (t->below[2] != nullptr); delete t; return n; }`;
    expect(expectFixed(program, 'uninitialized-pointer')).toContain(
      'Trie *up = nullptr, *twin = nullptr;\n    Trie* below[4] = {};',
    );
  });

  test('goes into the constructor before C++11', () => {
    expect(fix(node('Node(int k) : key(k) {}', ''), { ...only, std: 2003 })).toContain(': key(k), next(0) {}');
  });

  test('is withheld where C++11 would lose a braced initialiser', () => {
    const program = node('', 'void f() { head = new Node; } void g() { head = new Node{1, head}; }');
    expect(lint(program, { ...only, std: 2011 })[0].withheld()).toEqual([expect.stringContaining('C++11')]);
  });
});

test('a constructor that fills the whole object with bytes', () => {
  expectMarked('struct Slot { int* item; Slot(const Slot& other) { memcpy(this, &other, sizeof(Slot)); } };', {
    select: ['uninitialized-pointer'],
  });
});

test('a read in a helper, unless each of its callers asks a flag first', () => {
  const program = (call, mark = '') => `
struct Source {
    bool streamed;
    Stream* stream; ${mark}
};
static void fromMemory(Source* source) { source->streamed = false; }
static void refill(Source* source) { source->stream->read(); }
static void fromStream(Source* source, Stream* stream) { source->stream = stream; source->streamed = true; refill(source); }
static void advance(Source* source) { ${call} }
void decode() { Source source; fromMemory(&source); advance(&source); }`;
  expectMarked(program('if (source->streamed) refill(source);'), only);
  expectMarked(program('refill(source);', '// finds: uninitialized-pointer'), only);
});

describe('a constructor that sets the field', () => {
  const program = (statements, mark = '') => `
struct Details { int size = 0; };
class Record {
public:
    virtual ~Record() {}
    void load(int size) { parse(size); }
protected:
    virtual void parse(int) {}
};
class Photo : public Record {
    Details* details; ${mark}
    bool ready = false;
    void parse(int size) override { if (size < 0) return; details->size = size; }
    void refresh() { if (!ready) return; details->size = 0; }
    void resize(bool keep) { if (keep) details->size = 1; }
    void prepare();
public:
    Photo(int size) { ${statements} }
};`;

  test.each([
    'details->size = size; details = new Details;',
    'parse(size); details = new Details;',
    'load(size); details = new Details;',
  ])('is reported where it follows it first: %s', (statements) => {
    expectMarked(program(statements, '// finds: uninitialized-pointer'), only);
  });

  test.each([
    'details = new Details; load(size);',
    'Record::parse(size); details = new Details;',
    'refresh(); details = new Details;',
    'resize(false); details = new Details;',
    'prepare(); load(size); details = new Details;',
    'size = sizeof(*details); details = new Details;',
    'auto later = [this] { load(1); }; details = new Details; later();',
  ])('is not reported for: %s', (statements) => {
    expectMarked(program(statements), only);
  });
});

test('an out-of-line constructor belongs to its specialisation', () =>
  expectMarked(`
    template <class T> struct Slot { T* item; Slot() : item() {} T get() { return *item; } };
    template <> struct Slot<bool> { bool bit; Slot(); };
    Slot<bool>::Slot() : bit(false) {}
    template <class T> struct Slot<T*> {
      T* shared; // finds: uninitialized-pointer
      Slot();
      T get() { return *shared; }
    };
    template <class T> Slot<T*>::Slot() {}`));

test("a leaf's constructor leaves links unset that a recursion follows", () => {
  const program = (test) => `struct Twig {
    bool leaf;
    Twig* inner;
    Twig() : leaf(true) {}
    explicit Twig(Twig* twig) : leaf(false), inner(twig) {}
};
int length(Twig* twig) { if (${test}) return 0; return 1 + length(twig->inner); }
int main() { return length(new Twig(new Twig)); }`;
  expect(lint(program('!twig'), { select: ['uninitialized-pointer'] })).toHaveLength(1);
  expect(lint(program('twig->leaf'), { select: ['uninitialized-pointer'] })).toEqual([]);
});

test('neither sizeof nor a function that fills an array reads it', () =>
  expectMarked(`
    struct Table { int* cells; Table* parts[4]; };
    void build() {
      Table table;
      int bytes = sizeof(*table.cells);
      table.cells = take(bytes);
      wipe(table.parts);
      if (table.parts[0]) use(*table.cells);
    }`));

test('a field that is only set once it tests null, whatever the constructor calls', () => {
  const program = (mark, more) => `
    class Window : public Widget {
      Q_OBJECT
      Dialog* log; ${mark}
    public:
      Window() { attach(this); }
      void showLog() { if (!log) log = new Dialog(this); log->show(); }
      ${more}
    };`;
  expectMarked(program('// finds: uninitialized-pointer', ''));
  expectMarked(program('', 'void attached() { log = nullptr; }'));
});

test('a derived constructor leaves unset what the destructor of its base frees', () => {
  const program = (mark, start) => `
    class Field { protected: double* grid; ${mark}
    public:
      virtual ~Field() { delete[] grid; }
      void resize(int n) { grid = new double[n]; }
    };
    class Wind : public Field { int speed; public: Wind() { speed = 0; ${start} } };`;
  const options = { select: ['uninitialized-pointer'] };
  expectMarked(program('// finds: uninitialized-pointer', ''), options);
  expectMarked(program('', 'grid = nullptr;'), options);
  expectMarked(program('', 'resize(4);'), options);
});

test.each([
  ['', ' // finds: uninitialized-pointer'],
  [': text(nullptr)', ''],
])('a copy constructor that assigns, after "%s"', (initializers, mark) =>
  expectMarked(`
    struct Label {
      char* text;${mark}
      Label() : text(new char[1]) {}
      Label(const Label& other) ${initializers} { *this = other; }
      Label& operator=(const Label& other) {
        if (this != &other) { delete[] text; text = new char[1]; }
        return *this;
      }
      ~Label() { delete[] text; }
    };`),
);

test('a placeholder that is assigned as a whole, and a fixture with setUp', () => {
  const program = (mark, remember) => `
    struct Cursor { int* at; int read() { return at ? *at : 0; } }; ${mark}
    int scan(Cursor current, int count) {
      Cursor start;
      int sum = 0;
      for (int i = 0; i < count; ++i) { if (i > 0) sum += start.read(); ${remember} }
      return sum;
    }
    class Fixture { int* store; public: Fixture() {} void setUp() { store = shared(); } int check() { return *store; } };`;
  expectMarked(program('// finds: uninitialized-pointer', ''));
  expectMarked(program('', 'start = current;'));
});

test('a destructor that frees the children through a helper does not hide an unset parent link', () => {
  expectMarked(`#include <vector>
class Dir {
public:
    Dir() {}
    Dir(const Dir&) = delete;
    Dir& operator=(const Dir&) = delete;
    ~Dir() { prune(); }
    Dir* grow() { Dir* sub = new Dir; sub->above = this; subs.push_back(sub); return sub; }
    int level() const { return above ? above->level() + 1 : 0; }
    void prune() {
        for (unsigned i = 0; i < subs.size(); ++i) delete subs[i];
        subs.clear();
    }
private:
    Dir* above; // finds: uninitialized-pointer
    std::vector<Dir*> subs;
};
int main() {
    Dir* top = new Dir;
    top->prune();
    int level = top->grow()->level();
    delete top;
    return level;
}`);
});
