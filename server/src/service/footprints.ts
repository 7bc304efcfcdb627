/** What a fix touches, by which fixes that cannot meet are told from those that must take turns. */
import type { Unit } from '../model/entities';
import type { FileEdit } from '../source/edits';
import { append, cached, grouped } from '../source/maps';
import type { SourceFile } from '../source/source-file';
import { contains, type Span } from '../source/span';
import { lastPart, type Decl } from '../syntax/ast';
import type { OfferedFix } from './fixes';
import type { Sources } from './sources';

/** Safe fixes whose edits lie closer than this, in lines, take turns. */
const MIN_LINES_APART = 3;

/** The fixes of one round. Each is planned on the code as it stands, so it must not meet another. */
export class Footprints {
  private readonly lines = new Map<SourceFile, Set<number>>();
  /** The functions and classes that some fix edits, and those of them that an unsafe one does. */
  private readonly edited = new Map<Decl, Unit>();
  private readonly reshaped = new Set<Decl>();
  /** The names whose declarations change, with their files. */
  private readonly names = new Map<string, string[]>();
  /** The same names with those of members that are converted in place, and the words of the code that fixes add. */
  private readonly retyped = new Set<string>();
  private readonly written = new Set<string>();

  constructor(private readonly sources: Sources) {}

  /** Adds the fix, and tells whether it is clear of all that came before it. */
  add({ edits, safety, joinable }: OfferedFix): boolean {
    const own = edits
      .filter((edit) => !isInclude(edit))
      .map((edit) => {
        const unit = this.sources.unitAt(edit.file.path) as Unit;
        const [first, last] = [edit.start, edit.end].map((offset) => edit.file.positionAt(offset).line) as [
          number,
          number,
        ];
        const { declarations } = unit.tree;
        const retyped = safety === 'safe' ? [] : namesDeclaredAt(declarations, edit);
        // A member that is converted in place concerns just the functions that its fix edits.
        return { unit, first, last, retyped, names: joinable ? [] : retyped, homes: homesOf(declarations, edit) };
      });
    const retyped = own.flatMap((each) => each.retyped);
    const written = edits.flatMap((edit) => (isInclude(edit) ? [] : (edit.text.match(/\w+/g) ?? [])));
    // Code that one fix adds is written for the types as they are, and no other fix sees it.
    const isUnseen = retyped.some((name) => this.written.has(name)) || written.some((word) => this.retyped.has(word));
    for (const name of retyped) this.retyped.add(name);
    for (const word of written) this.written.add(word);
    const clear =
      !isUnseen &&
      own.every(
        ({ unit, first, last, names, homes }) =>
          !this.isNear(unit.file, first, last) &&
          homes.every(
            (home) => !(safety === 'safe' ? this.reshaped : this.edited).has(home) && !this.usesChanged(home, unit),
          ) &&
          names.every((name) => !this.isUsedByEdited(name, unit)),
      );
    for (const { unit, first, last, names, homes } of own) {
      for (let line = first; line <= last; line++) cached(this.lines, unit.file, () => new Set()).add(line);
      for (const name of names) append(this.names, name, unit.file.path);
      for (const home of homes) this.edited.set(home, unit);
      for (const home of safety === 'safe' ? [] : homes) this.reshaped.add(home);
    }
    return clear;
  }

  private isNear(file: SourceFile, first: number, last: number): boolean {
    const lines = this.lines.get(file);
    for (let line = first - MIN_LINES_APART + 1; lines && line < last + MIN_LINES_APART; line++)
      if (lines.has(line)) return true;
    return false;
  }

  private usesChanged(home: Decl, { file }: Unit): boolean {
    const isChanged = (word: string): boolean =>
      !!this.names.get(word)?.some((path) => this.sources.includes.sees(file.path, path));
    return home.kind === 'function' && [...home.words].some(isChanged);
  }

  private isUsedByEdited(name: string, { file }: Unit): boolean {
    return [...this.edited].some(
      ([home, user]) =>
        home.kind === 'function' && home.words.has(name) && this.sources.includes.sees(user.file.path, file.path),
    );
  }
}

/** The edits of fixes that are clear of each other. An include that several add is added once. */
export function joinedEdits(fixes: readonly OfferedFix[]): FileEdit[] {
  const edits = fixes.flatMap((fix) => fix.edits);
  return grouped(edits, (edit) => (isInclude(edit) ? `${edit.file.path} ${edit.text.trim()}` : edit)).map(
    ([first]) => first!,
  );
}

function isInclude({ start, end, text }: FileEdit): boolean {
  return start === end && /^\s*#include \S+\s*$/.test(text);
}

/** The functions that the edit touches, and the class whose members it changes. */
function homesOf(declarations: readonly Decl[], edit: Span): Decl[] {
  return declarations.flatMap((decl) => {
    if (edit.end < decl.start || edit.start > decl.end) return [];
    if (decl.kind !== 'class' && decl.kind !== 'namespace') return decl;
    const inner = homesOf(decl.members, edit);
    const within = inner.some((each) =>
      each.kind === 'function' ? each.body && contains(each.body, edit) : each.kind === 'class',
    );
    return within || decl.kind === 'namespace' ? inner : [...inner, decl];
  });
}

/** The variables, aliases and functions whose declaration the edit touches. A function's body does not count. */
export function namesDeclaredAt(declarations: readonly Decl[], edit: Span): string[] {
  return declarations.flatMap((decl) => {
    const { start, end } = decl.kind === 'variable' ? decl.statement : decl;
    if (edit.end < start || edit.start > (decl.kind === 'function' ? (decl.body?.start ?? end) : end)) return [];
    if (decl.kind === 'class' || decl.kind === 'namespace') return namesDeclaredAt(decl.members, edit);
    // A constructor's initialisers and an emptied destructor are no change to what callers see.
    if (decl.kind === 'function')
      return decl.returnType || edit.start < decl.parameterList.end ? lastPart(decl.name).text : [];
    return decl.kind === 'variable' || decl.kind === 'alias' ? decl.name : [];
  });
}
