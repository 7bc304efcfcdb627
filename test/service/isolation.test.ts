import { expect, test, vi } from 'vitest';
import { ruleById } from '../../server/src/rules/catalogue';
import { planFix, verifyFix } from '../../server/src/service/fixes';
import { analyze } from '../support/project';
import { DANGLING, FREED } from '../support/samples';

test('a rule that fails is named, and the others still report', ({ onTestFinished }) => {
  vi.stubEnv('OWNLINT_DEBUG', '');
  const spy = vi.spyOn(ruleById('leak'), 'check').mockImplementation(() => {
    throw new Error('boom');
  });
  onTestFinished(() => void (spy.mockRestore(), vi.unstubAllEnvs()));
  const { reports, skipped } = analyze(FREED).check('/project/main.cpp');
  expect(reports.map(({ rule }) => rule)).toEqual(['use-after-free']);
  expect(skipped).toMatchObject([{ part: 'the rule leak', reason: 'of an internal error: boom', internal: true }]);
});

test.each([
  [' *cache = 0;', 'it would cause another fault (use-after-free)'],
  [' std::shared_ptr<int> kept; cache = kept;', 'its result would not compile at `cache = kept`'],
  [' if (', 'its result would not parse'],
])('a fix that adds `%s` is withheld', (text, reason) => {
  const analysis = analyze(DANGLING, { select: ['missing-null'] });
  const [report] = analysis.check('/project/main.cpp').reports;
  const build = (plan) => plan.insert(analysis.unitAt('/project/main.cpp'), report.place.end + 1, text);
  const planned = planFix(analysis.sources, report, { title: 'Harm', safety: 'safe', build });
  expect(verifyFix(analysis.sources, planned).reason).toContain(reason);
});
