import { expect, test } from 'vitest';
import { expectMarked, lint } from '../support/project';

const only = { select: ['shared-registry'] };

test('reports static members, globals and static locals that only grow', () => {
  expectMarked(
    `struct S { static std::set<std::shared_ptr<S>> all; }; // finds: shared-registry
     std::map<int, std::shared_ptr<S>> byId; // finds: shared-registry
     void add(int id, std::shared_ptr<S> s) {
       static std::vector<std::shared_ptr<S>> seen; // finds: shared-registry
       S::all.insert(s);
       byId[id] = s;
       seen.push_back(s);
     }`,
    only,
  );
});

test.each([
  'all.erase(1);',
  'all.clear();',
  'all[1] = nullptr;',
  'all = {};',
  'prune(all);',
  'auto& same = all; same.clear();',
  'for (auto& entry : all) entry.second.reset();',
])('is silent where objects may leave by %s', (leave) => {
  const program = `struct S {}; std::map<int, std::shared_ptr<S>> all;
                   void add(std::shared_ptr<S> s) { all[1] = s; } void drop() { ${leave} }`;
  expect(lint(program, only)).toEqual([]);
});
