/** Spells a declared type with `unique_ptr` in place of the pointers that own, and `T*` in place of the others. */
import { addInclude } from '../../edit/includes';
import { refuse, type Plan } from '../../edit/plan';
import { respell } from '../../edit/qualify';
import { baseTypeOf, keywordsBefore, spellPointee } from '../../edit/retype';
import { stdPrefix } from '../../edit/spelling';
import type { Context, Unit, Variable } from '../../model/entities';
import { innermostOf, isPointer, pointeeOf } from '../../model/types';
import type { Span } from '../../source/span';
import { lastPart, type TypeRef, type TypeRefOf } from '../../syntax/ast';
import { removeIfUnused, servesOnlyHolders, type Alias } from './aliases';
import type { Structure } from './structure';
import { isView } from './views';

/** Which pointers in the type own: the variable itself, or its elements. */
export interface Wanted {
  readonly own: boolean;
  readonly elements: boolean;
}

export class TypeSpeller {
  /** Whether the objects are made with `new[]`. The arrays of pointers in a `T**` always are. */
  readonly arrays: boolean;
  private readonly spelledOut = new Set<Alias>();
  private readonly needed = new Map<string, Map<Unit, number>>();

  constructor(
    private readonly plan: Plan,
    readonly structure: Structure,
  ) {
    const forms = structure.bodies.flatMap((body) =>
      body.nodes.flatMap((node) => {
        const pointer = node.kind === 'new' ? node : node.kind === 'delete' ? node.operand : undefined;
        if (!pointer || !structure.tracks(body, pointer)) return [];
        const array = node.kind === 'new' ? !!node.length : node.kind === 'delete' && node.array;
        if (!isView(body.typeOf(pointer))) return [{ array, made: node.kind === 'new', place: body.place(node) }];
        return array || node.kind === 'delete' ? [] : refuse('a single pointer is allocated', body.place(node));
      }),
    );
    const deciding = forms.some(({ made }) => made) ? forms.filter(({ made }) => made) : forms;
    this.arrays = !!deciding[0]?.array;
    const odd = deciding.find(({ array }) => array !== this.arrays);
    if (odd) refuse('the pointer holds both single objects and arrays', odd.place);
  }

  /** Whether the owned objects are `const`. A parameter that only promises not to change them does not say so. */
  private get constant(): boolean {
    return !!innermostOf(this.structure.field.type).const;
  }

  /** A name from the standard library, as the file spells such names. */
  std(name: string, unit: Unit, offset: number): string {
    const header = name === 'exchange' ? 'utility' : 'memory';
    const units = this.needed.get(header) ?? new Map<Unit, number>();
    this.needed.set(header, units.set(unit, Math.min(offset, units.get(unit) ?? offset)));
    // Unqualified, these two could meet a method of the same name.
    return (name === 'move' || name === 'exchange' ? 'std::' : stdPrefix(unit, offset)) + name;
  }

  /** Adds the includes that the new names need, and removes the aliases that nothing names any more. */
  finish(): void {
    this.addIncludes();
    for (const alias of this.spelledOut) removeIfUnused(this.plan, this.structure.program, alias);
  }

  /** A file that includes another one of the rewrite gets the header from there. */
  private addIncludes(): void {
    const { includes } = this.structure.program;
    for (const [header, units] of this.needed) {
      for (const [unit, offset] of units) {
        const sees = (other: Unit): boolean =>
          includes.sees(unit.file.path, other.file.path) && !includes.sees(other.file.path, unit.file.path);
        if (![...units.keys()].some(sees)) addInclude(this.plan, unit, header, offset);
      }
    }
  }

  /** The bounds of an array are left out, since they stay behind the name. */
  spell(ref: TypeRef, context: Context, wanted: Wanted, variable: Variable, site = context): string {
    const { program, shared } = this.structure;
    const inner = (type: TypeRef, want: Wanted): string => this.spell(type, context, want, variable, site);
    const copy = (span: Span): string => respell(program, ref, span, context, site);
    const elements = { own: wanted.elements, elements: false };
    const resolved = program.resolveType(ref, context);
    const unique = (pointee: string, array: boolean): string =>
      `${ref.const && variable.storage === 'field' ? 'const ' : ''}${this.std('unique_ptr', site.unit, variable.unit === site.unit ? variable.decl.start : ref.start)}<${pointee}${array ? '[]' : ''}>`;
    if (ref.kind === 'reference') {
      const kept = this.structure.owners.has(variable) || isView(program.resolveType(ref.to, context));
      return inner(ref.to, wanted) + (kept ? (ref.rvalue ? '&&' : '&') : '');
    }
    if (ref.kind === 'array') return inner(ref.to, pointeeOf(resolved).kind === 'container' ? wanted : elements);
    if (ref.kind === 'pointer') {
      const view = isView(resolved);
      const pointee = view
        ? inner(ref.to, pointeeOf(resolved).kind === 'pointer' ? elements : wanted)
        : spellPointee(ref.to, copy, context);
      return wanted.own
        ? unique(
            this.constant || variable.storage === 'field' ? pointee : pointee.replace(/^const /, ''),
            view || this.arrays,
          )
        : `${pointee}*`;
    }
    if (ref.kind !== 'named') return refuse(`the type of \`${variable.name}\` is not written out`, variable.place);
    const [entity] = program.lookup.find(ref.name, context, true);
    if (entity?.kind === 'alias') {
      if (
        entity.decl.templateParameters.length > 0 ||
        (ref.name.parts.length > 1 && entity.context.scope.cls?.templateParameters.length)
      )
        refuse(`the type of \`${variable.name}\` is an alias that depends on a template`, variable.place);
      const { type } = entity.decl;
      if (
        resolved.kind === 'container' &&
        wanted.elements &&
        type.kind === 'named' &&
        servesOnlyHolders(this.structure, entity)
      ) {
        const { unit } = entity.context;
        this.std('unique_ptr', unit, type.start);
        this.plan.replace(unit, type, this.spell({ ...type, const: false }, entity.context, wanted, variable));
        return keywordsBefore(ref, context) + context.unit.file.slice(ref);
      }
      this.spelledOut.add(entity);
      const constant = ref.const && resolved.kind !== 'pointer' ? 'const ' : '';
      return constant + this.spell(entity.decl.type, entity.context, wanted, variable, site);
    }
    if (resolved.kind === 'pointer') {
      const [pointee, deleter] = lastPart(ref.name).args ?? [];
      if (!pointee || deleter || resolved.array || !shared || resolved.template !== 'shared_ptr')
        refuse(`\`${variable.name}\` is a kind of pointer that cannot be replaced`, variable.place);
      return wanted.own
        ? unique(spellPointee(pointee, copy, context), false)
        : `${spellPointee(pointee, copy, context)}*`;
    }
    return this.spellContainer(ref, context, variable, copy, (arg) =>
      inner(arg, isPointer(program.resolveType(arg, context)) ? elements : wanted),
    );
  }

  private spellContainer(
    ref: TypeRefOf<'named'>,
    context: Context,
    variable: Variable,
    copy: (span: Span) => string,
    spell: (arg: TypeRef) => string,
  ): string {
    const arg = ref.name.parts
      .flatMap(({ args }) => args ?? [])
      .findLast((each) => {
        const type = this.structure.program.resolveType(each, context);
        return type.kind === 'pointer' || isView(type);
      });
    if (!arg) return refuse(`the type of \`${variable.name}\` is not written out`, variable.place);
    const before = copy({ start: ref.start, end: baseTypeOf(arg).start }).replace(/const\s+$/, '');
    const after = copy({ start: Math.max(arg.end, baseTypeOf(arg).end), end: ref.end }).replace(/^\s+>/, '>');
    return keywordsBefore(ref, context) + before + spell(arg) + after;
  }
}
