/** Algorithms over a container whose elements become weak, and so lose their `==` and `->`. */
import { addAtStart } from '../../edit/blocks';
import { refuse } from '../../edit/plan';
import { algorithmModel, functionDoes } from '../../library/functions';
import type { Body } from '../../model/body';
import { isPointer, pointeeOf } from '../../model/types';
import { lastPart, type Expr, type ExprOf } from '../../syntax/ast';
import { allowTemporary } from './pointer-uses';
import { freeName } from './spelling';
import type { Weakening } from './weakening';

/** Makes a search compare locked elements, or its lambda lock them. False for a call that is no such algorithm. */
export function translateSearch(weakening: Weakening, body: Body, call: ExprOf<'call'>): boolean {
  const { plan } = weakening;
  const { callee, args } = call;
  const target = body.callOf(call);
  const fits = args.length === (target.kind === 'method' ? 1 : 3);
  if (!fits || target.kind === 'function' || (callee.kind !== 'name' && callee.kind !== 'member')) return false;
  const name = lastPart(callee.name);
  const last = args.at(-1)!;
  const row = algorithmModel(name.text);
  if (!row || !functionDoes(name.text, 'find', 'remove', 'visit', 'count')) return false;
  const lambda = row.calls && last.kind === 'lambda' && last.parameters.length === 1 ? last : undefined;
  const searched = body.typeOf(callee.kind === 'member' ? callee.object : args[0]!);
  if ((row.calls && !lambda) || !isPointer(pointeeOf(searched))) return false;
  if (!weakening.claim(callee)) return true;
  if (plan.std < 2014) refuse('the search needs a generic lambda, which came with C++14', body.place(call));
  if (lambda) lockParameter(weakening, body, lambda);
  else {
    const element = freeName('link', 'weak', (each) => weakening.isTaken(body, each));
    plan.insert(body.unit, name.end, '_if');
    plan.wrap(body.unit, last, `[&](const auto& ${element}) { return ${element}.lock() == `, '; }');
  }
  return true;
}

function lockParameter(weakening: Weakening, body: Body, lambda: ExprOf<'lambda'>): void {
  const { plan, program } = weakening;
  const decl = lambda.parameters[0]!;
  const weak = freeName(decl.name || 'link', 'weak', (each) => weakening.isTaken(body, each));
  for (const { node } of program.usesOf(body.variableOf(decl)!)) allowTemporary(weakening, body, node as Expr);
  const end = Math.max(decl.specifiers.end, decl.declarator.end);
  plan.replace(body.unit, { start: decl.specifiers.start, end }, `const auto& ${weak}`);
  if (decl.name) addAtStart(plan, body, lambda.body, [`auto ${decl.name} = ${weak}.lock();`]);
}
