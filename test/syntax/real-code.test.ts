import { expect, test } from 'vitest';
import { loadEngine } from '../../server/src/host/parser';
import { analyze, expectMarked, GRAMMARS, open } from '../support/project';

const BODY = 'void drop() { delete item; }';
const wasm = await loadEngine(GRAMMARS, 'wasm');

const SAMPLES = [
  ['an export macro', `class API_EXPORT Box { int* item; ${BODY} };`],
  ['a deleted conversion', `class Box { explicit operator bool() const = delete; int* item; ${BODY} };`],
  ['an unnamed enum with a base', `enum : std::uint8_t { MOST = 3 };\nclass Box { int* item; ${BODY} };`],
  ['an attribute macro', `class Box { int* item GUARDED_BY(lock); ${BODY} };`],
  [
    'Qt sections',
    `class Box : public QObject { Q_OBJECT\n signals:\n void changed();\n private slots:\n ${BODY}\n private: int* item; };`,
  ],
  ['namespace macros', `LIB_BEGIN_NAMESPACE\nclass Box { int* item; ${BODY} };\nLIB_END_NAMESPACE`],
  [
    'an #if that splits braces',
    'class Box { int* item; void drop() {\n#if OLD\n if (item) {\n#else\n if (item != 0) {\n#endif\n delete item; } } };',
  ],
  ['a missing semicolon', `class Box { int* item; ${BODY} }\nint main() {}`],
  ['an array of pointers', 'class Box { int** item; void drop() { item = new int*[4]; } };'],
  ['a default argument in braces', 'class Box { int* item; void drop(Mode mode = {}) { delete item; } };'],
  ['a pasted alias', `#define DECLARE(n) typedef int* n##Ptr;\nDECLARE(Item)\nclass Box { ItemPtr item; ${BODY} };`],
  ['delete[] of a dereference', 'class Box { int** item; void drop() { delete[] *item; delete[] (item); } };'],
  ['delete[] of an address', 'class Box { int* item; void drop() { delete[] &item[0]; } };'],
  [
    'a pointer initialised in parentheses',
    'class Box { int* item; void drop() { const Item* p(item->self.get()); } };',
  ],
  [
    'typeof and a thrown branch',
    'class Box { int* item; void drop() { use((typeof(*item)*)0, item ? 1 : throw Empty()); } };',
  ],
  ['a class that stops', `class Box { int* item; ${BODY}`],
  ['a test macro', `class Box { int* item; ${BODY} };\nTEST(Box, drops) { Box box; box.drop(); }`],
];

test.each(SAMPLES)('%s leaves the class and its method intact', (_, text) => {
  const { program } = analyze(text);
  const [box] = program.classes;
  expect(box.name).toBe('Box');
  expect(box.fields.map(({ name, type }) => `${name} ${type.kind}`)).toEqual(['item pointer']);
  expect(program.functions.filter((fn) => program.bodyOf(fn)?.broken)).toEqual([]);
  expect(program.usesOf(box.fields[0]).map(({ body }) => body.fn.name)).toContain('drop');
});

test.each(SAMPLES)('%s gives the same tree in wasm', (_, text) => {
  const tree = (options) => open(text, options).unitAt('/project/main.cpp').tree;
  expect(tree({ engine: wasm })).toEqual(tree({}));
});

test('a syntax error marks its own function as broken, and no other', () => {
  const { program } = analyze('void bad() { int* p = ; }\nvoid good() { int n = 0; }');
  expect(program.functions.map((fn) => `${fn.name} ${program.bodyOf(fn).broken}`)).toEqual(['bad true', 'good false']);
});

test.each(['delete[] GRID;', 'count = (int) LIMIT;', 'return (void) LIMIT;'])(
  'a name in capitals ends %s',
  (statement) => {
    expectMarked(
      `void clear(int* GRID, int count) { int* p = new int[2]; delete p; ${statement} } // finds: bad-delete`,
    );
  },
);
