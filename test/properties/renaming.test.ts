import { describe, expect, test } from 'vitest';
import { RULES } from '../../server/src/rules/catalogue';
import { generate } from '../oracle/programs';
import { lint } from '../support/project';
import { misleading, neutral, renamed } from '../support/renaming';

const NAMINGS = [neutral, misleading(0), misleading(3)];

/**
 * Only a name can tell a loop that drains a list of smart pointers from one that means to look at it, and a list that
 * hands out spare nodes from one that hands out its contents.
 */
const OPEN_TO_NAMES = ['destructive-traversal', 'stale-link'];

const faultsOf = (program) =>
  [
    ...new Set(
      lint(program)
        .filter(({ severity }) => severity === 'error' || severity === 'warning')
        .map(({ rule, severity }) => `${severity} ${rule}`),
    ),
  ].sort();
const errorsOf = (program) => faultsOf(program).filter((each) => each.startsWith('error'));

test('renaming reaches classes, fields, functions, parameters and locals', () => {
  const program = 'struct Box { int size; };\nint weigh(Box box) { int twice = 2 * box.size; return twice; }\n';
  expect(renamed(program, neutral)['main.cpp']).not.toMatch(/Box|size|weigh|box|twice/);
});

describe('with neutral and with misleading names', () => {
  const examples = RULES.flatMap(({ id, docs }) => [
    [`${id}, bad`, docs.bad],
    [`${id}, good`, docs.good],
  ]);
  test.each(examples)('no error comes or goes in the example of %s', (_, text) => {
    for (const naming of NAMINGS) expect(errorsOf(renamed(text, naming))).toEqual(errorsOf(text));
  });

  const programs = generate({ seed: 12, count: 120 }).filter(({ fault }) => !OPEN_TO_NAMES.includes(fault));
  test.each(programs)('generated program $index ($shape, $fault) keeps its errors and warnings', ({ files }) => {
    const expected = faultsOf(files);
    for (const naming of NAMINGS) expect(faultsOf(renamed(files, naming))).toEqual(expected);
  });
});
