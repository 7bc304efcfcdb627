/** Lints the result of a fix in memory. It must parse, mend its finding, add no fault and hide no code. */
import { isReadAsC } from '../edit/linkage';
import { refuse } from '../edit/plan';
import { mismatchesIn, unknownTypesIn } from '../fixes/frees/mismatches';
import type { Unit } from '../model/entities';
import { RULES } from '../rules/catalogue';
import { editedTexts, type FileEdit } from '../source/edits';
import type { Span } from '../source/span';
import { lastPart, type Decl } from '../syntax/ast';
import { Analysis, type Report } from './analysis';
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

interface Harm {
  readonly kind: string;
  readonly reason: string;
}

/** Refuses a result that fails. It is seen in `part` where an edited function was too much for the analysis before too. */
export function checkResult(sources: Sources, report: Report, edits: readonly FileEdit[]): 'whole' | 'part' {
  const texts = editedTexts(edits);
  const edited = sources.with(texts);
  for (const path of texts.keys()) {
    const [before, after] = [sources.unitAt(path), edited.unitAt(path)];
    if (typeof before === 'string' || typeof after === 'string' || after.tree.errors.length > before.tree.errors.length)
      refuse('its result would not parse');
  }
  const paths = filesToCheck(sources, report, edits);
  const after = new Outcome(edited, paths, report);
  let original: Outcome | undefined;
  const before = (): Outcome => (original ??= new Outcome(sources, paths, report));
  const count = ({ harms }: Outcome, kind: string): number => harms.filter((each) => each.kind === kind).length;
  const added = after.harms.find(
    ({ kind, reason }) =>
      count(after, kind) > count(before(), kind) && !before().harms.some((each) => each.reason === reason),
  );
  if (added) refuse(added.reason);
  if (after.repeats > 0 && after.repeats >= before().repeats && before().repeats > 0)
    refuse('its result would have the same finding');
  const included = edits.find(({ text, file }) => /#include <\w+>/.test(text) && after.isReadAsC(file.path));
  if (included) refuse('it needs a C++ header, in a file that is read as C', included);
  return after.harms.some(({ kind }) => kind === 'unread') && edits.some((edit) => before().gaveUpAt(edit))
    ? 'part'
    : 'whole';
}

function filesToCheck(sources: Sources, report: Report, edits: readonly FileEdit[]): string[] {
  const paths = [...new Set([report.place.file.path, ...edits.map(({ file }) => file.path)])];
  const users = [...new Set([...paths, ...edits.flatMap(({ file }) => sources.includes.filesSeeing(file.path))])];
  if (users.length <= MAX_CHECKED_USERS) return users;
  const changed = edits.flatMap((edit) =>
    namesDeclaredAt((sources.unitAt(edit.file.path) as Unit).tree.declarations, edit),
  );
  const word = new RegExp(`\\b(?:${changed.filter((name) => /^\w+$/.test(name)).join('|') || '(?!)'})\\b`);
  return users.filter((path) => paths.includes(path) || word.test(sources.fileAt(path)?.text ?? ''));
}

/** The variables, aliases and functions whose declaration the edit touches. A function's body does not count. */
function namesDeclaredAt(declarations: readonly Decl[], edit: Span): string[] {
  return declarations.flatMap((decl) => {
    const { start, end } = decl.kind === 'variable' ? decl.statement : decl;
    if (edit.end < start || edit.start > (decl.kind === 'function' ? (decl.body?.start ?? end) : end)) return [];
    if (decl.kind === 'class' || decl.kind === 'namespace') return namesDeclaredAt(decl.members, edit);
    if (decl.kind === 'function') return lastPart(decl.name).text;
    return decl.kind === 'variable' || decl.kind === 'alias' ? decl.name : [];
  });
}

/** What the analysis makes of some files. */
class Outcome {
  readonly harms: Harm[];
  /** How many findings say the same as the one to be mended. */
  readonly repeats: number;
  private readonly analysis: Analysis;

  constructor(sources: Sources, paths: readonly string[], mended: Report) {
    const seen = new Set(paths.flatMap((path) => sources.includes.filesSeenFrom(path)));
    const analysis = (this.analysis = new Analysis(
      sources,
      [...seen].sort(),
      RULES.filter(({ id }) => HARMS.has(id) || id === mended.rule),
    ));
    const { program } = analysis;
    const results = paths.map((path) => analysis.check(path));
    const reports = results.flatMap((each) => each.reports);
    const units = paths.flatMap((path) => analysis.unitAt(path) ?? []);
    const bodies = units
      .flatMap((unit) => program.declaredIn(unit).functions)
      .flatMap((fn) => program.bodyOf(fn) ?? []);
    this.repeats = reports.filter(
      ({ rule, message, place }) =>
        rule === mended.rule && message === mended.message && place.file.path === mended.place.file.path,
    ).length;
    this.harms = [
      ...bodies.flatMap((body) =>
        mismatchesIn(body).map((node) => ({
          kind: 'type',
          reason: `its result would not compile at \`${body.text(node).replace(/\s+/g, ' ')}\``,
        })),
      ),
      ...units
        .flatMap((unit) => unknownTypesIn(program, unit))
        .map((name) => ({
          kind: `name ${name}`,
          reason: `its result would name \`${name}\` where that is not known`,
        })),
      ...results
        .flatMap((each) => each.skipped)
        .map(({ part, reason }) => ({
          kind: 'unread',
          reason: `${part ?? 'a file'} could not be checked afterwards, because ${reason}`,
        })),
      ...reports
        .filter(({ rule }) => HARMS.has(rule))
        .map(({ rule, message }) => ({
          kind: rule,
          reason: `it would cause another fault (${rule}): ${message.replace(/\.$/, '')}`,
        })),
    ];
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
