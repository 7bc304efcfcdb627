/** What a function goes on to do with the value that a variable has at some point. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { nodesAfter } from '../../ownership/uses/execution-order';
import { assignmentTo } from '../../ownership/uses/mentions';
import { contains } from '../../source/span';
import type { Expr } from '../../syntax/ast';
import { isExpression, type Node } from '../../syntax/walk';

/** The mentions of the variable that may run after `point`, in later rounds of a loop too, before it is surely set. */
export function usesAfter(body: Body, point: Node, variable: Variable): Expr[] {
  const uses: Expr[] = [];
  for (const node of nodesAfter(body, point)) {
    if (body.variableOf(node) !== variable) continue;
    const store = node.kind === 'variable' ? node : assignmentTo(body, node);
    if (!store && isExpression(node)) uses.push(node);
    else if (store && !contains(store, point) && isOnEveryPath(body, store, point)) break;
  }
  return uses;
}

function isOnEveryPath(body: Body, store: Node, point: Node): boolean {
  const statement = body.statementOf(store)!;
  if (statement.kind === 'loop') return contains(statement, point);
  const block = body.parentOf(store) === statement ? body.parentOf(statement) : undefined;
  return (block?.kind === 'block' || block?.kind === 'loop') && contains(block, point) && !isBodyOf(block, statement);
}

function isBodyOf(parent: Node, statement: Node): boolean {
  return parent.kind === 'loop' && parent.body === statement;
}
