/** Applies fixes in memory, round after round, until none is left. */
import { editedTexts, type FileEdit } from '../source/edits';
import { Analysis, type Report } from './analysis';
import { isOffered, planFix, verifyFix, type OfferedFix } from './fixes';
import type { Sources } from './sources';

const MAX_ROUNDS = 200;

export interface FixOptions {
  readonly unsafe: boolean;
  /** The findings to mend. */
  readonly reportsOf: (analysis: Analysis) => readonly Report[];
  /** Has the last word on a fix, given the new text of each file that it changes. */
  readonly accept?: ((texts: ReadonlyMap<string, string>, report: Report, fix: OfferedFix) => boolean) | undefined;
}

/** The first fix that is not withheld, which is the one that `--fix` means. */
export function preferredFix(sources: Sources, report: Report, verified: boolean): OfferedFix | undefined {
  for (const fix of report.fixes) {
    const planned = planFix(sources, report, fix);
    const resolved = verified ? verifyFix(sources, planned) : planned;
    if (isOffered(resolved)) return resolved;
  }
  return undefined;
}

/** Changes `sources`, and returns the number of fixes. `paths` are files that are read together. */
export function fixAll(sources: Sources, paths: readonly string[], { unsafe, reportsOf, accept }: FixOptions): number {
  const given = new Set<string>();
  let count = 0;
  for (let round = 0, changed = true; changed && round < MAX_ROUNDS; round++) {
    const reports = reportsOf(new Analysis(sources, paths)).filter(({ fixes }) =>
      fixes.some(({ safety }) => unsafe || safety === 'safe'),
    );
    // Faults go before advice, whose rewrites assume that the code is right.
    const rank = ({ severity }: Report): number => (severity === 'hint' ? 2 : Number(severity === 'info'));
    const batch: FileEdit[] = [];
    const closed = new Set<string>();
    const waiting = new Set<string>();
    for (const report of reports.toSorted((a, b) => rank(a) - rank(b))) {
      const { file } = report.place;
      const key = `${file.path} ${report.rule} ${report.message} ${file.slice(file.lineAround(report.place.start))}`;
      if (given.has(key) || closed.has(file.path) || waiting.has(file.path)) continue;
      const fix = preferredFix(sources, report, true);
      if (!fix || (fix.safety === 'unsafe' && !unsafe)) {
        given.add(key);
        continue;
      }
      const touched = fix.edits.map((edit) => edit.file.path);
      // A fix is planned on the code as it stands, so it waits a round for any other that it could meet.
      const meets = touched.some((path) => closed.has(path) || batch.some((edit) => edit.file.path === path));
      if (meets) waiting.add(file.path);
      else if (accept && !accept(editedTexts(fix.edits), report, fix)) given.add(key);
      else {
        batch.push(...fix.edits);
        for (const path of touched)
          for (const each of fix.safety === 'safe' ? [path] : sources.includes.filesSeeing(path)) closed.add(each);
        count++;
      }
    }
    for (const [path, text] of editedTexts(batch)) sources.set(path, text);
    changed = batch.length > 0;
  }
  return count;
}
