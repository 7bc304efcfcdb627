/** Where code may give a variable another value. */
import { ATOMIC_METHODS, CONTAINER_METHODS, onlyLooks } from '../../library/methods';
import type { Body } from '../../model/body';
import { callsLibrary } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { transferOf } from '../../model/transfers';
import { isReference } from '../../model/types';
import { isNull } from '../../ownership/uses/mentions';
import type { Place } from '../../source/source-file';
import { contains } from '../../source/span';
import { lastPart, type Expr } from '../../syntax/ast';
import { isExpression, type Node } from '../../syntax/walk';
import { bodiesRunBy } from './runs';

/** A write in `root`, or in what it runs, that may leave something other than null in the variable or its elements. */
export function refillIn(body: Body, root: Node, variable: Variable): Place | undefined {
  const own = refillsIn(body, variable).find((use) => contains(root, use));
  if (own) return body.place(own);
  for (const callee of variable.fn ? [] : bodiesRunBy(body, root)) {
    // A destructor may do as it likes with the fields of the object that is ending.
    const ending = callee.fn!.role === 'destructor' && variable.storage === 'field';
    const use = refillsIn(callee, variable).find((each) => !ending || each.kind !== 'name');
    if (use) return callee.place(use);
  }
  return undefined;
}

/** The mentions of the variable through which this function may store something other than null. */
export function refillsIn(body: Body, variable: Variable, open: readonly Variable[] = []): Expr[] {
  return body
    .nodesNamed(variable.name)
    .filter(isExpression)
    .filter((use) => body.variableOf(use) === variable && isRefilled(body, use, [...open, variable]));
}

function isRefilled(body: Body, place: Expr, open: readonly Variable[]): boolean {
  const parent = body.parentOf(place);
  const type = body.typeOf(place);
  if (parent?.kind === 'assign' && parent.target === place) return parent.op !== '=' || !isNull(parent.value);
  if (parent?.kind === 'update') return true;
  const holds = type.kind === 'container' || (type.kind === 'pointer' && type.to.kind === 'pointer');
  const element = parent?.kind === 'index' ? parent.object === place : parent?.kind === 'unary' && parent.op === '*';
  if (holds && element) return isRefilled(body, parent as Expr, open);
  if (parent?.kind === 'member' && !parent.arrow && type.kind !== 'class') {
    const name = lastPart(parent.name).text;
    return (CONTAINER_METHODS.has(name) && !onlyLooks(name)) || (ATOMIC_METHODS.get(name)?.does ?? 'load') !== 'load';
  }
  if (callsLibrary(body, parent, 'swap', 'exchange', 'tie')) return true;
  const address = parent?.kind === 'unary' && parent.op === '&';
  const { variable: alias, type: wanted } = transferOf(body, address ? parent : place) ?? {};
  if (!address && !(wanted && isReference(wanted) && !wanted.to.const)) return false;
  const home = alias?.fn && alias.storage !== 'return' ? body.program.bodyOf(alias.fn) : undefined;
  return !alias || !home || (!open.includes(alias) && refillsIn(home, alias, open).length > 0);
}
