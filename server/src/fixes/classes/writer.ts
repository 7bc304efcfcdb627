/** The spelling of code that is added to one class: its words, its includes, and names that clash with nothing. */
import { allFieldsOf } from '../../model/classes';
import type { ClassInfo, Fn, Unit, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { classOf, innermostOf } from '../../model/types';
import { addInclude } from '../../edit/includes';
import { addPublicMembers, endOfMember } from '../../edit/members';
import { refuse, type Plan } from '../../edit/plan';
import { layOut, nullWord } from '../../edit/spelling';

/** `head` lacks the class's qualifier; `result` is written with `%` for the class. */
export interface Member {
  readonly result?: string;
  readonly head: string;
  readonly initializers?: readonly string[];
  readonly lines: readonly string[];
}

export function block(head: string, lines: readonly string[]): string[] {
  const simple = lines.length === 1 && /^(?:if|for)\b/.test(head) && head.length + lines[0]!.length < 80;
  return simple ? [`${head} ${lines[0]!}`] : [`${head} {`, ...lines.map((line) => `\t${line}`), '}'];
}

export class Writer {
  readonly null: string;
  readonly modern: boolean;
  private readonly taken: Set<string>;

  /** The statements go into `unit` at `offset`. `fn` is the function that gets them, where it exists already. */
  constructor(
    readonly plan: Plan,
    readonly program: Program,
    readonly cls: ClassInfo,
    readonly unit: Unit,
    private readonly offset: number,
    fn?: Fn,
  ) {
    this.null = nullWord(plan, unit);
    this.modern = plan.std >= 2011;
    const members = [...allFieldsOf(cls), ...cls.methods].map(({ name }) => name);
    // A local must not hide a type that the new code names, such as `node`.
    const types = cls.fields.flatMap(({ unit: home, decl }) => home.file.slice(decl.specifiers).split(/\W+/));
    this.taken = new Set([
      cls.name,
      ...types,
      ...members,
      ...cls.templateParameters,
      ...(fn?.definition?.decl.words ?? []),
    ]);
  }

  /** `word`, or a longer form where the class or the function uses it. */
  name(word: string): string {
    return this.taken.has(word) ? this.name(`${word}_`) : word;
  }

  /** A name from the standard library, with its header included. It is always qualified, since programs define their own `swap` and `copy`. */
  std(name: string, header: string): string {
    addInclude(this.plan, this.unit, header, this.offset);
    return `std::${name}`;
  }

  /** Creating or deleting an object takes the definition of its class. */
  requireComplete(field: Variable): void {
    const target = classOf(innermostOf(field.type));
    if (
      !target ||
      target === this.cls ||
      (target.outer === this.cls && target.unit === this.cls.unit && target.decl.end < this.cls.decl.end)
    )
      return;
    const { unit, decl } = target;
    const complete =
      unit === this.unit ? decl.end <= this.offset : this.program.includes.sees(this.unit.file.path, unit.file.path);
    if (!decl.body || (!complete && this.cls.templateParameters.length === 0))
      refuse(`\`${target.name}\` is not defined yet where the new code would stand`, field.place);
  }

  /** Adds a helper after the fields, with the access of the one that it serves, where the field's type can be named. */
  addAfter(field: Variable, lines: readonly string[]): void {
    const { unit, decl } = field;
    const indent = unit.file.indentAt(decl.statement.start);
    const last = this.cls.fields.findLast((each) => each.decl.access === decl.access)!.decl.statement;
    this.plan.insert(unit, endOfMember(unit, last), `\n\n${indent}${layOut(unit, lines.join('\n'), indent)}`);
  }
}

/** The definition outside the class after which new ones go: that of the destructor, or else of a constructor. */
function anchorOf(cls: ClassInfo): Fn | undefined {
  const anchor = cls.destructor?.definition ? cls.destructor : cls.constructors.findLast((each) => each.definition);
  return anchor &&
    anchor.declarations.length > 1 &&
    cls.templateParameters.length === 0 &&
    anchor.site.decl.name.parts.length > 1
    ? anchor
    : undefined;
}

/** A writer for new members, which are defined where the class defines its destructor or constructors. */
export function memberWriter(plan: Plan, program: Program, cls: ClassInfo): Writer {
  const site = anchorOf(cls)?.site;
  return new Writer(plan, program, cls, site?.context.unit ?? cls.unit, site?.decl.start ?? cls.decl.start);
}

/** Adds `members`, and after them the one-line `declarations`. A default constructor among those goes first. */
export function addMembers(
  plan: Plan,
  cls: ClassInfo,
  members: readonly Member[],
  declarations: readonly string[],
): void {
  checkWhole(cls);
  const site = anchorOf(cls)?.site;
  const head = ({ result, head: rest }: Member, qualifier: string, type: string): string =>
    (result ? `${result.replace('%', type)} ` : '') + qualifier + rest;
  const define = (member: Member, qualifier: string, type: string): string => {
    const { initializers = [], lines } = member;
    const list = initializers.join(', ');
    const opening =
      head(member, qualifier, type) +
      (list && (list.length > 80 ? `\n\t: ${initializers.join(',\n\t  ')}` : `\n\t: ${list}`));
    if (lines.length === 0) return `${opening} {}`;
    return [list ? `${opening}\n{` : `${opening} {`, ...lines.map((line) => `\t${line}`), '}'].join('\n');
  };
  const leading = declarations.filter((each) => each.startsWith(`${cls.name}()`));
  const trailing = declarations.filter((each) => !leading.includes(each));
  const inClass = site
    ? [[...leading, ...members.map((member) => `${head(member, '', cls.name)};`), ...trailing].join('\n')]
    : [...leading, ...members.map((member) => define(member, '', cls.name)), trailing.join('\n')];
  addPublicMembers(plan, cls, inClass.filter(Boolean).join('\n\n'));
  if (!site || members.length === 0) return;
  const { unit } = site.context;
  const { decl } = site;
  const type = unit.file.slice({ start: decl.name.start, end: decl.name.parts.at(-2)!.end });
  const inline = /\binline\b/.test(unit.file.slice({ start: decl.start, end: decl.name.start })) ? 'inline ' : '';
  const indent = unit.file.indentAt(decl.start);
  const code = members.map((member) => inline + define(member, `${type}::`, type)).join('\n\n');
  plan.insert(unit, endOfMember(unit, decl), `\n\n${indent}${layOut(unit, code, indent)}`);
}

function checkWhole(cls: ClassInfo): void {
  const { place } = cls;
  if (cls.decl.partial) refuse(`part of \`${cls.name}\` could not be read`, place);
  if (!/^\w+$/.test(cls.name) || cls.decl.name.start > cls.decl.body!.start)
    refuse('the class has no name of its own', place);
}
