/** The standard algorithms that hand the elements of a range to a function, or return a place in it. */
import { lastPart, type ExprOf } from '../syntax/ast';
import type { Body } from './body';
import { objectTypeOf } from './expression-types';
import { pointeeOf, UNKNOWN, type Type } from './types';

const VISITORS =
  /^(?:for_each|(?:any|all|none)_of|(?:find|count|remove|copy|erase)_if|find_if_not|(?:stable_)?(?:sort|partition)|(?:min|max)_element|transform)$/;
const FINDERS = /^(?:find_if_not|(?:min|max)_element|(?:stable_)?partition|(?:lower|upper)_bound)$/;

/** The name of what is called, unless the project defines it. */
function algorithmName(body: Body, { callee }: ExprOf<'call'>): string {
  const named = callee.kind === 'name' || callee.kind === 'member';
  return named && body.entitiesOf(callee).length === 0 ? lastPart(callee.name).text : '';
}

/** What an `auto` parameter of a lambda receives, where the lambda is written as the last argument of an algorithm. */
export function lambdaParameterType(body: Body, lambda: ExprOf<'lambda'>, index: number): Type {
  const call = body.parentOf(lambda);
  if (call?.kind !== 'call' || call.args.at(-1) !== lambda) return UNKNOWN;
  const name = algorithmName(body, call);
  const visits = name === 'accumulate' ? index === 1 : VISITORS.test(name) && (name !== 'transform' || index === 0);
  if (!visits) return UNKNOWN;
  const range = call.callee.kind === 'member' ? objectTypeOf(body, call.callee) : body.typeOf(call.args[0]!);
  return range.kind === 'iterator' || range.kind === 'container' ? pointeeOf(range) : UNKNOWN;
}

export function algorithmResultType(body: Body, call: ExprOf<'call'>): Type {
  const [first] = call.args;
  const range = first && FINDERS.test(algorithmName(body, call)) ? body.typeOf(first) : UNKNOWN;
  return range.kind === 'iterator' ? range : UNKNOWN;
}
