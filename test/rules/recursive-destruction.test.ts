import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed, run } from '../support/compile';
import { lint } from '../support/project';

const RULE = 'recursive-destruction';
const select = [RULE];

test.each([
  'struct N { std::unique_ptr<N> next; };',
  'struct N { std::shared_ptr<N> next; std::weak_ptr<N> prev; };',
  'struct N { N* next; N* prev; ~N() { delete next; } };',
  'struct N { N* next; }; void end(N* n) { if (!n) return; end(n->next); delete n; }',
])('reports the link of %s', (program) => {
  expect(lint(program, { select })).toMatchObject([{ text: 'next', severity: 'info' }]);
});

test.each([
  'struct N { std::unique_ptr<N> left, right; };',
  'struct N { N* left; N* right; ~N() { delete left; delete right; } };',
  'struct N { std::unique_ptr<N> sibling; std::vector<std::unique_ptr<N>> children; };',
  'struct Scope { std::shared_ptr<Scope> parent; };',
  'struct Scope { std::shared_ptr<Scope> outer; };',
  'struct Parser { std::unique_ptr<Parser> helper; void include() { helper.reset(new Parser); } };',
  'struct N { std::unique_ptr<N> next; }; struct L { std::unique_ptr<N> head; void pop() { head = std::move(head->next); } ~L() { while (head) pop(); } };',
  'struct N { N* next; }; void end(N* n) { while (n) { N* old = n; n = n->next; delete old; } }',
  'struct N { N* next; }; void print(N* n) { if (n) print(n->next); }',
])('is silent on %s', (program) => {
  expect(lint(program, { select })).toEqual([]);
});

describe('the fix', () => {
  compilingTest('lets a long shared list die, and spares a tail that has another owner', () => {
    const program = `#include <cassert>
#include <memory>
struct Node {
    int value;
    std::shared_ptr<Node> next;
};
int main() {
    std::shared_ptr<Node> head, kept;
    for (int i = 0; i < 200000; i++) {
        head = std::make_shared<Node>(Node{i, head});
        if (i == 2) kept = head;
    }
    head.reset();
    assert(kept->next->next->value == 0);
}`;
    expect(run(program).verdict).toBe('crash');
    expectFixed(program, RULE);
  });

  compilingTest('turns a recursive function and a recursive destructor into loops', () => {
    const fixed = expectFixed(
      `#include <cstdio>
struct Cell { Cell* next; };
void release(Cell* cell) {
    if (cell == NULL) return; // the end
    release(cell->next);
    delete cell;
}
struct Step {
    int id;
    Step* next;
    ~Step() {
        printf("%d", id);
        if (next) delete next;
    }
};
int main() {
    release(new Cell{new Cell{NULL}});
    delete new Step{1, new Step{2, new Step{3, NULL}}};
}`,
      RULE,
    );
    expect(fixed).toContain('// the end');
  });

  test('is withheld where the destructor acts after the recursion', () => {
    const [finding] = lint('struct N { int id; N* next; ~N() { delete next; printf("%d", id); } };', { select });
    expect(finding.withheld()).toEqual(['what the destructor does afterwards would happen in another order']);
  });
});
