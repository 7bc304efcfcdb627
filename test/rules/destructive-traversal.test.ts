import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked } from '../support/project';

const only = { select: ['destructive-traversal'] };
const HEAD = `#include <memory>
struct Raw { int key; Raw* next; };
struct Node { int key = 0; std::unique_ptr<Node> next, other; };
using Link = std::unique_ptr<Node>;
`;

test.each([
  'int f(Raw*& head) { int n = 0; while (head) { n++; head = head->next; } return n; }',
  'struct S { Raw* head; void f() { for (Raw*& at = head; at; at = at->next) at->key = 0; } };',
  'void f(Link& at) { while (at->next) at = std::move(at->next); at->next = std::make_unique<Node>(); }',
  'void f(Link& at, int k) { while (at) at = std::move(k < at->key ? at->next : at->other); }',
  'void erase(Link& at, int k) { while (at->key != k) at = std::move(at->next); at = std::move(at->next); }',
])('reports %s', (code) => expectMarked(`${HEAD}${code} // finds: destructive-traversal`, only));

test.each([
  'int f(Raw* head) { int n = 0; while (head) { n++; head = head->next; } return n; }',
  'void f(Raw*& head) { while (head) { Raw* old = head; head = head->next; delete old; } }',
  'void f(Link& head) { head = std::move(head->next); }',
  'void clear(Link& head) { while (head) head = std::move(head->next); }',
  'int dropBelow(Link& head, int k) { int n = 0; for (; head && head->key < k; n++) head = std::move(head->next); return n; }',
  'void f(Raw*& cursor) { while (cursor->key == 0) cursor = cursor->next; }',
  'void f(Raw*& head) { Raw* done = nullptr; while (head) { Raw* n = head; head = head->next; n->next = done; done = n; } head = done; }',
])('is silent on %s', (code) => expectMarked(HEAD + code, only));

describe('the fix', () => {
  compilingTest('walks a parameter and a local by the address of the link', () => {
    const program = `${HEAD}
void append(Link& at, int key) {
    while (at) at = std::move(at->next);
    at.reset(new Node);
    at->key = key;
}
struct List {
    Link head;
    int sum() { int s = 0; for (Link& at = head; at; at = std::move(at->next)) s += at->key; return s; }
};
int main() { List l; append(l.head, 1); append(l.head, 2); return l.sum() + l.sum() - 6; }`;
    const fixed = expectFixed(program, 'destructive-traversal');
    expect(fixed).toContain('auto* link = &at;\n    while (*link) link = &(*link)->next;');
    expect(fixed).toContain('for (Link* at = &head; *at; at = &(*at)->next)');
  });

  compilingTest('copies a raw pointer that is only looked through', () => {
    const program = `${HEAD}
Raw* head;
int count() { int n = 0; for (Raw *&at = head; at; at = at->next) n++; return n; }
int main() { Raw only{1, nullptr}; head = &only; return count() + count() - 2; }`;
    expect(expectFixed(program, 'destructive-traversal')).toContain('for (Raw *at = head;');
  });
});
