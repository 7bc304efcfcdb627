/** `ownlint [PATH…]` */
import { readBaseline, writeBaseline, type BaselineEntry } from '../host/baseline';
import { subtractBaseline, subtractExactly } from '../host/baseline-matching';
import { lintBatch } from '../host/batch';
import { statOf } from '../host/disk';
import { UserError } from '../host/errors';
import { spelledAsOnDisk } from '../host/paths';
import { SEVERITIES } from '../rules/rule';
import { isInside } from '../service/paths';
import type { FindingResult, FixDetail } from '../service/results';
import { describePart, type Skipped } from '../service/skipped';
import { applyFixes } from './fix';
import { FORMATS } from './formats';
import { closingSummary } from './formats/summary';
import { readInput, type Input } from './input';
import type { LintOptions } from './options';
import { complain, emit, plural, Progress, shown, wantsColour } from './output';

const DETAILS: Readonly<Record<string, FixDetail>> = {
  text: 'planned',
  compact: 'planned',
  json: 'verified',
  sarif: 'verified',
};

export async function lint(paths: string[], options: LintOptions): Promise<void> {
  const { format = 'text', quiet = false } = options;
  if (options.verifyWith !== undefined && !options.fix) throw new UserError('--verify-with needs --fix');
  if (options.at && !options.fix && !options.diff) throw new UserError('--at needs --fix or --diff');
  if (options.to && !options.at) throw new UserError('--to needs --at');
  const stored = options.baseline === undefined ? [] : readBaseline(spelledAsOnDisk(options.baseline));
  const input = await readInput(
    paths.length === 0 && options.at && !options.stdinFilename ? [options.at.file] : paths,
    options,
  );
  const { project, targets, stdin } = input;
  const baseline = stored.map((entry) => ({ ...entry, file: project.claim(entry.file) }));
  const fixes = options.fix || options.diff ? await applyFixes(input, options, baseline) : { fixed: 0, failed: false };
  if (options.diff) {
    process.exitCode = fixes.failed ? 2 : Number(fixes.fixed > 0 && options.failOn !== 'never');
    return;
  }

  const progress = new Progress('Linting', quiet);
  const cacheName = options.cache && !stdin ? input.named.join('\n') : undefined;
  const detail = options.writeBaseline ? 'none' : (DETAILS[format] ?? 'none');
  const results = await lintBatch(project.sources, targets, {
    detail,
    jobs: options.jobs,
    cacheName,
    onProgress: progress.update,
  });
  progress.end();
  const skipped: Skipped[] = [...input.skipped, ...results.skipped].sort((a, b) =>
    a.path < b.path ? -1 : Number(a.path > b.path),
  );
  const { fresh: findings, unused } = subtractBaseline(sorted(results.findings), baseline, project.sources);
  const failed = fixes.failed || results.skipped.some(({ internal }) => internal);
  for (const each of skipped) {
    const { path, reason, internal } = each;
    const part = describePart(each);
    if (!quiet || internal) complain(`${shown(path)}: skipped${part ? ` ${part}` : ''} because ${reason}`);
  }
  const isCovered = ({ file, rule, scope }: BaselineEntry): boolean =>
    input.named.some((path) => isInside(path, file)) &&
    !skipped.some((each) => each.path === file && (!each.scope || each.scope === scope)) &&
    project.sources.settingsOf(file).rules[rule] !== 'off';
  const incomplete = !!options.failOnSkipped && skipped.length > 0;
  if (options.writeBaseline !== undefined) {
    process.exitCode = failed ? 2 : Number(incomplete);
    return acceptFindings(spelledAsOnDisk(options.writeBaseline), results.findings, isCovered, quiet);
  }

  const lines = targets.reduce((sum, path) => sum + project.sources.fileAt(path)!.lineCount, 0);
  const run = {
    findings,
    skipped,
    files: targets,
    lines,
    fixed: fixes.fixed,
    sources: project.sources,
    bytesOf: (path: string) => project.files.get(path)!.bytes,
    colour: wantsColour(options.output),
  };
  const threshold = options.failOn === 'never' ? -1 : SEVERITIES.indexOf(options.failOn);
  process.exitCode = failed
    ? 2
    : Number(incomplete || findings.some(({ severity }) => SEVERITIES.indexOf(severity) <= threshold));
  const report = FORMATS[format]!(run);
  // With `--fix`, standard output carries the fixed text of standard input.
  if (stdin && options.fix && !options.output) process.stderr.write(report);
  else emit(report, options.output);
  if (quiet) return;
  reportUnused(input, unused.filter(isCovered), options);
  if (format === 'text' && !options.output && !(stdin && options.fix)) process.stdout.write(closingSummary(run));
  else if (format === 'text' || format === 'compact') process.stderr.write(closingSummary(run));
}

function sorted(findings: readonly FindingResult[]): FindingResult[] {
  return findings.toSorted((a, b) => (a.file === b.file ? 0 : shown(a.file) < shown(b.file) ? -1 : 1));
}

/** Entries for files and rules that this run did not cover are kept. */
function acceptFindings(
  path: string,
  findings: readonly FindingResult[],
  isCovered: (entry: BaselineEntry) => boolean,
  quiet: boolean,
): void {
  const kept =
    statOf(path)?.isFile() && statOf(path)!.size > 0 ? readBaseline(path).filter((entry) => !isCovered(entry)) : [];
  writeBaseline(path, [...kept, ...subtractExactly(findings, kept).fresh]);
  if (!quiet) complain(`wrote ${plural(findings.length, 'finding')} to ${shown(path)}`);
}

function reportUnused({ named }: Input, unused: readonly BaselineEntry[], { baseline }: LintOptions): void {
  if (unused.length === 0) return;
  const command = `ownlint --write-baseline ${baseline} ${named.length > 3 ? '…' : named.map(shown).join(' ')}`;
  complain(
    `${plural(unused.length, 'baseline entry is', 'baseline entries are')} no longer needed. Refresh it with: ${command}`,
  );
  for (const { file, rule, scope } of unused.slice(0, 10))
    complain(`  ${shown(file)}: ${rule}${scope && ` in ${scope}`}`);
}
