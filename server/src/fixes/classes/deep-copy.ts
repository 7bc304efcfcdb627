/** Makes the copies of a class deep: it writes the operations that are implicit, and mends the written ones. */
import { hasUnknownBase, isBitField, isCopyable, lineageOf, overlapsWith, specialMember } from '../../model/classes';
import type { ClassInfo, Variable } from '../../model/entities';
import { implicitShallowCopy, type ImplicitCopy } from '../../ownership/classes/implicit-copies';
import { objectOf, reachOf } from '../../ownership/classes/reach';
import { writtenShallowCopy } from '../../ownership/classes/written-copies';
import type { Ownership } from '../../ownership/ownership';
import { checkNotHandedOver, useAfterMoveOf } from '../conditions/moved-from';
import { refuse, type Plan } from '../../edit/plan';
import { CopyCode, valuePartsOf } from './copy-code';
import { countsOf, fieldsIn } from './lengths';
import { mendCopy } from './mend-copy';
import { ownedAmong, type Owned } from './owned-fields';
import { copyPlainField, isArray } from './plain-copies';
import { keepDefaultConstructor, removeDefaulted } from './special-members';
import { addMembers, memberWriter, type Member, type Writer } from './writer';

/** A copy is only as deep as those that it builds on, so the classes of its parts are mended with it. */
export function makeCopiesDeep(plan: Plan, ownership: Ownership, cls: ClassInfo): void {
  const classes = new Set([cls]);
  const mendPart = (part: ClassInfo): void => void classes.add(part);
  for (const each of classes) {
    for (const method of each.methods) {
      const written = writtenShallowCopy(ownership, method);
      if (written?.kind.startsWith('copy')) mendCopy(plan, ownership, written, mendPart);
    }
    const implicit = implicitShallowCopy(ownership, each, true);
    if (implicit) writeOperations(plan, ownership, each, implicit, mendPart);
  }
}

function writeOperations(
  plan: Plan,
  ownership: Ownership,
  cls: ClassInfo,
  { kinds, destroyed, sites }: ImplicitCopy,
  mendPart: (part: ClassInfo) => void,
): void {
  const writer = memberWriter(plan, ownership.program, cls);
  for (const { type } of [...cls.bases, ...cls.fields]) valuePartsOf(type).forEach(mendPart);
  checkFields(cls, sites.length > 0);
  for (const { field } of destroyed) checkNotHandedOver(ownership.program, field, sites);
  const members: Member[] = [];
  const constructs = kinds.includes('copy-constructor');
  const assigns = kinds.includes('copy-assignment');
  const moves = kinds.some((kind) => kind.startsWith('move'));
  const owned =
    constructs || moves
      ? ownedAmong(
          ownership,
          cls,
          destroyed.map(({ field }) => field),
        )
      : [];
  if (constructs) members.push(copyConstructor(writer, ownership, owned, mendPart));
  else if (assigns) checkWrittenConstructor(ownership, cls);
  const wantsMove =
    writer.modern &&
    (kinds.includes('move-constructor') || (constructs && assigns && !specialMember(cls, 'move-constructor')));
  const reused = wantsMove && useAfterMoveOf(ownership.program, cls);
  if (reused && kinds.includes('move-constructor'))
    refuse(`a \`${cls.name}\` is still used after it has been moved from`, reused);
  // Without moves, such a source goes on being copied and keeps its value.
  const mover = wantsMove && !reused ? moveConstructor(writer, owned) : undefined;
  if (!mover && kinds.includes('move-constructor'))
    refuse(`it is not known what an empty \`${cls.name}\` looks like`, cls.place);
  if (assigns) members.push(assignment(writer, 'copy'));
  if (mover) members.push(mover);
  if (kinds.includes('move-assignment') || (mover && assigns && !specialMember(cls, 'move-assignment')))
    members.push(assignment(writer, 'move'));
  removeDefaulted(plan, cls, kinds);
  addMembers(plan, cls, members, constructs ? keepDefaultConstructor(plan, ownership, cls) : []);
}

function checkFields(cls: ClassInfo, copied: boolean): void {
  if (!copied && (hasUnknownBase(cls) || !isCopyable(cls.type, 'copy-constructor')))
    refuse(`a member or base of \`${cls.name}\` is not known to be copyable`, cls.place);
  const odd = cls.fields.find((field) => field.inUnion || isBitField(field));
  if (odd) refuse(`\`${odd.name}\` is a bit-field or lies in a union`, odd.place);
  const virtualBase = lineageOf(cls).find(({ decl, unit }) =>
    decl.bases.some((base) => /\bvirtual\b/.test(unit.file.slice({ start: decl.name.end, end: base.end }))),
  );
  if (virtualBase) refuse(`\`${cls.name}\` has a virtual base`, virtualBase.place);
}

/** The assignment copies and swaps, so it needs a copy constructor that does not lead back to it. */
function checkWrittenConstructor(ownership: Ownership, cls: ClassInfo): void {
  const written = specialMember(cls, 'copy-constructor');
  const body = written?.form === 'plain' ? ownership.program.bodyOf(written) : undefined;
  if (!written || !body) refuse(`\`${cls.name}\` has no copy constructor to build on`, cls.place);

  if (!written.parameters[0]!.valueType.const)
    refuse('the copy constructor does not take a const reference', written.place);
  const assigned = body.nodes.find(
    (node) =>
      (node.kind === 'assign' && node.target.kind === 'unary' && node.target.operand.kind === 'this') ||
      (node.kind === 'call' && body.text(node.callee).endsWith('operator=')),
  );
  if (assigned) refuse('the copy constructor itself assigns', body.place(assigned));
}

function basesOf(cls: ClassInfo): string[] {
  return cls.bases.map(({ clause: { type } }) => cls.unit.file.slice(type));
}

function copyConstructor(
  writer: Writer,
  ownership: Ownership,
  owned: readonly Owned[],
  mendPart: (part: ClassInfo) => void,
): Member {
  const { cls } = writer;
  const other = writer.name('other');
  const lines: string[] = [];
  const fields = cls.fields.flatMap((field) => {
    const from = `${other}.${field.name}`;
    const own = owned.find((each) => each.field === field);
    if (own) {
      const parts = new CopyCode(writer, ownership, own, other, mendPart).parts;
      lines.push(...parts.lines);
      return `${field.name}(${parts.initial})`;
    }
    if (!isArray(field))
      return `${field.name}(${owned.some(({ cursors }) => cursors.includes(field)) ? writer.null : from})`;
    lines.push(...copyPlainField(writer, field, other));
    return [];
  });
  const initializers = [...basesOf(cls).map((base) => `${base}(${other})`), ...fields];
  return { head: `${cls.name}(const ${cls.name}& ${other})`, initializers, lines };
}

function swaps(writer: Writer, other: string): string[] {
  const swap = writer.std('swap', writer.modern ? 'utility' : 'algorithm');
  return writer.cls.fields.map(({ name }) => `${swap}(${name}, ${other}.${name});`);
}

/** The old contents end up in a local, whose destructor frees them. */
function assignment(writer: Writer, how: 'copy' | 'move'): Member {
  const { name, place } = writer.cls;
  if (isAbstract(writer.cls)) refuse(`\`${name}\` is abstract, so there can be no copy to swap with`, place);
  const [other, copy] = [writer.name('other'), writer.name(how === 'copy' ? 'copy' : 'taken')];
  const from = how === 'copy' ? other : `${writer.std('move', 'utility')}(${other})`;
  const bases = basesOf(writer.cls).map((base) => `${base}::operator=(${other});`);
  const lines = [`${name} ${copy}(${from});`, ...bases, ...swaps(writer, copy)];
  const head = how === 'copy' ? `operator=(const ${name}& ${other})` : `operator=(${name}&& ${other}) noexcept`;
  return { result: '%&', head, lines: [...lines, 'return *this;'] };
}

function isAbstract(cls: ClassInfo): boolean {
  const methods = lineageOf(cls).flatMap((each) => each.methods);
  return methods.some(
    (method, index) =>
      method.form === 'pure' &&
      (method.role !== 'destructor' || method.owner === cls) &&
      !methods.slice(0, index).some((other) => overlapsWith(other, method)),
  );
}

/** Nothing where the destructor may not cope with an object that was moved from. Moves then copy. */
function moveConstructor(writer: Writer, owned: readonly Owned[]): Member | undefined {
  const { cls } = writer;
  const other = writer.name('other');
  const head = `${cls.name}(${cls.name}&& ${other}) noexcept`;
  if (cls.bases.length > 0 || cls.fields.some(({ type }) => type.const || type.kind === 'reference')) return undefined;
  if (startsEmpty(writer, owned)) return { head, initializers: [`${cls.name}()`], lines: swaps(writer, other) };
  if (cls.fields.some(isArray) || !owned.every((each) => isOnlyDeleted(writer, each))) return undefined;
  const move = (field: Variable): string =>
    field.type.kind === 'builtin' || (field.type.kind === 'pointer' && field.type.holding === 'raw')
      ? `${other}.${field.name}`
      : `${writer.std('move', 'utility')}(${other}.${field.name})`;
  const lengths = new Set(
    owned.flatMap(({ field, shape }) =>
      shape.kind === 'array'
        ? [...fieldsIn(shape.length ?? ''), ...countsOf(writer.program, field).map(({ name }) => name)]
        : [],
    ),
  );
  const lines = [
    ...owned.map(({ field }) => `${other}.${field.name} = ${writer.null};`),
    ...[...lengths].map((name) => `${other}.${name} = 0;`),
  ];
  return { head, initializers: cls.fields.map((field) => `${field.name}(${move(field)})`), lines };
}

/** Whether the default constructor does nothing but set fields, with null in each owning pointer. */
function startsEmpty({ cls, program }: Writer, owned: readonly Owned[]): boolean {
  const constructor = cls.constructors.find((each) => each.requiredParameterCount === 0 && each.form !== 'delete');
  if (cls.constructors.length > 0 && !constructor) return false;
  const body = constructor && program.bodyOf(constructor);
  if (
    constructor?.form === 'plain' &&
    (!body || body.nodes.some(({ kind }) => /^(?:new|call|binary|update)$/.test(kind)))
  )
    return false;
  return owned.every(({ field }) => {
    if (field.type.kind === 'container') return !isArray(field);
    const stores = body?.transfers.filter(({ variable }) => variable === field).map(({ value }) => value) ?? [];
    const values = stores.length > 0 ? stores : field.decl.init?.args;
    return !!values?.every((value) => value.kind === 'null' || value.kind === 'literal' || value.kind === 'assign');
  });
}

/** Whether the destructor does nothing with the pointer but test it and delete it. */
function isOnlyDeleted({ cls, program }: Writer, { field, shape }: Owned): boolean {
  if (shape.kind === 'array' && shape.elements)
    return shape.elements.count === shape.length && /^@\w+$/.test(shape.length);
  if (shape.kind !== 'object' && shape.kind !== 'array') return false;
  return reachOf(program, cls.destructor!).every((body) =>
    body.nodesNamed(field.name).every((use) => {
      const parent = body.parentOf(use)!;
      const compared = parent.kind === 'binary' && /^[!=]=$/.test(parent.op);
      return objectOf(body, use) !== 'this' || compared || /^(?:delete|if|assign)$/.test(parent.kind);
    }),
  );
}
