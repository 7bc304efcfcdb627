import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { RULES } from '../../server/src/rules/catalogue';
import { Analysis } from '../../server/src/service/analysis';
import { pointersOf } from '../../server/src/service/pointers';
import { resultsOf } from '../../server/src/service/results';
import { analyze, filesOf } from '../support/project';
import { seeded } from '../support/random';
import { TWO_FILES } from '../support/samples';

const ROUNDS = Number(process.env.OWNLINT_ROUNDS ?? 12);

const programs = [
  ...RULES.map(({ id, docs }) => [`the ${id} example`, docs.bad]),
  ...['doubly-linked-list', 'search-tree', 'widget-tree', 'shared-tree'].map((name) => [
    name,
    readFileSync(new URL(`../fixes/unique-programs/${name}.cpp`, import.meta.url), 'utf8'),
  ]),
  ['a header and its sources', TWO_FILES],
];

/** Drops or repeats a statement, shifts the text, or undoes all edits. */
function edited(text, original, random) {
  const statements = [...text.matchAll(/(?<=[;{}]\s*)[^\s;{}][^;{}]*;/g)];
  const { index, 0: statement } = statements[random(statements.length)] ?? { index: 0, 0: '' };
  const [before, after] = [text.slice(0, index), text.slice(index + statement.length)];
  return [
    before + after,
    before + statement + statement + after,
    `${before}\n/* moved */ ${statement}${after}`,
    original,
  ][random(4)];
}

function everythingIn(analysis) {
  return analysis.paths.map((path) => ({
    results: resultsOf(analysis, path, 'planned', false),
    pointers: pointersOf(analysis.ownership, analysis.unitAt(path)).map(({ name, role, place }) => [
      name,
      role,
      place.start,
    ]),
  }));
}

test.each(programs)('an analysis that follows edits to %s equals a new one', (name, program) => {
  const random = seeded(name.length);
  const files = { ...filesOf(program) };
  const names = Object.keys(files);
  let analysis = analyze(files);
  let revisions = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const file = names[random(names.length)];
    files[file] = round === 1 ? `\n${files[file]}` : edited(files[file], filesOf(program)[file], random);
    analysis.sources.edit(`/project/${file}`, files[file]);
    if (analysis.revise()) revisions++;
    else analysis = new Analysis(analysis.sources, analysis.paths);
    expect(everythingIn(analysis), files[file]).toEqual(everythingIn(analyze(files)));
  }
  expect(revisions).toBeGreaterThan(0);
});

test('an edit to a callee reaches its callers in other files, and leaves other functions analysed', () => {
  const helper = (statement) => `#include "drop.h"\nvoid drop(int* p) { ${statement} }\nint other() { return 1; }`;
  const analysis = analyze({
    'drop.h': 'void drop(int* p);',
    'drop.cpp': helper('*p = 0;'),
    'main.cpp': '#include "drop.h"\nvoid use() { int* p = new int(1); drop(p); delete p; }',
  });
  const rules = () => analysis.check('/project/main.cpp').reports.map(({ rule }) => rule);
  const otherFacts = () =>
    analysis.ownership.analyzer.factsOf(analysis.program.functions.find(({ name }) => name === 'other'));
  const known = otherFacts();
  expect(rules()).toEqual([]);
  analysis.sources.edit('/project/drop.cpp', helper('delete p;'));
  expect(analysis.revise()).toBe(true);
  expect(rules()).toEqual(['double-free']);
  expect(otherFacts()).toBe(known);
});

test.each([
  ['a field', 'struct A { int* p; };', 'struct A { int* p; int* q; };'],
  ['a deduced result', 'auto f() { return 1; }', 'auto f() { return new int; }'],
  ['a local class', 'void f() { struct B { int n; }; }', 'void f() { struct B { int* n; }; }'],
  ['an include', 'void f() {}', '#include "other.h"\nvoid f() {}'],
])('a change to %s needs a new analysis', (_, before, after) => {
  const analysis = analyze(before);
  analysis.sources.edit('/project/main.cpp', after);
  expect(analysis.revise()).toBe(false);
});

test.each([
  ['struct Ring* other = ring;', true],
  ['struct Local { int* own; } local;', false],
  ['auto make = [] { class Hidden {}; };', false],
])('an edit beside `%s` keeps the model: %s', (statement, kept) => {
  const program = (more) => `struct Ring { int size; };\nvoid turn(struct Ring* ring) { ${statement} ${more} }`;
  const analysis = analyze(program(''));
  analysis.sources.edit('/project/main.cpp', program('int added = 1;'));
  expect(analysis.revise()).toBe(kept);
});
