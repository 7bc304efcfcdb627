import { expect, test } from 'vitest';
import { describeType } from '../../server/src/model/types';
import { analyze } from '../support/project';

const DECLARATIONS = `
namespace lib { struct Node { Node* next; }; using Ptr = std::shared_ptr<Node>; }
struct Node { int other; };
template <class T> struct Holder { T* item; T& get(); };
struct Derived : Holder<lib::Node> {};
std::map<int, std::unique_ptr<Node>> table;
std::vector<lib::Ptr> list;
`;

test.each([
  ['std::any_of(list.begin(), list.end(), [](const auto& x) { return !x; });', 'shared_ptr<Node>&'],
  ['visit(list.begin(), list.end(), [](auto x) {});', 'auto'],
  ['auto x = *std::max_element(list.begin(), list.end());', 'shared_ptr<Node>'],
  ['auto x = list[0];', 'shared_ptr<Node>'],
  ['auto x = list.front()->next;', 'Node*'],
  ['for (auto& x : table) {}', 'pair<int, unique_ptr<Node>>&'],
  ['auto x = table.find(1)->second.get()->other;', 'int'],
  ['for (auto x : {list[0], list[1]}) {}', 'shared_ptr<Node>'],
  ['Derived d; auto x = d.item->next;', 'Node*'],
  ['Holder<long> h; auto x = h.get();', 'long'],
  ['lib::Node* raw; std::shared_ptr<lib::Node> x(raw);', 'shared_ptr<Node>'],
  ['boost::weak_ptr<Node> w; auto x = w.lock();', 'shared_ptr<Node>'],
])('the type of x in `%s`', (code, expected) => {
  const { program } = analyze(`${DECLARATIONS} void f() { ${code} }`);
  const body = program.bodyOf(program.functions.find(({ name }) => name === 'f'));
  expect(describeType(body.variableOf(body.nodes.find(({ name }) => name === 'x')).type)).toBe(expected);
});

test("one file's Node is not another's", () => {
  const { program } = analyze({
    'list.h': 'struct Node { Node* next; };',
    'list.cpp': '#include "list.h"\nNode* after(Node* n) { return n->next; }',
    'other.cpp': 'struct Node { Node* next; };\nNode* skip(Node* n) { return n->next; }',
  });
  const users = program.classes.map(
    ({ unit, fields }) => `${unit.file.path} ${program.usesOf(fields[0]).map(({ body }) => body.fn.name)}`,
  );
  expect(users).toEqual(['/project/list.h after', '/project/other.cpp skip']);
});
