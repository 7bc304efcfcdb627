/** Lowers calls of the program's own functions. */
import type { CallTarget } from '../../model/calls';
import { isVirtual } from '../../model/classes';
import type { Fn } from '../../model/entities';
import { objectTypeOf, templateArguments } from '../../model/expression-types';
import { soundsLikeEndingProgram, soundsLikeFatalLevel } from '../../model/hints';
import {
  isPointer,
  isReference,
  NO_BINDINGS,
  substitute,
  UNKNOWN,
  withoutReference,
  type Type,
} from '../../model/types';
import { lastPart, type Expr, type ExprOf } from '../../syntax/ast';
import type { Builder } from '../builder';
import type { Callee, Operand } from '../graph';
import { constant, NULL, UNKNOWN_VALUE } from '../operands';
import type { Routine } from '../routines';
import type { Step } from '../step';
import { isObject, unboxed } from '../storage';
import { isBorrowedBuffer } from './borrowed-buffers';
import { callClosure } from './closures';
import { at, build, objectOf, plain, type Lowered } from './expressions';
import { borrow, callLibrary } from './library-functions';
import { callLibraryMethod } from './library-methods';
import { bindResult, followPointerClass } from './lifetime-bounds';
import { bindReference, convert, initialize, initializeDefault, initializeWith } from './objects';
import { callOperator } from './operators';
import { callUnknown, passToUnknown } from './unknown-calls';

export function lowerCall(b: Builder, call: ExprOf<'call'>, into: Operand | undefined): Lowered {
  const { callee, args } = call;
  if (args.some((arg) => arg.kind === 'name' && !b.variableOf(arg) && soundsLikeFatalLevel(lastPart(arg.name).text)))
    b.finish({ op: 'stop', step: b.at(call) });
  if (callee.kind === 'member' && lastPart(callee.name).text.startsWith('~')) {
    const step = b.at(call);
    b.destroy(objectOf(b, callee.object, callee.arrow, step), objectTypeOf(b.body, callee), step);
    return plain(NULL);
  }
  const target = b.body.callOf(call);
  switch (target.kind) {
    case 'function':
      return callNamed(b, call, target, into);
    case 'construct':
      return build(b, b.typeOf(call), into, call, (address, type) =>
        initializeWith(b, address, type, { style: 'parens', args }, call),
      );
    case 'method':
      return callLibraryMethod(b, call, target, into);
    case 'invoke':
      return callOperator(b, call, '()', [callee, ...args], into) ?? callClosure(b, call, into);
    case 'library':
      return callLibrary(b, call, target, into) ?? callUnknown(b, call, target);
    default:
      return callUnknown(b, call, target);
  }
}

function callNamed(
  b: Builder,
  call: ExprOf<'call'>,
  { fn, receiver, virtual }: CallTarget & { kind: 'function' },
  into: Operand | undefined,
): Lowered {
  const step = b.at(call);
  const object = receiver ? objectOf(b, receiver.object, receiver.arrow, step) : fn.hasThis ? b.self() : undefined;
  const type = receiver ? objectTypeOf(b.body, receiver) : substitute(b.source.owner?.type ?? UNKNOWN, b.body.bindings);
  const own = !receiver || receiver.object.kind === 'this';
  // While an object is built or destroyed, its own class is all there is of it.
  const dispatched = virtual && !(own && b.routine.source.kind === 'function' && b.source.fn!.role !== 'function');
  const result = callFunction(b, fn, fn.hasThis ? object : undefined, type, call.args, call, into, dispatched);
  const alone = b.source.parentOf(call)?.kind === 'expression';
  const ends = !fn.definition && !receiver && alone && soundsLikeEndingProgram(fn.name);
  if (ends || fn.declarations.some(({ decl }) => decl.noReturn)) b.finish({ op: 'stop', step });
  return result;
}

export function callFunction(
  b: Builder,
  fn: Fn,
  self: Operand | undefined,
  object: Type | undefined,
  args: readonly Expr[],
  node: Expr,
  into?: Operand,
  virtual = isVirtual(fn),
): Lowered {
  const step = b.at(node);
  const own = node.kind === 'call' ? templateArguments(b.body, node, fn) : NO_BINDINGS;
  const routine = b.routines.of(fn, object, own);
  const given = argumentsFor(b, routine, fn, args, step, node.kind === 'call' ? node : undefined);
  if (self) b.mark('use', self, step);
  followPointerClass(b, fn, self, step);
  if (takesOwnership(b, fn)) {
    for (const value of given) b.mark('escape', value, step);
    return plain(b.intrinsic('unknown-call', UNKNOWN, [], step));
  }
  if (!fn.declarations.some(({ decl }) => decl.noexcept)) b.mayFail(given, step);
  // The model may take the call for another type than the function says, where that depends on a template.
  const fits = withoutReference(routine.result).kind === b.typeOf(node).kind;
  const result = invoke(
    b,
    { kind: virtual ? 'virtual' : 'direct', routine },
    self,
    given,
    step,
    fits ? into : undefined,
  );
  return bindResult(b, fn, self, given, result, routine.result, step);
}

/** Calls with arguments that are lowered already. */
export function invoke(
  b: Builder,
  callee: Callee & { readonly routine: Routine },
  self: Operand | undefined,
  args: readonly Operand[],
  step: Step | undefined,
  into?: Operand,
): Lowered {
  const { result } = callee.routine;
  if (!isObject(result)) return { operand: b.call(callee, self, args, step), place: isReference(result) };
  if (!into) return at(b.temporary(result, (address) => b.call(callee, self, args, step, address)));
  b.call(callee, self, args, step, into);
  return at(into);
}

/** What the parameters get. The caller makes the objects that are passed by value, and destroys them. */
export function argumentsFor(
  b: Builder,
  routine: Routine,
  fn: Fn,
  args: readonly Expr[],
  step: Step | undefined,
  call?: ExprOf<'call'>,
): Operand[] {
  const pass = (type: Type, index: number): Operand => {
    const arg = args[index];
    if (!arg) return defaultArgument(b, fn, index, type, step);
    if (isReference(type)) {
      const address = bindReference(b, arg, unboxed(type.to));
      if (arg.kind === 'member' && arg.arrow) b.mark('use', address, step);
      return address;
    }
    if (isObject(type)) return b.temporary(type, (address) => initialize(b, address, type, arg));
    if (!call || (fn.definition && !isVirtual(fn)) || !isBorrowedBuffer(b.body, call, fn.name, arg))
      return b.fixed(convert(b, arg, type));
    borrow(b, arg, true);
    return UNKNOWN_VALUE;
  };
  // The order of arguments is open, and `make_unique` and `emplace` move only after all are evaluated.
  const early = routine.parameters.map((type, index) => (isObject(type) ? undefined : pass(type, index)));
  const given = routine.parameters.map((type, index) => early[index] ?? pass(type, index));
  passToUnknown(b, args.slice(given.length));
  return given;
}

function defaultArgument(b: Builder, fn: Fn, index: number, type: Type, step: Step | undefined): Operand {
  const init = fn.declarations.map(({ decl }) => decl.parameters[index]?.init).find(Boolean);
  const [value] = init?.args ?? [];
  const number = value?.kind === 'null' ? 0 : value?.kind === 'literal' ? value.value : undefined;
  const wanted = withoutReference(type);
  if (!isReference(type) && !isObject(type)) return number === undefined ? UNKNOWN_VALUE : constant(number);
  const empty = isPointer(wanted) && (number === 0 || !value);
  return empty ? b.temporary(wanted, (address) => initializeDefault(b, address, wanted, true, step)) : UNKNOWN_VALUE;
}

/** The class's method of this name and number of parameters, the one that is not `const` first. */
export function methodOf(b: Builder, type: Type, name: string, parameters: number): Routine | undefined {
  if (type.kind !== 'class') return undefined;
  const found = b.routines.program.lookup.member(type.cls, { text: name, start: 0, end: 0 }, type.cls.unit);
  const fitting = found.filter((each) => each.kind === 'function').filter((fn) => fn.parameters.length === parameters);
  const fn = fitting.find(({ site }) => site.decl.const === !!type.const) ?? fitting[0];
  return fn && b.routines.of(fn, type);
}

export function takesOwnership(b: Builder, fn: Fn): boolean {
  return b.routines.program.options.takesOwnership.some(
    (name) => name === fn.name || name === fn.displayName || name.endsWith(`::${fn.displayName}`),
  );
}
