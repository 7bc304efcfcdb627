import { expect, test } from 'vitest';
import { fix, lint } from '../support/project';
import { DANGLING, FREED } from '../support/samples';

const beside = (comment) => FREED.replace('*count;', `*count; ${comment}`);
const above = (comment) => FREED.replace('    return', `    ${comment}\n    return`);
const found = (text, options) => lint(text, options).map(({ rule }) => rule);

test.each([
  beside('// ownlint-disable-line use-after-free'),
  beside('/* ownlint-disable-line use-after-free -- the pool keeps it mapped */'),
  beside('// ownlint-disable-line'),
  beside('// NOLINT'),
  above('// ownlint-disable-next-line use-after-free -- see leak, double-free'),
  `// ownlint-disable-file use-after-free\n${FREED}`,
])('suppresses: %s', (text) => {
  expect(found(text)).toEqual([]);
});

test("another linter's check and a string suppress nothing", () => {
  expect(found(beside('// NOLINT(readability-magic-numbers)'))).toEqual(['use-after-free']);
  expect(found(beside('"// NOLINT";'))).toEqual(['use-after-free']);
});

test('a comment that suppresses nothing, or names no known rule, is a hint', () => {
  const hints = lint(beside('// ownlint-disable-line use-after-free, leak, dubble-free'));
  expect(hints.map(({ severity, message }) => `${severity}: ${message}`)).toEqual([
    'hint: This comment suppresses nothing: `leak` reports nothing here.',
    'hint: This comment names no known rule: `dubble-free`. Did you mean "double-free"?',
  ]);
});

test('nothing is said about a rule that did not run', () => {
  expect(found(beside('// ownlint-disable-line leak'), { select: ['double-free'] })).toEqual([]);
});

test('a suppressed finding is not fixed', () => {
  const text = DANGLING.replace('delete cache;', '$& // NOLINT');
  expect(fix(text, { select: ['missing-null'] })).toBe(text);
});

test('a comment in unread code is not called unused', () =>
  expect(lint('void f() {\n  log(1, (2;\n  new int; // ownlint-disable-line leak\n}')).toEqual([]));
