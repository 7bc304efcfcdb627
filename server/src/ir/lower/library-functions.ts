/** Lowers calls of the library's free functions, by their rows in `library/functions.ts`. */
import { FUNCTIONS, type FunctionModel } from '../../library/functions';
import type { CallTarget } from '../../model/calls';
import { isLvalue } from '../../model/expression-types';
import { isView } from '../../model/library-types';
import { INT, isOpaque, isPointer, pointeeOf, UNKNOWN } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import type { Builder } from '../builder';
import type { Operand } from '../graph';
import { constant, element, INPUT, item, NULL, operation, UNKNOWN_VALUE } from '../operands';
import type { Step } from '../step';
import { isArray, isCompound, isObject, isOwner, isPlain } from '../storage';
import { lowerAlgorithm } from './algorithms';
import { lowerMake } from './allocations';
import { lowerBind } from './closures';
import { lengthOf } from './constants';
import { endOf } from './containers';
import {
  addressOf,
  at,
  branchOn,
  build,
  discard,
  evaluate,
  objectOf,
  plain,
  read,
  valueOf,
  wantsReference,
  type Lowered,
} from './expressions';
import { convert, initializeWith, takeOwned } from './objects';
import { lowerPart } from './tuples';
import { passToUnknown } from './unknown-calls';
import { readView } from './views';

/** Nothing where the row does not fit the call. */
export function callLibrary(
  b: Builder,
  call: ExprOf<'call'>,
  { name, receiver }: CallTarget & { kind: 'library' },
  into: Operand | undefined,
): Lowered | undefined {
  const model = FUNCTIONS.get(name)!;
  const step = b.at(call);
  const result = b.typeOf(call);
  const giving = (value: () => Operand): Lowered =>
    isObject(result)
      ? build(b, result, into, call, (address) => b.store(address, value(), result, step))
      : plain(value());
  switch (model.does) {
    case 'borrow':
      return plain(lowerBorrow(b, call, model));
    case 'inspect':
    case 'count':
    case 'fold':
      // A function that it is given may do anything with the elements.
      if (call.args.some((arg) => b.typeOf(arg).kind === 'callable' || b.typeOf(arg).kind === 'class'))
        return lowerAlgorithm(b, call, { does: 'overwrite' });
      return plain(lowerBorrow(b, call, { does: 'borrow' }));
    case 'terminate':
      passToUnknown(b, call.args);
      b.finish({ op: 'stop', step });
      return plain(NULL);
    case 'allocate': {
      for (const arg of call.args) borrow(b, arg);
      const memory = b.allocate(model.with, UNKNOWN, step);
      if (model.zeroed) b.intrinsic('zero', UNKNOWN, [memory], step);
      return plain(memory);
    }
    case 'make':
      return result.kind === 'pointer' ? giving(() => lowerMake(b, call, result)) : undefined;
    case 'own-pointer':
      return giving(() => {
        const object = b.fixed(receiver ? objectOf(b, receiver.object, receiver.arrow, step) : b.self());
        if (model.holding === 'shared') b.intrinsic('shared-from-this', result, [object], step);
        return object;
      });
    case 'bind':
      return lowerBind(b, call, into);
    default:
      return call.args[0] && withArguments(b, call, call.args[0], model, giving, into);
  }
}

function withArguments(
  b: Builder,
  call: ExprOf<'call'>,
  first: Expr,
  model: FunctionModel,
  giving: (value: () => Operand) => Lowered,
  into: Operand | undefined,
): Lowered | undefined {
  const [, second, third] = call.args;
  const step = b.at(call);
  const type = b.typeOf(first);
  switch (model.does) {
    case 'free':
      b.free(valueOf(b, first), model.with, UNKNOWN, step);
      return plain(NULL);
    case 'reallocate': {
      const old = b.fixed(valueOf(b, first));
      for (const size of call.args.slice(1)) discard(b, size);
      return plain(b.intrinsic('reallocate', UNKNOWN, [old], step));
    }
    case 'assert':
      assume(b, first, step);
      return plain(NULL);
    case 'move':
    case 'first-argument':
      return third || (second && model.does === 'move') ? undefined : evaluate(b, first);
    case 'address':
    case 'wrap':
      return plain(addressOf(b, first));
    case 'cast-pointer':
      return giving(() => {
        const value = valueOf(b, first);
        return model.checked ? b.intrinsic('downcast', pointeeOf(b.typeOf(call)), [value], step) : value;
      });
    case 'swap':
      if (!second || third) return undefined;
      b.intrinsic('swap', type, [addressOf(b, first), addressOf(b, second)], step);
      return plain(NULL);
    case 'exchange':
      if (!second || isCompound(type)) return undefined;
      return giving(() => {
        const value = b.fixed(isOwner(type) ? takeOwned(b, second, type) : convert(b, second, type));
        const address = addressOf(b, first);
        const old = b.load(address, type, step);
        b.store(address, value, type, step);
        return old;
      });
    case 'group':
      if (isOpaque(b.typeOf(call)) || (model.into === 'optional' && second)) return undefined;
      return build(b, b.typeOf(call), into, call, (address, group) =>
        initializeWith(b, address, group, { style: 'parens', args: call.args }, call),
      );
    case 'part':
      return lowerPart(b, call, model);
    case 'choose':
      if (!second || third || type.kind !== 'builtin') return undefined;
      if (wantsReference(b, b.source.parentOf(call))) return at(choosePlace(b, [first, second], model.takes, step));
      return plain(operation(model.takes, valueOf(b, first), valueOf(b, second)));
    case 'position': {
      if (type.kind !== 'container' || second) return undefined;
      const container = addressOf(b, first);
      const length = model.at === 'begin' ? 0 : lengthOf(b, first);
      return plain(length === undefined ? endOf(b, container, step) : item(container, constant(length)));
    }
    case 'advance': {
      if (type.kind !== 'iterator' && !isPointer(type, 'raw')) return undefined;
      const position = evaluate(b, first);
      const distance = second ? operation('*', valueOf(b, second), constant(model.by)) : constant(model.by);
      const moved = element(read(b, position, type, step), distance);
      if (model.inPlace && position.place) b.store(position.operand, moved, type, step);
      return plain(moved);
    }
    case 'distance':
      return second && plain(operation('-', valueOf(b, second), valueOf(b, first)));
    case 'set-bytes':
    case 'copy-bytes':
      return second && plain(lowerBytes(b, call, first, second, model.does));
    default:
      return lowerAlgorithm(b, call, model);
  }
}

/** `min` and `max` give one of their arguments itself. */
function choosePlace(b: Builder, args: readonly Expr[], takes: 'least' | 'greatest', step: Step): Operand {
  const [first, second] = args.map((arg) => b.fixed(addressOf(b, arg))) as [Operand, Operand];
  const result = b.register();
  b.set(result, first);
  const test = operation(takes === 'least' ? '>' : '<', b.load(first, INT, step), b.load(second, INT, step));
  b.when(test, step, () => b.set(result, second));
  return result;
}

/** The path ends where the test fails. */
export function assume(b: Builder, test: Expr, step: Step): void {
  const [holds, fails] = [b.innerBlock(), b.innerBlock()];
  branchOn(b, test, holds, fails);
  b.start(fails);
  b.finish({ op: 'stop', step });
  b.start(holds);
}

/** An argument that is looked at, or with `writes` filled, and not kept. Only text is read through a pointer. */
export function borrow(b: Builder, arg: Expr, writes = false, filling = UNKNOWN_VALUE): Operand {
  const type = b.typeOf(arg);
  if (isView(type)) return readView(b, arg);
  const step = b.at(arg);
  const lowered = evaluate(b, arg);
  const value = b.fixed(read(b, lowered, type, step));
  const target = pointeeOf(type);
  const points = isPointer(type, 'raw') || isArray(type);
  if (points && (writes || (target.kind === 'builtin' && target.name.includes('char')))) b.mark('use', value, step);
  // `strtol` and POSIX's `getline` set a pointer that they are given the address of.
  if (points && isPointer(target, 'raw') && arg.kind === 'unary') b.mark('havoc', value, step);
  if (!writes) return value;
  if (arg.kind === 'unary' && arg.op === '&' && !isCompound(target)) b.store(value, filling, target, step);
  else if (points) b.intrinsic('overwrite', target, [value], step);
  else if (lowered.place && isLvalue(b.body, arg) && !isCompound(type)) b.store(lowered.operand, filling, type, step);
  return value;
}

function lowerBorrow(b: Builder, call: ExprOf<'call'>, model: FunctionModel & { does: 'borrow' }): Operand {
  const { writes = Infinity, fillsRest, returns } = model;
  const [first = NULL, second = NULL] = call.args.map((arg, index) =>
    borrow(b, arg, index === writes || (!!fillsRest && index > writes), INPUT),
  );
  if (returns === 'first') return first;
  if (returns === 'first-if-read') {
    const result = b.register();
    b.set(result, NULL);
    b.when(INPUT, b.at(call), () => b.set(result, first));
    return result;
  }
  if (returns === 'inside') return b.intrinsic('inside', UNKNOWN, [first, second], b.at(call));
  if (returns === 'length') return operation('length', operation('string', first));
  if (returns === 'order') return operation('order', operation('string', first), operation('string', second));
  return returns === 'input' ? INPUT : UNKNOWN_VALUE;
}

function lowerBytes(b: Builder, call: ExprOf<'call'>, to: Expr, from: Expr, does: 'set-bytes' | 'copy-bytes'): Operand {
  const step = b.at(call);
  const target = b.fixed(valueOf(b, to));
  const source = b.fixed(valueOf(b, from));
  for (const arg of call.args.slice(2)) valueOf(b, arg);
  b.mark('use', target, step);
  const type = pointeeOf(b.typeOf(to));
  if (does === 'copy-bytes') {
    b.mark('use', source, step);
    const copied = pointeeOf(b.typeOf(from));
    // The pointers among the bytes now have copies that cannot be followed.
    if (isOpaque(copied) || !isPlain(copied)) b.intrinsic('overwrite', copied, [source], step);
  }
  b.intrinsic('overwrite', type, [target], step);
  const cleared = does === 'set-bytes' && source.kind === 'constant' && source.number === 0;
  if (cleared && type.kind !== 'builtin') b.intrinsic('zero', type, [target], step);
  return target;
}
