/**
 * Arrays and standard containers. A sequence is followed exactly while it grows and shrinks at its back. After any
 * other change it still holds its pointers, but no index finds them. An iterator is the address of an element.
 */
import { libraryCallName, memberOperator, type CallTarget } from '../model/calls';
import { CONTAINER_OPERATIONS } from '../model/library';
import { transferOf } from '../model/transfers';
import { INT, isOpaque, isPointer, pointersIn, type Type, type TypeOf } from '../model/types';
import type { Expr, ExprOf, Initializer } from '../syntax/ast';
import { callOperator, passToUnknown } from './calls';
import { add } from './conditions';
import { addressOf, followPointer, objectOf, valueOf } from './expressions';
import type { Step } from './facts';
import { assign, destroy } from './lifetime';
import { escape, forget, holdingOf, isArray, isCompound, shuffle, store } from './memory';
import { convert, initialize, initializeFrom } from './objects';
import { DEAD_END, type Run } from './run';
import { addressesIn, type Value } from './values';

type Container = TypeOf<'container'>;
type Method = CallTarget & { kind: 'method' };

export function sizeOf(run: Run, container: Value): Value {
  return run.state.read(run.values.field(container, 'size'), INT);
}

function resize(run: Run, container: Value, size: Value, step: Step): void {
  store(run, run.values.field(container, 'size'), size, INT, step);
}

function keyOf(run: Run, key: Expr): Value {
  const value = valueOf(run, key);
  return isCompound(run.body.typeOf(key)) ? run.values.opaque() : run.values.operation('key', [value]);
}

/** The address of `a[i]`. */
export function elementOf(run: Run, expr: ExprOf<'index'>): Value {
  const { body, values } = run;
  const type = body.typeOf(expr.object);
  const step = run.at(expr);
  if (type.kind === 'class') {
    const operator = memberOperator(body, type, '[]', [expr.index]);
    if (operator?.result.type.kind === 'reference') return callOperator(run, operator, expr.object, [expr.index], step);
    return passToUnknown(run, [expr.object, expr.index], step);
  }
  if (type.kind === 'container' && type.shape === 'map') {
    const map = addressOf(run, expr.object);
    const key = keyOf(run, expr.index);
    if (pointersIn(body.typeOf(expr.index)).length > 0)
      escape(run, key.operands?.[0] ?? valueOf(run, expr.index), step);
    forget(run, values.field(map, 'size'), step);
    return values.field(values.element(map, key), 'second');
  }
  const object =
    isCompound(type) || type.kind === 'library' ? addressOf(run, expr.object) : followPointer(run, expr.object, step);
  const index = valueOf(run, expr.index);
  // Where the count is lost, a loop that takes every element may seem to stop early.
  const taken = type.kind === 'container' && isTakenOut(run, expr);
  if (taken && (isArray(type) ? !hasFixedBound(run, expr) : sizeOf(run, object).kind !== 'constant'))
    run.drained.add(object);
  const shifted = object.kind === 'element' && !isCompound(type) && index.kind === 'constant';
  return shifted ? add(run.state, object, index.number) : values.element(object, index);
}

/** Whether the loop around the element, if any, runs up to a number that the path knows. */
function hasFixedBound(run: Run, element: Expr): boolean {
  const test = run.body.ancestorsOf(element).find((each) => each.kind === 'loop')?.condition?.test;
  const bound = test?.kind === 'binary' ? test.right : undefined;
  return !test || ((bound?.kind === 'literal' || bound?.kind === 'name') && valueOf(run, bound).kind === 'constant');
}

/** Whether the expression frees the element, or puts it in another container. */
export function isTakenOut({ body }: Run, element: Expr): boolean {
  if (!isPointer(body.typeOf(element), 'raw')) return false;
  return body.parentOf(element)?.kind === 'delete' || transferOf(body, element)?.how === 'insert';
}

export function fillContainer(
  run: Run,
  address: Value,
  type: Container,
  init: Pick<Initializer, 'style' | 'args'> | undefined,
  step: Step,
): void {
  const { body, values } = run;
  const args = init?.args ?? [];
  const fixed = type.shape === 'array' || type.name === 'array';
  const copied = args.length === 1 && (body.typeOf(args[0]!).kind === 'container' || isOpaque(body.typeOf(args[0]!)));
  forget(run, address);
  if (args.length > 0 && (init!.style !== 'braces' || copied || type.shape === 'optional')) {
    passToUnknown(run, args, step, !isPlain(type.element));
  } else if (!isPlain(type.element) || args.length <= 8) {
    args.forEach((arg, index) =>
      initializeFrom(run, values.element(address, values.constant(index)), type.element, arg),
    );
    if (!fixed) resize(run, address, values.constant(args.length), step);
    if (args.length > 0 && type.shape !== 'sequence' && !fixed) shuffle(run, address, step);
  }
}

function isPlain(type: Type): boolean {
  return type.kind === 'builtin' || type.kind === 'library';
}

export function containerMethod(run: Run, expr: ExprOf<'call'>, method: Method, type: Container): Value {
  const { values } = run;
  const { name } = method;
  const step = run.at(expr);
  const [first] = expr.args;
  const container = objectOf(run, method.receiver, expr);
  if (!isCompound(type)) return singleMethod(run, expr, name, container, type);
  if (name === 'data' && type.shape === 'sequence' && isPlain(type.element))
    return values.element(container, values.null);
  const keyed = type.shape === 'map' || type.shape === 'set';
  switch (type.shape === 'optional' ? undefined : CONTAINER_OPERATIONS.get(name)) {
    case 'query':
      if (/^(?:size|length)$/.test(name)) return sizeOf(run, container);
      if (/empty$/i.test(name)) return values.constant(Number(isEmpty(run, container)));
      return passToUnknown(run, expr.args, step, false);
    case 'element':
      if (type.shape === 'map' && first) return values.field(values.element(container, keyOf(run, first)), 'second');
      return values.element(container, first ? valueOf(run, first) : endIndex(run, container, type, name));
    case 'iterator':
      if (first) return values.element(container, keyOf(run, first));
      if (/^c?r/.test(name))
        return values.element(container, values.operation(name.replace(/^c/, ''), [sizeOf(run, container)]));
      return values.element(container, name.endsWith('end') ? sizeOf(run, container) : values.null);
    case 'insert':
    case 'emplace':
      return insert(run, expr, name, container, type);
    case 'remove': {
      const atEnd = name.startsWith('pop');
      const position =
        first &&
        (run.body.typeOf(first).kind === 'iterator'
          ? valueOf(run, first)
          : keyed
            ? values.element(container, keyOf(run, first))
            : undefined);
      const address = atEnd ? values.element(container, endIndex(run, container, type, name)) : position;
      const filtered = first && libraryCallName(run.body, first) === 'remove_if';
      if (!address || (expr.args.length > 1 && !filtered) || address.base !== container) break;
      const size = sizeOf(run, container);
      remove(run, address, type.element, step);
      if (!atEnd || !isBack(type, name)) shuffle(run, container, step);
      if (atEnd) resize(run, container, add(run.state, size, -1), step);
      return values.element(container, values.opaque());
    }
    case 'clear':
      if (pointersIn(type.element).length > 0 && sizeOf(run, container) !== values.null)
        values.element(container, values.null);
      for (const part of [...(container.parts?.values() ?? [])])
        if (part.kind === 'element') remove(run, part, type.element, step);
      shuffle(run, container, step);
      resize(run, container, values.null, step);
      return values.null;
  }
  passToUnknown(run, expr.args, step, !isPlain(type.element));
  if (isPlain(type.element)) shuffle(run, container, step);
  else escape(run, container, step);
  return values.opaque();
}

/** A path may have lost count of the elements and still know one. */
function isEmpty(run: Run, container: Value): boolean {
  const empty = run.test('==', sizeOf(run, container), run.values.null);
  const holdsNew = (part: Value): boolean => run.state.cells.get(part)?.value.kind === 'fresh';
  if (empty && addressesIn(container).some(holdsNew)) throw DEAD_END;
  return empty;
}

function isBack(type: Container, name: string): boolean {
  return (
    /back$|^last$|^append$/.test(name) ||
    type.name === 'stack' ||
    (type.name === 'queue' && /^(?:push|emplace)$/.test(name))
  );
}

function endIndex(run: Run, container: Value, type: Container, name: string): Value {
  if (type.name === 'priority_queue') return run.values.operation('top', [sizeOf(run, container)]);
  return isBack(type, name) ? add(run.state, sizeOf(run, container), -1) : run.values.null;
}

function insert(run: Run, expr: ExprOf<'call'>, name: string, container: Value, type: Container): Value {
  const { body, values } = run;
  const { element } = type;
  const step = run.at(expr);
  const size = sizeOf(run, container);
  const atBack = isBack(type, name) && type.shape === 'sequence';
  const address = values.element(container, atBack ? size : values.opaque());
  const args = expr.args.filter((arg) => body.typeOf(arg).kind !== 'iterator');
  // `try_emplace` leaves its arguments alone where the key is taken.
  if (name === 'try_emplace' && !isPlain(element.kind === 'pair' ? element.second : element)) {
    for (const arg of args) escape(run, addressOf(run, arg), step);
    escape(run, container, step);
    return values.opaque();
  }
  if (args.length < expr.args.length - 1) {
    for (const arg of expr.args) escape(run, valueOf(run, arg).container ?? values.null, step);
    escape(run, container, step);
    return values.opaque();
  }
  if (args.length === 1 && !body.constructionOf(expr)) initializeFrom(run, address, element, args[0]!);
  else initialize(run, address, element, { style: 'parens', args }, expr);
  // A vector moves its objects as it grows, so their destructors are not followed.
  if (element.kind === 'class') escape(run, address, step);
  if (!atBack) shuffle(run, container, step);
  if (type.shape === 'sequence') resize(run, container, add(run.state, size, 1), step);
  return atBack ? address : values.opaque();
}

function remove(run: Run, address: Value, type: Type, step: Step): void {
  const { state, values } = run;
  const [slot, held] = type.kind === 'pair' ? [values.field(address, 'second'), type.second] : [address, type];
  if (holdingOf(held) === 'raw') state.record({ kind: 'remove', value: state.read(slot, held), from: slot, step });
  if (held.kind !== 'class') destroy(run, address, type, step);
  for (const part of addressesIn(address)) if (state.cells.has(part)) state.write(part, undefined);
  if (holdingOf(held)) store(run, slot, values.null, held, step);
}

/** `atomic` and `optional` of a pointer or a number are that value, behind methods. */
function singleMethod(run: Run, expr: ExprOf<'call'>, name: string, address: Value, { element }: Container): Value {
  const { values, state } = run;
  const step = run.at(expr);
  const [first, second] = expr.args;
  if (name === 'value') return address;
  const old = state.read(address, element);
  if (name === 'load') return old;
  if (first && /^(?:store|exchange|emplace)$/.test(name)) {
    assign(run, address, convert(run, first, element), element, step);
    return old;
  }
  if (first && second && name.startsWith('compare_exchange')) {
    const expected = addressOf(run, first);
    const desired = valueOf(run, second);
    // Only the attempt that succeeds is followed: a retry starts over from the same place.
    if (holdingOf(element) && run.test('==', state.read(expected, element), old)) {
      store(run, address, desired, element, step);
      return values.constant(1);
    }
    if (holdingOf(element)) {
      store(run, expected, old, element, step);
      return values.null;
    }
  }
  passToUnknown(run, expr.args, step, !isPlain(element));
  if (name !== 'has_value') escape(run, address, step);
  return values.opaque();
}
