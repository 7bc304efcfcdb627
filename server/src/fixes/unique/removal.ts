/** Removes statements, with the blocks, branches and loops that they leave hollow. */
import type { Plan } from '../../edit/plan';
import { removeCode, removeStatement } from '../../edit/statements';
import type { Body } from '../../model/body';
import type { Stmt } from '../../syntax/ast';
import { childrenOf, isStatement, type Node } from '../../syntax/walk';
import { isRepeatable } from './expressions';

/** Returns whether the function's block is empty afterwards. */
export function removeStatements(plan: Plan, body: Body, dropped: Set<Node>): boolean {
  for (const node of body.nodes.toReversed()) if (isStatement(node) && isHollow(body, node, dropped)) dropped.add(node);
  const block = body.roots.at(-1)!;
  for (const node of dropped) {
    if (node === block || body.ancestorsOf(node).some((each) => each !== block && dropped.has(each))) continue;
    const macro = body.unit.tree.expansions.find(({ start }) => start === node.start);
    const closer = macro && /^\s*;/.exec(body.unit.file.text.slice(macro.end, macro.end + 4))?.[0];
    if (macro && body.parentOf(node)?.kind === 'block' && node.end <= macro.end + 1)
      removeCode(plan, body.unit, { start: macro.start, end: macro.end + (closer?.length ?? 0) });
    else if (node.kind === 'block' && isStatement(node))
      for (const stmt of node.body) removeStatement(plan, body, stmt);
    else removeStatement(plan, body, node as Stmt);
  }
  if (dropped.has(block) && body.fn?.role !== 'destructor' && /^\{ +\}$/.test(plan.textOf(body.unit, block)))
    plan.overwrite(body.unit, block, '{}');
  return dropped.has(block);
}

/** A block, branch or loop whose statements are all gone, and whose head does nothing that lasts. */
export function isHollow(body: Body, stmt: Stmt, dropped: ReadonlySet<Node>): boolean {
  const gone = (inner: Stmt | undefined): boolean => !inner || dropped.has(inner);
  switch (stmt.kind) {
    case 'block':
      return stmt.body.some(gone) && stmt.body.every((each) => gone(each) || each.kind === 'empty');
    case 'if':
      return (
        gone(stmt.otherwise) &&
        stmt.branches.every((each) => gone(each.body) && each.setup.length === 0 && isRepeatable(body, each.test))
      );
    case 'range-for':
      return gone(stmt.body) && isRepeatable(body, stmt.range);
    case 'loop': {
      const counter = stmt.step?.kind === 'update' ? body.variableOf(stmt.step.operand)?.decl : undefined;
      const counted = !!counter && !!stmt.init && childrenOf(stmt.init).includes(counter);
      return gone(stmt.body) && counted && !!stmt.condition && isRepeatable(body, stmt.condition.test);
    }
    default:
      return false;
  }
}
