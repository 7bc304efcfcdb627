/** Lets a standard algorithm go on handing raw pointers to its function, where the range now holds `unique_ptr`s. */
import { unusedName } from '../../edit/names';
import type { Plan } from '../../edit/plan';
import { algorithmModel } from '../../library/functions';
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import { pointeeOf } from '../../model/types';
import type { ExprOf } from '../../syntax/ast';
import { isRepeatable } from '../unique/expressions';
import { spellSearch } from '../unique/library-uses';

/** Returns whether the call works on such a range afterwards. */
export function adaptAlgorithm(plan: Plan, body: Body, call: ExprOf<'call'>): boolean {
  const name = libraryCallName(body, call);
  const row = algorithmModel(name);
  const last = call.args.at(-1)!;
  if (!row || call.callee.kind !== 'name' || pointeeOf(body.typeOf(call.args[0]!)).kind === 'pair') return false;
  if (!row.calls) return row.does === 'reorder' || (row.does === 'find' && searchByAddress(plan, body, call));
  if (body.typeOf(last).kind === 'iterator') return row.does === 'reorder';
  if (!/^(?:reorder|locate|find|visit)$/.test(row.does) || name === 'for_each' || plan.std < 2014) return false;
  // The function is named once for each comparison, so naming it must have no effect.
  const made = last.kind === 'call' && last.args.length === 0 && body.callOf(last).kind === 'construct';
  if (last.kind !== 'name' && last.kind !== 'lambda' && !made) return false;
  const compares = row.does === 'locate' || (row.does === 'reorder' && !('returns' in row && row.returns));
  const parameters = (compares ? ['a', 'b'] : ['each']).map((wish) => unusedName(body, wish));
  const head = `[&](${parameters.map((each) => `const auto& ${each}`).join(', ')}) { return `;
  const captures = last.kind === 'lambda' || body.variableOf(last);
  plan.wrap(
    body.unit,
    last,
    captures ? head : head.replace('&', ''),
    `(${parameters.map((each) => `${each}.get()`).join(', ')}); }`,
  );
  return true;
}

function searchByAddress(plan: Plan, body: Body, { args, callee }: ExprOf<'call'>): boolean {
  const wanted = args[2];
  if (!wanted || callee.kind !== 'name' || plan.std < 2014 || !isRepeatable(body, wanted)) return false;
  spellSearch(plan, body, callee.name, wanted, unusedName(body, 'each'));
  return true;
}
