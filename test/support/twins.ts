/** Tests a side condition of a fix on two programs that differ in one gap, written `%%`. */
import { expect } from 'vitest';
import { compilingTest, run } from './compile';
import { fix, lint } from './project';

const HEADERS = {
  assert: 'cassert',
  printf: 'cstdio',
  puts: 'cstdio',
  _ptr: 'memory',
  make_: 'memory',
  function: 'functional',
  vector: 'vector',
};

function fill(program, gap) {
  const code = program.replaceAll('%%', () => gap);
  const headers = new Set(Object.keys(HEADERS).flatMap((word) => (code.includes(word) ? HEADERS[word] : [])));
  return [...headers].map((header) => `#include <${header}>\n`).join('') + code;
}

/**
 * Each row is a name, a rule, a program, the gap that endangers the rule's preferred fix, the gap that does not,
 * and what the fix then is, as in `withheld, safe`. The harmless twin is fixed, compiled and run.
 */
export function testTwins(rows) {
  for (const [name, rule, program, risky, harmless, expected] of rows) {
    compilingTest(`${rule}: ${name}`, () => {
      const options = { select: [rule] };
      const twins = [fill(program, risky), fill(program, harmless)];
      const verdicts = twins.map((twin) => lint(twin, options)[0]?.safeties()[0] ?? 'no finding');
      expect(verdicts.join(', ')).toBe(expected);
      const after = run(fix(twins[1], options));
      expect(after.verdict, after.detail).toBe('clean');
    });
  }
}
