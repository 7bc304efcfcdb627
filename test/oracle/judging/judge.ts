/** Holds ownlint's findings and fixes against the truth about each program. */
import { FAULTS } from '../faults';
import type { Program } from '../programs';
import type { Files } from '../writing/layout';
import { lint, type Finding, type Linted } from './linter';
import type { Run, Sanitizer } from './sanitizer';
import { describe, finished, generatorBug, harm, mended, spoilsOutput } from './verdicts';

const FIX_OPTIONS = { safe: ['--fix'], all: ['--fix', '--unsafe-fixes'] };
export type FixMode = keyof typeof FIX_OPTIONS;

export interface Bench {
  /** The command to judge, word by word. */
  ownlint: string[];
  /** Without it nothing is built, and only findings are judged. */
  sanitizer?: Sanitizer;
  modes: FixMode[];
}

export interface Problem {
  type: 'generator-bug' | 'failure' | 'false-alarm' | 'miss' | 'harm';
  /** Problems with the same kind probably have the same cause. Shrinking keeps it. */
  kind: string;
  detail: string;
  mode?: FixMode;
  fixed?: Files;
}

export interface Outcome {
  program: Program;
  findings: Finding[];
  problems: Problem[];
  changedBy: FixMode[];
  mendedBy: FixMode[];
}

const isLoud = ({ severity }: Finding) => severity === 'error' || severity === 'warning';
const same = (one: Files, other: Files) => Object.keys(one).every((name) => one[name] === other[name]);
export const cite = ({ file, line, rule, message }: Finding) => `${file}:${line} ${rule}: ${message}`;

export async function judge(bench: Bench, programs: Program[]) {
  const linted = await lint(
    bench.ownlint,
    programs.map(({ files }) => files),
  );
  const outcomes = programs.map((program, index): Outcome => {
    const problems = detectionProblems(program, linted[index]);
    return { program, findings: linted[index].findings, problems, changedBy: [], mendedBy: [] };
  });
  if (bench.sanitizer) await judgeRuns(bench, bench.sanitizer, outcomes);
  return outcomes;
}

const failed = (detail: string, mode?: FixMode): Problem => ({ type: 'failure', kind: 'ownlint failed', detail, mode });

function detectionProblems({ fault, tolerated }: Program, { findings, failure }: Linted): Problem[] {
  const loud = findings.filter(isLoud).filter(({ rule }) => fault || !tolerated.includes(rule));
  const problems = failure ? [failed(failure)] : [];
  if (!fault)
    for (const finding of new Map(loud.map((each) => [each.rule, each])).values())
      problems.push({ type: 'false-alarm', kind: finding.rule, detail: cite(finding) });
  else if (!loud.some(({ rule }) => FAULTS[fault].rules.includes(rule)))
    problems.push({ type: 'miss', kind: fault, detail: `no finding of ${FAULTS[fault].rules.join(' or ')}` });
  return problems;
}

async function judgeRuns(bench: Bench, sanitizer: Sanitizer, outcomes: Outcome[]) {
  const runs = new Map<Files, Run>();
  const build = async (programs: Files[]) =>
    (await sanitizer.run(programs)).forEach((run, index) => runs.set(programs[index], run));

  const fixes: { outcome: Outcome; mode: FixMode; fixed: Files }[] = [];
  for (const mode of bench.modes) {
    const fixable = outcomes.filter(({ findings }) =>
      findings.some((finding) => finding.fixes.some(({ safety }) => mode === 'all' || safety === 'safe')),
    );
    const results = await lint(
      bench.ownlint,
      fixable.map(({ program }) => program.files),
      FIX_OPTIONS[mode],
    );
    fixable.forEach((outcome, index) => {
      const { files, failure } = results[index];
      if (failure) outcome.problems.push(failed(failure, mode));
      else if (!same(files, outcome.program.files)) fixes.push({ outcome, mode, fixed: files });
    });
  }
  const programs = outcomes.map(({ program }) => program);
  // One that cannot compile would spoil its batch.
  const compiles = ({ fault }: Program) => !fault || !FAULTS[fault].shows.includes('no-compile');
  await build(programs.filter((program) => !compiles(program)).map(({ files }) => files));
  await build([...programs.filter(compiles).map(({ files }) => files), ...fixes.map(({ fixed }) => fixed)]);

  // A twin is built only where its output is needed.
  const hasTwin = ({ fault }: Program) => !!fault && spoilsOutput(fault);
  const repaired = new Set(
    fixes.filter(({ fixed }) => finished(runs.get(fixed)!)).map(({ outcome }) => outcome.program),
  );
  await build(
    programs
      .filter((each) => hasTwin(each) && (repaired.has(each) || finished(runs.get(each.files)!)))
      .map(({ twin }) => twin),
  );
  const meantBy = (program: Program) => runs.get(hasTwin(program) ? program.twin : program.files);

  for (const outcome of outcomes) {
    const { program } = outcome;
    const bug = generatorBug(program.fault, runs.get(program.files)!, meantBy(program));
    if (bug)
      outcome.problems = [{ type: 'generator-bug', kind: `${program.shape} ${program.fault ?? 'right'}`, detail: bug }];
  }
  for (const { outcome, mode, fixed } of fixes) {
    const { program, problems } = outcome;
    if (problems.some(({ type }) => type === 'generator-bug')) continue;
    const [before, after] = [runs.get(program.files)!, runs.get(fixed)!];
    const meant = meantBy(program) ?? before;
    const effect = harm(before, after, meant);
    outcome.changedBy.push(mode);
    if (effect) {
      const kind = [`${mode} fixes`, program.shape, effect, gist(after.detail)].filter(Boolean).join(', ');
      problems.push({ type: 'harm', kind, mode, fixed, detail: contrast(before, after, meant) });
    } else if (program.fault && mended(after, meant)) outcome.mendedBy.push(mode);
  }
}

/** A compiler's error without the program's own names. */
const gist = (detail: string) =>
  detail
    .replace(/'[^']*'|\{aka.*?\}|\(.*|error:/g, '')
    .replace(/\s+/g, ' ')
    .trim()
    .slice(0, 50);

function contrast(before: Run, after: Run, meant: Run) {
  const printed = (title: string, run: Run) =>
    finished(run) ? [`${title}: ${run.output.trim().replaceAll('\n', ' | ')}`] : [];
  return [
    `${describe(before)} becomes ${describe(after)}`,
    ...printed('before', before),
    ...printed('after', after),
    ...(meant === before ? [] : printed('meant', meant)),
  ].join('\n');
}
