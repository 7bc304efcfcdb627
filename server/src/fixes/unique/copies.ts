/** A class with a `unique_ptr` cannot be copied, so nothing may rely on copying it or its bytes. */
import { addPublicMembers } from '../../edit/members';
import { refuse, type Plan } from '../../edit/plan';
import { containerMethodDoes, mayShiftElements } from '../../library/methods';
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import { isAggregate, specialKindOf, specialMember, type SpecialMember } from '../../model/classes';
import type { ClassInfo, Fn, Variable } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import type { Program } from '../../model/program';
import { isReference, type Type } from '../../model/types';
import { impliedCopiesAt, impliedMovesAt } from '../../ownership/classes/implied-copies';
import type { Expr } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';

type Operation = 'constructor' | 'assignment';

/** The fields that become `unique_ptr`s, and the functions that use them. */
export interface Converted {
  readonly program: Program;
  readonly fields: readonly Variable[];
  readonly bodies: readonly Body[];
  readonly std: number;
  /** The class of a list's nodes, which may be given a destructor. */
  readonly gainsDestructor: ClassInfo | undefined;
}

export class Copies {
  /** Classes that are returned by value, and need a move constructor to stay so. */
  readonly movable = new Set<ClassInfo>();
  private readonly holders: ReadonlySet<ClassInfo | undefined>;

  /** `removed` are the destructors that go, which lets the compiler write the moves. */
  constructor(
    private readonly converted: Converted,
    private readonly removed: ReadonlySet<Fn>,
  ) {
    this.holders = new Set(converted.fields.filter(({ storage }) => storage === 'field').map(({ owner }) => owner));
  }

  check(plan: Plan): void {
    const { program, fields } = this.converted;
    const field = fields[0]!;
    const affected = program.classes.filter((cls) => program.canMeet(cls.unit, field.unit) && this.holds(cls.type, []));
    const words = affected.flatMap((cls) => [cls.name, ...cls.methods.map(({ name }) => name)]);
    const variables = [...program.classes.flatMap((cls) => cls.fields), ...program.globals].filter(
      (each) => program.canMeet(each.unit, field.unit) && this.holds(each.valueType, []),
    );
    const bodies = new Set(
      [...words, ...variables.map(({ name }) => name)].flatMap((word) => program.bodiesMentioning(word, field.unit)),
    );
    for (const fn of affected.flatMap((cls) => cls.methods)) if (fn.definition) bodies.add(program.bodyOf(fn)!);
    for (const body of new Set([...bodies, ...this.converted.bodies])) this.checkBody(body);
    for (const cls of this.movable) {
      const plain = cls.constructors.length === 0 ? `${cls.name}() = default;\n` : '';
      addPublicMembers(plan, cls, `${plain}${cls.name}(${cls.name}&&) = default;`);
    }
    for (const cls of affected) {
      const hidden = program.units.find(
        (unit) => unit.tree.hiddenNames.has(cls.name) && program.canMeet(unit, cls.unit),
      );
      if (hidden && !this.allows(cls.type, 'constructor', true)) this.checkHidden(cls);
      const union = variables.find((each) => each.inUnion);
      if (union) refuse(`\`${union.name}\` is a member of a union`, union.place);
    }
  }

  private canAddMove(cls: ClassInfo): boolean {
    return (
      this.holders.has(cls) &&
      cls.methods.every((fn) => !specialKindOf(fn)) &&
      (cls.constructors.length > 0 || !isAggregate(cls))
    );
  }

  private checkHidden(cls: ClassInfo): void {
    const copier = specialMember(cls, 'copy-constructor');
    if (cls.decl.partial && !copier) refuse(`part of \`${cls.name}\` could not be read`, cls.place);
  }

  private checkBody(body: Body): void {
    const need = (node: Node, type: Type, operation: Operation, copy: boolean): void => {
      if (!this.allows(type, operation, copy))
        refuse(
          `\`${body.text(node).slice(0, 40)}\` ${copy ? 'copies' : 'moves'} an object that could no longer be ${copy ? 'copied' : 'moved'}`,
          body.place(node),
        );
    };
    for (const { value, type, how, site } of body.transfers) {
      const source = body.typeOf(value);
      if (how === 'iterate' && !isReference(type) && type.kind === 'class') need(site, type, 'constructor', true);
      const generic = isReference(type) && type.to.kind === 'parameter' && !!type.to.const;
      if (how === 'iterate' || (isReference(type) && !generic) || !this.holds(source, [])) continue;
      const lvalue = isLvalue(body, value);
      const local =
        how === 'return' &&
        /^(?:local|parameter)$/.test(body.variableOf(value)?.storage ?? '') &&
        !isReference(body.variableOf(value)!.type);
      const passedOn = how === 'assign' || how === 'insert' || forwards(body, site);
      const elided = !lvalue && !libraryCallName(body, value) && !passedOn && this.converted.std >= 2017;
      const swapped = how === 'assign' && site.kind === 'call';
      if (how === 'escape' && site.kind === 'call' && body.callOf(site).kind === 'invoke') continue;
      if (
        !elided &&
        local &&
        source.kind === 'class' &&
        this.canAddMove(source.cls) &&
        !this.allows(source, 'constructor', false)
      )
        this.movable.add(source.cls);
      if (!elided) need(value, source, how === 'assign' ? 'assignment' : 'constructor', lvalue && !local && !swapped);
    }
    for (const node of body.nodes) {
      const target = node.kind === 'call' ? body.callOf(node) : undefined;
      if (
        target?.kind === 'method' &&
        target.type.kind === 'container' &&
        target.type.name === 'vector' &&
        mayShiftElements(target.name)
      )
        need(
          node,
          target.type.element,
          'constructor',
          containerMethodDoes(target.name, 'assign') ||
            (containerMethodDoes(target.name, 'resize') && (node as Expr & { kind: 'call' }).args.length > 1),
        );
      const variable = node.kind === 'variable' || node.kind === 'member-init' ? body.variableOf(node) : undefined;
      if (
        variable?.type.kind === 'container' &&
        variable.type.shape !== 'array' &&
        (node.kind === 'variable' || node.kind === 'member-init') &&
        node.init &&
        (node.init.args.length > 1 || (node.init.style === 'braces' && node.init.args.length > 0))
      )
        need(node, variable.type.element, 'constructor', true);
      if (variable?.type.kind === 'class') for (const arg of variable.type.args) need(node, arg, 'constructor', true);
      for (const type of impliedCopiesAt(body, node)) need(node, type, 'constructor', true);
      for (const type of impliedMovesAt(body, node)) need(node, type, 'assignment', false);
      if (node.kind === 'sizeof' && body.text(node).startsWith('sizeof')) this.checkBytes(body, node);
    }
  }

  /** `malloc`, `memset` and `memcpy` bypass the constructor of a `unique_ptr`. */
  private checkBytes(body: Body, node: Expr & { kind: 'sizeof' }): void {
    const { operand } = node;
    const [entity] = operand ? body.entitiesOf(operand) : [];
    const type = node.type
      ? body.resolve(node.type, node)
      : entity?.kind === 'class'
        ? entity.type
        : body.typeOf(operand!);
    const call = body.ancestorsOf(node).find((each) => each.kind === 'call');
    if (call && this.holds(type, []) && !/printf$/.test(libraryCallName(body, call) ?? ''))
      refuse('the object is handled as raw bytes, which skips its constructor', body.place(call));
  }

  /** Whether a value of the type has one of the new `unique_ptr`s inside it. */
  private holds(type: Type, open: readonly ClassInfo[]): boolean {
    if (type.kind === 'container') return this.holds(type.element, open);
    if (type.kind === 'pair') return this.holds(type.first, open) || this.holds(type.second, open);
    if (type.kind !== 'class' || open.includes(type.cls)) return false;
    return this.holders.has(type.cls) || partsOf(type.cls).some((part) => this.holds(part, [...open, type.cls]));
  }

  private allows(type: Type, operation: Operation, copy: boolean, open: readonly ClassInfo[] = []): boolean {
    if (!this.holds(type, [])) return true;
    if (type.kind === 'container')
      return (!copy && type.shape !== 'array') || this.allows(type.element, operation, copy, open);
    if (type.kind === 'pair')
      return [type.first, type.second].every((part) => this.allows(part, operation, copy, open));
    if (type.kind !== 'class' || open.includes(type.cls)) return true;
    const { cls } = type;
    const written = (kind: SpecialMember): boolean => specialMember(cls, kind)?.form === 'plain';
    if (written(`copy-${operation}`) || (!copy && written(`move-${operation}`))) return true;
    if (copy && this.holders.has(cls)) return false;
    const others: SpecialMember[] = ['copy-constructor', 'copy-assignment', 'move-constructor', 'move-assignment'];
    const destructor = cls.destructor ? !this.removed.has(cls.destructor) : this.converted.gainsDestructor === cls;
    const moves =
      specialMember(cls, `move-${operation}`) ?? !(destructor || others.some((kind) => specialMember(cls, kind)));
    if (!copy && !moves && !(operation === 'constructor' && this.movable.has(cls)))
      return this.allows(type, operation, true, open);
    return partsOf(cls).every((part) => this.allows(part, operation, copy, [...open, cls]));
  }
}

/** `make_unique` and `emplace` take a temporary by reference, and so must move it. */
function forwards(body: Body, site: Node): boolean {
  return site.kind === 'call' && /^(?:library|method)$/.test(body.callOf(site).kind);
}

function partsOf(cls: ClassInfo): Type[] {
  return [...cls.bases, ...cls.fields].map(({ type }) => type);
}
