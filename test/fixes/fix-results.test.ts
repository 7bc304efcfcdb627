/** The check of a fix's result, given edits that no rule would make. */
import { expect, test } from 'vitest';
import { planFix, verifyFix } from '../../server/src/service/fixes';
import { analyze } from '../support/project';

const PROGRAM = `#include <memory>
struct Bolt { int size; };
void swapIn(Bolt*& bolt);
int fit() {
    std::unique_ptr<Bolt> bolt(new Bolt());
    return bolt->size;
}`;

/** Why a fix is withheld that mends the finding, and adds a statement after it. */
function reasonAgainst(statement, mends = true) {
  const analysis = analyze(PROGRAM, { select: ['prefer-make', 'use-after-free'] });
  const [path] = analysis.paths;
  const [report] = analysis.check(path).reports;
  const build = (plan) => {
    if (mends) report.fixes[0].build(plan);
    plan.insert(analysis.unitAt(path), PROGRAM.indexOf('return'), `${statement} `);
  };
  return verifyFix(analysis.sources, planFix(analysis.sources, report, { title: '', safety: 'safe', build })).reason;
}

test.each([
  ['does not parse', 'if (;', /would not parse/],
  [
    'has a fault beside a discarded release()',
    'int* n = new int; delete n; *n = 1; (void)bolt.release();',
    /use-after-free/,
  ],
  ['binds a reference to the result of get()', 'swapIn(bolt.get());', /would not compile/],
])('a result that %s fails', (_, statement, reason) => {
  expect(reasonAgainst(statement)).toMatch(reason);
});

test('a result passes only where its finding is gone', () => {
  expect(reasonAgainst('bolt->size++;')).toBeUndefined();
  expect(reasonAgainst('bolt->size++;', false)).toMatch(/same finding/);
});
