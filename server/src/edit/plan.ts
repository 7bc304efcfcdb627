/** A fix in the making: it ends as a whole set of edits, or as a refusal with its reason. */
import type { Unit } from '../model/entities';
import type { FileEdit } from '../source/edits';
import type { Place } from '../source/source-file';
import { contains, overlaps, type Span } from '../source/span';
import { featureBeyond } from './standard';

/** The reason completes "The fix is withheld because …". The place is the use that blocks it. */
export class Refusal extends Error {
  constructor(
    readonly reason: string,
    readonly place: Place | undefined,
  ) {
    super(reason);
  }
}

/** A fix that would do nothing that the one before it does not. It is neither offered nor shown as withheld. */
export class Needless extends Error {}

export function refuse(reason: string, place?: Place): never {
  throw new Refusal(reason, place);
}

interface Change extends Span {
  readonly unit: Unit;
  readonly text: string;
  /** Orders insertions at one offset: closers from the inside out, plain ones, then openers from the outside in. */
  readonly order: number;
  /** What the insertion belongs to, so that it goes when that is deleted. */
  readonly subject?: Span;
}

export class Plan {
  /** Whether every side condition of a safe fix has been shown so far. */
  proven = true;
  /** Names all that the fix changes, where that is only known once it is planned. */
  title: string | undefined;
  /** It converts members in place, so it can be planned as one with the same fix for their neighbours. */
  joinable = false;
  private changes: Change[] = [];
  private readonly deleted: (Span & { readonly unit: Unit })[] = [];

  /** `std` is the year of the C++ standard that the result must compile under, such as 2017. */
  constructor(readonly std: number) {}

  /** States a side condition. Where it is not shown, the fix is still offered, but as an unsafe one. */
  safeOnlyIf(shown: boolean): void {
    this.proven &&= shown;
  }

  /** Takes the edits of `build`, or returns its refusal and stays as it was. */
  attempt(build: (trial: Plan) => void): Refusal | undefined {
    const trial = new Plan(this.std);
    try {
      build(trial);
      trial.finish();
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
    this.changes.push(...trial.changes);
    this.deleted.push(...trial.deleted);
    this.proven &&= trial.proven;
    this.title = trial.title ?? this.title;
    this.joinable = trial.joinable;
    return undefined;
  }

  /** Line breaks in any text are written as `\n`, and become the file's own. */
  replace(unit: Unit, span: Span, text: string): void {
    checkEditable(unit, span);
    if (unit.file.slice(span) !== text) this.add({ unit, start: span.start, end: span.end, text, order: 0 });
  }

  insert(unit: Unit, offset: number, text: string): void {
    checkEditable(unit, { start: offset, end: offset });
    this.add({ unit, start: offset, end: offset, text, order: 0 });
  }

  /** Puts text around a span and leaves the span free for other edits. A later wrap of one span goes outside. */
  wrap(unit: Unit, span: Span, before: string, after: string): void {
    checkEditable(unit, span);
    const order = span.end - span.start + 1 - 1 / (this.changes.length + 2);
    if (before) this.add({ unit, start: span.start, end: span.start, text: before, order: 1 / order, subject: span });
    if (after) this.add({ unit, start: span.end, end: span.end, text: after, order: -1 / order, subject: span });
  }

  /** Replaces code as a whole, macro calls included. Edits inside it, earlier or later, are dropped. */
  overwrite(unit: Unit, span: Span, text: string): void {
    if (this.isOverwritten(unit, span)) return;
    if (!unit.tree.expansions.some((expansion) => contains(span, expansion))) checkEditable(unit, span);
    this.changes = this.changes.filter((change) => change.unit !== unit || !liesIn(span, change));
    this.changes.push({ unit, start: span.start, end: span.end, text, order: 0 });
    this.deleted.push({ unit, start: span.start, end: span.end });
  }

  private isOverwritten(unit: Unit, span: Span): boolean {
    return this.deleted.some((each) => each.unit === unit && contains(each, span));
  }

  /** The text of a span with the edits so far, for code that is to be moved. */
  textOf(unit: Unit, span: Span): string {
    let text = '';
    let done = span.start;
    for (const change of this.sorted().filter((each) => each.unit === unit && liesIn(span, each))) {
      text += unit.file.text.slice(done, change.start) + change.text;
      done = change.end;
    }
    return text + unit.file.text.slice(done, span.end);
  }

  /** Sorted, with edits that touch joined into one. */
  finish(): FileEdit[] {
    const edits: FileEdit[] = [];
    for (const { unit, start, end, text: raw } of this.sorted()) {
      const { file } = unit;
      checkMarkup(unit, { start, end }, raw);
      const text = raw.replace(/\r\n|\r|\n/g, file.lineEndAt(start));
      const last = edits.at(-1);
      if (last?.file === file && start < last.end) refuse('two of its edits overlap', file.place({ start, end }));
      if (last?.file === file && start === last.end) edits[edits.length - 1] = { ...last, end, text: last.text + text };
      else edits.push({ file, start, end, text });
    }
    if (edits.length === 0) refuse('there is nothing to change');
    const tooNew = featureBeyond(this.std, edits);
    if (tooNew) refuse(tooNew);
    return edits;
  }

  private add(change: Change): void {
    if (this.deleted.some((span) => span.unit === change.unit && liesIn(span, change))) return;
    const same = (other: Change): boolean =>
      other.unit === change.unit &&
      other.start === change.start &&
      other.end === change.end &&
      other.text === change.text &&
      other.subject?.start === change.subject?.start &&
      other.subject?.end === change.subject?.end;
    // A macro's argument is met once for each time that the macro uses it.
    const repeatable = change.subject && !change.unit.tree.expansions.some((expansion) => contains(expansion, change));
    if (repeatable || !this.changes.some(same)) this.changes.push(change);
  }

  private sorted(): Change[] {
    const path = ({ unit }: Change): string => unit.file.path;
    return this.changes.toSorted((a, b) =>
      path(a) === path(b) ? a.start - b.start || a.end - b.end || a.order - b.order : path(a) < path(b) ? -1 : 1,
    );
  }
}

function liesIn(span: Span, change: Change): boolean {
  if (change.subject) return contains(span, change.subject);
  return change.start === change.end ? overlaps(span, change) : contains(span, change);
}

/** An edit is written as plain code, so among line numbers and quote marks it must stay within its line. */
function checkMarkup({ file, tree }: Unit, span: Span, text: string): void {
  if (tree.markup.length === 0) return;
  const lines = { start: file.lineAround(span.start).start - 1, end: file.lineAround(span.end).end + 1 };
  for (const markup of tree.markup.filter((each) => overlaps(each, lines))) {
    if (markup.kind === 'entities') refuse('this code is written with HTML entities', file.place(span));
    if (markup.kind === 'tag') refuse('this line holds the tags of a web page', file.place(span));
    if (span.start < markup.end || /[\r\n]/.test(text + file.slice(span)))
      refuse('it would add or remove lines, and these are numbered or quoted', file.place(span));
  }
}

function checkEditable({ file, tree }: Unit, span: Span): void {
  const expansion = tree.expansions.find(
    (each) => overlaps(each, span) && !(contains(span, each) && span.end - span.start > each.end - each.start),
  );
  if (expansion && !expansion.args.some((arg) => contains(arg, span)))
    refuse('this use is written by a macro', file.place(expansion));
  const error = tree.errors.find((each) => overlaps(each, span));
  if (error) refuse('this code has a syntax error', file.place(error));
}
