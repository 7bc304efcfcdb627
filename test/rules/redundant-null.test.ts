import { expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked } from '../support/project';

const only = { select: ['redundant-null'] };

const list = (pointer, links, members) => `#include <memory>
struct Node { int key = 0; std::${pointer}<Node> next; ${links} };
struct List {
    std::${pointer}<Node> head;
    ${members}
};
`;

const UNIQUE_POP = 'auto old = std::move(head); head = std::move(old->next); old->next.reset();';
const SHARED_POP = 'auto old = head; head = old->next; old->next = nullptr;';

test.each([
  ['unique_ptr', '', `int pop() { ${UNIQUE_POP} return old->key; }`],
  ['shared_ptr', 'std::weak_ptr<Node> prev;', `void pop() { ${SHARED_POP} }`],
])('reports the link of a dying %s node', (pointer, links, members) =>
  expectMarked(list(pointer, links, `${members} // finds: redundant-null`), only),
);

test.each([
  ['is returned', 'unique_ptr', '', `std::unique_ptr<Node> pop() { ${UNIQUE_POP} return old; }`],
  ['has a destructor that looks', 'unique_ptr', '~Node() { if (next) key++; }', `void pop() { ${UNIQUE_POP} }`],
  ['is in a cycle', 'shared_ptr', 'std::shared_ptr<Node> prev;', `void pop() { ${SHARED_POP} }`],
  ['is in a ring', 'shared_ptr', '', `void close() { head->next = head; } void pop() { ${SHARED_POP} }`],
  ['is handed out', 'shared_ptr', '', `std::shared_ptr<Node> front() { return head; } void pop() { ${SHARED_POP} }`],
  ['stays in the list', 'shared_ptr', '', 'void cut() { auto at = head; at->next = nullptr; }'],
])('is silent where the node %s', (_, pointer, links, members) => expectMarked(list(pointer, links, members), only));

compilingTest('the fix removes the statement', () => {
  const main = 'int main() { List l; l.head = std::make_unique<Node>(); l.pop(); }';
  expect(expectFixed(list('unique_ptr', '', `void pop() { ${UNIQUE_POP} }`) + main, 'redundant-null')).not.toContain(
    'reset',
  );
});
