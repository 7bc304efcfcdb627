/** Sums up the outcomes of a sample, and writes failing programs to a folder. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { FAULTS } from './faults';
import { cite, type FixMode, type Outcome, type Problem } from './judging/judge';
import { writeFiles } from './judging/machine';
import type { Failure } from './judging/shrink';

const has = (outcome: Outcome, type: Problem['type'], mode?: FixMode) =>
  outcome.problems.some((problem) => problem.type === type && (!mode || problem.mode === mode));

/** Programs that the generator got wrong count for nothing else. */
export function tally(outcomes: Outcome[]) {
  const valid = outcomes.filter((outcome) => !has(outcome, 'generator-bug'));
  const count = (test: (outcome: Outcome) => unknown) => valid.filter(test).length;
  const fixes = (mode: FixMode) => ({
    changed: count(({ changedBy }) => changedBy.includes(mode)),
    harmed: count((outcome) => has(outcome, 'harm', mode)),
    mended: count(({ mendedBy }) => mendedBy.includes(mode)),
  });
  return {
    generatorBugs: outcomes.length - valid.length,
    failures: count((outcome) => has(outcome, 'failure')),
    right: count(({ program }) => !program.fault),
    falseAlarms: count((outcome) => has(outcome, 'false-alarm')),
    faulty: count(({ program }) => program.fault),
    found: count((outcome) => outcome.program.fault && !has(outcome, 'miss')),
    safe: fixes('safe'),
    all: fixes('all'),
  };
}

/** The failures of each kind, shortest program first. */
export function failuresByKind(outcomes: Outcome[]) {
  const kinds = new Map<string, Failure[]>();
  for (const outcome of outcomes) {
    for (const problem of outcome.problems) {
      const key = `${problem.type}: ${problem.kind}`;
      kinds.set(key, [...(kinds.get(key) ?? []), { outcome, problem }]);
    }
  }
  const size = ({ outcome }: Failure) => Object.values(outcome.program.files).join('').length;
  for (const failures of kinds.values()) failures.sort((one, other) => size(one) - size(other));
  return new Map([...kinds].sort(([one], [other]) => one.localeCompare(other)));
}

const share = (part: number, whole: number) =>
  `${part} of ${whole}${whole ? ` (${((100 * part) / whole).toFixed(1)}%)` : ''}`;

export function summary(outcomes: Outcome[], withFixes: boolean) {
  const lines = Object.keys(FAULTS).flatMap((fault) => {
    const { found, faulty, all } = tally(outcomes.filter(({ program }) => program.fault === fault));
    const row = `${fault.padEnd(24)}found ${share(found, faulty).padEnd(22)}${withFixes ? `mended ${all.mended}` : ''}`;
    return faulty ? [row.trimEnd()] : [];
  });
  lines.push('');
  for (const [kind, failures] of failuresByKind(outcomes))
    if (failures[0].problem.type !== 'miss')
      lines.push(`${kind}: ${failures.length}, such as program ${failures[0].outcome.program.index}`);
  const total = tally(outcomes);
  lines.push(
    '',
    `Found: ${share(total.found, total.faulty)} faults`,
    `False alarms: ${share(total.falseAlarms, total.right)} right programs`,
  );
  if (withFixes) {
    for (const [title, { changed, harmed, mended }] of [
      ['Safe fixes', total.safe],
      ['All fixes', total.all],
    ] as const)
      lines.push(
        `${title}: harm ${share(harmed, changed)} programs that they change, mend ${share(mended, total.faulty)} faults`,
      );
    lines.push(`Generator bugs: ${total.generatorBugs}`);
  }
  return lines
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .trim();
}

/** Writes the program, its right twin, what the fixes made of it, and a note of what went wrong. */
export function writeFailure(root: string, seed: number, { outcome, problem }: Failure) {
  const { program, findings } = outcome;
  const folder = join(root, problem.type, `${problem.kind.replace(/\W+/g, '-')}-${seed}-${program.index}`);
  const cited = findings.map(
    (finding) => cite(finding) + finding.fixes.map(({ title, safety }) => `\n  ${safety} fix: ${title}`).join(''),
  );
  const heading = `Program ${program.index} of seed ${seed}: ${program.shape}, ${program.fault ?? 'right'}`;
  rmSync(folder, { recursive: true, force: true });
  writeFiles(folder, { 'problem.txt': [heading, problem.kind, problem.detail, '', ...cited, ''].join('\n') });
  writeFiles(join(folder, 'program'), program.files);
  if (program.fault) writeFiles(join(folder, 'twin'), program.twin);
  if (problem.fixed) writeFiles(join(folder, 'fixed'), problem.fixed);
}
