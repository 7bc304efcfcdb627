import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked, fix, lint } from '../support/project';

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

const queue = (members, push = 'if (last) last->next = n; else first = n;') => `
struct Item { int id; Item* next; };
class Queue {
    Item* first = nullptr;
    Item* last = nullptr;
    int count = 0;
public:
    ~Queue() { while (first) { Item* n = first; first = n->next; delete n; } }
    void push(int id) {
        Item* n = new Item{id, nullptr};
        ${push}
        last = n;
        count++;
    }
${members}
};
`;

const POP = `
    void pop() {
        Item* n = first;
        first = first->next;
        count--;
        delete n; // finds: missing-null
    }`;

const REMOVE = `
    void remove(int id) {
        Item* before = nullptr;
        Item* n = first;
        while (n && n->id != id) { before = n; n = n->next; }
        if (!n) return;
        if (before)
            before->next = n->next;
        else
            first = n->next;
        delete n; // finds: missing-null
    }`;

const CLEAR = `
    void clear() {
        Item* n = first;
        while (n) {
            Item* after = n->next;
            delete n; // finds: missing-null
            n = after;
        }
    }`;

const unmarked = (code) => code.replace(/ \/\/ finds:.*/g, '');

describe('a pointer that is freed itself', () => {
  test('is reported in a field', () => check(holder('void drop() { delete image; } // finds: missing-null')));

  test('is reported where only one path refills it', () =>
    check(holder('void redo(bool b) { delete image; if (b) image = new Image; } // finds: missing-null')));

  test('is reported behind a pointer to it', () => check('void drop(int** p) { delete *p; } // finds: missing-null'));

  test('is reported in a link of a node that stays', () =>
    check(`
struct Node { Node* left; Node* right; };
void prune(Node* n) { delete n->left; } // finds: missing-null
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

describe('a second pointer', () => {
  test('is reported when a pop leaves the tail', () => check(queue(POP)));
  test('is reported when a removal by value leaves the tail', () => check(queue(REMOVE)));

  test.each([
    ['the head', 'if (!first) first = n; else last->next = n;'],
    ['the count', 'if (count == 0) first = n; else last->next = n;'],
  ])('is not reported where %s tells that the list is empty', (_, push) => check(queue(unmarked(POP), push)));

  test.each([
    'first = n->next; if (!first) last = nullptr;',
    'if (first == last) first = last = nullptr; else first = n->next;',
    'first = n->next; if (--count == 0) last = nullptr;',
    'if (count == 1) last = nullptr; first = n->next; count--;',
    'if (!n->next) return; first = n->next;',
  ])('is not reported after %s', (unlink) => check(queue(`void pop() { Item* n = first; ${unlink} delete n; }`)));

  test('is reported when a selection stays on an erased element', () =>
    check(`
#include <vector>
struct Shape { int sides; };
class Canvas {
    std::vector<Shape*> shapes;
    Shape* selected = nullptr;
public:
    void add(int sides) { shapes.push_back(new Shape{sides}); }
    void select(int i) { selected = shapes[i]; }
    int sides() const { return selected ? selected->sides : 0; }
    void erase(int i) {
        delete shapes[i]; // finds: missing-null
        shapes.erase(shapes.begin() + i);
    }
};`));
});

const deque = (members) => `
struct Node { Node* prev; Node* next; };
struct Deque {
    Node* head = nullptr;
    Node* tail = nullptr;
    void push() { Node* n = new Node{tail, nullptr}; if (tail) tail->next = n; else head = n; tail = n; }
    int size() const { int n = 0; for (Node* at = head; at; at = at->next) n++; return n; }
${members}
};
`;

describe('a list that is linked both ways', () => {
  compilingTest('has its head and its new last link mended after a pop from the back', () => {
    const pop = 'void pop() { Node* old = tail; tail = tail->prev; delete old; }';
    const main =
      'int main() { Deque d; d.push(); d.push(); d.pop(); int n = d.size(); d.pop(); return n + d.size() - 1; }';
    expect(expectFixed(deque(pop) + main, 'missing-null')).toContain('if (tail) tail->next = nullptr;');
  });

  const erase = (rest) => `void erase(Node* n) {
        if (n->prev) n->prev->next = n->next; else head = n->next;
        if (n->next) n->next->prev = n->prev;
        ${rest}
    }`;

  test('is reported when an erase forgets the tail', () => check(deque(erase('delete n; // finds: missing-null'))));
  test('is not reported when an erase moves the tail', () => check(deque(erase('else tail = n->prev; delete n;'))));
});

describe('what is searched besides the sampled paths', () => {
  test('finds the slots that a loop frees', () =>
    check(`
struct Grid {
    int* cells[9] = {};
    void reset() { for (int i = 0; i < 9; i++) delete cells[i]; } // finds: missing-null
    int at(int i) const { return cells[i] ? *cells[i] : 0; }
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

  compilingTest('moves the tail on a pop, a removal and a clear', () => {
    const main = `int main() {
    Queue q;
    q.push(1); q.pop();
    q.push(2); q.push(3); q.remove(3); q.push(4); q.remove(2); q.remove(4);
    q.push(5); q.clear(); q.push(6);
}`;
    const fixed = expectFixed(unmarked(queue(POP + REMOVE + CLEAR)) + main, 'missing-null');
    expect(fixed).toContain('if (last == before->next) last = before;');
  });

  compilingTest('moves a raw tail off a node that a unique_ptr destroys', () => {
    const program = `#include <memory>
struct Item { std::unique_ptr<Item> next; };
struct Queue {
    std::unique_ptr<Item> head;
    Item* tail = nullptr;
    void push() {
        auto item = std::make_unique<Item>();
        Item* raw = item.get();
        if (tail) tail->next = std::move(item);
        else head = std::move(item);
        tail = raw;
    }
    void pop() {
        head = std::move(head->next);
    }
    void take() {
        auto old = std::move(head);
        head = std::move(old->next);
    }
};
int main() { Queue q; q.push(); q.pop(); q.push(); q.take(); q.push(); }`;
    expect(expectFixed(program, 'missing-null')).toContain('if (tail == head.get()) tail = nullptr;');
  });

  compilingTest("mends the successor's way back", () => {
    const program = `
struct Node { Node* prev; Node* next; };
struct List {
    Node* head = nullptr;
    void push() { head = new Node{nullptr, head}; if (head->next) head->next->prev = head; }
    void pop() {
        Node* old = head;
        head = old->next;
        delete old;
    }
    int behind() const { int n = 0; for (Node* at = head; at; at = at->prev) n++; return n; }
};
int main() { List l; l.push(); l.push(); l.pop(); int n = l.behind(); l.pop(); return n - 1; }`;
    expect(expectFixed(program, 'missing-null')).toContain('if (head) head->prev = nullptr;');
  });

  test('forgets a view of what a unique_ptr, or a container of them, destroys', () => {
    const program = `#include <memory>
#include <vector>
struct Pane { int id; };
class Screen {
    std::vector<std::unique_ptr<Pane>> panes;
    std::unique_ptr<Pane> popup;
    Pane* focus = nullptr;
public:
    void add() { panes.push_back(std::make_unique<Pane>()); focus = panes.back().get(); }
    void open() { popup = std::make_unique<Pane>(); focus = popup.get(); }
    int id() const { return focus ? focus->id : 0; }
    void clear() { panes.clear(); }
    void close() { popup.reset(); }
};`;
    const fixed = fix(program, only);
    expect(fixed).toContain('panes.clear(); focus = nullptr;');
    expect(fixed).toContain('if (focus == popup.get()) focus = nullptr; popup.reset();');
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

  test('is withheld where null would cut a list short', () => {
    const [finding] = lint(queue('void pop() { Item* n = first; delete n; }'), only);
    expect(finding.withheld()).toEqual([expect.stringContaining('has to be unlinked')]);
  });
});
