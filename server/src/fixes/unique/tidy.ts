/** Removes the statements that a rewrite leaves with nothing to do. */
import type { Body } from '../../model/body';
import type { Stmt } from '../../syntax/ast';
import { childrenOf, isExpression, isStatement, someNode, type Node } from '../../syntax/walk';
import { removeCode, removeStatement } from '../../edit/statements';
import type { Editor } from './editor';
import { isRepeatable } from './expressions';
import { isLeftover } from './leftovers';

/** Returns whether the function's block is empty afterwards. */
export function tidy(editor: Editor): boolean {
  const { body, dropped, plan } = editor;
  for (const node of body.nodes) if (isStatement(node) && isLeftover(editor, node)) dropped.add(node);
  for (const node of body.nodes.toReversed())
    if (isStatement(node) && (isHollow(body, node, dropped) || isIdleWalk(editor, node))) dropped.add(node);
  for (const node of body.nodes.toReversed())
    if (node.kind === 'declaration' && isUnused(editor, node)) dropped.add(node);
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
function isHollow(body: Body, stmt: Stmt, dropped: ReadonlySet<Node>): boolean {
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

/** A loop that freed nodes, and now only moves raw cursors that nothing reads afterwards. */
function isIdleWalk({ body, choices, dropped, rawLogic }: Editor, loop: Stmt): boolean {
  if (loop.kind !== 'loop' || rawLogic || !someNode(loop, (node) => dropped.has(node))) return false;
  const repeated = body.ancestorsOf(loop).filter(({ kind }) => kind === 'loop' || kind === 'range-for');
  const idle = (node: Node): boolean => {
    if (dropped.has(node)) return true;
    if (choices.at(node) || (node.kind === 'variable' && choices.owns(body.variableOf(node)))) return false;
    if (body.constructionOf(node)) return false;
    if (node.kind !== 'assign') {
      if (isExpression(node)) return isRepeatable(body, node);
      return !/^(?:return|throw|goto)$/.test(node.kind) && childrenOf(node).every(idle);
    }
    const cursor = body.variableOf(node.target);
    if (cursor?.storage !== 'local' || cursor.type.kind !== 'pointer' || choices.owns(cursor)) return false;
    const read = body.program.usesOf(cursor).some((use) => use.node.start >= loop.end);
    return !read && repeated.every(({ start }) => start < cursor.decl.start) && idle(node.value);
  };
  return idle(loop);
}

/** A pointer that was only there to be deleted or handed on. */
function isUnused({ body, choices, dropped, structure }: Editor, stmt: Stmt & { kind: 'declaration' }): boolean {
  const [decl, other] = stmt.declarations;
  if (decl?.kind !== 'variable' || other || body.parentOf(stmt)?.kind !== 'block') return false;
  const variable = body.variableOf(decl)!;
  if (!structure.tracked.has(variable) || choices.owns(variable) || choices.at(decl)) return false;
  const uses = body.nodesNamed(decl.name).filter((node) => body.variableOf(node) === variable);
  const replaced = (node: Node): boolean =>
    dropped.has(node) || (isExpression(node) && /^(?:read|take)$/.test(choices.at(node)?.kind ?? ''));
  const copied = choices.made.some(
    (choice) =>
      'from' in choice &&
      choice.from !== 'spare' &&
      someNode(choice.from, (node) => body.variableOf(node) === variable),
  );
  const pure = decl.init?.args.every((arg) => isRepeatable(body, arg)) ?? true;
  return uses.length > 0 && pure && !copied && uses.every((use) => [use, ...body.ancestorsOf(use)].some(replaced));
}
