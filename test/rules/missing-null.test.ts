import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked, fix } from '../support/project';

const only = { select: ['missing-null'] };
const check = (program) => expectMarked(program, only);

const holder = (members, after = '') => `
struct Image { int width = 1; };
class View {
    Image* image = nullptr;
public:
    ~View() { delete image; }
    void load() { if (!image) image = new Image; }
    int width() const { return image ? image->width : 0; }
${members}
};
${after}`;

describe('a pointer that is freed itself', () => {
  test('is reported in a field', () => check(holder('void drop() { delete image; } // finds: missing-null')));

  test('is reported where only one path refills it', () =>
    check(holder('void redo(bool b) { delete image; if (b) image = new Image; } // finds: missing-null')));

  test('is reported behind a pointer to it', () => check('void drop(int** p) { delete *p; } // finds: missing-null'));

  test('is reported in an entry of a map, unless that is erased', () =>
    check(`
#include <map>
struct Cache {
    std::map<int, int*> entries;
    void spoil(int key) { delete entries[key]; } // finds: missing-null
    void evict(int key) { delete entries[key]; entries.erase(key); }
    bool has(int key) { return entries[key] != nullptr; }
};`));

  test('is reported in a link of a node that stays', () =>
    check(`
struct Node { Node* left; Node* right; };
void prune(Node* n) { delete n->left; } // finds: missing-null
int size(Node* n) { return n ? 1 + size(n->left) + size(n->right) : 0; }`));

  test('is reported once in a recursion, at the level that frees', () =>
    check(`
struct Node { int key; Node* left; Node* right; };
void remove(Node*& n, int key) {
    if (!n) return;
    if (key < n->key) remove(n->left, key);
    else if (key > n->key) remove(n->right, key);
    else delete n; // finds: missing-null
}
int size(Node* n) { return n ? 1 + size(n->left) + size(n->right) : 0; }`));

  test('is reported at the call of a recursive free', () =>
    check(`
struct Node { Node* left; Node* right; };
void wipe(Node* n) { if (n) { wipe(n->left); wipe(n->right); delete n; } }
struct Tree {
    Node* root = nullptr;
    bool empty() const { return !root; }
    void clear() { wipe(root); } // finds: missing-null
};`));

  test('is reported in a static member that a destructor frees', () =>
    check(`
struct Log {
    static int* sink;
    Log() { if (!sink) sink = new int; }
    ~Log() { delete sink; } // finds: missing-null
};`));

  test('is reported when one caller of a helper forgets it', () =>
    check(
      holder(`
    void swap(Image* other) { drop(); image = other; }
    void close() { drop(); }
private:
    void drop() { delete image; } // finds: missing-null`),
    ));

  test('takes the double free that follows as its consequence', () =>
    expectMarked(`
int* cell = nullptr;
void drop() { delete cell; } // finds: missing-null
int main() { cell = new int; drop(); drop(); }`));

  test.each([
    ['a comma', 'void drop() { delete image, image = nullptr; }'],
    ['a chained assignment', 'Image* shown; void redo() { delete image; shown = image = new Image; }'],
    ['a chain that it opens', 'Image* shown; void redo() { delete image; image = shown = new Image; }'],
    ['a callee', 'void blank() { image = nullptr; } void drop() { delete image; blank(); }'],
    ['unknown code', 'void rebuild(); void redo() { delete image; rebuild(); }'],
    ['a swap', 'void drop() { Image* old = nullptr; std::swap(old, image); delete old; }'],
    ['every caller', 'void set(Image* i) { drop(); image = i; } private: void drop() { delete image; }'],
  ])('is not reported when %s sets it', (_, members) => check(holder(members)));

  test.each([
    '#define DROP(p) do { delete (p); (p) = nullptr; } while (0)',
    '#define DROP(p) { if (p) { delete p; p = NULL; } }',
    '#define DROP(p) (delete p, p = 0)',
  ])('is not reported after %s', (macro) => check(`${macro}\n${holder('void drop() { DROP(image); }')}`));

  test('is not reported under a flag that is cleared with it', () =>
    check(`
struct File {
    char* bytes = nullptr;
    bool open = false;
    void start() { bytes = new char[8]; open = true; }
    void stop() { if (open) { delete[] bytes; open = false; } }
    char first() const { if (!open) return 0; return bytes[0]; }
};`));

  test('is not reported in a slot beyond the count', () =>
    check(`
struct Stack {
    int* slots[8];
    int used = 0;
    void pop() { delete slots[--used]; }
    int top() const { return *slots[used - 1]; }
};`));

  test('is not reported where the program ends, for each of two objects', () =>
    check(`
struct Row { int* cells; };
void finish(Row& row) { delete[] row.cells; }
int main() {
    Row a{new int[2]()}, b{new int[2]()};
    int sum = a.cells[0];
    finish(a);
    sum += b.cells[0];
    finish(b);
    return sum;
}`));

  test('is not reported in a link that is mended through the way back', () =>
    check(`
struct Node { Node* prev; Node* next; };
void dropSecond(Node* head) {
    Node* n = head->next;
    n->prev->next = n->next;
    if (n->next) n->next->prev = n->prev;
    delete n;
}`));
});

describe('what is searched besides the sampled paths', () => {
  test('finds the slots that a loop frees', () =>
    check(`
struct Grid {
    int* cells[9] = {};
    void reset() { for (int i = 0; i < 9; i++) delete cells[i]; } // finds: missing-null
    int at(int i) const { return cells[i] ? *cells[i] : 0; }
};`));

  test('finds the one alias that a function forgets among those it clears', () =>
    check(`
#include <vector>
struct Layer { virtual ~Layer(); };
class Plot {
    std::vector<Layer*> layers;
    Layer *axis = nullptr, *grid = nullptr, *legend = nullptr;
    void redraw();
public:
    void add(Layer* l, int kind) { layers.push_back(l); if (kind == 0) axis = l; if (kind == 1) grid = l; if (kind == 2) legend = l; }
    bool hasLegend() const { return legend != nullptr; }
    void clear() {
        redraw();
        for (Layer* l : layers) delete l; // finds: missing-null
        layers.clear();
        axis = grid = nullptr;
    }
};`));

  test('finds a free under a callback', () =>
    check(`
void subscribe(void (*handler)(void*), void* context);
class Client {
    char* buffer = nullptr;
    void onMessage() { delete[] buffer; } // finds: missing-null
    static void relay(void* context) { Client* self = (Client*)context; self->onMessage(); }
public:
    Client() { subscribe(relay, this); }
    ~Client() { delete[] buffer; }
};`));

  test('passes over a scratch global, and a pointer in a tagged union', () =>
    check(`
struct Node { Node* next; };
Node *head, *temp;
void pop() { temp = head; head = head->next; delete temp; }
void show() { if (head) temp = head; else return; while (temp) temp = temp->next; }
struct Message {
    int tag;
    union { struct { char* bytes; } big; int small; } as;
    void shrink() { delete[] as.big.bytes; }
    bool has() const { return as.big.bytes != nullptr; }
};`));
});

describe('the fix', () => {
  test('nulls the head only where the cursor stopped on it', () => {
    const program = `
struct Node { Node* next; };
struct List {
    Node* head = nullptr;
    bool empty() const { return !head; }
    void popBack() {
        Node *before = nullptr, *at = head;
        while (at->next) { before = at; at = at->next; }
        if (before) before->next = nullptr;
        delete at;
    }
};`;
    expect(fix(program, only)).toContain('if (head == at) head = nullptr;\n        delete at;');
  });

  compilingTest('adds braces to a bare branch', () => {
    const members = '    void drop(bool b) {\n        if (b)\n            delete image;\n    }';
    const program = holder(members, 'int main() { View v; v.load(); v.drop(true); return v.width(); }');
    expect(expectFixed(program, 'missing-null')).toContain(
      'if (b) {\n            delete image;\n            image = nullptr;\n        }',
    );
  });

  test('clears a container whose elements were all freed', () => {
    const program = `#include <vector>
struct Bag {
    std::vector<int*> items;
    ~Bag() { for (int* item : items) delete item; }
    void wipe() {
        for (int* item : items) delete item;
    }
};`;
    expect(fix(program, only)).toContain('delete item;\n        items.clear();');
  });
});

describe('a field of an object that is passed in', () => {
  const reply = (parameter, mark = '') => `
struct Reply { char* text; };
bool hasText(const Reply* reply) { return reply->text != nullptr; }
void drop(${parameter} reply) { delete[] reply->text; } ${mark}`;

  test('is reported', () => check(reply('Reply*', '// finds: missing-null')));
  test('is not reported where the object is const', () => check(reply('const Reply*')));
  test('is not reported where its class is unknown', () => check(reply('ForeignReply*')));
});

test('an array of const pointers cannot be nulled', () => {
  expectMarked(`
    struct Area { int size; };
    void releaseAll(const Area* const* areas, int count) { for (int i = 0; i < count; ++i) delete areas[i]; }`);
});

test.each([
  ['&&', ''],
  ['', ' // finds: missing-null'],
])('a method that frees, with the qualifier "%s"', (qualifier, mark) =>
  expectMarked(`
    struct Ticket { int seat; };
    struct Claim {
      Ticket* ticket = nullptr;
      int seat() const { return ticket->seat; }
      void cancel() ${qualifier} { delete ticket; }${mark}
    };`),
);

test.each([
  ['slot() = 0;', ''],
  ['', ' // finds: missing-null'],
])('a pointer that an accessor returns by reference, followed by "%s"', (nulling, mark) =>
  expectMarked(`
    struct Theme { int hue; };
    Theme* current = nullptr;
    Theme*& slot() { return current; }
    int hue() { return current ? current->hue : 0; }
    void unload() { delete current; ${nulling} }${mark}`),
);

test.each([
  ['private', ''],
  ['public', ' // finds: missing-null'],
])('scratch memory that only %s helpers read', (access, mark) =>
  expectMarked(`
    class Sorter {
      int* scratch = nullptr;
    ${access}:
      void merge(int n) { if (scratch) scratch[n] = 0; }
      void split(int n) { merge(n / 2); }
    public:
      void sort(int n) { scratch = new int[n + 1]; split(n); delete[] scratch; }${mark}
    };`),
);

test.each([
  ['', ' // finds: missing-null'],
  ['port = nullptr;', ''],
])('a failure that frees what the function just made, followed by "%s"', (nulling, mark) =>
  expectMarked(
    `struct Port { bool ready; };
    struct Modem {
      Port* port = nullptr;
      ~Modem() { delete port; }
      bool dial() {
        port = new Port();
        if (port->ready) return true;
        delete port; ${nulling}${mark}
        return false;
      }
    };`,
    { select: ['missing-null'] },
  ),
);

test('a protected handler of an unknown base, with unknown code after the delete', () => {
  const program = (line) => `
    struct Panel { void show(); };
    struct Link { void hangUp(); };
    class Window : public Widget {
      Panel* panel; Link* link;
    public:
      Window(Link* given) : panel(new Panel), link(given) {}
      void reveal() { if (panel) panel->show(); }
    protected:
      void closed() {
        ${line}
        link->hangUp();
      }
    };`;
  const options = { select: ['missing-null'] };
  expectMarked(program('delete panel; // finds: missing-null'), options);
  expectMarked(program('delete panel; panel = nullptr;'), options);
  expectMarked(program('delete panel; inheritedReset();'), options);
});

test.each([
  ['void load(int n) { delete page; if (n < 0) throw n; page = new Page; }', true],
  ['void load(int n) { if (n < 0) throw n; delete page; page = new Page; }', false],
  ['void load() { Page* fresh = new Page; delete page; page = fresh; delete fresh; }', true],
  ['void load() { Page* fresh = new Page; std::swap(page, fresh); delete fresh; }', false],
])('a field that is replaced by %s', (method, faulty) =>
  expectMarked(
    `struct Page {};
    struct Viewer {
      Page* page = nullptr;
      ~Viewer() { delete page; }
      ${method}${faulty ? ' // finds: missing-null' : ''}
    };`,
    { select: ['missing-null'] },
  ),
);

test('a field of an object that is passed by value', () => {
  const program = (parameter, mark) => `
    struct Glyphs { int* codes; };
    int first(Glyphs& glyphs) { return glyphs.codes ? glyphs.codes[0] : 0; }
    void discard(${parameter}) { delete[] glyphs.codes; } ${mark}`;
  expectMarked(program('Glyphs glyphs', ''));
  expectMarked(program('Glyphs& glyphs', '// finds: missing-null'));
});

test('the context of a callback, and a failed set-up that nothing asks about', () =>
  expectMarked(
    `struct Task { void* context; };
    struct Job {};
    void* contextOf(Task* task) { return task->context; }
    void finished(Task* task) { delete static_cast<Job*>(task->context); }
    struct Target {
      char* address = nullptr;
      char first() { return *address; }
      int init(bool ready) { address = new char[4]; if (ready) return 0; delete[] address; return -1; }
    };`,
    { select: ['missing-null'] },
  ));

test('a pointer that the path goes on to show as null does not dangle', () => {
  check(holder('void blank() { assert(!image); image = nullptr; }\n void wipe() { delete image; blank(); }'));
  check(holder('void blank() {}\n void wipe() { delete image; blank(); } // finds: missing-null'));
});

test('the pointer that a list is torn down from is its start, though it is named tail', () => {
  const program = (clearing, mark) => `struct Slip { Slip* onward = nullptr; Slip* behind = nullptr; };
    static Slip* tail = nullptr;
    static Slip* newest = nullptr;
    void add() {
      Slip* slip = new Slip;
      if (!newest) tail = slip;
      else { slip->behind = newest; newest->onward = slip; }
      newest = slip;
    }
    void take() {
      if (!tail) return;
      Slip* slip = tail;
      tail = slip->onward;
      if (tail) tail->behind = nullptr;
      ${clearing}
      delete slip; ${mark}
    }
    void turn() {
      newest = tail;
      Slip* done = nullptr;
      for (Slip* slip = tail; slip;) { Slip* rest = slip->onward; slip->onward = done; slip->behind = rest; done = slip; slip = rest; }
      tail = done;
    }
    void clear() {
      for (Slip* slip = tail; slip;) { Slip* rest = slip->onward; delete slip; slip = rest; }
      tail = newest = nullptr;
    }`;
  expectMarked(program('if (!tail) newest = nullptr;', ''), { select: ['missing-null'] });
  expectMarked(program('', '// finds: missing-null'), { select: ['missing-null'] });
});
