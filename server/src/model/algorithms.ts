/** The standard algorithms that hand the elements of a range to a function. */
import { algorithmModel } from '../library/functions';
import { lastPart, type Expr, type ExprOf, type VariableDecl } from '../syntax/ast';
import type { Body } from './body';
import { objectTypeOf } from './expression-types';
import { pointeeOf, UNKNOWN, type Type } from './types';

/** The name of what is called, unless the project defines it. */
function algorithmName(body: Body, { callee }: ExprOf<'call'>): string {
  const named = callee.kind === 'name' || callee.kind === 'member';
  return named && body.entitiesOf(callee).length === 0 ? lastPart(callee.name).text : '';
}

/** What an `auto` parameter of a lambda receives, where the lambda is written as the last argument of an algorithm. */
export function lambdaParameterType(body: Body, lambda: ExprOf<'lambda'>, index: number): Type {
  const call = visitingCall(body, lambda, index);
  if (!call) return UNKNOWN;
  const range = call.callee.kind === 'member' ? objectTypeOf(body, call.callee) : body.typeOf(call.args[0]!);
  return range.kind === 'iterator' || range.kind === 'container' ? pointeeOf(range) : UNKNOWN;
}

/** The container, or its first iterator, whose elements an algorithm gives to this parameter of a lambda. */
export function rangeVisitedBy(body: Body, parameter: VariableDecl): Expr | undefined {
  const lambda = body.parentOf(parameter);
  const index = lambda?.kind === 'lambda' ? lambda.parameters.indexOf(parameter) : -1;
  const call = lambda?.kind === 'lambda' && index >= 0 ? visitingCall(body, lambda, index) : undefined;
  return call?.callee.kind === 'member' ? call.callee.object : call?.args[0];
}

function visitingCall(body: Body, lambda: ExprOf<'lambda'>, index: number): ExprOf<'call'> | undefined {
  const call = body.parentOf(lambda);
  if (call?.kind !== 'call' || call.args.at(-1) !== lambda) return undefined;
  const row = algorithmModel(algorithmName(body, call));
  // A second parameter may come from a second range.
  const fromRange = row?.does === 'fold' ? index === 1 : row?.does !== 'overwrite' || index === 0;
  return row?.calls && fromRange ? call : undefined;
}
