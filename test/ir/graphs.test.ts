import { expect, test } from 'vitest';
import { printGraph } from '../../server/src/ir/print';
import { analyze } from '../support/project';

/** The graph of `f`, without the marks that end its full expressions. */
function graphOf(code) {
  const { program, ownership } = analyze(`#include <memory>\nstruct R { ~R(); int n; };\nbool test();\n${code}`);
  const { routines } = ownership.analyzer;
  const graph = routines.graphOf(routines.of(program.functions.find(({ name }) => name === 'f')));
  return printGraph(graph)
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line !== 'settle');
}

const blocksWith = (lines, pattern) =>
  lines
    .join('\n')
    .split(/^b\d+:$/m)
    .filter((block) => pattern.test(block));

test('a function is loads, stores, allocations and frees', () => {
  expect(graphOf('void f(int** out) { int* p = new int; *out = p; delete p; }')).toMatchInlineSnapshot(`
    [
      "b0:",
      "%0 = allocate new int",
      "store p, %0",
      "%0 = load p",
      "%1 = load out",
      "store %1, %0",
      "%0 = load p",
      "free delete %0",
      "return",
    ]
  `);
});

test('locals are destroyed in reverse, on each way out', () => {
  const lines = graphOf('void f(bool early) { R a; R b; if (early) return; }');
  const exits = blocksWith(lines, /^return$/m);
  expect(exits.map((block) => block.match(/^destroy \w+/gm))).toEqual([
    ['destroy b', 'destroy a'],
    ['destroy b', 'destroy a'],
  ]);
});

test('a temporary is destroyed at the end of its statement', () => {
  expect(graphOf('R make(); int f() { int n = make().n; return n; }')).toMatchInlineSnapshot(`
    [
      "b0:",
      "%0 = call make() into temporary2",
      "%1 = load temporary2.n",
      "store n, %1",
      "destroy temporary2",
      "end temporary2",
      "%0 = load n",
      "store result, %0",
      "return",
    ]
  `);
});

test('a short circuit is a branch', () => {
  expect(graphOf('void f(int* p) { if (p && *p) delete p; }').filter((line) => line.startsWith('branch'))).toHaveLength(
    2,
  );
});

test('a move empties its source', () => {
  expect(graphOf('void f(std::unique_ptr<int>& p) { auto q = std::move(p); }')).toMatchInlineSnapshot(`
    [
      "b0:",
      "%0 = load p",
      "%1 = load %0",
      "store %0, 0 moved",
      "store q, %1",
      "destroy q",
      "return",
    ]
  `);
});

test('a backward goto is a loop', () => {
  expect(graphOf('void f() { again: if (test()) goto again; }')).toMatchInlineSnapshot(`
    [
      "b0:",
      "jump b1",
      "b1:",
      "%0 = call test()",
      "branch %0, b2, b4",
      "b2:",
      "jump b3",
      "b3:",
      "jump b1",
      "b4:",
      "jump b5",
      "b5:",
      "return",
    ]
  `);
});

test('a call has an edge to the destructors that an exception would run', () => {
  const lines = graphOf('void f() { R a; test(); }');
  const [, landing] = /unwind (b\d+)/.exec(lines.find((line) => line.includes('test(')));
  expect(lines.slice(lines.indexOf(`${landing}:`) + 1).slice(0, 2)).toEqual(['destroy a', 'unwind']);
});

test('nothing follows a call that never returns', () => {
  const lines = graphOf('[[noreturn]] void quit(); void f(int* p) { quit(); delete p; }');
  expect(lines.at(-1)).toBe('stop');
  expect(lines.join()).not.toContain('free');
});
