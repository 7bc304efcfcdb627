/** Searches by value in a container whose elements become weak, and so lose their `==`. */
import type { Body } from '../../model/body';
import { isPointer, pointeeOf } from '../../model/types';
import { lastPart, type ExprOf } from '../../syntax/ast';
import { refuse } from '../plan';
import { freeName } from './spelling';
import type { Weakening } from './weakening';

/** Turns `find`, `count` and `remove` into their `_if` forms. False for any other call. */
export function translateSearch(weakening: Weakening, body: Body, call: ExprOf<'call'>): boolean {
  const { plan } = weakening;
  const { callee, args } = call;
  const target = body.callOf(call);
  const known = target.kind === 'library' ? args.length === 3 : target.kind === 'method' && args.length === 1;
  if (!known || (callee.kind !== 'name' && callee.kind !== 'member')) return false;
  const name = lastPart(callee.name);
  const searched = body.typeOf(callee.kind === 'member' ? callee.object : args[0]!);
  if (!/^(?:find|count|remove)$/.test(name.text) || !isPointer(pointeeOf(searched))) return false;
  if (!weakening.claim(callee)) return true;
  if (plan.std < 2014) refuse('the search needs a generic lambda, which came with C++14', body.place(call));
  const element = freeName('link', 'weak', (each) => weakening.isTaken(body, each));
  plan.insert(body.unit, name.end, '_if');
  plan.wrap(body.unit, args.at(-1)!, `[&](const auto& ${element}) { return ${element}.lock() == `, '; }');
  return true;
}
