/** Applies fixes in memory, round after round, until none is left. A round's fixes are planned and checked together. */
import { Refusal } from '../edit/plan';
import { editedTexts } from '../source/edits';
import { append, grouped } from '../source/maps';
import { Analysis, type Report } from './analysis';
import { BatchPlanner } from './batch-planner';
import { isDebugging } from './debugging';
import { checkResult, Harmful, narrowComparison, type Comparison } from './fix-results';
import type { OfferedFix } from './fixes';
import { joinedEdits } from './footprints';
import type { Sources } from './sources';

const MAX_ROUNDS = 500;
/** Of more files than this, a round looks only at those that the last one concerned. */
const MAX_REVISITED = 12;

export interface FixOptions {
  readonly unsafe: boolean;
  /** The files whose findings are to be mended. */
  readonly targets: readonly string[];
  /** Picks those to mend among the findings of some files. */
  readonly choose?: (analysis: Analysis, reports: readonly Report[]) => readonly Report[];
  readonly allows?: (fix: OfferedFix) => boolean;
  readonly onProgress?: (done: number, total: number) => void;
}

export interface Proposal {
  /** The new text of each file that the fixes change, with those that were accepted before. */
  readonly texts: ReadonlyMap<string, string>;
  readonly fixes: readonly OfferedFix[];
}

/** Changes `sources`, and returns the number of findings that are mended. `paths` are files that are read together. */
export function fixAll(sources: Sources, paths: readonly string[], options: FixOptions): number {
  const proposals = proposeFixes(sources, paths, options);
  let step = proposals.next();
  while (!step.done) step = proposals.next(true);
  return step.value;
}

/** `fixAll` for a caller who tries each proposal out. One that it turns down is proposed again in halves. */
export function* proposeFixes(
  sources: Sources,
  paths: readonly string[],
  options: FixOptions,
): Generator<Proposal, number, boolean> {
  const { targets, choose = (_, reports) => reports, onProgress } = options;
  const planner = new BatchPlanner(options);
  const tally = new Tally();
  let analysis = new Analysis(sources, paths);
  let open = targets;
  for (let round = 0; open.length > 0 && round < MAX_ROUNDS; round++) {
    const reports = choose(
      analysis,
      open.flatMap((path) => analysis.check(path).reports),
    );
    tally.see(open, reports);
    const { fixes, waiting } = planner.plan(analysis, reports);
    if (fixes.length === 0) break;
    onProgress?.(tally.mended, tally.mended + fixes.length + waiting.length);
    const whole = new Analysis(analysis.sources.with(editedTexts(joinedEdits(fixes))), paths);
    const before = analysis;
    const accepted: OfferedFix[] = [];
    yield* settle(analysis.sources, fixes, { before: () => before, after: whole }, accepted, planner, options.unsafe);
    const texts = editedTexts(joinedEdits(accepted));
    analysis = accepted.length === fixes.length ? whole : new Analysis(analysis.sources.with(texts), paths);
    const concerned = new Set([
      ...texts.keys(),
      ...[...fixes, ...waiting].flatMap((fix) => fix.reports.map(({ place }) => place.file.path)),
    ]);
    for (const path of planner.release([...texts.keys()])) concerned.add(path);
    open = targets.filter((path) => paths.length <= MAX_REVISITED || concerned.has(path));
  }
  sources.takeOver(analysis.sources);
  return tally.mended;
}

/** Adds to `accepted` those of the fixes that pass both the check and the caller. */
function* settle(
  sources: Sources,
  fixes: readonly OfferedFix[],
  comparison: Comparison | undefined,
  accepted: OfferedFix[],
  planner: BatchPlanner,
  unsafe: boolean,
): Generator<Proposal, void, boolean> {
  const suspects = suspectsAmong(sources, fixes, comparison ?? narrowComparison(sources, fixes), unsafe);
  if (!suspects && (yield { texts: editedTexts(joinedEdits([...accepted, ...fixes])), fixes })) {
    for (const fix of fixes) accepted.push(fix);
  } else if (fixes.length === 1) {
    planner.reject(fixes[0]!, !suspects);
  } else {
    const first = suspects?.length && suspects.length < fixes.length ? suspects : fixes.slice(0, fixes.length >> 1);
    for (const part of [first, fixes.filter((fix) => !first.includes(fix))])
      yield* settle(sources, part, undefined, accepted, planner, unsafe);
  }
}

/** Nothing where the fixes pass the check. Else those that edit the files in which it fails, if it says which. */
function suspectsAmong(
  sources: Sources,
  fixes: readonly OfferedFix[],
  comparison: Comparison,
  unsafe: boolean,
): OfferedFix[] | undefined {
  try {
    return checkResult(sources, fixes, comparison) === 'part' && !unsafe ? [] : undefined;
  } catch (error) {
    if (isDebugging() && !(error instanceof Refusal)) throw error;
    const paths = error instanceof Harmful ? error.paths : [];
    return fixes.filter(({ edits }) => edits.some(({ file }) => paths.includes(file.path)));
  }
}

/** Counts the findings of the first round that are gone, whichever fix took them along. */
class Tally {
  /** For each file, the rules of its findings. */
  private first: ReadonlyMap<string, readonly string[]> | undefined;
  private readonly latest = new Map<string, string[]>();

  get mended(): number {
    let count = 0;
    for (const [path, rules] of this.first ?? []) {
      for (const same of grouped(rules, (rule) => rule))
        count += Math.max(0, same.length - this.latest.get(path)!.filter((rule) => rule === same[0]).length);
    }
    return count;
  }

  see(paths: readonly string[], reports: readonly Report[]): void {
    for (const path of paths) this.latest.set(path, []);
    for (const { place, rule } of reports) append(this.latest, place.file.path, rule);
    this.first ??= new Map(this.latest);
  }
}
