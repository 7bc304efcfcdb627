/** The formats that CI services read: GitHub's workflow commands, GitLab's Code Quality report, and JUnit XML. */
import { isFault } from '../../rules/rule';
import type { FindingResult } from '../../service/results';
import { escapeXml } from '../../service/xml';
import { append } from '../../source/maps';
import { json, printable, shown } from '../output';
import { fingerprintsOf, reasonOf, type Run } from './run';

function story({ message, related }: FindingResult): string {
  return [message, ...related.map((note) => `${shown(note.file)}:${note.line}:${note.column}: ${note.message}`)].join(
    '\n',
  );
}

export function github({ findings, skipped }: Run): string {
  const data = (text: string): string => printable(text.replace(/[%\r\n]/g, encodeURIComponent));
  const property = (text: string): string => data(text).replace(/[:,]/g, encodeURIComponent);
  const notices = skipped.map((each) => {
    const lines = each.line ? `,line=${each.line},endLine=${each.endLine}` : '';
    return `::notice file=${property(shown(each.path))}${lines},title=ownlint (skipped)::${data(`Skipped: ${reasonOf(each)}.`)}\n`;
  });
  return findings
    .map((finding) => {
      const { severity, file, line, column, endLine, endColumn, rule } = finding;
      const level = isFault({ severity }) ? severity : 'notice';
      // GitHub takes columns only for an annotation on one line.
      const columns = line === endLine ? `,col=${column},endColumn=${endColumn}` : '';
      return `::${level} file=${property(shown(file))},line=${line},endLine=${endLine}${columns},title=${property(`ownlint (${rule})`)}::${data(story(finding))}\n`;
    })
    .concat(notices)
    .join('');
}

export function gitlab(run: Run): string {
  const levels = { error: 'critical', warning: 'major', info: 'minor', hint: 'info' };
  const fingerprints = fingerprintsOf(run);
  return json(
    run.findings.map(({ message, rule, severity, file, line, endLine }, index) => ({
      description: message,
      check_name: rule,
      fingerprint: fingerprints[index],
      severity: levels[severity],
      location: { path: shown(file), lines: { begin: line, end: endLine } },
    })),
  );
}

/** A suite for each file and a failed test for each finding. A clean file is one test that passed. */
export function junit({ findings, files, skipped }: Run): string {
  const cases = new Map<string, string[]>();
  const seen = new Map<string, number>();
  // Services merge or drop tests of one name, and some look at nothing but the name.
  const testCase = (path: string, title: string, content: string): void => {
    const key = escapeXml(`${shown(path)}: ${title}`);
    seen.set(key, (seen.get(key) ?? 0) + 1);
    const name = seen.get(key) === 1 ? key : `${key} (${seen.get(key)})`;
    const file = escapeXml(shown(path));
    append(cases, path, `    <testcase name="${name}" classname="${file}" file="${file}">${content}</testcase>`);
  };
  for (const finding of findings) {
    const { file, rule, line, column, severity, message } = finding;
    testCase(
      file,
      `${rule} at ${line}:${column}`,
      `<failure type="${severity}" message="${escapeXml(message)}">${escapeXml(`${shown(file)}:${line}:${column}: ${story(finding)}`)}</failure>`,
    );
  }
  for (const each of skipped)
    testCase(each.path, each.part ?? 'ownlint', `<skipped message="${escapeXml(reasonOf(each))}"/>`);
  for (const path of files) if (!cases.has(path)) testCase(path, 'ownlint', '');
  const counts = (list: readonly string[]): string => {
    const holding = (tag: string): number => list.filter((each) => each.includes(`<${tag} `)).length;
    return `tests="${list.length}" failures="${holding('failure')}" errors="0" skipped="${holding('skipped')}"`;
  };
  const suites = [...cases.keys()]
    .sort()
    .flatMap((path) => [
      `  <testsuite name="${escapeXml(shown(path))}" ${counts(cases.get(path)!)}>`,
      ...cases.get(path)!,
      '  </testsuite>',
    ]);
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="ownlint" ${counts([...cases.values()].flat())}>`,
    ...suites,
    '</testsuites>\n',
  ].join('\n');
}
