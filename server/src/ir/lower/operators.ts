/** Lowers operators, those that the program overloads included. */
import { typeIs } from '../../library/types';
import { memberOperator } from '../../model/calls';
import { isOrDerivesFrom } from '../../model/classes';
import type { Fn } from '../../model/entities';
import { isText, isView } from '../../model/library-types';
import { chooseOverload } from '../../model/overloads';
import { classOf, isOpaque, isPointer, withoutReference, type Type } from '../../model/types';
import { lastPart, type Expr, type ExprOf } from '../../syntax/ast';
import type { Builder } from '../builder';
import type { Operand } from '../graph';
import { constant, element, field, INPUT, item, NULL, operation, UNKNOWN_VALUE } from '../operands';
import { isArray, isCompound, isObject } from '../storage';
import { assign } from './assignments';
import { callFunction } from './calls';
import { isWhole, lengthOf } from './constants';
import { elementByKey } from './containers';
import {
  addressOf,
  at,
  discard,
  evaluate,
  follow,
  followExpression,
  lowerShortCircuit,
  negated,
  plain,
  read,
  truthOf,
  valueOf,
  wantsReference,
  type Lowered,
} from './expressions';
import { borrow } from './library-functions';
import { assignTied } from './tuples';
import { passToUnknown } from './unknown-calls';
import { elementsOf } from './views';

const COMPARISONS = new Set(['==', '!=', '<', '>', '<=', '>=']);

export function lowerUnary(b: Builder, expr: ExprOf<'unary'>, into: Operand | undefined): Lowered {
  const { op, operand } = expr;
  if (op === '&') {
    const named = operand.kind === 'name' && b.body.entitiesOf(operand)[0]?.kind === 'function';
    return plain(named ? valueOf(b, operand) : addressOf(b, operand));
  }
  const overloaded = callOperator(b, expr, op, [operand], into);
  if (overloaded) return overloaded;
  if (op === '*') return at(followExpression(b, operand, b.at(expr)));
  if (op === '!') return plain(negated(truthOf(b, operand)));
  const value = valueOf(b, operand);
  return plain(op === '+' ? value : op === '-' ? operation('-', NULL, value) : operation(op, value));
}

export function lowerUpdate(b: Builder, expr: ExprOf<'update'>): Lowered {
  const { op, operand, prefix } = expr;
  const type = b.typeOf(operand);
  if (type.kind === 'class') {
    const named = type.cls.methodsNamed(`operator${op}`);
    const fn = named.find(({ parameters }) => parameters.length === Number(!prefix));
    return fn ? callFunction(b, fn, addressOf(b, operand), type, [], expr) : unknownOperator(b, [operand]);
  }
  const step = b.at(expr);
  const address = addressOf(b, operand);
  const old = b.load(address, type, step);
  if (type.kind === 'iterator') b.mark('use', old, step);
  b.store(address, offset(old, constant(op === '++' ? 1 : -1), type), type, step);
  return prefix ? at(address) : plain(old);
}

export function lowerIndex(b: Builder, expr: ExprOf<'index'>, into: Operand | undefined): Lowered {
  const { object, index } = expr;
  const type = b.typeOf(object);
  if (type.kind === 'container' && type.shape === 'map')
    return at(field(elementByKey(b, addressOf(b, object), type, index, b.at(expr)), 'second'));
  if (type.kind === 'container') return at(item(addressOf(b, object), valueOf(b, index)));
  if (type.kind === 'pointer' || type.kind === 'iterator') {
    const base = follow(b, evaluate(b, object), type, b.at(expr));
    return at(element(base, valueOf(b, index)));
  }
  if (type.kind === 'library') {
    const text = addressOf(b, object);
    const parent = b.source.parentOf(expr);
    const position = valueOf(b, index);
    const assigned = parent?.kind === 'assign' && parent.target === expr;
    const bound = parent?.kind === 'unary' ? parent.op === '&' : wantsReference(b, parent);
    if (!isView(type) && !assigned && !bound)
      return plain(operation('character', b.load(text, type, b.at(expr)), position));
    if (!isView(type)) b.mark('havoc', text, b.at(expr));
    return at(element(elementsOf(b, text, type, b.at(expr)), position));
  }
  const overloaded = callOperator(b, expr, '[]', [object, index], into);
  if (overloaded) return overloaded;
  const whole = addressOf(b, object);
  if (type.kind === 'class') b.mark('lend', whole, b.at(expr));
  passToUnknown(b, isPointer(b.typeOf(index)) ? [index] : []);
  return at(element(field(whole, 'operator[]'), isPointer(b.typeOf(index)) ? UNKNOWN_VALUE : valueOf(b, index)));
}

export function lowerBinary(b: Builder, expr: ExprOf<'binary'>, into: Operand | undefined): Lowered {
  const { op, left, right } = expr;
  if (op === '&&' || op === '||') return plain(lowerShortCircuit(b, expr));
  if (op === ',') {
    discard(b, left);
    return evaluate(b, right, into);
  }
  const length = op === '/' && left.kind === 'sizeof' && right.kind === 'sizeof' && left.operand;
  if (length && lengthOf(b, length) !== undefined) return plain(constant(lengthOf(b, length)!));
  const overloaded = callOperator(b, expr, op, [left, right], into);
  if (overloaded) return overloaded;
  const [first, second] = [b.typeOf(left), b.typeOf(right)];
  if ((op === '<<' || op === '>>') && first.kind !== 'builtin') return lowerStream(b, expr, first);
  if ([first, second].some((type) => isCompound(type) && !isArray(type))) {
    if (!COMPARISONS.has(op)) return unknownOperator(b, [left, right]);
    for (const side of [left, right]) discard(b, side);
    return plain(UNKNOWN_VALUE);
  }
  if (isView(first) || isView(second)) {
    for (const side of [left, right]) borrow(b, side);
    return plain(UNKNOWN_VALUE);
  }
  const [one, other] = [valueOf(b, left), valueOf(b, right)];
  if (isText(first) !== isText(second) && isPointer(isText(first) ? second : first))
    b.mark('use', isText(first) ? other : one, b.at(expr));
  if (op === '+' && isPosition(second) && !isText(first)) return plain(element(other, one));
  if ((op === '+' || op === '-') && isPosition(first) && !isPosition(second) && !isText(second))
    return plain(element(one, op === '+' ? other : operation('-', NULL, other)));
  const fraction = op === '/' && [first, second].some((type) => type.kind === 'builtin' && !isWhole(type.name));
  return plain(operation(fraction ? 'ratio' : op, one, other));
}

export function lowerAssignment(b: Builder, expr: ExprOf<'assign'>): Lowered {
  const { op, target, value } = expr;
  if (op === '=') return assignTied(b, expr) ?? assign(b, expr);
  const overloaded = callOperator(b, expr, op, [target, value], undefined);
  if (overloaded) return overloaded;
  const type = b.typeOf(target);
  if (isObject(type) || (isOpaque(type) && isPointer(b.typeOf(value)))) return unknownOperator(b, [target, value]);
  const step = b.at(expr);
  const amount = isText(type) ? borrow(b, value) : valueOf(b, value);
  const address = addressOf(b, target);
  const old = b.load(address, type, step);
  const moves = isPosition(type) && (op === '+=' || op === '-=');
  const changed = moves
    ? element(old, op === '+=' ? amount : operation('-', NULL, amount))
    : operation(op.slice(0, -1), old, amount);
  b.store(address, changed, type, step);
  return at(address);
}

function offset(value: Operand, amount: Operand, type: Type): Operand {
  return isPosition(type) ? element(value, amount) : operation('+', value, amount);
}

function isPosition(type: Type): boolean {
  return isPointer(type, 'raw') || type.kind === 'iterator' || isArray(type);
}

/** `<<` and `>>` on a stream keep nothing. On a type that is not known, they may be those of a container. */
function lowerStream(b: Builder, expr: ExprOf<'binary'>, stream: Type): Lowered {
  const { op, left, right } = expr;
  const known = stream.kind === 'library' && typeIs(stream.name, 'stream');
  const type = b.typeOf(right);
  discard(b, left);
  if (op === '<<') {
    const characters = isPointer(type, 'raw') && type.to.kind === 'builtin';
    if (known || characters) borrow(b, right);
    else passToUnknown(b, [right]);
  } else {
    const target = evaluate(b, right);
    if (isObject(type) || isPointer(type)) b.mark('lend', read(b, target, type, b.at(right)), b.at(expr));
    else if (target.place) b.store(target.operand, known ? INPUT : UNKNOWN_VALUE, type, b.at(expr));
  }
  return plain(known ? INPUT : UNKNOWN_VALUE);
}

export function unknownOperator(b: Builder, operands: readonly Expr[]): Lowered {
  passToUnknown(b, operands);
  return plain(UNKNOWN_VALUE);
}

/** Calls the member or free function that overloads the operator, if the program has one for these operands. */
export function callOperator(
  b: Builder,
  expr: Expr,
  symbol: string,
  operands: readonly [Expr, ...Expr[]],
  into: Operand | undefined,
): Lowered | undefined {
  const [first, ...rest] = operands;
  const types = operands.map((each) => b.typeOf(each));
  // A stream is an object too, so its operators can be overloaded for a plain pointer.
  const streamsPointer = types[0]!.kind === 'library' && !!types[1] && isPointer(types[1]) && !!classOf(types[1].to);
  if (!streamsPointer && types.every(({ kind }) => kind !== 'class')) return undefined;
  const member = memberOperator(b.body, types[0]!, symbol, rest);
  if (member) return callFunction(b, member, addressOf(b, first), types[0], rest, expr, into);
  const part = { text: `operator${symbol}`, start: expr.start, end: expr.start };
  const name = { parts: [part], global: false, start: expr.start, end: expr.start };
  const { lookup } = b.routines.program;
  // An operator is also sought beside the classes of its operands.
  const scopes = [b.body.contextOf(expr).scope, ...types.flatMap((type) => classOf(type)?.scope.parent ?? [])];
  const found = new Set(scopes.flatMap((scope) => lookup.find(name, { scope, unit: b.body.unit })));
  const fits = (fn: Fn): boolean =>
    !fn.hasThis &&
    lastPart(fn.site.decl.name).text === part.text &&
    fn.parameters.length === types.length &&
    fn.parameters.every(({ type }, index) => {
      const [wanted, given] = [classOf(withoutReference(type)), classOf(types[index]!)];
      if (streamsPointer && index === 1) return isPointerTo(withoutReference(type), types[1]!);
      return wanted && given ? isOrDerivesFrom(given, wanted) : wanted === given;
    });
  const free = chooseOverload(b.body, [...found].filter((each) => each.kind === 'function').filter(fits), operands);
  return free && callFunction(b, free, undefined, undefined, operands, expr, into);
}

function isPointerTo(wanted: Type, given: Type): boolean {
  if (!isPointer(wanted) || !isPointer(given) || wanted.holding !== given.holding) return false;
  const [base, derived] = [classOf(wanted.to), classOf(given.to)];
  return !!base && !!derived && isOrDerivesFrom(derived, base);
}
