/** Turns a rule's fix into edits, and withholds it unless the result parses and adds no fault. */
import { mismatchesIn } from '../rewrite/mismatches';
import { Plan, Refusal, refuse } from '../rewrite/plan';
import { RULES } from '../rules/catalogue';
import type { Fix } from '../rules/rule';
import { editedTexts, type FileEdit } from '../source/edits';
import type { Place } from '../source/source-file';
import { Analysis, type Report } from './analysis';
import type { Sources } from './sources';

export interface OfferedFix extends Pick<Fix, 'title' | 'safety'> {
  readonly edits: readonly FileEdit[];
}

export interface WithheldFix extends Pick<Fix, 'title' | 'safety'> {
  /** Completes "withheld because …". */
  readonly reason: string;
  readonly place: Place | undefined;
}

export type ResolvedFix = OfferedFix | WithheldFix;

export function isOffered(fix: ResolvedFix): fix is OfferedFix {
  return 'edits' in fix;
}

/** The edits alone, which is quick and enough to say that a fix exists. */
export function planFix(sources: Sources, report: Report, fix: Fix): ResolvedFix {
  return attempt(fix, () => {
    const planUnder = (std: number): FileEdit[] => {
      const plan = new Plan(std);
      fix.build(plan);
      return plan.finish();
    };
    const own = sources.standardOf([report.place.file.path]);
    const edits = planUnder(own);
    const oldest = sources.standardOf(edits.map(({ file }) => file.path));
    return oldest < own ? planUnder(oldest) : edits;
  });
}

/** Lints the result in memory too. Nothing is applied without this. */
export function verifyFix(sources: Sources, fix: ResolvedFix): ResolvedFix {
  if (!isOffered(fix)) return fix;
  return attempt(fix, () => {
    const texts = editedTexts(fix.edits);
    const paths = [...texts.keys()];
    const edited = sources.with(texts);
    for (const path of paths) {
      const [before, after] = [sources.unitAt(path), edited.unitAt(path)];
      if (
        typeof before === 'string' ||
        typeof after === 'string' ||
        after.tree.errors.length > before.tree.errors.length
      )
        refuse('its result would not parse');
    }
    const users = [...new Set(paths.flatMap((path) => sources.includes.filesSeeing(path)))];
    const checked = users.length <= MAX_CHECKED_USERS ? users : paths;
    const after = harmsIn(edited, checked);
    const before = after.length > 0 ? harmsIn(sources, checked) : [];
    const count = (harms: readonly Harm[], kind: string): number => harms.filter((each) => each.kind === kind).length;
    const added = after.find(
      ({ kind, reason }) => count(after, kind) > count(before, kind) && !before.some((each) => each.reason === reason),
    );
    if (added) refuse(added.reason);
    return fix.edits;
  });
}

/** These say that an object is misused. Other warnings can appear because a fix made an old fault plain to see. */
const HARMS = new Set([
  'use-after-free',
  'double-free',
  'use-after-move',
  'unique-copy',
  'double-owner',
  'bad-delete',
  'unique-parent',
]);

/** The files that include an edited header are checked too, unless there are more than this. */
const MAX_CHECKED_USERS = 12;

interface Harm {
  readonly kind: string;
  readonly reason: string;
}

function harmsIn(sources: Sources, paths: readonly string[]): Harm[] {
  const seen = new Set(paths.flatMap((path) => sources.includes.filesSeenFrom(path)));
  const analysis = new Analysis(
    sources,
    [...seen].sort(),
    RULES.filter(({ id }) => HARMS.has(id)),
  );
  const { program } = analysis;
  const units = paths.flatMap((path) => analysis.unitAt(path) ?? []);
  const bodies = units.flatMap((unit) => program.declaredIn(unit).functions).flatMap((fn) => program.bodyOf(fn) ?? []);
  const mismatches = bodies.flatMap((body) =>
    mismatchesIn(body).map((node) => ({
      kind: 'type',
      reason: `its result would not compile at \`${body.text(node).replace(/\s+/g, ' ')}\``,
    })),
  );
  const faults = paths.flatMap((path) => analysis.check(path).reports);
  return [
    ...mismatches,
    ...faults.map(({ rule, message }) => ({
      kind: rule,
      reason: `it would cause another fault (${rule}): ${message.replace(/\.$/, '')}`,
    })),
  ];
}

function attempt({ title, safety }: Pick<Fix, 'title' | 'safety'>, build: () => readonly FileEdit[]): ResolvedFix {
  try {
    return { title, safety, edits: build() };
  } catch (error) {
    if (error instanceof Refusal) return { title, safety, reason: error.reason, place: error.place };
    if (process.env.OWNLINT_DEBUG) throw error;
    return { title, safety, reason: `of an internal error: ${(error as Error).message}`, place: undefined };
  }
}
