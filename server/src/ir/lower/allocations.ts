/** Lowers `new`, `delete` and the functions that make a smart pointer with its object. */
import { mayJoinParent } from '../../model/parents';
import { isOpaque, pointeeOf, pointerTo, type Type, type TypeOf } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import type { Builder } from '../builder';
import type { Operand } from '../graph';
import { constant, element } from '../operands';
import { isArray, isCompound, isOwner, unboxed } from '../storage';
import { valueOf } from './expressions';
import { convert, initialize, initializeWith, type Arguments } from './objects';
import { passToUnknown } from './unknown-calls';

export function lowerNew(b: Builder, expr: ExprOf<'new'>): Operand {
  const type = pointeeOf(b.typeOf(expr));
  const { init, length, placement } = expr;
  const step = b.at(expr);
  if (placement[0]) {
    const memory = b.fixed(valueOf(b, placement[0]));
    passToUnknown(b, [...placement.slice(1), ...(init?.args ?? [])]);
    b.mark('escape', memory, step);
    return b.fixed({ kind: 'unknown' });
  }
  b.mayFail([], step);
  if (length || isArray(type)) return allocateArray(b, expr, length ? type : pointeeOf(type), length, init);
  return allocateObject(b, expr, 'new', type, init);
}

/** `make_unique` and `make_shared`. */
export function lowerMake(b: Builder, call: ExprOf<'call'>, pointer: TypeOf<'pointer'>): Operand {
  const object = pointer.array
    ? allocateArray(b, call, pointer.to, call.args[0], { style: 'parens', args: [] })
    : allocateObject(b, call, 'make', pointer.to, { style: 'parens', args: call.args });
  b.intrinsic('adopt', pointer, [object], b.at(call));
  return object;
}

export function lowerDelete(b: Builder, expr: ExprOf<'delete'>): void {
  const given = b.typeOf(expr.operand);
  const value = given.kind === 'class' ? convert(b, expr.operand, pointerTo(given)) : valueOf(b, expr.operand);
  b.free(value, expr.array ? 'delete[]' : 'delete', pointeeOf(given), b.at(expr));
}

function allocateObject(b: Builder, node: Expr, how: 'new' | 'make', type: Type, init: Arguments | undefined): Operand {
  const step = b.at(node);
  const object = b.allocate(how, type, step);
  // Where the constructor or an argument throws, the memory is given back.
  b.whileBuilding(object, () => initializeWith(b, object, type, init, node));
  if (isOpaque(type) && mayJoinParent(b.body, type, init?.args ?? [])) b.mark('escape', object, step);
  return object;
}

function allocateArray(
  b: Builder,
  node: Expr,
  type: Type,
  length: Expr | undefined,
  init: Arguments | undefined,
): Operand {
  const step = b.at(node);
  const count = length ? b.fixed(valueOf(b, length)) : undefined;
  const array = b.allocate('new[]', type, step);
  const each = unboxed(type);
  if (init || isOwner(each)) b.intrinsic('zero', each, [array], step);
  if (count && isCompound(each) && !isArray(each) && !init?.args.length)
    b.intrinsic('construct-elements', each, [array, count], step);
  init?.args.forEach((value, index) => initialize(b, element(array, constant(index)), each, value));
  return array;
}
