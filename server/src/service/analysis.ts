/** Runs the rules over files that are read together. */
import type { Unit } from '../model/entities';
import { Program } from '../model/program';
import { Ownership } from '../ownership/ownership';
import { RULES } from '../rules/catalogue';
import { isFault, type Finding, type Fix, type Related, type Rule, type Severity } from '../rules/rule';
import { cached } from '../source/maps';
import { comparePlaces, samePlace, type SourceFile } from '../source/source-file';
import { isDebugging } from './debugging';
import { linesOf, skippedFunction, unreadRegionsOf, type Skipped } from './skipped';
import type { Sources } from './sources';
import { applySuppressions } from './suppressions';

/** A finding as the user sees it. */
export interface Report extends Finding {
  readonly rule: string;
  readonly severity: Severity;
  readonly related: readonly Related[];
  readonly fixes: readonly Fix[];
}

export interface FileResult {
  readonly reports: readonly Report[];
  readonly skipped: readonly Skipped[];
}

export class Analysis {
  readonly program: Program;
  ownership: Ownership;
  private readonly units = new Map<string, Unit>();
  /** The text of each file, as of the latest look. */
  private readonly files = new Map<string, SourceFile | undefined>();
  private readonly raw = new Map<Unit, Map<Rule, FileResult>>();

  constructor(
    readonly sources: Sources,
    readonly paths: readonly string[],
  ) {
    for (const path of paths) {
      const unit = sources.unitAt(path);
      if (typeof unit !== 'string') this.units.set(path, unit);
      this.files.set(path, sources.fileAt(path));
    }
    const settings = [...new Set(paths.map(sources.settingsOf))];
    this.program = new Program([...this.units.values()], sources.includes, {
      pointers: Object.fromEntries(settings.flatMap(({ pointers }) => Object.entries(pointers))),
      takesOwnership: settings.flatMap(({ takesOwnership }) => takesOwnership),
    });
    this.ownership = new Ownership(this.program);
  }

  /** Catches up with edits inside functions. Returns false after any other change, which needs a new analysis. */
  revise(): boolean {
    const { sources, program, files } = this;
    const edited = this.paths.filter((path) => sources.fileAt(path) !== files.get(path));
    if (edited.length === 0) return true;
    if (sources.includes !== program.includes) return false;
    if (edited.some((path) => sources.unitAt(path) !== this.units.get(path))) return false;
    const { analyzer } = this.ownership;
    analyzer.forget(edited.flatMap((path) => program.revise(this.units.get(path)!)));
    for (const path of edited) files.set(path, sources.fileAt(path));
    this.ownership = new Ownership(program, analyzer);
    this.raw.clear();
    return true;
  }

  unitAt(path: string): Unit | undefined {
    return this.units.get(path);
  }

  /** One finding for each cause, sorted. `only` are rules to run whatever the settings and the comments say. */
  check(path: string, only?: readonly Rule[]): FileResult {
    const unit = this.units.get(path);
    if (!unit) {
      const reason = this.sources.unitAt(path) as string;
      const internal = reason.startsWith('of an internal error');
      return { reports: [], skipped: [{ path, reason, internal, ...linesOf(this.sources.fileAt(path)!) }] };
    }
    const results = new Map<Unit, FileResult>();
    const resultIn = (home: Unit): FileResult => cached(results, home, () => this.runRules(home, only));
    const { reports, skipped } = resultIn(unit);
    const causes = reports.map((report) => this.causeOf(report, unit, resultIn));
    const kept = reports.flatMap((report, index) => {
      if (causes[index]) return [];
      const consequences = reports.filter(
        (other, at) =>
          causes[at] === report && ![report, ...report.related].some(({ place }) => samePlace(place, other.place)),
      );
      const related = consequences.map(({ place, message }) => ({ place, message: `As a result: ${message}` }));
      return [{ ...report, related: [...report.related, ...related] }];
    });
    if (only) return { reports: kept, skipped };
    const { rules } = this.sources.settingsOf(path);
    return { reports: applySuppressions(unit, kept, (rule) => rules[rule] !== 'off', skipped), skipped };
  }

  private causeOf(report: Report, unit: Unit, resultIn: (home: Unit) => FileResult): Report | undefined {
    for (const place of report.consequenceOf ?? []) {
      const homes = new Set([unit, this.units.get(place.file.path)!]);
      const cause = [...homes]
        .flatMap((home) => resultIn(home).reports)
        .find((other) => {
          return other.rule !== report.rule && isFault(other) && other.explains?.some((each) => samePlace(each, place));
        });
      if (cause) return cause;
    }
    return undefined;
  }

  private runRules(unit: Unit, only: readonly Rule[] | undefined): FileResult {
    const { functions } = this.program.declaredIn(unit);
    const chosen = only ? {} : this.sources.settingsOf(unit.file.path).rules;
    const reports: Report[] = [];
    const skipped = unreadRegionsOf(unit, functions);
    for (const rule of only ?? RULES) {
      const level = chosen[rule.id];
      if (level === 'off') continue;
      const result = cached(
        cached(this.raw, unit, () => new Map()),
        rule,
        () => this.runRule(unit, rule),
      );
      for (const report of result.reports) reports.push(level ? { ...report, severity: level } : report);
      skipped.push(...result.skipped);
    }
    for (const fn of functions.filter((each) => this.ownership.analyzer.gaveUpOn(each))) {
      if (fn.place.file === unit.file) skipped.push(skippedFunction(fn, 'it has too many paths to follow'));
    }
    skipped.sort((a, b) => a.line! - b.line!);
    reports.sort(
      (a, b) => comparePlaces(a.place, b.place) || compareTexts(a.rule, b.rule) || compareTexts(a.message, b.message),
    );
    const isRepeat = (report: Report, before: Report | undefined): boolean =>
      before?.rule === report.rule && samePlace(before.place, report.place) && before.message === report.message;
    return { reports: reports.filter((report, index) => !isRepeat(report, reports[index - 1])), skipped };
  }

  private runRule(unit: Unit, rule: Rule): FileResult {
    const { program, ownership } = this;
    const context = { ...program.declaredIn(unit), unit, program, ownership, analyzer: ownership.analyzer };
    const reports: Report[] = [];
    try {
      for (const finding of rule.check(context))
        reports.push({
          related: [],
          fixes: [],
          ...finding,
          rule: rule.id,
          severity: finding.severity ?? rule.severity,
        });
      return { reports, skipped: [] };
    } catch (error) {
      if (isDebugging()) throw error;
      const reason = `of an internal error: ${(error as Error).message}`;
      const part = `the rule ${rule.id}`;
      return { reports, skipped: [{ path: unit.file.path, part, reason, internal: true, ...linesOf(unit.file) }] };
    }
  }
}

function compareTexts(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
