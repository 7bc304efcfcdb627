/** Applies fixes in memory, round after round, until none is left. */
import { editedTexts, type FileEdit } from '../source/edits';
import { Analysis, type Report } from './analysis';
import { isOffered, planFix, verifyFix, type OfferedFix } from './fixes';
import type { Sources } from './sources';

const MAX_ROUNDS = 500;
/** Safe fixes whose edits lie closer than this, in lines, are made in different rounds. */
const MIN_LINES_APART = 3;

export interface FixOptions {
  readonly unsafe: boolean;
  /** The findings to mend. */
  readonly reportsOf: (analysis: Analysis) => readonly Report[];
  /** At most one fix a round changes a file, so that a proposal holds its whole new text. */
  readonly oneByOne?: boolean;
}

export interface Proposal {
  /** The new text of each file that the fix changes. */
  readonly texts: ReadonlyMap<string, string>;
  readonly report: Report;
  readonly fix: OfferedFix;
}

/** Changes `sources`, and returns the number of fixes. `paths` are files that are read together. */
export function fixAll(
  sources: Sources,
  paths: readonly string[],
  options: FixOptions & { readonly accept?: (proposal: Proposal) => boolean },
): number {
  const proposals = proposeFixes(sources, paths, options);
  let step = proposals.next();
  while (!step.done) step = proposals.next(options.accept?.(step.value) ?? true);
  return step.value;
}

/** `fixAll` for a caller who needs time to decide: it answers each proposal with whether the fix is to be made. */
export function* proposeFixes(
  sources: Sources,
  paths: readonly string[],
  options: FixOptions,
): Generator<Proposal, number, boolean> {
  const declined = new Set<string>();
  let count = 0;
  for (let round = 0, made = 1; made > 0 && round < MAX_ROUNDS; round++) {
    const batch = yield* nextBatch(new Analysis(sources, paths), options, declined);
    for (const [path, text] of editedTexts(batch.flatMap(({ edits }) => edits))) sources.set(path, text);
    count += made = batch.length;
  }
  return count;
}

/** A fix is planned on the code as it stands, so it waits a round for any other that it could meet. */
function* nextBatch(
  analysis: Analysis,
  { unsafe, reportsOf, oneByOne }: FixOptions,
  declined: Set<string>,
): Generator<Proposal, OfferedFix[], boolean> {
  const { sources } = analysis;
  const reports = reportsOf(analysis).filter(({ fixes }) => fixes.some(({ safety }) => unsafe || safety === 'safe'));
  const batch: OfferedFix[] = [];
  const edits: FileEdit[] = [];
  const closed = new Set<string>();
  for (const report of reports.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    const { file } = report.place;
    // A fix that was withheld gets another chance once its file has changed.
    const key = `${file.path} ${report.rule} ${report.message} ${file.slice(file.lineAround(report.place.start))}`;
    const keyForNow = `${key} ${report.place.start} ${file.text.length}`;
    if (declined.has(key) || declined.has(keyForNow) || closed.has(file.path)) continue;
    const fix = preferredFix(sources, report);
    if (!fix || (fix.safety === 'unsafe' && !unsafe)) {
      declined.add(keyForNow);
      continue;
    }
    const alone = oneByOne || fix.safety === 'unsafe';
    const meets = (a: FileEdit): boolean =>
      closed.has(a.file.path) ||
      edits.some((b) =>
        alone ? sources.includes.sees(b.file.path, a.file.path) : a.file === b.file && areClose(a, b),
      );
    if (fix.edits.some(meets)) {
      if (alone) closed.add(file.path);
    } else if (!(yield { texts: editedTexts(fix.edits), report, fix })) {
      declined.add(key);
    } else {
      batch.push(fix);
      edits.push(...fix.edits);
      for (const edit of alone ? fix.edits : [])
        for (const path of sources.includes.filesSeeing(edit.file.path)) closed.add(path);
    }
  }
  return batch;
}

/** Faults go before advice, whose rewrites assume that the code is right. */
function rankOf({ severity }: Report): number {
  return severity === 'hint' ? 2 : Number(severity === 'info');
}

function areClose(a: FileEdit, b: FileEdit): boolean {
  const line = (offset: number): number => a.file.positionAt(offset).line;
  return line(a.start) - line(b.end) < MIN_LINES_APART && line(b.start) - line(a.end) < MIN_LINES_APART;
}

/** The first fix that is not withheld. */
function preferredFix(sources: Sources, report: Report): OfferedFix | undefined {
  for (const fix of report.fixes) {
    const resolved = verifyFix(sources, planFix(sources, report, fix));
    if (isOffered(resolved)) return resolved;
  }
  return undefined;
}
