import { expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked, lint } from '../support/project';

const only = { select: ['unique-parent'] };

test('reports a back link by its name, or by what it is given', () => {
  expectMarked(
    `struct A { std::unique_ptr<A> next, prev; }; // finds: unique-parent
     struct B {
       std::unique_ptr<B> x; // finds: unique-parent
       std::vector<std::unique_ptr<B>> y;
       void grow() { y.push_back(std::make_unique<B>()); y.back()->x.reset(this); }
     };`,
    only,
  );
});

test('is silent on chains that only lead up, and on trees', () => {
  expectMarked(
    `struct Scope { std::unique_ptr<Scope> parent; Scope* child; };
     struct Tree { std::unique_ptr<Tree> left, right; };`,
    only,
  );
});

compilingTest('makes the link raw, and the parameter that feeds it', () => {
  const fixed = expectFixed(
    `#include <cstdio>
#include <memory>
struct Node {
    explicit Node(std::unique_ptr<Node> up = nullptr) : parent(std::move(up)) {}
    void grow() { child = std::make_unique<Node>(std::unique_ptr<Node>(this)); }
    void leave() { parent.release(); }
    std::unique_ptr<Node> parent, child;
};
int main() {
    auto root = std::make_unique<Node>();
    root->grow();
    printf("%d %d", root->child->parent.get() == root.get(), root->child->parent == root);
    root->leave();
}`,
    'unique-parent',
  );
  expect(fixed).toContain('Node* parent = nullptr;\n    std::unique_ptr<Node> child;');
  expect(fixed).toContain('Node(Node* up = nullptr) : parent(up)');
});

test('withholds the fix where the link is handed the only owner', () => {
  const program = `struct N { std::unique_ptr<N> parent, child; };
                   struct T { std::unique_ptr<N> root; void f(N& n) { n.parent = std::move(root); } };`;
  expect(lint(program, only)[0].withheld()).toEqual([expect.stringContaining('only owner')]);
});

test('a node that is hung on a chosen link, and adopts its holder', () => {
  const program = (origin) => `#include <memory>
struct Fork { int key; std::unique_ptr<Fork> less, more, origin; };
void grow(Fork* at, int key, Fork* spare) {
    auto& link = key < at->key ? at->less : at->more;
    link = std::make_unique<Fork>();
    link->origin.reset(${origin});
}`;
  expect(lint(program('at'), { select: ['unique-parent'] }).map(({ text }) => text)).toEqual(['origin']);
  expect(lint(program('spare'), { select: ['unique-parent'] })).toEqual([]);
});
