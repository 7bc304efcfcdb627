/** Turns a rule's fix into edits, and withholds it unless its result passes the check. */
import { Plan, Refusal } from '../edit/plan';
import type { Fix } from '../rules/rule';
import type { FileEdit } from '../source/edits';
import type { Place } from '../source/source-file';
import type { Report } from './analysis';
import { checkResult } from './fix-results';
import type { Sources } from './sources';

export interface OfferedFix extends Pick<Fix, 'title' | 'safety'> {
  readonly edits: readonly FileEdit[];
  /** The finding that it is to mend. */
  readonly report: Report;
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
  const planUnder = (std: number): OfferedFix => {
    const plan = new Plan(std);
    fix.build(plan);
    return { title: fix.title, safety: plan.proven ? fix.safety : 'unsafe', edits: plan.finish(), report };
  };
  return attempt(fix, () => {
    const own = sources.standardOf([report.place.file.path]);
    const planned = planUnder(own);
    const oldest = sources.standardOf(planned.edits.map(({ file }) => file.path));
    return oldest < own ? planUnder(oldest) : planned;
  });
}

/** Lints the result in memory too. Nothing is applied without this, and what it cannot see whole is not safe. */
export function verifyFix(sources: Sources, fix: ResolvedFix): ResolvedFix {
  if (!isOffered(fix)) return fix;
  return attempt(fix, () =>
    checkResult(sources, fix.report, fix.edits) === 'whole' ? fix : { ...fix, safety: 'unsafe' },
  );
}

function attempt({ title, safety }: Pick<Fix, 'title' | 'safety'>, resolve: () => OfferedFix): ResolvedFix {
  try {
    return resolve();
  } catch (error) {
    if (error instanceof Refusal) return { title, safety, reason: error.reason, place: error.place };
    if (process.env.OWNLINT_DEBUG) throw error;
    return { title, safety, reason: `of an internal error: ${(error as Error).message}`, place: undefined };
  }
}
