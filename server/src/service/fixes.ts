/** Turns a rule's fix into edits, and withholds it unless its result passes the check. */
import { Needless, Plan, Refusal, refuse } from '../edit/plan';
import type { Fix } from '../rules/rule';
import type { FileEdit } from '../source/edits';
import type { Place } from '../source/source-file';
import type { Report } from './analysis';
import { isDebugging } from './debugging';
import { checkResult, narrowComparison } from './fix-results';
import { Footprints } from './footprints';
import type { Sources } from './sources';

export interface OfferedFix extends Pick<Fix, 'title' | 'safety'> {
  readonly edits: readonly FileEdit[];
  /** The findings that it is to mend. */
  readonly reports: readonly Report[];
  /** What it was planned from. */
  readonly source: Fix;
  /** It converts members in place. */
  readonly joinable: boolean;
}

export interface WithheldFix extends Pick<Fix, 'title' | 'safety'> {
  /** Completes "withheld because …". */
  readonly reason: string;
  readonly place: Place | undefined;
  /** It has nothing to add to another fix, and is not shown. */
  readonly needless?: true;
}

export type ResolvedFix = OfferedFix | WithheldFix;

export function isOffered(fix: ResolvedFix): fix is OfferedFix {
  return 'edits' in fix;
}

/** All that a finding offers or withholds, the preferred fix first. */
export function planFixes(sources: Sources, report: Report): ResolvedFix[] {
  return report.fixes.map((fix) => planFix(sources, report, fix)).filter(isShown);
}

export function isShown(fix: ResolvedFix): boolean {
  return isOffered(fix) || !fix.needless;
}

/** The edits alone, which is quick and enough to say that a fix exists. */
export function planFix(sources: Sources, report: Report, fix: Fix): ResolvedFix {
  const planUnder = (std: number): OfferedFix => {
    const plan = new Plan(std);
    fix.build(plan);
    return {
      title: plan.title ?? fix.title,
      safety: plan.proven ? fix.safety : 'unsafe',
      edits: plan.finish(),
      reports: [report],
      source: fix,
      joinable: plan.joinable,
    };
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
    checkResult(sources, [fix], narrowComparison(sources, [fix])) === 'whole' ? fix : { ...fix, safety: 'unsafe' },
  );
}

/** `verifyFix` for many. Those that cannot meet share one check, and are only looked at apart if it fails. */
export function verifyFixes(sources: Sources, fixes: readonly ResolvedFix[]): Map<ResolvedFix, ResolvedFix> {
  const verified = new Map(fixes.map((fix) => [fix, fix]));
  const verify = (batch: readonly OfferedFix[]): void => {
    if (batch.length === 1) return void verified.set(batch[0]!, verifyFix(sources, batch[0]!));
    const all = attempt(batch[0]!, () =>
      checkResult(sources, batch, narrowComparison(sources, batch)) === 'whole'
        ? batch[0]!
        : refuse('it is seen in part'),
    );
    if (!isOffered(all)) [batch.slice(0, batch.length >> 1), batch.slice(batch.length >> 1)].forEach(verify);
  };
  for (let open = fixes.filter(isOffered); open.length > 0;) {
    const footprints = new Footprints(sources);
    const batch = new Set(open.filter((fix) => footprints.add(fix)));
    verify([...batch]);
    open = open.filter((fix) => !batch.has(fix));
  }
  return verified;
}

function attempt({ title, safety }: Pick<Fix, 'title' | 'safety'>, resolve: () => OfferedFix): ResolvedFix {
  try {
    return resolve();
  } catch (error) {
    if (error instanceof Refusal) return { title, safety, reason: error.reason, place: error.place };
    if (error instanceof Needless)
      return { title, safety, reason: 'it is not needed', place: undefined, needless: true };
    if (isDebugging()) throw error;
    return { title, safety, reason: `of an internal error: ${(error as Error).message}`, place: undefined };
  }
}
