/** Makes a smart pointer field a raw pointer that only observes, with every use of it. */
import { refuse, type Plan } from '../../edit/plan';
import { argumentText, baseTypeOf, retypeField } from '../../edit/retype';
import { nullWord } from '../../edit/spelling';
import { pointerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import { callsLibrary, movedOperand } from '../../model/calls';
import { isVirtual } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import { transferOf, type Transfer } from '../../model/transfers';
import { describeType, isPointer, isReference } from '../../model/types';
import { isEmptyValue } from '../../ownership/cycles/cuts';
import { unwrapped } from '../../ownership/cycles/directions';
import type { Ownership } from '../../ownership/ownership';
import { isFollowed, isNullTest } from '../../ownership/uses/mentions';
import { slotOf } from '../../ownership/uses/slots';
import { lastPart, type Expr, type ExprOf, type TypeRef } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';

export function makeRawObserver(plan: Plan, ownership: Ownership, field: Variable): void {
  const hidden = ownership.program.hiddenUseOf(field);
  if (hidden) refuse(`\`${field.name}\` may be used here, in code whose types are not known`, hidden);
  const { decl, unit } = field;
  const base = baseTypeOf(decl.type);
  retypeField(plan, field, base.kind === 'named' ? base.name : base, rawSpelling(field, base, field));
  // A raw pointer does not start out null by itself.
  if (!decl.init) plan.wrap(unit, decl.declarator, '', ` = ${nullWord(plan, unit)}`);
  observe(plan, ownership, field, new Set());
}

function rawSpelling(variable: Variable, ref: TypeRef, { unit }: Pick<Variable, 'unit'>): string {
  const type = variable.valueType;
  const direct = ref.kind === 'named' && lastPart(ref.name).args?.length === 1;
  if (direct) return `${argumentText({ unit }, ref.name, 0)}*`;
  return type.kind === 'pointer' ? `${describeType(type.to)}*` : refuse('its type is not written out', variable.place);
}

/** Translates the reads and writes of the field, or of a parameter that feeds it. */
function observe(plan: Plan, ownership: Ownership, variable: Variable, changed: Set<Variable>): void {
  changed.add(variable);
  for (const { body, transfer } of ownership.slots.directStoresTo(variable))
    translateStore(plan, ownership, body, transfer, changed);
  for (const { body, node } of ownership.program.usesOf(variable))
    if (node.kind !== 'member-init') translateUse(plan, body, node, changed);
}

function translateStore(
  plan: Plan,
  ownership: Ownership,
  body: Body,
  transfer: Transfer,
  changed: Set<Variable>,
): void {
  const { value } = transfer;
  const { unit } = body;
  if (isEmptyValue(body, value))
    return value.kind === 'assign' ? undefined : plan.replace(unit, value, nullWord(plan, unit));
  if (!isPointer(transfer.type, 'unique') && borrowShared(plan, body, value, changed)) return;
  const inner = unwrapped(body, value);
  const source = body.variableOf(inner);
  const feeds = source?.storage === 'parameter' && isPointer(source.valueType, 'unique');
  const released =
    inner.kind === 'call' &&
    inner.callee.kind === 'member' &&
    pointerMethodDoes(lastPart(inner.callee.name).text, 'release');
  const borrowed = isPointer(body.typeOf(inner), 'raw') && inner.kind !== 'new' && !released;
  if (!borrowed && !feeds && !(source && changed.has(source)))
    refuse('the link is the only owner of what it is given here', body.place(transfer.site));
  if (inner !== value && value.kind !== 'cast') {
    plan.replace(unit, { start: value.start, end: inner.start }, '');
    plan.replace(unit, { start: inner.end, end: value.end }, '');
  }
  if (!feeds || changed.has(source)) return;
  const fn = source.fn!;
  if (isVirtual(fn)) refuse(`it is set by the virtual \`${fn.displayName}\``, fn.place);
  for (const { decl, context } of fn.declarations) {
    const { type, specifiers, nameSpan, name } = decl.parameters[fn.parameters.indexOf(source)]!;
    const span = { start: specifiers.start, end: name ? nameSpan.start : type.end };
    plan.replace(context.unit, span, rawSpelling(source, baseTypeOf(type), context) + (name ? ' ' : ''));
  }
  observe(plan, ownership, source, changed);
}

/** Takes the raw pointer out of a value whose object has another owner. Returns whether the value is that. */
function borrowShared(plan: Plan, body: Body, value: Expr, changed: ReadonlySet<Variable>): boolean {
  const { unit } = body;
  const source = movedOperand(body, value) ?? value;
  if (changed.has(body.variableOf(source)!)) return source === value;
  if (callsLibrary(body, value, 'own-pointer') && value.kind === 'call' && value.callee.kind === 'name') {
    plan.replace(unit, value, 'this');
    return true;
  }
  if (!isLvalue(body, source) || !isPointer(body.typeOf(source), 'shared', 'weak')) return false;
  if (source !== value) plan.replace(unit, value, body.text(source));
  plan.wrap(unit, value, '', isPointer(body.typeOf(source), 'weak') ? '.lock().get()' : '.get()');
  return true;
}

function translateUse(plan: Plan, body: Body, use: Expr, changed: ReadonlySet<Variable>): void {
  const [parent, call] = body.ancestorsOf(use);
  const place = body.place(parent ?? use);
  if (parent?.kind === 'member' && !parent.arrow && call?.kind === 'call')
    return translateMethod(plan, body, use, lastPart(parent.name).text, call);
  const handed = parent?.kind === 'call' && movedOperand(body, parent) ? parent : use;
  const transfer = transferOf(body, handed);
  const receiver = transfer && (transfer.target ? slotOf(body, transfer.target) : transfer.variable);
  if (receiver && changed.has(receiver)) return;
  const compared = parent?.kind === 'binary' && (parent.op === '==' || parent.op === '!=');
  const other = compared ? (parent.left === use ? parent.right : parent.left) : undefined;
  if (other && isPointer(body.typeOf(other), 'unique', 'shared') && !changed.has(slotOf(body, other)!))
    return plan.wrap(body.unit, other.outer ?? other, '', '.get()');
  const wanted = transfer && (isReference(transfer.type) ? transfer.type.to : transfer.type);
  if (handed !== use || (wanted && wanted.kind !== 'builtin') || (parent?.kind === 'unary' && parent.op === '&'))
    refuse('this code needs the link as a smart pointer', place);
}

function translateMethod(plan: Plan, body: Body, use: Expr, method: string, call: ExprOf<'call'>): void {
  const { unit } = body;
  const [argument] = call.args;
  const start = (use.outer ?? use).end;
  const alone = body.parentOf(call)?.kind === 'expression';
  if (pointerMethodDoes(method, 'get')) return plan.replace(unit, { start, end: call.end }, '');
  if (pointerMethodDoes(method, 'lock') && isOnlyLookedAt(body, call))
    return plan.replace(unit, { start, end: call.end }, '');
  if (!alone || !pointerMethodDoes(method, 'reset', 'release'))
    refuse(`a raw pointer has nothing like this \`${method}\``, body.place(call));
  if (!argument) return plan.replace(unit, { start, end: call.end }, ` = ${nullWord(plan, unit)}`);
  plan.replace(unit, { start, end: argument.start }, ' = ');
  plan.replace(unit, { start: argument.end, end: call.end }, '');
}

/** The pointer is followed or tested, at once or by way of an `auto` local, and so may as well be raw. */
function isOnlyLookedAt(body: Body, pointer: Node): boolean {
  const decl = body.parentOf(pointer);
  if (decl?.kind !== 'variable') return isFollowed(body, pointer) || isNullTest(body, pointer);
  return (
    decl.type.kind === 'auto' &&
    body.program.usesOf(body.variableOf(decl)!).every(({ node }) => isOnlyLookedAt(body, node))
  );
}
