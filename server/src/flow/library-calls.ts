/** The free functions of the standard library that ownership depends on. */
import { libraryCallName, type CallTarget } from '../model/calls';
import {
  ALLOCATORS,
  BORROWERS,
  BYTE_COPIERS,
  MAKERS,
  POINTER_CASTS,
  RANGE_WRITERS,
  TERMINATORS,
  TEXT_SEARCHES,
} from '../model/library';
import { transferOf } from '../model/transfers';
import { innermostOf, isPointer, pointeeOf, UNKNOWN, type Type } from '../model/types';
import type { Expr, ExprOf } from '../syntax/ast';
import { make } from './allocations';
import { passToUnknown } from './calls';
import { bindFunction, bindReferences, onlyLooks } from './closures';
import { add } from './conditions';
import { addressOf, objectOf, truthOf, valueOf } from './expressions';
import type { Step } from './facts';
import { allocate, assign, free } from './lifetime';
import { escape, follow, forget, isArray, isCompound, shuffle, store, use } from './memory';
import { convert, temporary } from './objects';
import { DEAD_END, type Run } from './run';
import { sharedFromThis } from './smart-pointers';
import type { Value } from './values';

/** `strcpy(new char[n], text)` is the new array. */
const RETURNS_DESTINATION = /^(?:strn?cpy|strn?cat)$/;

export function libraryCall(
  run: Run,
  expr: ExprOf<'call'>,
  { name, receiver }: CallTarget & { kind: 'library' },
): Value {
  const { body, values, state } = run;
  const step = run.at(expr);
  const { args } = expr;
  const [first, second] = args;
  const result = body.typeOf(expr);
  if (MAKERS.has(name) && result.kind === 'pointer') return make(run, expr, result);
  if (ALLOCATORS.has(name)) return allocation(run, expr, name);
  if (TERMINATORS.has(name)) run.terminate();
  if (
    RETURNS_DESTINATION.test(name) &&
    first &&
    body.parentOf(expr)?.kind !== 'expression' &&
    isPointer(body.typeOf(first), 'raw')
  ) {
    borrow(run, args.slice(1));
    return valueOf(run, first);
  }
  if (BORROWERS.has(name)) return borrow(run, args);
  if (BYTE_COPIERS.has(name) || RANGE_WRITERS.has(name)) return writeRanges(run, expr, name);
  if (name === 'shared_from_this' || name === 'weak_from_this') {
    const object = receiver ? objectOf(run, receiver, expr) : values.this;
    if (name === 'shared_from_this') sharedFromThis(run, object, step);
    return object;
  }
  if (!first) return values.opaque();
  const type = body.typeOf(first);
  if (POINTER_CASTS.has(name)) {
    const value = valueOf(run, first);
    return name.startsWith('dynamic') && run.test('==', values.operation(body.text(expr.callee), [value]), values.null)
      ? values.null
      : value;
  }
  if (TEXT_SEARCHES.has(name) && (isPointer(type, 'raw') || isArray(type))) return searchText(run, expr, first);
  if (name === 'bind') return bindFunction(run, expr) ?? bindReferences(run, expr);
  if (!second) {
    if (/^(?:move|forward|as_const|ref|cref|addressof)$/.test(name)) return addressOf(run, first);
    if (/^(?:next|prev)$/.test(name) && type.kind === 'iterator')
      return add(state, valueOf(run, first), name === 'next' ? 1 : -1);
    if (name === 'assert' && !truthOf(run, first)) throw DEAD_END;
    if (name === 'free') free(run, valueOf(run, first), pointeeOf(type), { how: 'free', step });
    if (name === 'assert' || name === 'free') return values.null;
  } else if (name === 'swap') {
    exchangeCells(run, addressOf(run, first), addressOf(run, second), type, step);
    return values.null;
  } else if (name === 'exchange' && !isCompound(type)) {
    const value = convert(run, second, type);
    const address = addressOf(run, first);
    const old = state.read(address, type);
    store(run, address, value, type, step);
    return old;
  } else if (name === 'make_pair') {
    return temporary(run, expr);
  } else if (/^(?:find|find_if)$/.test(name) && type.kind === 'iterator') {
    const start = valueOf(run, first);
    const rest = args.slice(1).map((arg) => valueOf(run, arg));
    if (start.kind === 'element') return values.element(start.base!, values.operation('found', rest));
  } else if (name === 'remove_if' && type.kind === 'iterator' && args[2] && onlyLooks(run, args[2])) {
    const { container } = valueOf(run, first);
    if (container) {
      shuffle(run, container, step);
      return values.element(container, values.opaque());
    }
  } else if (/^(?:min|max)$/.test(name) && type.kind !== 'pointer') {
    return borrow(run, args);
  }
  return passIterators(run, args, step);
}

/** Code that gets an iterator may do anything to its container. */
function passIterators(run: Run, args: readonly Expr[], step: Step): Value {
  for (const arg of args) {
    if (run.body.typeOf(arg).kind !== 'iterator') passToUnknown(run, [arg], step);
    else {
      const position = valueOf(run, arg);
      escape(run, position.container ?? position, step);
    }
  }
  return run.values.opaque();
}

export function exchangeCells(run: Run, a: Value, b: Value, type: Type, step: Step): void {
  if (isCompound(type)) {
    escape(run, a, step);
    escape(run, b, step);
    return;
  }
  const [first, second] = [run.state.read(a, type), run.state.read(b, type)];
  store(run, a, second, type, step);
  store(run, b, first, type, step);
}

function allocation(run: Run, expr: ExprOf<'call'>, name: string): Value {
  const step = run.at(expr);
  const args = expr.args.map((arg) => valueOf(run, arg));
  // `realloc` frees its argument only when it succeeds.
  if (name === 'realloc' && args[0]) escape(run, args[0], step);
  else if (name.startsWith('str') && args[0]) use(run, args[0], step);
  return allocate(run, { how: 'malloc', type: UNKNOWN, step });
}

function borrow(run: Run, args: readonly Expr[]): Value {
  for (const arg of args) {
    const type = run.body.typeOf(arg);
    const value = valueOf(run, arg);
    if (isPointer(type, 'raw') && type.to.kind === 'builtin' && type.to.name === 'char') use(run, value, run.at(arg));
    const filled =
      arg.kind === 'unary' && arg.op === '&'
        ? value
        : type.kind === 'library' && arg.kind === 'name'
          ? addressOf(run, arg)
          : undefined;
    if (filled) forget(run, filled, type.kind === 'library' ? undefined : run.at(arg));
  }
  return run.values.opaque();
}

/** The result lies at an unknown place in the text, so whatever keeps the result keeps the text. */
function searchText(run: Run, search: ExprOf<'call'>, haystack: Expr): Value {
  const { values } = run;
  const text = valueOf(run, haystack);
  borrow(run, search.args.slice(1));
  if (text.kind === 'constant') return values.opaque();
  use(run, text, run.at(haystack));
  const whole = text.container ?? text;
  // The same search of the same text gets the same answer.
  const found = values.operation(run.body.text(search), [text]);
  if (!run.test('==', found, values.null)) return follow(run, values.element(whole, values.opaque()), run.at(search));
  // Code that keeps the result in place of the text may know that the search succeeds.
  if (whole.root.kind === 'fresh' && transferOf(run.body, search)) escape(run, whole, run.at(search));
  return values.null;
}

function writeRanges(run: Run, expr: ExprOf<'call'>, name: string): Value {
  const step = run.at(expr);
  for (const arg of expr.args) {
    const type = run.body.typeOf(arg);
    const value = valueOf(run, arg);
    if (type.kind === 'builtin' || value.kind === 'constant') continue;
    const range = value.container ?? value;
    if (BYTE_COPIERS.has(name) && arg !== expr.args[0] && pointeeOf(type).kind === 'builtin') {
      use(run, value, run.at(arg));
      continue;
    }
    const plain = innermostOf(type).kind === 'builtin' && pointeeOf(type).kind === 'builtin';
    use(run, value, run.at(arg));
    if (plain) forget(run, range);
    else if (/sort|reverse|rotate/.test(name) && type.kind !== 'callable') shuffle(run, range, step);
    else escape(run, range, step);
  }
  return run.values.opaque();
}

/** Evaluates `std::tie(a, b) = …`, if that is what the assignment is. */
export function assignTied(run: Run, expr: ExprOf<'assign'>): boolean {
  const { body } = run;
  const { target, value } = expr;
  if (target.kind !== 'call' || libraryCallName(body, target) !== 'tie') return false;
  const step = run.at(expr);
  const grouped = value.kind === 'call' && /(?:make_pair|make_tuple|pair|tuple)$/.test(body.text(value.callee));
  const items = grouped && value.args.length === target.args.length ? value.args : undefined;
  const given = items?.map((item, index) => convert(run, item, body.typeOf(target.args[index]!)));
  if (!given) passToUnknown(run, [value], step);
  target.args
    .map((arg) => addressOf(run, arg))
    .forEach((address, index) => {
      if (given) assign(run, address, given[index]!, body.typeOf(target.args[index]!), step);
      else escape(run, address, step);
    });
  return true;
}
