/** Removes the statements that a rewrite leaves with nothing to do. */
import type { Stmt } from '../../syntax/ast';
import { childrenOf, isExpression, isStatement, someNode, type Node } from '../../syntax/walk';
import type { Editor } from './editor';
import { isRepeatable } from './expressions';
import { isLeftover } from './leftovers';
import { isHollow, removeStatements } from './removal';

/** Returns whether the function's block is empty afterwards. */
export function tidy(editor: Editor): boolean {
  const { body, dropped, plan } = editor;
  for (const node of body.nodes) if (isStatement(node) && isLeftover(editor, node)) dropped.add(node);
  for (const node of body.nodes.toReversed())
    if (isStatement(node) && (isHollow(body, node, dropped) || isIdleWalk(editor, node))) dropped.add(node);
  for (const node of body.nodes.toReversed())
    if (node.kind === 'declaration' && isUnused(editor, node)) dropped.add(node);
  return removeStatements(plan, body, dropped);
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
