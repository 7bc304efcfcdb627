import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { compilingTest, expectFixed, run } from '../support/compile';
import { fix, lint } from '../support/project';

function program(name) {
  return readFileSync(new URL(`unique-programs/${name}.cpp`, import.meta.url), 'utf8');
}

/** Each program, with text that its result must have. None of them may keep a `delete` or need a `release()`. */
const IDIOMATIC = {
  'doubly-linked-list': ['Node* prev;', 'Node *tail;', '~Node()'],
  'sorted-list': ['std::move(prev == NULL ? head : prev->next)'],
  'free-functions': ['void push(std::unique_ptr<node>* head', 'void append(std::unique_ptr<node>& head'],
  'avl-tree': [
    'std::unique_ptr<Node> rotL(std::unique_ptr<Node> x)',
    'int height(Node* n)',
    'x->right->left = std::move(t2);',
  ],
  'red-black-tree': ['y->left = std::move(detached);'],
  'search-tree': ['std::unique_ptr<Node> copy(const Node* n)'],
  'ignored-result': ['root = insert(std::move(root), 3);'],
  'chosen-link': ['add(v < n->v ? n->l : n->r, v)'],
  'hash-table': ['std::unique_ptr<std::unique_ptr<Entry>[]> table;'],
  trie: ['std::map<char, std::unique_ptr<TrieNode>> kids;'],
  'expression-tree': ['std::unique_ptr<Expr> lhs;', 'Bin(char op, Expr* l, Expr* r)', '~Bin() override = default;'],
  'polymorphic-vector': ['[](const std::unique_ptr<Animal>& a', 'std::map<std::string, Animal*> byName;'],
  'widget-tree': ['std::find_if(', 'Widget* parent'],
  'string-and-matrix': ['std::unique_ptr<char[]> buf;'],
  accessors: ['head->setNext(s->takeNext());'],
  'returned-stack': ['Stack(Stack&&) = default;', 'while (top_)'],
};

for (const [name, parts] of Object.entries(IDIOMATIC)) {
  compilingTest(`rewrites ${name}`, () => {
    const fixed = expectFixed(program(name), 'owning-raw');
    for (const part of parts) expect(fixed).toContain(part);
    // What `main` holds in locals is not a member's business.
    expect(fixed.split('int main')[0]).not.toMatch(/\bdelete\b(?!;)|\(void\)/);
  });
}

for (const name of ['transplant', 'lru-cache', 'reversed-back-links']) {
  compilingTest(`keeps the raw logic of the odd functions in ${name}, and adds no finding`, () => {
    const fixed = expectFixed(program(name), 'owning-raw');
    expect(fixed).toContain('.release();');
    expect(lint(fixed).filter(({ severity }) => severity === 'error')).toEqual([]);
  });
}

for (const name of ['shared-tree', 'shared-queue']) {
  compilingTest(`rewrites ${name}`, () => {
    expect(expectFixed(program(name), 'needless-shared')).not.toContain('shared');
  });
}

compilingTest('writes C++11 without make_unique', () => {
  const fixed = expectFixed(program('sorted-list'), 'owning-raw', { std: 2011 });
  expect(fixed).toContain('std::unique_ptr<Node>(new Node(d))');
});

compilingTest('keeps the destructor of a pimpl where the type is complete', () => {
  const fixed = expectFixed(
    {
      'lamp.h':
        '#pragma once\nclass Lamp {\n    struct Impl;\n    Impl* d = nullptr;\npublic:\n    Lamp();\n    ~Lamp();\n    int watts() const;\n};\n',
      'lamp.cpp':
        '#include "lamp.h"\nstruct Lamp::Impl { int watts = 40; };\nLamp::Lamp() { d = new Impl; }\nLamp::~Lamp() { delete d; }\nint Lamp::watts() const { return d->watts; }\n',
      'main.cpp': '#include <cstdio>\n#include "lamp.h"\nint main() { std::printf("%d", Lamp().watts()); }\n',
    },
    'owning-raw',
  );
  expect(fixed['lamp.cpp']).toContain('Lamp::~Lamp() = default;');
  expect(fixed['lamp.h']).toContain('std::unique_ptr<Impl> d;');
});

compilingTest('frees a million nodes that nothing freed before', () => {
  const fixed = fix(
    `struct Step { Step* next = nullptr; };
class Trail {
    Step* head = nullptr;
public:
    void walk() { Step* step = new Step; step->next = head; head = step; }
};
int main() { Trail trail; for (int i = 0; i < 1000000; i++) trail.walk(); }
`,
    { select: ['owning-raw'] },
  );
  expect(run(fixed).verdict).toBe('clean');
});

compilingTest('destructors that print run when they did', () => {
  expect(expectFixed(program('visible-destructors'), 'owning-raw')).toContain(
    'engine.reset();\n        wheel.reset();',
  );
});
