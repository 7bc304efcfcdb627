/** Holds ownlint's reports against what is known, and words the figures. */
import { accuses, claimsLeak, claimsMemoryError, RULES_FOR_BUG } from './fault-rules';
import type { Finding, Place, Report } from './linting';
import type { Bug, Label, Learner, Library, Span } from './lists';

export type Linted<Row> = Row & { report: Report };
export type LintedTwice = Linted<Bug> & { reportAfter: Report };
export interface Score {
  figures: string[];
  /** Each miss, accusation and finding that is not known to be real. */
  details: string[];
}

const number = (value: number): string => Math.round(value).toLocaleString('en-US');
const share = (part: number, whole: number): string =>
  `${part} of ${whole}${whole ? ` (${Math.round((100 * part) / whole)}%)` : ''}`;
const describe = ({ file, line, rule }: Finding | Label): string => `${file}:${line} ${rule}`;
const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

export function groupBy<Row>(rows: Row[], key: (row: Row) => string): [string, Row[]][] {
  return [...new Set(rows.map(key))].sort().map((name) => [name, rows.filter((row) => key(row) === name)]);
}

function breakdown<Row>(rows: Row[], key: (row: Row) => string, found: (row: Row) => boolean): string[] {
  return groupBy(rows, key).map(([name, group]) => `  ${name}: ${group.filter(found).length} of ${group.length}`);
}

export function scoreLibraries(libraries: Linted<Library>[], allLabels: Label[]): Score {
  const judged = libraries.map(({ repository, report }) => {
    const labels = allLabels.filter((label) => label.repository === repository);
    const labelOf = (finding: Finding) => labels.find((label) => describe(label) === describe(finding))?.label;
    const findings = report.findings.map((finding) => ({
      ...finding,
      repository,
      label: labelOf(finding) ?? 'unlabelled',
    }));
    const real = labels.filter(({ label }) => label === 'real');
    const lost = real.filter((label) => !findings.some((finding) => describe(finding) === describe(label)));
    return { repository, report, findings, real, lost };
  });
  const findings = judged.flatMap((each) => each.findings);
  const lost = judged.flatMap((each) => each.lost);
  const real = sum(judged.map((each) => each.real.length));
  const lines = sum(libraries.map(({ report }) => report.lines));
  const tally = (some: typeof findings): string =>
    ['real', 'false', 'unlabelled']
      .map((name) => `${some.filter(({ label }) => label === name).length} ${name}`)
      .join(', ');
  const rate = (count: number): string => (count ? `one in ${number(lines / count)} lines` : 'none');
  const doubtful = findings.filter(({ label }) => label !== 'real');
  return {
    figures: [
      `lines: ${number(lines)}`,
      ...judged.map((each) => `  ${each.repository}: ${number(each.report.lines)} lines, ${tally(each.findings)}`),
      `errors: ${tally(findings.filter(({ severity }) => severity === 'error'))}`,
      `warnings: ${tally(findings.filter(({ severity }) => severity === 'warning'))}`,
      `false: ${rate(findings.filter(({ label }) => label === 'false').length)}`,
      `false or unlabelled: ${rate(doubtful.length)}`,
      `real faults reported: ${share(real - lost.length, real)}`,
    ],
    details: [
      ...doubtful.map((each) => `${each.label} ${each.repository} ${describe(each)} ${each.severity}: ${each.message}`),
      ...lost.map((label) => `missed ${label.repository} ${describe(label)}`),
    ],
  };
}

export function scoreLearners(learners: Linted<Learner>[]): Score {
  const reported = ({ report }: Linted<Learner>) =>
    report.findings.some((each) => claimsLeak(each) || claimsMemoryError(each));
  const accusations = ({ report }: Linted<Learner>) => report.findings.filter(accuses);
  const faulty = learners.filter(({ verdict }) => verdict !== 'clean');
  const clean = learners.filter(({ verdict }) => verdict === 'clean');
  const alike = faulty.filter(({ verdict, report }) =>
    report.findings.some(verdict === 'leak' ? claimsLeak : claimsMemoryError),
  );
  const accused = clean.filter((each) => accusations(each).length > 0);
  return {
    figures: [
      `faulty programs reported: ${share(faulty.filter(reported).length, faulty.length)}`,
      ...breakdown(faulty, ({ verdict }) => verdict, reported),
      `a leak as a leak, a memory error as one: ${share(alike.length, faulty.length)}`,
      `clean programs accused: ${share(accused.length, clean.length)}`,
    ],
    details: [
      ...faulty.filter((each) => !reported(each)).map((each) => `missed ${each.set}/${each.number} ${each.verdict}`),
      ...accused.map((each) => `accused ${each.set}/${each.number} ${accusations(each).map(describe).join(', ')}`),
    ],
  };
}

/** A finding of the bug's kind has its place, or a related one, on a listed line. */
function isReported(kind: string, places: Span[], report: Report): boolean {
  const listed = ({ file, line }: Place) =>
    places.some((span) => span.file === file && span.first <= line && line <= span.last);
  return report.findings.some(
    (each) => RULES_FOR_BUG[kind].includes(each.rule) && [each, ...each.related].some(listed),
  );
}

export function scoreBugs(bugs: LintedTwice[]): Score {
  const before = ({ kind, places, report }: LintedTwice) => isReported(kind, places, report);
  const after = ({ kind, placesAfter, reportAfter }: LintedTwice) => isReported(kind, placesAfter, reportAfter);
  const found = (bug: LintedTwice) => before(bug) && !after(bug);
  return {
    figures: [
      `reported before the fix: ${share(bugs.filter(before).length, bugs.length)}`,
      `reported before and gone after: ${share(bugs.filter(found).length, bugs.length)}`,
      ...breakdown(bugs, ({ kind }) => kind, found),
    ],
    details: bugs
      .filter((bug) => !found(bug))
      .map((bug) => {
        const [outcome, [{ file, first }]] = before(bug) ? ['stays', bug.placesAfter] : ['missed', bug.places];
        return `${outcome} ${bug.name} ${bug.kind} ${file}:${first}`;
      }),
  };
}
