/** Picks the fixes of one round: the preferred one of each finding, in an order in which the rule of zero goes first. */
import type { Fix } from '../rules/rule';
import { jointFix } from '../rules/unique-fixes';
import { grouped } from '../source/maps';
import type { Place } from '../source/source-file';
import type { Analysis, Report } from './analysis';
import type { FixOptions } from './fix-all';
import { isOffered, planFix, type OfferedFix } from './fixes';
import { Footprints } from './footprints';
import type { Sources } from './sources';

export interface Batch {
  /** They are clear of each other. */
  readonly fixes: readonly OfferedFix[];
  /** They could meet one of those, and are planned again in the next round. */
  readonly waiting: readonly OfferedFix[];
}

export class BatchPlanner {
  /** The fixes that could not be made, each with the files whose change would give it another chance. */
  private readonly declined = new Map<string, { readonly path: string; readonly until: readonly string[] }>();
  /** The titles of the joint conversions that failed. Their members are tried one by one. */
  private readonly split = new Set<string>();

  constructor(private readonly options: Pick<FixOptions, 'unsafe' | 'allows'>) {}

  plan(analysis: Analysis, reports: readonly Report[]): Batch {
    const { sources } = analysis;
    const planned = this.joined(
      analysis,
      reports.flatMap((report) => this.preferredFix(sources, report) ?? []),
    );
    const converted = new Set(planned.flatMap(({ source }) => source.converts?.unit.file.path ?? []));
    const footprints = new Footprints(sources);
    const [fixes, waiting]: [OfferedFix[], OfferedFix[]] = [[], []];
    for (const fix of planned.toSorted((a, b) => rankOf(a) - rankOf(b))) {
      const { path } = fix.reports[0]!.place.file;
      const premature = fix.source.handwritten && [...converted].some((other) => sources.includes.sees(path, other));
      (!premature && footprints.add(fix) ? fixes : waiting).push(fix);
    }
    return { fixes, waiting };
  }

  /** A fix that the caller turned down stays so `forGood`, and so do the other fixes of its finding. */
  reject({ reports, source, title }: OfferedFix, forGood: boolean): void {
    const [report, other] = reports;
    if (other) return void this.split.add(title);
    for (const fix of forGood ? report!.fixes : [source]) this.decline(report!, fix, forGood ? [] : [report!.place]);
  }

  /** To be called with the files that a round changed. Returns those in which fixes get another chance. */
  release(changed: readonly string[]): string[] {
    const released = [...this.declined].filter(([, { until }]) => until.some((path) => changed.includes(path)));
    for (const [key] of released) this.declined.delete(key);
    return released.map(([, { path }]) => path);
  }

  private decline(report: Report, fix: Fix, until: readonly Place[]): void {
    this.declined.set(keyOf(report, fix), { path: report.place.file.path, until: until.map(({ file }) => file.path) });
  }

  /** The first fix that is not withheld, if it may be applied. */
  private preferredFix(sources: Sources, report: Report): OfferedFix | undefined {
    const { unsafe, allows } = this.options;
    if (!unsafe && report.fixes.every(({ safety }) => safety === 'unsafe')) return undefined;
    for (const fix of report.fixes) {
      if (fix.onRequest || this.declined.has(keyOf(report, fix))) continue;
      const planned = planFix(sources, report, fix);
      if (!isOffered(planned)) {
        this.decline(report, fix, [report.place, planned.place ?? report.place]);
        continue;
      }
      if (planned.safety === 'unsafe' && !unsafe) return undefined;
      if (allows?.(planned) ?? true) return planned;
      this.reject(planned, true);
    }
    return undefined;
  }

  /** The members of a class that are converted in place are one fix, which can also remove the destructor. */
  private joined({ sources, ownership }: Analysis, fixes: readonly OfferedFix[]): OfferedFix[] {
    return grouped(fixes, (fix) => (fix.joinable && fix.source.converts?.owner) || fix).flatMap((group) => {
      if (group.length === 1) return group;
      const fields = [...new Set(group.map(({ source }) => source.converts!))];
      const fix = { ...jointFix(ownership, fields), converts: fields[0]! };
      const reports = group.flatMap((each) => each.reports);
      const joint = this.split.has(fix.title) ? undefined : planFix(sources, reports[0]!, fix);
      return joint && isOffered(joint) ? { ...joint, reports } : group;
    });
  }
}

/** What stays of a finding when lines move. */
function keyOf({ place: { file, start }, rule, message }: Report, { title }: Fix): string {
  return `${file.path} ${rule} ${title} ${message} ${file.slice(file.lineAround(start))}`;
}

/** Faults go before advice, whose rewrites assume that the code is right. */
function rankOf({ reports, source }: OfferedFix): number {
  const { severity } = reports[0]!;
  return severity === 'hint' ? 3 : source.handwritten ? 2 : Number(severity === 'info');
}
