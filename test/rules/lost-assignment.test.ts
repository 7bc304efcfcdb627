import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked, fix, lint } from '../support/project';

const only = { select: ['lost-assignment'] };
const NODE = '#include <memory>\nstruct Node { int key; Node* next; };\n';

test.each([
  'void f(Node* n) { delete n; n = nullptr; }',
  'void f(Node* a, Node* b) { a = b; }',
  'void f(Node* n) { if (!n) n = new Node{1, nullptr}; else f(n->next); }',
  'void f(Node* n) { n = new Node; n->key = 1; n->next = nullptr; }',
  'void f(Node* head) { Node* old = head; head = head->next; delete old; }',
  'void f(Node* head) { Node* n = new Node{1, head}; head = n; }',
  'Node* add(Node*); void f(Node* root) { root = add(root); }',
  'void f(std::shared_ptr<Node> n) { if (!n) n = std::make_shared<Node>(); }',
  'void f(std::shared_ptr<Node> n) { n.reset(); }',
])('reports %s', (code) => expectMarked(`${NODE}${code} // finds: lost-assignment`, only));

test.each([
  'void f(Node*& n) { n = nullptr; }',
  'int f(Node* n) { int c = 0; while (n) { c++; n = n->next; } return c; }',
  'void f(Node* n) { for (int i = 0; i < 3; i++) { n->key = i; n = n->next; } }',
  'Node* f(Node* n) { n = new Node(); return n; }',
  'Node* kept; void f(Node* n) { n = new Node; n->key = 1; kept = n; }',
  'Node* kept; void f(Node* n) { kept = n = new Node(); }',
  'int f(Node* n) { Node** at = &n; n = nullptr; return *at != nullptr; }',
  'char* put(char*); void f(char* out) { out = put(out); out = put(out); }',
  'void work(); void f(std::shared_ptr<Node> n) { n = nullptr; work(); }',
  'void f(Node* n) { n = n; }',
  'struct Drop { void operator()(Node* n) const { delete n; n = nullptr; } };',
  '#define DROP(p) do { delete p; p = nullptr; } while (0)\nvoid f(Node* n) { DROP(n); }',
  'void f(Node* n) { auto show = [&] { return n->key; }; n = n->next; show(); }',
])('is silent on %s', (code) => expectMarked(NODE + code, only));

test('explains the leak of the new object', () =>
  expectMarked(`${NODE}void f(Node* n) { n = new Node(); } // finds: lost-assignment`));

describe('the fix', () => {
  compilingTest('changes every declaration, and a caller that passes its parameter on', () => {
    const fixed = expectFixed(
      {
        'list.h': 'struct Node { Node* next; };\nvoid grow(Node *);\nvoid growTwice(Node* list);\n',
        'list.cpp':
          '#include "list.h"\nvoid grow(Node *list) { list = new Node{list}; }\nvoid growTwice(Node* list) { grow(list); grow(list); }\n',
        'main.cpp': '#include "list.h"\nint main() { Node* l = nullptr; growTwice(l); delete l->next; delete l; }\n',
      },
      'lost-assignment',
    );
    expect(fixed['list.h']).toContain('void grow(Node *&);\nvoid growTwice(Node*& list);');
  });

  test('lets a reversal walk the pointer that it puts right at the end', () => {
    const reverse =
      'void f(Node* n) { Node* done = nullptr; while (n) { Node* rest = n->next; n->next = done; done = n; n = rest; } n = done; }';
    expect(fix(NODE + reverse, only)).toContain('void f(Node*& n)');
  });

  test('removes a null where a caller has no variable to pass', () => {
    const program = `${NODE}void drop(Node* n) {\n    delete n;\n    n = nullptr;\n}\nvoid g() { drop(new Node()); }`;
    expect(fix(program, only)).toContain('    delete n;\n}');
  });

  test.each([
    ['void f(Node* n) { while (n) n = n->next; n = new Node(); }', 'also used as a cursor'],
    ['void f(Node* n) { n = new Node(); } void g() { f(nullptr); }', 'cannot bind'],
    ['void f(const Node* n) { n = new Node(); } void g(Node*& p) { f(p); }', 'cannot bind'],
    ['struct S { virtual void f(Node* n) { n = new Node(); } };', 'virtual'],
    ['void f(Node* n) { n = new Node(); } auto g = &f;', 'not a plain call'],
    ['void f(Node* n = nullptr) { n = new Node(); }', 'default argument'],
  ])('is withheld for %s', (code, reason) => {
    const [finding] = lint(NODE + code, only);
    expect(finding.offered()).toEqual([]);
    expect(finding.withheld()[0]).toContain(reason);
  });
});
