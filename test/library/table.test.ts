import { expect, test } from 'vitest';
import { EffectTable } from '../../server/src/analysis/effect-table';
import { entryOf } from '../../server/src/analysis/function-facts';
import { Run } from '../../server/src/analysis/run';
import { FUNCTIONS } from '../../server/src/library/functions';
import * as methods from '../../server/src/library/methods';
import { TYPES } from '../../server/src/library/types';
import { compilingTest, run } from '../support/compile';
import { analyze, lint } from '../support/project';
import { PRELUDE, PROBES } from './probes';

const programOf = (body) => `${PRELUDE}int seen;\nint probe() { ${body} }\nint main() { seen = probe(); }\n`;
const faultsOf = (body) =>
  lint(programOf(body))
    .filter(({ severity }) => severity === 'error' || severity === 'warning')
    .map(({ rule }) => rule);

/** The numbers that the machine's runs end with. One that it cannot work out is `undefined`. */
function numbersOf(body) {
  const { program, ownership } = analyze(programOf(body));
  const main = program.functions.find(({ name }) => name === 'main');
  const { routines } = ownership.analyzer;
  const routine = routines.of(main);
  const runs = new Run(
    routines,
    new EffectTable(routines),
    routines.graphOf(routine),
    entryOf(program.bodyOf(main), routine),
  );
  runs.run();
  const seen = program.globals.find(({ name }) => name === 'seen');
  return runs.ends.map(({ state }) => {
    const value = state.peek(state.values.variable(seen));
    const guessed = state.path.assumption && state.path.assumption.basis !== 'forgotten';
    return value?.kind === 'constant' && !guessed ? value.number : undefined;
  });
}

test('each row has a probe, or names its source', () => {
  const text = PROBES.map(({ name, body }) => `${name} ${body}`).join(' ');
  const words = new Set([...text.split(/\W+/), ...PROBES.map(({ name }) => name)]);
  const tables = [FUNCTIONS, TYPES, ...Object.values(methods).filter((each) => each instanceof Map)];
  const unchecked = tables.flatMap((rows) => [...rows].filter(([name, { source }]) => !source && !words.has(name)));
  expect(unchecked.map(([name]) => name)).toEqual([]);
});

compilingTest('the machine and the real library agree on every probe', () => {
  const functions = PROBES.map(({ body }, index) => `int probe${index}() { ${body} }`);
  const calls = PROBES.map((_, index) => `printf("%d\\n", probe${index}());`);
  const real = run(`${PRELUDE}${functions.join('\n')}\nint main() {\n${calls.join('\n')}\n}\n`, 'c++20');
  expect(real.verdict, real.detail).toBe('clean');
  const numbers = real.output.trim().split('\n').map(Number);
  expect(numbers).toHaveLength(PROBES.length);
  const disagreements = PROBES.flatMap(({ body, exact }, index) => {
    const found = numbersOf(body);
    const agrees = exact
      ? found.length > 0 && found.every((number) => number === numbers[index])
      : found.includes(undefined) || found.includes(numbers[index]);
    return agrees ? [] : `${body} gives ${numbers[index]}, not ${found.join(' or ') || 'an unknown number'}`;
  });
  expect(disagreements).toEqual([]);
});

test('no probe has a fault', () => {
  expect(PROBES.flatMap(({ body }) => faultsOf(body).map((rule) => `${rule} in ${body}`))).toEqual([]);
});

test('what a function only borrows still leaks if nothing frees it', () => {
  const leaking = PROBES.filter(({ lends }) => lends).map(({ body }) => body.replace('delete[] s;', ''));
  expect(leaking.filter((body) => !faultsOf(body).includes('leak'))).toEqual([]);
});
