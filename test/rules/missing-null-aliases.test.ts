import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked, fix, lint } from '../support/project';

const only = { select: ['missing-null'] };
const check = (program) => expectMarked(program, only);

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

describe('the fix', () => {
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

  test('is withheld where null would cut a list short', () => {
    const [finding] = lint(queue('void pop() { Item* n = first; delete n; }'), only);
    expect(finding.withheld()).toEqual([expect.stringContaining('has to be unlinked')]);
  });
});

test.each([
  ['', ' // finds: missing-null'],
  ['if (at->next) at->next->prev = at->prev;', ''],
])('a search that frees its match, and mends the next node by "%s"', (mend, mark) =>
  expectMarked(`
    struct Stop { int id; Stop* next; Stop* prev; };
    void hang(Stop* last, Stop* added) { last->next = added; added->prev = last; }
    int before(Stop* at) { return at->prev ? at->prev->id : 0; }
    void skip(Stop* first, int id) {
      for (Stop* at = first->next; at; at = at->next) {
        if (at->id != id) continue;
        at->prev->next = at->next;
        ${mend}
        delete at;${mark}
        return;
      }
    }`),
);

test('the last node has no successor to mend', () =>
  expectMarked(`
    struct Stop { Stop* next; Stop* prev; };
    struct Route {
      Stop* last = nullptr;
      void add(Stop* added) { last->next = added; added->prev = last; last = added; }
      void shorten() { Stop* old = last; old->prev->next = old->next; last = old->prev; delete old; }
    };`));

test.each([
  ['', ' // finds: missing-null'],
  ['active = nullptr;', ''],
])('all elements are freed and cleared, followed by "%s"', (nulling, mark) =>
  expectMarked(
    `struct Tab { int id; };
    struct Bar {
      std::vector<Tab*> tabs;
      Tab* active = nullptr;
      void open() { active = new Tab(); tabs.push_back(active); }
      int activeId() { return active ? active->id : 0; }
      void closeAll() { for (Tab* tab : tabs) delete tab; tabs.clear(); ${nulling} }${mark}
    };`,
    { select: ['missing-null'] },
  ),
);

test('a node that a path takes for the sentinel', () =>
  expectMarked(
    `struct Knot { Knot* low; Knot* high; int key; };
    class Tree {
      Knot* none;
      Knot* top;
    public:
      Tree() { top = none = new Knot(); }
      int first() { return none->key; }
      void drop(Knot* knot) { if (knot == none) report(); delete knot; }
    };`,
    { select: ['missing-null'] },
  ));
