/** Turns a rule's fix into edits, and withholds it unless the result parses and adds no fault. */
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
    const plan = new Plan(sources.settingsOf(report.place.file.path).std);
    fix.build(plan);
    return plan.finish();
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
    const after = faultsIn(edited, paths);
    const before = after.length > 0 ? faultsIn(sources, paths) : [];
    const count = (reports: readonly Report[], rule: string): number =>
      reports.filter((each) => each.rule === rule).length;
    const added = after.find(
      ({ rule, message }) =>
        count(after, rule) > count(before, rule) && !before.some((each) => each.message === message),
    );
    if (added) refuse(`it would cause another fault (${added.rule}): ${added.message.replace(/\.$/, '')}`);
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

function faultsIn(sources: Sources, paths: readonly string[]): Report[] {
  const seen = new Set(paths.flatMap((path) => sources.includes.filesSeenFrom(path)));
  const analysis = new Analysis(
    sources,
    [...seen].sort(),
    RULES.filter(({ id }) => HARMS.has(id)),
  );
  return paths.flatMap((path) => analysis.check(path).reports);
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
