/** Findings as plain data, which can be cached, sent between threads, and printed. */
import { isFault, type Related, type Severity } from '../rules/rule';
import type { Place } from '../source/source-file';
import { contains } from '../source/span';
import type { Analysis, Report } from './analysis';
import { isOffered, planFixes, verifyFixes, type ResolvedFix } from './fixes';
import type { Skipped } from './skipped';

export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

export interface Note extends Location {
  readonly message: string;
}

export interface FixResult {
  readonly title: string;
  readonly safety: 'safe' | 'unsafe';
  readonly edits: readonly (Location & { readonly text: string })[];
  /** `--fix` leaves it out, unless `--at` asks for it. */
  readonly onRequest?: true;
}

/** The function or class around a place. Outside any, the name is empty and the lines are the place's own. */
export interface Scope extends Pick<Location, 'line' | 'endLine'> {
  readonly name: string;
}

/** A finding's `code` is cut off after this many characters. */
export const CODE_LENGTH = 80;

export interface FindingResult extends Note {
  readonly rule: string;
  readonly severity: Severity;
  readonly related: readonly Note[];
  readonly fixes: readonly FixResult[];
  /** The place is that of the use which blocks the fix. */
  readonly withheld: readonly (Partial<Location> & { readonly title: string; readonly reason: string })[];
  /** The function or class around it, and its code without white space: what stays when lines move. */
  readonly scope: string;
  readonly code: string;
  /** Around its own place, and then around each related one. */
  readonly scopes: readonly Scope[];
}

export interface Results {
  readonly findings: readonly FindingResult[];
  readonly skipped: readonly Skipped[];
}

/** How much is worked out about fixes: nothing, their edits, or their edits after linting the result. */
export type FixDetail = 'none' | 'planned' | 'verified';

export function locate({ file, start, end }: Place): Location {
  const last = file.positionAt(end);
  return { file: file.path, ...file.positionAt(start), endLine: last.line, endColumn: last.column };
}

export function noteOf({ place, message }: Related): Note {
  return { ...locate(place), message };
}

/** Each rewrite reads its file, so the work grows with the findings times the characters. */
const MAX_PLANNING_WORK = 2_000_000;

export const DEFERRED = 'advice in a large project gets it only on request: run with --diff --unsafe-fixes';

/** The rewrite behind one piece of advice can take a second to find, so a large run leaves those out. */
export function resultsOf(analysis: Analysis, path: string, detail: FixDetail, largeJob: boolean): Results {
  const { reports, skipped } = analysis.check(path);
  const large = largeJob || reports.length * analysis.sources.fileAt(path)!.text.length > MAX_PLANNING_WORK;
  const isDeferred = (report: Report): boolean =>
    large && !isFault(report) && report.fixes.some(({ safety }) => safety !== 'safe');
  const planned = reports.map((report) =>
    detail === 'none' || isDeferred(report) ? [] : planFixes(analysis.sources, report),
  );
  const checked = planned.filter((_, index) => detail === 'verified' && (!large || isFault(reports[index]!)));
  const verified = verifyFixes(analysis.sources, checked.flat());
  const findings = reports.map((report, index) => {
    const finding = findingOf(
      analysis,
      report,
      planned[index]!.map((fix) => verified.get(fix) ?? fix),
    );
    if (detail === 'none' || !isDeferred(report)) return finding;
    return {
      ...finding,
      withheld: report.fixes.flatMap(({ title, onRequest }) => (onRequest ? [] : { title, reason: DEFERRED })),
    };
  });
  return { findings, skipped };
}

export function findingOf(analysis: Analysis, report: Report, fixes: readonly ResolvedFix[]): FindingResult {
  const { place, rule, severity, message } = report;
  const scopes = [report, ...report.related].map((each) => scopeOf(analysis, each.place));
  return {
    ...locate(place),
    rule,
    severity,
    message,
    related: report.related.map(noteOf),
    fixes: fixes.filter(isOffered).map(({ title, safety, edits, source }) => ({
      title,
      safety,
      ...(source.onRequest && { onRequest: true }),
      edits: edits.map((edit) => ({ ...locate(edit), text: edit.text })),
    })),
    withheld: fixes.flatMap((fix) =>
      isOffered(fix) ? [] : [{ ...(fix.place && locate(fix.place)), title: fix.title, reason: fix.reason }],
    ),
    scope: scopes[0]!.name,
    scopes,
    code: place.file.slice(place).replace(/\s+/g, '').slice(0, CODE_LENGTH),
  };
}

function scopeOf(analysis: Analysis, place: Place): Scope {
  const { classes, functions } = analysis.program.declaredIn(analysis.unitAt(place.file.path)!);
  const fn = functions.findLast(({ site }) => contains(site.decl, place));
  const cls = fn ? undefined : classes.findLast(({ decl }) => contains(decl, place));
  const { line, endLine } = locate(place.file.place(fn?.site.decl ?? cls?.decl ?? place));
  return { name: fn?.displayName ?? cls?.name ?? '', line, endLine };
}
