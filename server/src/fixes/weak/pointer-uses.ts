/** Translates one use of a pointer that has become weak. */
import { addInclude } from '../../edit/includes';
import { refuse, type Plan } from '../../edit/plan';
import { stdPrefix } from '../../edit/spelling';
import { functionDoes } from '../../library/functions';
import { pointerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import { callsLibrary, movedOperand } from '../../model/calls';
import { isVirtual } from '../../model/classes';
import type { Fn, Unit } from '../../model/entities';
import { transferOf } from '../../model/transfers';
import { isPointer, isReference } from '../../model/types';
import { isEmptyValue } from '../../ownership/cycles/cuts';
import { slotOf } from '../../ownership/uses/slots';
import { lastPart, type Expr, type ExprOf, type TypeRef } from '../../syntax/ast';
import type { Read, Weakening } from './weakening';

export function usePointer(weakening: Weakening, body: Body, expr: Expr): void {
  const { field } = weakening;
  const parent = body.parentOf(expr);
  const place = body.place(parent ?? expr);
  if (parent?.kind === 'assign' && parent.target === expr) {
    const around = body.parentOf(parent)!;
    const unused = around.kind === 'expression' || (around.kind === 'loop' && around.step === parent);
    if (unused || (around.kind === 'binary' && around.op === ',') || isEmptyValue(body, parent.value)) return;
    if (around.kind !== 'assign') refuse('the result of this assignment is used', place);
    return weakening.plan.wrap(body.unit, parent, '(', ').lock()');
  }
  if (parent?.kind === 'member' && !parent.arrow) {
    const method = lastPart(parent.name).text;
    if (pointerMethodDoes(method, 'reset', 'count', 'order')) return;
    if (!pointerMethodDoes(method, 'get')) refuse(`a \`weak_ptr\` has no such \`${method}\``, place);
  }
  const handed = parent?.kind === 'call' && movedOperand(body, parent) ? parent : expr;
  const transfer = transferOf(body, handed);
  const receiver = transfer && (transfer.target ? slotOf(body, transfer.target) : transfer.variable);
  const swaps = parent?.kind === 'call' && callsLibrary(body, parent, 'swap', 'exchange');
  if (receiver === field && !(swaps && parent.args.some((arg) => slotOf(body, arg) !== field))) return;
  if (transfer && isPointer(transfer.type, 'weak') && handed === expr) return;
  if (handed.kind === 'call' && handed !== expr && transfer && isPointer(transfer.type, 'shared'))
    return takeOut(weakening, body, handed);
  allowTemporary(weakening, body, expr);
  weakening.reads.push({ body, expr, test: testOf(body, expr) });
}

/** `std::move(link)` yields the target and empties the link, and so does this. */
function takeOut({ plan }: Weakening, body: Body, move: ExprOf<'call'>): void {
  const { unit } = body;
  if (plan.std < 2014)
    refuse('moving out of a weak link needs `std::exchange`, which came with C++14', body.place(move));
  addInclude(plan, unit, 'utility', move.start);
  plan.replace(unit, move.callee, `${stdPrefix(unit, move.start)}exchange`);
  plan.replace(unit, { start: move.end - 1, end: move.end }, ', {}).lock()');
}

function testOf(body: Body, expr: Expr): Read['test'] {
  const node = body.parentOf(expr);
  if (node?.kind === 'unary' && node.op === '!') return { node, ifNull: true };
  if (node?.kind === 'binary' && (node.op === '==' || node.op === '!=')) {
    const other = node.left === expr ? node.right : node.left;
    const isNull = other.kind === 'null' || (other.kind === 'literal' && other.value === 0);
    return isNull ? { node, ifNull: node.op === '==' } : undefined;
  }
  const tested =
    (node?.kind === 'binary' && (node.op === '&&' || node.op === '||')) ||
    (node?.kind === 'conditional' && node.test === expr) ||
    (node?.kind === 'loop' && node.condition?.test === expr) ||
    callsLibrary(body, node, 'assert') ||
    node?.kind === 'if';
  return tested ? { node: expr, ifNull: false } : undefined;
}

/** Refuses where the code changes the pointer in place, and mends references that only look at it. */
export function allowTemporary(weakening: Weakening, body: Body, expr: Expr): void {
  const { plan, program, field } = weakening;
  const parent = body.parentOf(expr);
  const place = body.place(parent ?? expr);
  const changed = (): never => refuse(`this code changes \`${field.name}\` as a \`shared_ptr\``, place);
  if (parent?.kind === 'conditional' && parent.test !== expr) return allowTemporary(weakening, body, parent);
  if ((parent?.kind === 'assign' && parent.target === expr) || (parent?.kind === 'unary' && parent.op === '&'))
    changed();
  if (parent?.kind === 'member' && !parent.arrow && pointerMethodDoes(lastPart(parent.name).text, 'reset', 'swap'))
    changed();
  if (parent?.kind === 'call') {
    const target = body.callOf(parent);
    const known = target.kind === 'library' || target.kind === 'method';
    if (known && functionDoes(target.name, 'move', 'swap', 'exchange', 'tie', 'wrap', 'address')) changed();
    if (target.kind === 'unknown' && target.name.startsWith('atomic_')) changed();
  }
  const { type, how, variable } = transferOf(body, expr) ?? {};
  if (!type || !isReference(type)) return;
  if (how === 'return') return returnByValue(weakening, variable?.fn ?? changed());
  if (variable?.storage === 'field') changed();
  const written = variable?.decl.type;
  // `auto&` is `const` only by way of what it is bound to, which a temporary is not.
  const deduced = written?.kind === 'reference' && written.to.kind === 'auto' ? written : undefined;
  if (deduced ? deduced.to.const || deduced.rvalue : type.to.const) return;
  if (variable?.storage !== 'local' || !written) return changed();
  if (!weakening.claim(variable)) return;
  for (const use of program.usesOf(variable)) allowTemporary(weakening, use.body, use.node as Expr);
  dropReference(plan, variable.unit, written);
}

/** A getter cannot return a reference to the result of `lock()`. */
function returnByValue(weakening: Weakening, fn: Fn): void {
  const { plan, program } = weakening;
  if (!weakening.claim(fn)) return;
  if (isVirtual(fn)) refuse(`the virtual \`${fn.displayName}\` returns a reference to it`, fn.place);
  const hidden = program.hiddenUseOf(fn);
  if (hidden) refuse(`\`${fn.name}\` returns a reference to it and may be used here`, hidden);
  for (const { decl, context } of fn.declarations) {
    const { returnType } = decl;
    if (returnType?.kind !== 'reference') refuse(`\`${fn.displayName}\` returns a reference behind an alias`, fn.place);
    dropReference(plan, context.unit, returnType);
    const start = Math.max(decl.start, returnType.to.start - 'const '.length);
    const leading = /^const\s/.test(context.unit.file.text.slice(start, returnType.to.start));
    if (leading) plan.replace(context.unit, { start, end: returnType.to.start }, '');
  }
  for (const { body, node } of program.callsTo(fn)) allowTemporary(weakening, body, node as Expr);
}

function dropReference(plan: Plan, unit: Unit, reference: TypeRef): void {
  const { text } = unit.file;
  const before = /(?:\s+const)?\s*$/.exec(text.slice(Math.max(0, reference.start - 40), reference.start))![0];
  const span = { start: reference.start - before.length, end: reference.end };
  plan.replace(unit, span, /\s/.test(text[reference.end] ?? '') ? '' : ' ');
}
