import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked, lint } from '../support/project';

const only = { select: ['stale-link'] };

const ring = (code) => `
struct Car { Car* prev = nullptr; Car* next = nullptr; };
struct Train {
    Car* front = nullptr;
    void couple(Car* car) { car->prev = nullptr; car->next = front; if (front) front->prev = car; front = car; }
    void append(Car* last, Car* car) { last->next = car; }
    void uncouple(Car* car) {
        if (car->prev) {
            car->prev->next = car->next;
        } else {
            front = car->next;
        }
        if (car->next) car->next->prev = car->prev;
    }
};
int length(const Car* car) { return car ? 1 + length(car->next) : 0; }
${code}`;

const tree = (members, code = '') => `#include <algorithm>
#include <memory>
#include <vector>
struct Widget {
    Widget* parent = nullptr;
    std::vector<Widget*> children;
    std::unique_ptr<Widget> badge;
    void add(Widget* child) { child->parent = this; children.push_back(child); }
    int depth() const { return parent ? 1 + parent->depth() : 0; }
${members}
};
${code}`;

const ERASE = 'children.erase(std::find(children.begin(), children.end(), child));';

describe('a node that is bypassed', () => {
  test.each([
    ['reads its link', 'int f(Train& t, Car* c) { t.uncouple(c); return length(c); }'],
    ['appends it as it is', 'void f(Train& t, Car* c, Car* end) { t.uncouple(c); t.append(end, c); }'],
  ])('is reported where a caller %s', (_, code) => {
    expect(lint(ring(code), only).map(({ text }) => text)).toEqual([expect.stringContaining('= car->next')]);
  });

  test.each([
    ['deletes it', 'void f(Train& t, Car* c) { t.uncouple(c); delete c; }'],
    ['links it anew', 'int f(Train& t, Car* c) { t.uncouple(c); t.couple(c); return length(c); }'],
    ['retires it', 'void retire(Car*); void f(Train& t, Car* c) { t.uncouple(c); retire(c); }'],
  ])('is not reported where the caller %s', (_, code) => expectMarked(ring(code), only));

  test('is not reported when it comes off a free list', () =>
    expectMarked(
      `
struct Block { Block* next; };
struct Blocks {
    Block* freeList;
    Block* get() { Block* b = freeList; freeList = b->next; return b; }
};`,
      only,
    ));

  test('is reported when it is popped from the back', () =>
    expectMarked(
      `
struct Car { Car* prev; Car* next; };
struct Train {
    Car* tail;
    void push(Car* car) { car->prev = tail; tail->next = car; tail = car; }
    Car* pop() { Car* car = tail; tail = car->prev; tail->next = nullptr; return car; } // finds: stale-link
};`,
      only,
    ));

  test('is not reported when an iterator steps past it', () =>
    expectMarked(
      `
struct Car { Car* next; };
struct Train { Car* front; };
struct Walker {
    Car* pending;
    Walker(const Train& train) : pending(train.front) {}
    Car* step() { Car* car = pending; pending = car->next; return car; }
};`,
      only,
    ));

  test('is not reported in a rotation', () =>
    expectMarked(
      `
struct Node { Node* left; Node* right; };
Node* rotate(Node* top) { Node* up = top->left; top->left = up->right; up->right = top; return up; }`,
      only,
    ));
});

describe('a child that leaves its parent', () => {
  test('is reported when it is erased', () =>
    expectMarked(tree(`void remove(Widget* child) { ${ERASE} } // finds: stale-link`), only));

  test('is reported when it detaches itself', () =>
    expectMarked(
      tree(`void leave() {
        parent->children.erase(std::find(parent->children.begin(), parent->children.end(), this)); // finds: stale-link
    }`),
      only,
    ));

  test('is reported when it is moved out of a field', () =>
    expectMarked(
      tree('std::unique_ptr<Widget> take() { auto w = std::move(badge); return w; } // finds: stale-link'),
      only,
    ));

  test.each(['child->parent = nullptr;', 'delete child;', 'parent->add(child);'])('is not reported before %s', (rest) =>
    expectMarked(tree(`void remove(Widget* child) { ${ERASE} ${rest} }`), only),
  );
});

describe('the fix', () => {
  compilingTest('waits until both neighbours are mended', () => {
    const main = 'int main() { Car a, b; Train t; t.couple(&a); t.couple(&b); t.uncouple(&b); return length(&b) - 1; }';
    expect(expectFixed(ring(main), 'stale-link')).toContain(
      'car->next->prev = car->prev;\n        car->prev = nullptr;\n        car->next = nullptr;',
    );
  });

  compilingTest('clears the parent of an erased child', () => {
    const members = `    void remove(Widget* child) {\n        ${ERASE}\n    }`;
    const main = 'int main() { Widget a, b; a.add(&b); a.remove(&b); return b.depth(); }';
    expect(expectFixed(tree(members, main), 'stale-link')).toContain('child->parent = nullptr;');
  });
});

test('a child that a helper frees is not left stale', () => {
  const program = (end) => `
    #include <algorithm>
    #include <vector>
    struct Hub;
    struct Port { Hub* owner; Port(Hub* hub) : owner(hub) {} Hub* hub() { return owner; } };
    struct Hub {
      std::vector<Port*> ports;
      void destroy(Port* port) { delete port; }
      void unplug(Port* port) { auto at = std::find(ports.begin(), ports.end(), port); ${end}
    };`;
  expectMarked(program('destroy(port); ports.erase(at); }'), { select: ['stale-link'] });
  expectMarked(program('ports.erase(at); } // finds: stale-link'), { select: ['stale-link'] });
});

test('a link that adoption sets is a way back, whatever its name', () => {
  const program = (clear) => `#include <memory>
#include <vector>
struct Crate {
    Crate* within = nullptr;
    std::vector<std::unique_ptr<Crate>> load;
    void pack(std::unique_ptr<Crate> crate) { crate->within = this; load.push_back(std::move(crate)); }
    std::unique_ptr<Crate> unpack() { auto crate = std::move(load.back()); load.pop_back(); ${clear} return crate; }
    bool loose() const { return !within; }
};`;
  expect(lint(program(''), { select: ['stale-link'] })).toHaveLength(1);
  expect(lint(program('crate->within = nullptr;'), { select: ['stale-link'] })).toEqual([]);
});

test('the move out of the container is part of the story', () => {
  const findings = lint(
    `struct Pane {
      Pane* parent = nullptr;
      std::vector<std::unique_ptr<Pane>> panes;
      void add(std::unique_ptr<Pane> pane) { pane->parent = this; panes.push_back(std::move(pane)); }
      int depth() const { return parent ? parent->depth() + 1 : 0; }
      std::unique_ptr<Pane> takeLast() {
        auto last = std::move(panes.back());
        panes.pop_back();
        return last;
      }
    };`,
    only,
  );
  expect(findings).toHaveLength(1);
  expect(findings[0].related.filter(({ message }) => message === 'Taken out here.')).toHaveLength(2);
});
