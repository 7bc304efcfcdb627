import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked, fix, lint } from '../support/project';

const only = { select: ['shared-parent', 'shared-cycle'] };
const HEAD = '#include <cstdio>\n#include <memory>\n#include <vector>\n';

const list = (members, main = '') => `${HEAD}
struct Node {
    int value = 0;
    std::shared_ptr<Node> next;
    std::shared_ptr<Node> prev; // finds: shared-parent
};

struct List {
    std::shared_ptr<Node> head, tail;

    void append(int value) {
        auto node = std::make_shared<Node>();
        node->value = value;
        node->prev = tail;
        (tail ? tail->next : head) = node;
        tail = node;
    }
${members}
};

int main() {
    List list;
    for (int i = 1; i <= 4; i++) list.append(i);
    ${main}
}`;

const severities = (program) => lint(program, only).map(({ severity }) => severity);
const refusal = (program) => lint(program, only)[0].withheld()[0];

describe('detection', () => {
  test('reports the back link of a list, with the statements that close the loop', () => {
    expectMarked(list(''), only);
    const [{ message, related }] = lint(list(''), only);
    expect(message).toMatch(/`Node::prev`.*`Node::next`.*neither is ever freed/);
    expect(related.map(({ text }) => text)).toContain('node->prev = tail');
  });

  test('tells the back link from the code where names say nothing', () => {
    expectMarked(
      `struct T {
         std::shared_ptr<T> x; // finds: shared-parent
         std::vector<std::shared_ptr<T>> y;
       };
       void grow(std::shared_ptr<T> t) { auto n = std::make_shared<T>(); n->x = t; t->y.push_back(n); }`,
      only,
    );
  });

  test('sees through a base that is given its derived class', () => {
    expectMarked(
      `template <class D> struct Item : std::enable_shared_from_this<D> {
         void adopt(std::shared_ptr<D> item) { item->holder = this->shared_from_this(); items.push_back(item); }
         std::shared_ptr<D> holder; // finds: shared-parent
         std::vector<std::shared_ptr<D>> items;
       };
       struct Folder : Item<Folder> {};`,
      only,
    );
  });

  test('sees an owner that erases the type, behind aliases that a large macro declares', () => {
    const makers = [...'abcdefgh'].map((name) => `static T* ${name}(int x, int y) { return new T(x, y); }`);
    expectMarked(
      `#define ALIASES(T) using Ptr = std::shared_ptr<T>;
       #define POINTERS(T) ALIASES(T) MAKERS(T)
       #define MAKERS(T) ${makers.join(' ')}
       struct Host {
         POINTERS(Host)
         std::vector<std::shared_ptr<void>> parts;
         template <class P, class... A> void add(A... args) { parts.push_back(std::make_shared<P>(args...)); }
       };
       struct Part { Host::Ptr owner; }; // finds: shared-parent
       struct Guest { Host::Ptr owner; };
       void f(Host::Ptr host) { host->add<Part>(host); }`,
      only,
    );
  });

  test('needs only declarations where the names answer each other', () => {
    expectMarked(
      `struct A { std::shared_ptr<A> left, right, parent; }; // finds: shared-parent
       struct Version { std::shared_ptr<Version> left, right, previous; };
       struct Scope { std::shared_ptr<Scope> parent; };`,
      only,
    );
  });

  test('is advice where the owner cuts every link, but not where it cuts one', () => {
    expect(severities(list('~List() { for (auto at = head; at; at = at->next) at->prev.reset(); }'))).toEqual(['info']);
    expect(severities(list('~List() { tail->prev = nullptr; }'))).toEqual(['warning']);
  });

  test('stays a warning where only the destructor of a node, which never runs, cuts the link', () => {
    const program = 'struct N { std::shared_ptr<N> parent, child; ~N() { while (parent) parent.reset(); } };';
    expect(severities(program)).toEqual(['warning']);
  });

  test('stays a warning where main removes only some nodes', () => {
    const pop = 'void pop() { head = head->next; head->prev = nullptr; }';
    expect(severities(list(pop, 'for (int i = 0; i < 100; i++) list.append(i); list.pop();'))).toEqual(['warning']);
  });
});

describe('the weak_ptr fix', () => {
  compilingTest('translates tests, nulling, moves and raw cursors', () => {
    const members = `
    void remove(std::shared_ptr<Node> node) {
        if (node->prev)
            node->prev->next = node->next;
        if (node->next) node->next->prev = node->prev;
        node->next = node->prev = nullptr;
    }
    void pop() { tail = std::move(tail->prev); tail->next.reset(); }
    bool single() const { return nullptr == tail->prev; }
    void print() const { for (Node* at = tail.get(); at; at = at->prev.get()) printf("%d ", at->value); }`;
    const main = 'list.remove(list.head->next); list.pop(); list.print(); printf("%d", list.single());';
    const fixed = expectFixed(list(members, main), 'shared-parent');
    expect(fixed).toContain('if (auto prev = node->prev.lock())\n            prev->next = node->next;');
    expect(fixed).toContain('node->next->prev = node->prev;');
    expect(fixed).toContain('return tail->prev.expired();');
  });

  compilingTest('edits every file, behind an alias, and makes a getter return by value', () => {
    const fixed = expectFixed(
      {
        'part.h': `${HEAD}
using std::shared_ptr;
struct Part;
typedef shared_ptr<Part> PartPtr;
struct Part {
    Part();
    const PartPtr& whole() const;
    int depth() const;
    PartPtr child, owner_ = nullptr, spare;
};`,
        'main.cpp': `#include "part.h"
Part::Part() : owner_(nullptr) {}
const PartPtr& Part::whole() const { return owner_; }
int Part::depth() const {
    if (!owner_) return 0;
    return owner_->depth() + 1;
}
int main() {
    auto top = std::make_shared<Part>();
    top->child = std::make_shared<Part>();
    top->child->owner_ = top;
    auto& found = top->child->whole();
    printf("%d %d", top->child->depth(), found == top);
}`,
      },
      'shared-parent',
    );
    expect(fixed['part.h']).toContain('PartPtr child;\n    std::weak_ptr<Part> owner_;\n    PartPtr spare;');
    expect(fixed['main.cpp']).toContain('auto owner = owner_.lock();\n    if (!owner) return 0;');
  });

  test('locks again after the link may have changed', () => {
    const members = `
    void step(std::shared_ptr<Node> at) { if (at->prev) { at->prev->value++; at = head; at->prev->value++; } }`;
    expect(fix(list(members), only)).toContain('{ prev->value++; at = head; at->prev.lock()->value++; }');
  });

  test('leaves an assignment in a template as it is', () => {
    const program = `struct Box; struct Item { std::shared_ptr<Box> box; };
      struct Box : std::enable_shared_from_this<Box> {
        std::vector<std::shared_ptr<Item>> items;
        template <class T> void make() { auto t = std::make_shared<T>(); t->box = shared_from_this(); items.push_back(t); }
      };`;
    expect(fix(program, only)).toBe(program.replace('shared_ptr<Box> box', 'weak_ptr<Box> box'));
  });

  test('resolves names past a using-declaration that names itself', () => {
    const program = `namespace a { struct N; using a::N; using a::N; struct N { std::shared_ptr<N> next, prev; }; }
                     namespace b { using b::M; using b::M; std::shared_ptr<M> m; }`;
    expect(severities(program)).toEqual(['warning']);
  });

  test("keeps Boost's spelling", () => {
    const program = 'struct N { boost::shared_ptr<N> next; boost::shared_ptr<N> prev; };';
    expect(fix(program, only)).toContain('boost::weak_ptr<N> prev;');
  });

  test.each([
    [
      'only the last node is handed out',
      'static std::shared_ptr<Node> last() { List l; l.append(1); l.append(2); return l.tail; }',
      /keep its target alive/,
    ],
    [
      'the list is reversed in place',
      'void flip(std::shared_ptr<Node> n) { std::swap(n->prev, n->next); }',
      /turned round/,
    ],
    [
      'a node is unlinked through a raw pointer',
      'void drop(Node* n) { n->prev->next = n->next; n->next->prev = n->prev; }',
      /`drop` would destroy an object that `tail` may still lead to/,
    ],
    ['it is given a new object', 'void pad() { head->prev = std::make_shared<Node>(); }', /given new objects/],
    [
      'it is passed by reference',
      'void set(std::shared_ptr<Node>& n); void f() { set(head->prev); }',
      /changes `prev`/,
    ],
    ['a template may use it', 'template <class T> void f(T t) { t->prev = nullptr; }', /types are not known/],
  ])('is withheld where %s', (_, members, reason) => {
    expect(refusal(list(members))).toMatch(reason);
  });

  test('is withheld where a destructor follows the link', () => {
    const program = 'struct N { int n; std::shared_ptr<N> parent, child; ~N() { parent->n--; } };';
    expect(refusal(program)).toMatch(/destructor follows `parent`/);
  });
});

test.each([
  'auto [at, added] = rooms.try_emplace(n); at->second = std::make_shared<Room>();',
  'auto at = rooms.emplace(n, std::make_shared<Room>()).first;',
])('a child that is reached through the result of an insertion: %s', (insertion) => {
  const program = (link) => `#include <map>
#include <memory>
struct Room : std::enable_shared_from_this<Room> {
    std::${link}<Room> around;
    std::map<int, std::shared_ptr<Room>> rooms;
    void split(int n) { ${insertion} at->second->around = shared_from_this(); }
};`;
  expect(lint(program('shared_ptr'), { select: ['shared-parent'] })).toHaveLength(1);
  expect(lint(program('weak_ptr'), { select: ['shared-parent'] })).toEqual([]);
});
