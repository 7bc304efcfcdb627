import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked, lint } from '../support/project';

const only = { select: ['unique-copy'] };
const HEAD = `#include <map>
#include <memory>
#include <vector>
struct Node;
using Link = std::unique_ptr<Node>;
struct Node { int key = 1; Link next; };
`;

test.each([
  'void f(Link& a, Link& b) { a = b; }',
  'void f(Link& a) { auto b = a; }',
  'void g(Link); void f(Link a) { g(a); }',
  'void f(std::vector<Link>& all, Link a) { all.emplace_back(a); }',
  'void f(std::map<int, Link>& all, Link a) { all[1] = a; }',
  'void f(std::vector<Link>& all) { for (auto each : all) {} }',
  'void g(std::vector<Link>); void f(std::vector<Link>& all) { g(all); }',
  'Link f(Link& a) { return a; }',
  'Link f(Link a) { return a->next; }',
  'struct S { Link a; S(Link b) : a(b) {} };',
  'void f(Link a) { auto g = [a] {}; }',
])('reports %s', (code) => expectMarked(`${HEAD}${code} // finds: unique-copy`, only));

test.each([
  'void f(Link& a, Link& b) { a = std::move(b); std::swap(a, b); a.swap(b); }',
  'Link f(Link a) { return a; }',
  'Link f() { Link a; return (a); }',
  'const Link& f(Node& n) { return n.next; }',
  'decltype(auto) f(std::vector<Link>& all) { return all[0]; }',
  'void f(std::vector<Link>& all) { for (const auto& each : all) {} }',
  'void f(Link a) { auto g = [&a] {}; auto h = [b = std::move(a)] {}; }',
  'void f(std::auto_ptr<Node> a) { std::auto_ptr<Node> b = a; }',
  'Link f(Link& a) { return std::exchange(a, nullptr); }',
])('is silent on %s', (code) => expectMarked(HEAD + code, only));

describe('the fix', () => {
  compilingTest('moves into what keeps the object', () => {
    const program = `${HEAD}
struct Stack {
    Link head;
    void push(Link node) { node->next = head; head = node; }
    void pop() { head = head->next; }
    Link take() { Link old = head; head = old->next; return old; }
};
int main() { Stack s; Link a = std::make_unique<Node>(); s.push(a); s.push(std::make_unique<Node>()); s.pop(); return s.take()->key - 1; }`;
    expect(expectFixed(program, 'unique-copy')).toContain('node->next = std::move(head); head = std::move(node);');
  });

  compilingTest('borrows for a look, in a parameter, a cursor, a loop and a getter', () => {
    const program = `${HEAD}
int size(Link n) { return n ? 1 + size(n->next) : 0; }
int sum(Link n) { int s = 0; for (; n; n = n->next) s += n->key; return s; }
struct List {
    Link head = std::make_unique<Node>();
    std::vector<Link> spare;
    Link front() const { return head; }
    int count() const { int c = 0; for (auto at = head; at; at = at->next) c++; for (auto s : spare) c += s->key; return c; }
};
int main() { List l; auto first = l.front(); return size(l.head) + sum(l.head) + l.count() + first->key - 4; }`;
    const fixed = expectFixed(program, 'unique-copy');
    expect(fixed).toContain('int size(const Link& n)');
    expect(fixed).toContain('int sum(Node* n)');
    expect(fixed).toContain('Node* front() const { return head.get(); }');
  });

  test.each([
    ['int f(Link& to, Link a) { to = a; return a->key; }', 'is used again'],
    ['void f(Link& to, const Link& a) { to = a; }', 'is const here'],
  ])('is withheld for %s', (code, reason) => {
    const [finding] = lint(HEAD + code, only);
    expect(finding.offered()).toEqual([]);
    expect(finding.withheld().at(-1)).toContain(reason);
  });
});

test('a range adaptor may yield something other than the elements', () => {
  const program = (range) => `#include <memory>
#include <ranges>
#include <vector>
void show(std::vector<std::unique_ptr<int>>& all) { for (auto each : ${range}) {} }`;
  expect(lint(program('all | std::views::transform(get)'), { select: ['unique-copy'] })).toEqual([]);
  expect(lint(program('all'), { select: ['unique-copy'] })).toHaveLength(1);
});
