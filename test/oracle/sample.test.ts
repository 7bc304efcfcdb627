/** Judges the built ownlint on a quick sample of generated programs. `npm run oracle` takes a large one. */
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { EXECUTABLE, REPOSITORY } from '../support/cli';
import { compilingTest } from '../support/compile';
import { judge } from './judging/judge';
import { Sanitizer } from './judging/sanitizer';
import { generate } from './programs';
import { tally } from './report';

// To look at a failure: npm run oracle -- --seed 1 --programs NUMBER --shrink --out FOLDER
const SAMPLE = { seed: 1, count: 100 };

// With an empty cache it takes a minute of CPU, which it shares with the other tests.
vi.setConfig({ testTimeout: 600_000 });

compilingTest('faults are found, right programs are left alone, and fixes do no harm', async () => {
  const sanitizer = await Sanitizer.open(join(REPOSITORY, '.cache/oracle'));
  const bench = { ownlint: [process.execPath, EXECUTABLE], sanitizer, modes: ['safe', 'all'] };
  const outcomes = await judge(bench, generate(SAMPLE));

  const problems = outcomes.flatMap(({ program, problems }) =>
    problems
      .filter(({ type }) => type !== 'miss')
      .map(({ type, kind }) => `program ${program.index}: ${type}: ${kind}`),
  );
  expect(problems).toEqual([]);

  // Floors, so that silence cannot pass. Raise them as ownlint improves.
  const { found, safe, all } = tally(outcomes);
  expect(found).toBeGreaterThanOrEqual(43);
  expect(safe.mended).toBeGreaterThanOrEqual(9);
  expect(all.mended).toBeGreaterThanOrEqual(27);
});
