/** Evaluates `new`, `make_unique` and `make_shared`. */
import { isOpaque, pointeeOf, type TypeOf } from '../model/types';
import type { ExprOf } from '../syntax/ast';
import { passToUnknown } from './calls';
import { valueOf } from './expressions';
import { adopt, allocate } from './lifetime';
import { escape } from './memory';
import { initialize } from './objects';
import type { Run } from './run';
import type { Value } from './values';

export function create(run: Run, expr: ExprOf<'new'>): Value {
  const { body, values } = run;
  const step = run.at(expr);
  const type = pointeeOf(body.typeOf(expr));
  if (expr.placement.length > 0) return passToUnknown(run, [...expr.placement, ...(expr.init?.args ?? [])], step);
  if (expr.length) valueOf(run, expr.length);
  const array = !!expr.length || (type.kind === 'container' && type.shape === 'array');
  const value = values.fresh();
  if (array) passToUnknown(run, expr.init?.args.filter(({ kind }) => kind !== 'literal') ?? [], step, false);
  else initialize(run, value, type, expr.init, expr);
  // An object of an unknown class that is given a pointer may have joined a parent, as Qt's do.
  const given = expr.init?.args.some(
    (arg) => arg.kind !== 'literal' && !/^(?:builtin|library|parameter)$/.test(body.typeOf(arg).kind),
  );
  allocate(run, { how: array ? 'new[]' : 'new', type, step }, value);
  if (isOpaque(type) && given) escape(run, value, step);
  return value;
}

/** `make_unique` and `make_shared`. */
export function make(run: Run, expr: ExprOf<'call'>, pointer: TypeOf<'pointer'>): Value {
  const step = run.at(expr);
  const value = run.values.fresh();
  if (pointer.array) passToUnknown(run, expr.args, step, false);
  else initialize(run, value, pointer.to, { style: 'parens', args: expr.args }, expr);
  allocate(run, { how: pointer.array ? 'new[]' : 'make', type: pointer.to, step }, value);
  adopt(run, value, pointer, step);
  return value;
}
