/** Finds everything that must change together with one owning field. */
import { refuse } from '../../edit/plan';
import { twinsOf } from '../../edit/signatures';
import type { Body } from '../../model/body';
import { callsLibrary } from '../../model/calls';
import { areRelated } from '../../model/classes';
import type { ClassInfo, Variable } from '../../model/entities';
import { soundsLikeObserver } from '../../model/hints';
import type { Program } from '../../model/program';
import { transferOf, type Transfer } from '../../model/transfers';
import { classOf, innermostOf, isPointer, isReference, pointeeOf, pointersIn, type Type } from '../../model/types';
import type { Ownership } from '../../ownership/ownership';
import { isTail } from '../../ownership/pointer-kinds';
import { isSelfLink, targetOf } from '../../ownership/roles';
import { branchesOf, destinationsOf, slotOf, type Store } from '../../ownership/uses/slots';
import type { Expr } from '../../syntax/ast';
import { isWritten } from './choices';
import { convertViews, receiversOf, visitsOf } from './views';

const MAX_VARIABLES = 1500;

export class Structure {
  readonly program: Program;
  /** It is built from `shared_ptr`s, so it has no `delete` to go by. */
  readonly shared: boolean;
  /** Every variable that may hold a pointer to one of its objects. */
  readonly tracked = new Set<Variable>();
  /** The fields and globals that own. */
  readonly fields: Variable[] = [];
  /** Variables that must be a `unique_ptr`, or a reference to one. Plain locals and signatures are chosen later. */
  readonly owners = new Set<Variable>();
  /** Containers, iterators and `T**`s whose elements become `unique_ptr`s. */
  readonly holders = new Set<Variable>();
  readonly bodies: Body[];
  /** The class of its nodes, where they own more of their kind. */
  readonly node: ClassInfo | undefined;

  constructor(
    readonly ownership: Ownership,
    readonly field: Variable,
  ) {
    const { program } = ownership;
    this.program = program;
    this.shared = pointersIn(field.type).some((each) => isPointer(each, 'shared'));
    const target = targetOf(field);
    const family = target ? [target, ...program.derivedFrom(target)] : [];
    const links = family.flatMap((cls) => cls.fields).filter((each) => isSelfLink(each) && this.owns(each));
    this.node = links.length > 0 ? target : undefined;
    const backLinks = family
      .flatMap((cls) => cls.fields)
      .filter(
        (each) =>
          this.shared && isPointer(each.type, 'shared') && (isSelfLink(each) ? !this.owns(each) : this.leadsBack(each)),
      );
    this.spread([field, ...links, ...backLinks, ...this.freedNodes()]);
    for (const each of this.tracked) {
      if (each.storage !== 'field' && each.storage !== 'global') continue;
      if (each === field || (!backLinks.includes(each) && this.owns(each))) this.fields.push(each);
    }
    for (const each of this.fields) this.convert(each);
    convertViews(this);
    this.bodies = [...new Set([...this.tracked].flatMap((each) => this.bodiesOf(each)))];
  }

  /** The fields by which a node owns others. */
  get links(): Variable[] {
    return this.fields.filter((each) => this.node && isSelfLink(each));
  }

  /** The raw link that leads from a node to the one that owns it, where the code sets the two together. */
  get backLink(): Variable | undefined {
    const [back, other] = this.node?.fields.filter((each) => isSelfLink(each) && !this.fields.includes(each)) ?? [];
    if (!back || other || this.shared) return undefined;
    const pairs = ({ body, transfer: { target, value } }: Store): boolean =>
      target?.kind === 'member' &&
      body.transfers.some(
        (each) =>
          this.links.includes(each.variable!) &&
          each.target?.kind === 'member' &&
          body.text(each.target.object) === body.text(value) &&
          body.text(each.value) === body.text(target.object),
      );
    return this.ownership.slots.directStoresTo(back).some(pairs) ? back : undefined;
  }

  isNodePointer(type: Type): boolean {
    const cls = type.kind === 'pointer' ? classOf(type.to) : undefined;
    return !!this.node && !!cls && areRelated(cls, this.node);
  }

  /** Whether the expression may point to one of the structure's objects. */
  tracks(body: Body, expr: Expr): boolean {
    if (expr.kind === 'conditional') return this.tracks(body, expr.whenTrue) || this.tracks(body, expr.whenFalse);
    if (body.typeOf(expr).kind !== 'pointer') return false;
    const slot = slotOf(body, expr);
    if (slot) return this.tracked.has(slot);
    const parent = body.parentOf(expr);
    const transfer = transferOf(body, parent?.kind === 'conditional' ? parent : expr);
    if (transfer?.how === 'adopt' && transfer.site.kind !== 'variable' && !transfer.target)
      return this.tracks(body, transfer.site as Expr);
    const destination = transfer && destinationOf(body, transfer);
    return !!destination && this.tracked.has(destination);
  }

  private leadsBack(link: Variable): boolean {
    const target = targetOf(link);
    return !!target && !!this.field.owner && areRelated(target, this.field.owner);
  }

  private owns(variable: Variable): boolean {
    if (variable === this.field) return true;
    const holding = this.shared ? 'shared' : 'raw';
    if (!pointersIn(variable.type).some((each) => isPointer(each, holding))) return false;
    if (this.shared) return !soundsLikeObserver(variable.name) && !this.getsThis(variable);
    if (isSecondEnd(this.ownership, variable)) return false;
    const role = this.ownership.roleOf(variable);
    return role === 'owning' || (role === 'unknown' && isSelfLink(variable) && !soundsLikeObserver(variable.name));
  }

  private getsThis(variable: Variable): boolean {
    return this.ownership.provenance.receivedBy(variable).some(({ kind }) => kind === 'this');
  }

  /** Freeing a node will free what it links to, so every such `delete` matters. */
  private freedNodes(): Variable[] {
    if (!this.node || this.shared) return [];
    return this.program.bodiesMentioning('delete', this.node.unit).flatMap((body) =>
      body.nodes.flatMap((node) => {
        if (node.kind !== 'delete' || !this.isNodePointer(body.typeOf(node.operand))) return [];
        return slotOf(body, node.operand) ?? refuse('a node is freed through this expression', body.place(node));
      }),
    );
  }

  /** Pointers to plain data meet in every helper, so for them only the sources of an owner are followed back. */
  private spread(seeds: readonly Variable[]): void {
    const { slots } = this.ownership;
    const sources = new Set(seeds);
    const add = (variable: Variable | undefined, source: boolean): void => {
      if (!variable || !holdsPointers(variable.valueType) || (!this.shared && isSmart(variable))) return;
      const member = variable.storage === 'field' || variable.storage === 'global';
      const followed = source || this.shared || !!this.node || (member && this.owns(variable));
      if (followed && !sources.has(variable)) this.tracked.delete(variable);
      if (followed) sources.add(variable);
      this.tracked.add(variable);
    };
    for (const seed of seeds) this.tracked.add(seed);
    for (const variable of this.tracked) {
      if (this.tracked.size > MAX_VARIABLES) refuse('its pointers reach too much of the program', this.field.place);
      for (const { body, transfer } of slots.readsOf(variable))
        if (holdsPointers(body.typeOf(transfer.value)))
          for (const destination of destinationsOf(body, transfer)) add(destination, false);
      const home = variable.fn && this.program.bodyOf(variable.fn);
      for (const binding of variable.decl.bindings ?? []) add(home?.variableOf(binding), false);
      for (const { body, call } of visitsOf(this.program, variable))
        for (const receiver of receiversOf(body, call)) add(receiver, false);
      for (const other of alternativesOf(this.program, variable)) add(other, true);
      for (const twin of twinsOf(this.program, variable)) add(twin, false);
      if (!sources.has(variable)) continue;
      for (const { body, transfer } of slots.directStoresTo(variable))
        for (const value of branchesOf(transfer.value))
          if (holdsPointers(body.typeOf(value))) add(sourceOf(body, value), true);
    }
  }

  private convert(field: Variable): void {
    const { type, name, place } = field;
    const hidden = this.program.hiddenUseOf(field);
    if (hidden) refuse(`\`${name}\` may be used in code that ownlint cannot read`, hidden);
    if (field.inUnion) refuse(`\`${name}\` is a member of a union`, place);
    const pointee = innermostOf(type);
    if (pointee.kind === 'builtin' && pointee.name === 'void') refuse(`\`${name}\` points to \`void\``, place);
    if (type.kind === 'pointer') {
      this.owners.add(field);
      if (isPointer(pointeeOf(type.to))) refuse(`\`${name}\` has three levels of pointers`, place);
      if (type.to.kind === 'pointer' && this.ownsElements(field)) this.holders.add(field);
    } else if (type.kind === 'container' && /^(?:array|sequence|map)$/.test(type.shape) && type.name[0] !== 'Q') {
      const keyed = type.element.kind === 'pair' && pointersIn(type.element.first).length > 0;
      if (keyed || pointersIn(type).length !== 1 || type.name === 'priority_queue')
        refuse(`the elements of \`${name}\` cannot be moved out of it`, place);
      this.holders.add(field);
    } else {
      refuse(`\`${name}\` is not a pointer, an array, a sequence or a map`, place);
    }
  }

  /** Whether a `T**` owns the `T`s as well as the array. */
  private ownsElements(field: Variable): boolean {
    return (
      !!this.node ||
      this.program.usesOf(field).some(({ body, node }) => {
        const element = body.parentOf(node);
        const use = element?.kind === 'index' ? body.parentOf(element) : undefined;
        return use?.kind === 'delete' || (use?.kind === 'assign' && use.value.kind === 'new');
      })
    );
  }

  private bodiesOf(variable: Variable): Body[] {
    const { program } = this;
    const { fn, storage } = variable;
    const signature = storage === 'parameter' || storage === 'return';
    return [
      fn ? program.bodyOf(fn) : program.initializerOf(variable),
      ...(storage === 'return' ? [] : program.usesOf(variable)).map(({ body }) => body),
      ...(signature ? program.callsTo(fn!) : []).map(({ body }) => body),
      ...this.ownership.slots.directStoresTo(variable).map(({ body }) => body),
    ].filter((body) => body !== undefined);
  }
}

/** A `tail` or an index that gets new nodes still owns nothing, since the links from the head lead to it. */
export function isSecondEnd(ownership: Ownership, field: Variable): boolean {
  const target = targetOf(field);
  if (!field.owner || !target?.fields.some(isSelfLink)) return false;
  const held = (other: Variable): boolean =>
    targetOf(other) === target &&
    !isSelfLink(other) &&
    other.type.kind === 'pointer' &&
    !!other.owner!.destructor &&
    ownership.roleOf(other) === 'owning';
  // An iterator through which the list erases nodes.
  const { outer } = field.owner;
  if (!field.owner.destructor && !isSelfLink(field) && outer?.fields.some(held)) return true;
  const linked = (): boolean =>
    ownership.slots.readsOf(field).some(({ body, transfer }) => {
      const link = transfer.target?.kind === 'member' ? transfer.variable : undefined;
      return body.fn?.role === 'constructor' && !!link && isSelfLink(link) && !soundsLikeObserver(link.name);
    });
  const index = field.type.kind === 'container' && ownership.frees.teardownsOf(field).length === 0;
  if (!isTail(ownership, field) && (isSelfLink(field) || !(index || linked()))) return false;
  return field.owner.fields.some(
    (other) =>
      other !== field &&
      !soundsLikeObserver(other.name) &&
      other.type.kind === 'pointer' &&
      targetOf(other) === target &&
      ownership.roleOf(other) === 'owning',
  );
}

export function destinationOf(body: Body, { target, variable }: Transfer): Variable | undefined {
  return target ? slotOf(body, target) : variable;
}

/** The variables that stand beside this one where the code writes or frees `test ? a : b`. */
function alternativesOf(program: Program, variable: Variable): (Variable | undefined)[] {
  return (variable.storage === 'return' ? [] : program.usesOf(variable)).flatMap(({ body, node }) => {
    const choice = body.parentOf(node);
    if (choice?.kind !== 'conditional' || choice.test === node || !isWritten(body, choice)) return [];
    return branchesOf(choice).map((each) => slotOf(body, each));
  });
}

function sourceOf(body: Body, value: Expr): Variable | undefined {
  const exchanged = value.kind === 'call' && callsLibrary(body, value, 'exchange') ? value.args[0] : undefined;
  return slotOf(body, exchanged ?? value);
}

export function holdsPointers(type: Type): boolean {
  return pointersIn(type.kind === 'iterator' ? type.element : type).some(({ kind }) => kind === 'pointer');
}

function isSmart({ valueType }: Variable): boolean {
  return pointersIn(valueType).some((each) => isPointer(each, 'unique', 'shared', 'weak'));
}

/** A reference through which the pointer itself can be changed. */
export function isMutableReference({ type }: Variable): boolean {
  return isReference(type) && !type.to.const && !type.rvalue;
}
