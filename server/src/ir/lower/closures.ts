/** Lowers lambdas, `std::bind` and coroutines' frames. Each is a closure: a shared object with a field a capture. */
import { capturesOf } from '../../model/captures';
import type { Fn, Variable } from '../../model/entities';
import {
  CALLABLE,
  isOpaque,
  isPointer,
  isReference,
  pointerTo,
  UNKNOWN,
  withoutReference,
  type Type,
} from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import type { Builder } from '../builder';
import { RESULT_SLOT, type Operand } from '../graph';
import { field, INPUT, THIS, UNKNOWN_VALUE } from '../operands';
import type { Routine } from '../routines';
import type { Step } from '../step';
import { isArray, isCompound, isObject } from '../storage';
import { isBorrowedBuffer } from './borrowed-buffers';
import { invoke } from './calls';
import { copyInto } from './copies';
import { addressOf, build, plain, valueOf, type Lowered } from './expressions';
import { borrow } from './library-functions';
import { initialize } from './objects';
import { passToUnknown } from './unknown-calls';

/** The type of a closure's own object, as opposed to a `std::function` that holds one. */
export const CLOSURE = { kind: 'library', name: 'closure', args: [] } as const satisfies Type;
const SELF = pointerTo(UNKNOWN);

export function lowerLambda(b: Builder, lambda: ExprOf<'lambda'>, into: Operand | undefined): Lowered {
  const step = b.at(lambda);
  return makeClosure(b, b.routines.ofLambda(b.source, lambda, b.body), lambda, into, (closure) => {
    const { variables, self } = capturesOf(b.source, lambda);
    if (self) b.store(field(closure, 'this'), b.self(), SELF, step);
    for (const { variable, byReference } of variables) {
      const slot = field(closure, variable);
      const declared = b.typeOfVariable(variable);
      const type = withoutReference(declared);
      const own = lambda.captures.find((capture) => capture.variable === variable.decl);
      const written = lambda.captures.find((capture) => capture.name === variable.name);
      const site = written ? b.at(written.value) : step;
      const source = (): Operand =>
        isReference(declared) ? b.load(b.addressOf(variable), declared, site) : b.addressOf(variable);
      if (own) initialize(b, slot, declared, own.value);
      else if (byReference) b.store(slot, source(), { kind: 'reference', to: type }, site);
      else copyInto(b, slot, type, source(), type, false, site);
      // The machine runs no destructors for a closure's fields.
      if (!byReference && isCompound(type)) b.mark('lend', slot, step);
    }
  });
}

/** In the lambda's own graph, `this` is the closure. */
export function bindCaptures(b: Builder, lambda: ExprOf<'lambda'>): void {
  b.self = () => b.load(field(THIS, 'this'), SELF, undefined);
  for (const { variable, byReference } of capturesOf(b.source, lambda).variables) {
    const slot = field(THIS, variable);
    const declared = b.typeOfVariable(variable);
    const reference: Type = { kind: 'reference', to: declared };
    const own = lambda.captures.some((capture) => capture.variable === variable.decl);
    // Whoever names a reference loads it, so a reference's alias is a place that holds the address.
    if (!isReference(declared))
      b.aliases.set(variable, () => (byReference ? b.load(slot, reference, undefined) : slot));
    else if (byReference || own) b.aliases.set(variable, () => slot);
    else b.store(b.addressOf(variable), slot, declared, undefined);
  }
}

export function callClosure(b: Builder, call: ExprOf<'call'>, into: Operand | undefined): Lowered {
  const { callee } = call;
  const closure = b.fixed(valueOf(b, callee.kind === 'unary' && callee.op === '*' ? callee.operand : callee));
  const types = call.args.map((arg) => b.typeOf(arg));
  const args = call.args.map((arg, index) => {
    const type = types[index]!;
    if (isBorrowedBuffer(b.body, call, '', arg)) {
      borrow(b, arg, true);
      return b.temporary(type, (address) => b.store(address, UNKNOWN_VALUE, type, b.at(arg)));
    }
    if (!isOpaque(type)) return addressOf(b, arg);
    return b.temporary(type, (address) => b.store(address, valueOf(b, arg), type, b.at(arg)));
  });
  const type = b.typeOf(call);
  const step = b.at(call);
  if (!isObject(type)) return plain(b.call({ kind: 'closure', types }, closure, args, step));
  return build(b, type, into, call, (address) => b.call({ kind: 'closure', types }, closure, args, step, address));
}

/** Where the function is not in view, calling the result is a call of unknown code. */
export function lowerBind(b: Builder, call: ExprOf<'call'>, into: Operand | undefined): Lowered | undefined {
  const [first, ...bound] = call.args;
  const named = first?.kind === 'unary' && first.op === '&' ? first.operand : first;
  const [fn, other] = named ? b.body.entitiesOf(named) : [];
  if (!first) return undefined;
  const target = fn?.kind === 'function' && !other ? b.routines.of(fn) : undefined;
  if (!target) passToUnknown(b, [first]);
  const held = bound.map((arg) => {
    const type = b.typeOf(arg);
    return isArray(type) ? pointerTo(type.element) : type;
  });
  return makeClosure(b, target && b.routines.ofBinder(target, held), call, into, (closure) =>
    bound.forEach((arg, index) => {
      initialize(b, boundAt(closure, index), held[index]!, arg);
      if (isCompound(held[index]!)) b.mark('lend', boundAt(closure, index), b.at(call));
    }),
  );
}

export function lowerBinder(b: Builder, target: Routine, held: readonly Type[]): void {
  const method = target.source.kind === 'function' && target.source.fn.hasThis;
  const pass = (index: number, wanted: Type): Operand => {
    const type = held[index] ?? UNKNOWN;
    // A placeholder has no type.
    if (isOpaque(type)) return UNKNOWN_VALUE;
    const byAddress = type.kind !== 'reference' && (isReference(wanted) || isObject(wanted) || isCompound(type));
    return byAddress ? boundAt(THIS, index) : b.load(boundAt(THIS, index), type, undefined);
  };
  const self = method ? pass(0, SELF) : undefined;
  if (self) b.mark('use', self, undefined);
  const args = target.parameters.map((type, index) => pass(index + Number(method), type));
  const result = invoke(b, { kind: method ? 'virtual' : 'direct', routine: target }, self, args, undefined);
  if (isPointer(target.result)) b.mark('escape', result.operand, undefined);
}

function boundAt(closure: Operand, index: number): Operand {
  return field(closure, boundKey(index));
}

export function boundKey(index: number): string {
  return `bound ${index}`;
}

/**
 * A coroutine copies its parameters into a frame, which `handle` in its result keeps. It may be suspended at once, and
 * what it does later is out of its caller's sight.
 */
export function lowerFrame(b: Builder, fn: Fn, handle: Variable, step: Step): void {
  const [suspends, runs] = [b.newBlock(), b.newBlock()];
  b.branch(INPUT, suspends, runs, step);
  b.start(suspends);
  const frame = newClosure(b, undefined, step);
  fn.parameters.forEach((parameter, index) => {
    const type = b.routine.parameters[index]!;
    const value = isCompound(type) ? b.addressOf(parameter) : b.load(b.addressOf(parameter), type, step);
    if (isPointer(type, 'shared')) b.store(boundAt(frame, index), value, type, step);
    else if (type.kind !== 'builtin') b.mark('escape', value, step);
  });
  const result = b.load({ kind: 'slot', index: RESULT_SLOT }, pointerTo(b.routine.result), step);
  b.mark('havoc', result, step);
  b.store(field(result, handle), frame, handle.type, step);
  b.settle(step);
  b.finish({ op: 'return', step });
  b.start(runs);
}

function newClosure(b: Builder, routine: Routine | undefined, step: Step): Operand {
  const closure = b.allocate('make', CLOSURE, step, routine);
  b.intrinsic('adopt', pointerTo(CALLABLE, 'shared'), [closure], step);
  return closure;
}

function makeClosure(
  b: Builder,
  routine: Routine | undefined,
  node: Expr,
  into: Operand | undefined,
  capture: (closure: Operand) => void,
): Lowered {
  const step: Step = b.at(node);
  return build(b, CALLABLE, into, node, (address) => {
    const closure = newClosure(b, routine, step);
    capture(closure);
    b.store(address, closure, CALLABLE, step);
  });
}
