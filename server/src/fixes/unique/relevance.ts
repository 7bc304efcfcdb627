/** Tells which statements need their paths followed, and how far. */
import { functionDoes } from '../../library/functions';
import { measures, pointerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import { slotOf } from '../../ownership/uses/slots';
import type { Expr, Stmt, StmtOf } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { calleeAt } from './effects';
import type { Setting } from './run';

/** Whether the statement changes no pointer of the structure and does not jump. Its branches need no paths. */
export function isInert({ structure, effects, teardown }: Setting, body: Body, stmt: Stmt): boolean {
  const acts = (node: Node): boolean => {
    if (/^(?:return|throw|break|continue|goto)$/.test(node.kind) || teardown.freedBy(body, node)) return true;
    if (node.kind === 'variable' && structure.tracked.has(body.variableOf(node)!)) return true;
    if (node.kind === 'assign')
      return (
        structure.tracks(body, node.target) ||
        body.typeOf(node.target).kind === 'pointer' ||
        node.value.kind === 'literal'
      );
    const callee = calleeAt(body, node);
    if (callee)
      return (
        effects.of(callee).writes ||
        [callee.result, ...callee.parameters].some(
          (each) =>
            structure.tracked.has(each) &&
            (each.storage === 'return' || callee.role === 'constructor' || effects.of(callee).deletes),
        )
      );
    const target = node.kind === 'call' ? body.callOf(node) : undefined;
    if (target?.kind === 'method')
      return (
        structure.tracked.has(slotOf(body, target.receiver.object)!) &&
        !measures(target.name) &&
        !pointerMethodDoes(target.name, 'get')
      );
    return target?.kind === 'library' && functionDoes(target.name, 'swap', 'terminate');
  };
  return !someNode(stmt, acts);
}

/** Only a pointer's test tells how long a loop runs. Any other loop may end after any turn. */
export function isTestedByPointer(body: Body, loop: StmtOf<'loop' | 'range-for'>): boolean {
  const test = loop.kind === 'loop' ? loop.condition?.test : undefined;
  const tested = (expr: Expr): boolean => {
    if (expr.kind === 'unary' && expr.op === '!') return tested(expr.operand);
    if (expr.kind === 'binary') return /^(?:&&|\|\||[=!]=)$/.test(expr.op) && (tested(expr.left) || tested(expr.right));
    return body.typeOf(expr).kind === 'pointer';
  };
  return !!test && tested(test);
}
