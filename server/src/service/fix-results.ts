/** Lints the result of a fix in memory. It must parse, mend its finding, add no fault, hide no code, and run as before. */
import { isEntryPoint } from '../analysis/analyzer';
import { firstDifference } from '../analysis/behaviour';
import { isReadAsC } from '../edit/linkage';
import { Refusal, refuse } from '../edit/plan';
import { mismatchesIn, unknownTypesIn } from '../fixes/frees/mismatches';
import { placeOf } from '../ir/step';
import type { Fn, Unit } from '../model/entities';
import { ruleById, RULES } from '../rules/catalogue';
import type { Rule } from '../rules/rule';
import { editedTexts, type FileEdit } from '../source/edits';
import { Analysis, type Report } from './analysis';
import type { OfferedFix } from './fixes';
import { joinedEdits, namesDeclaredAt } from './footprints';
import { REQUESTED } from './requests';
import type { Sources } from './sources';

/** These say that an object is misused. Other warnings can appear because a fix made an old fault plain to see. */
const HARMS = new Set([
  'use-after-free',
  'double-free',
  'use-after-move',
  'unique-copy',
  'double-owner',
  'bad-delete',
  'unique-parent',
  'dangling-observer',
  'invalidated-reference',
  'dangling-temporary',
  'dangling-capture',
  'expired-lock',
]);

/** Of more files than this that include an edited header, those are checked that name an edited declaration. */
const MAX_CHECKED_USERS = 12;

/** The `main`s and tests that are run for one check. */
const MAX_PROGRAMS = 8;

/** A result with new harms. `paths` are the files that they concern. */
export class Harmful extends Refusal {
  constructor(
    reason: string,
    readonly paths: readonly string[],
  ) {
    super(reason, undefined);
  }
}

interface Harm {
  readonly paths: readonly string[];
  readonly kind: string;
  readonly reason: string;
}

/** A program with the fixes, and the same files without them. */
export interface Comparison {
  readonly before: () => Analysis;
  readonly after: Analysis;
}

/** Compares just the files that the fixes concern. */
export function narrowComparison(sources: Sources, fixes: readonly OfferedFix[]): Comparison {
  const edited = sources.with(editedTexts(joinedEdits(fixes)));
  const checked = filesToCheck(sources, fixes);
  const analysisOf = (files: Sources): Analysis =>
    new Analysis(files, [...new Set(checked.flatMap((path) => files.includes.filesSeenFrom(path)))].sort());
  let original: Analysis | undefined;
  return { before: () => (original ??= analysisOf(sources)), after: analysisOf(edited) };
}

/** Refuses a result that fails. It is seen in `part` where an edited function was too much for the analysis before too. */
export function checkResult(sources: Sources, fixes: readonly OfferedFix[], comparison: Comparison): 'whole' | 'part' {
  const edits = joinedEdits(fixes);
  for (const path of new Set(edits.map(({ file }) => file.path))) {
    const [before, after] = [sources.unitAt(path), comparison.after.sources.unitAt(path)];
    if (typeof before === 'string' || typeof after === 'string' || after.tree.errors.length > before.tree.errors.length)
      refuse('its result would not parse');
  }
  const paths = filesToCheck(sources, fixes).filter((path) => comparison.after.paths.includes(path));
  const mended = fixes.flatMap(({ reports }) => reports);
  const rules = RULES.filter(({ id }) => HARMS.has(id) || mended.some(({ rule }) => rule === id));
  const after = new Outcome(comparison.after, paths, rules);
  let original: Outcome | undefined;
  const before = (): Outcome => (original ??= new Outcome(comparison.before(), paths, rules));
  const count = ({ harms }: Outcome, kind: string): number => harms.filter((each) => each.kind === kind).length;
  const added = after.harms.filter(
    ({ kind, reason }) =>
      !before().harms.some((each) => withoutLines(each.reason) === withoutLines(reason)) &&
      count(after, kind) > count(before(), kind),
  );
  if (added[0])
    throw new Harmful(
      added[0].reason,
      added.flatMap((each) => each.paths),
    );
  const stays = (report: Report): boolean => {
    const repeats = after.repeatsOf(report);
    return repeats > 0 && repeats >= before().repeatsOf(report) && before().repeatsOf(report) > 0;
  };
  const kept = mended.filter(stays).map(({ place }) => place.file.path);
  if (kept.length > 0) throw new Harmful('its result would have the same finding', kept);
  const included = edits.find(({ text, file }) => /#include <\w+>/.test(text) && after.isReadAsC(file.path));
  if (included) refuse('it needs a C++ header, in a file that is read as C', included);
  checkBehaviour(sources, fixes, comparison, paths);
  return after.harms.some(({ kind }) => kind === 'unread') && edits.some((edit) => before().gaveUpAt(edit))
    ? 'part'
    : 'whole';
}

/** Runs the programs in these files before and after those of the fixes that are to change nothing that shows. */
function checkBehaviour(
  sources: Sources,
  fixes: readonly OfferedFix[],
  comparison: Comparison,
  paths: readonly string[],
): void {
  const keeping = fixes.filter(({ reports }) =>
    reports.every(({ rule }) => ruleById(rule)?.keepsBehaviour ?? rule === REQUESTED),
  );
  const entriesOf = (analysis: Analysis): Fn[] =>
    paths.flatMap((path) => {
      const unit = analysis.unitAt(path);
      return unit ? analysis.program.declaredIn(unit).functions.filter(isEntryPoint) : [];
    });
  if (keeping.length === 0 || entriesOf(comparison.after).length === 0) return;
  const before = comparison.before();
  let after = keeping.length === fixes.length ? comparison.after : undefined;
  for (const [index, entry] of entriesOf(before).slice(0, MAX_PROGRAMS).entries()) {
    const old = before.ownership.analyzer.behaviourOf(entry);
    if (!old) continue;
    after ??= new Analysis(sources.with(editedTexts(joinedEdits(keeping))), before.paths);
    const now = after.ownership.analyzer.behaviourOf(entriesOf(after)[index]!);
    const changed = now && firstDifference(old, now);
    if (!changed) continue;
    const what = changed.dying
      ? 'an object would die at another moment'
      : 'it would do this at another moment, or not at all';
    refuse(
      `a run of \`${entry.name}\` shows that ${what}`,
      changed.step.body.program === before.program ? placeOf(changed.step) : undefined,
    );
  }
}

function filesToCheck(sources: Sources, fixes: readonly OfferedFix[]): string[] {
  const edits = fixes.flatMap((fix) => fix.edits);
  const edited = [...new Set(edits.map(({ file }) => file.path))];
  const paths = new Set([...fixes.flatMap(({ reports }) => reports.map(({ place }) => place.file.path)), ...edited]);
  const users = [...new Set([...paths, ...edited.flatMap((path) => sources.includes.filesSeeing(path))])];
  if (users.length <= MAX_CHECKED_USERS) return users;
  const words = edited.map((path) => {
    const { declarations } = (sources.unitAt(path) as Unit).tree;
    const names = edits.flatMap((edit) => (edit.file.path === path ? namesDeclaredAt(declarations, edit) : []));
    return {
      path,
      word: new RegExp(`\\b(?:${[...new Set(names)].filter((name) => /^\w+$/.test(name)).join('|') || '(?!)'})\\b`),
    };
  });
  const isConcerned = (user: string): boolean =>
    words.some(({ path, word }) => sources.includes.sees(user, path) && word.test(sources.fileAt(user)?.text ?? ''));
  return users.filter((path) => paths.has(path) || isConcerned(path));
}

/** What the analysis makes of some files. */
class Outcome {
  readonly harms: Harm[];
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly analysis: Analysis,
    paths: readonly string[],
    rules: readonly Rule[],
  ) {
    const { program } = analysis;
    const results = paths.map((path) => analysis.check(path, rules));
    const reports = results.flatMap((each) => each.reports);
    const units = paths.flatMap((path) => analysis.unitAt(path) ?? []);
    const bodies = units
      .flatMap((unit) => program.declaredIn(unit).functions)
      .flatMap((fn) => program.bodyOf(fn) ?? []);
    for (const report of reports) this.counts.set(keyOf(report), this.repeatsOf(report) + 1);
    this.harms = [
      ...bodies.flatMap((body) =>
        mismatchesIn(body).map((node) => ({
          paths: [body.unit.file.path],
          kind: 'type',
          reason: `its result would not compile at \`${body.text(node).replace(/\s+/g, ' ')}\``,
        })),
      ),
      ...units.flatMap((unit) =>
        unknownTypesIn(program, unit).map((name) => ({
          paths: [unit.file.path],
          kind: `name ${name}`,
          reason: `its result would name \`${name}\` where that is not known`,
        })),
      ),
      ...results
        .flatMap((each) => each.skipped)
        .map(({ path, part, reason }) => ({
          paths: [path],
          kind: 'unread',
          reason: `${part ?? 'a file'} could not be checked afterwards, because ${reason}`,
        })),
      ...reports
        .filter(({ rule }) => HARMS.has(rule))
        .map(({ rule, message, place, related }) => ({
          paths: [{ place }, ...related].map((each) => each.place.file.path),
          kind: rule,
          reason: `it would cause another fault (${rule}): ${message.replace(/\.$/, '')}`,
        })),
    ];
  }

  /** How many findings say the same as this one. */
  repeatsOf(report: Report): number {
    return this.counts.get(keyOf(report)) ?? 0;
  }

  gaveUpAt({ file, start }: FileEdit): boolean {
    const { program, ownership } = this.analysis;
    return program
      .declaredIn(this.analysis.unitAt(file.path)!)
      .functions.some(
        (fn) => fn.site.decl.start <= start && start < fn.site.decl.end && ownership.analyzer.gaveUpOn(fn),
      );
  }

  isReadAsC(path: string): boolean {
    return isReadAsC(this.analysis.program, this.analysis.unitAt(path)!, 0);
  }
}

function keyOf({ rule, message, place }: Report): string {
  return `${place.file.path} ${rule} ${withoutLines(message)}`;
}

/** A fix moves the lines that a message names. */
function withoutLines(message: string): string {
  return message.replace(/line \d+/g, '');
}
