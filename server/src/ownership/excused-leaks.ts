/** Leaks on paths that the code rules out, by tests which the flow analysis cannot connect. */
import { innermost, type FaultOf } from '../flow/facts';
import type { Body } from '../model/body';
import type { Variable } from '../model/entities';
import { transferOf } from '../model/transfers';
import { contains } from '../source/span';
import type { Expr, ExprOf } from '../syntax/ast';
import type { Node } from '../syntax/walk';
import { isNull, names } from './mentions';

/** A callee fills a pointer and answers with a status, and the caller leaves on that status alone: it saw a failure. */
export function followsFailure({ allocation, holder, step, thrown }: FaultOf<'leak'>): boolean {
  const { body } = step;
  const call = allocation?.step.inner && allocation.step.node;
  const output = holder?.variable;
  if (call?.kind !== 'call' || !output || !call.args.some((arg) => names(body, arg, output))) return false;
  const status = statusOf(body, call);
  const tellsStatus = (test: Expr): boolean =>
    test.kind === 'binary' && (test.op === '&&' || test.op === '||')
      ? tellsStatus(test.left) && tellsStatus(test.right)
      : contains(test, call) || (!!status && names(body, test, status));
  const exit = (thrown ?? step).node;
  return body
    .ancestorsOf(exit)
    .some(
      (node) =>
        node.kind === 'if' &&
        node.branches.some(({ test }) => tellsStatus(test) && test.end >= call.end && test.start < exit.start) &&
        [...node.branches.map((branch) => branch.body), node.otherwise].some(
          (side) => side && contains(side, exit) && !names(body, side, output),
        ),
    );
}

/** The variable that gets the call's result, as it is or wrapped. */
function statusOf(body: Body, call: ExprOf<'call'>): Variable | undefined {
  const site = body.ancestorsOf(call).find(({ kind }) => kind === 'variable' || kind === 'assign');
  if (site?.kind === 'assign') return transferOf(body, site.value)?.variable;
  return site && body.variableOf(site);
}

/** `if (!instance) instance = new T;` loses nothing, although unknown code makes a path forget that it is set. */
export function fillsEmptySlot({ dropped }: FaultOf<'leak'>): boolean {
  if (!dropped?.inner) return false;
  const { body, node } = innermost(dropped);
  if (node.kind !== 'assign') return false;
  const isSlot = (expr: Expr): boolean => body.text(expr) === body.text(node.target);
  const findsEmpty = (test: Node): boolean =>
    test.kind === 'unary'
      ? test.op === '!' && isSlot(test.operand)
      : test.kind === 'binary' && test.op === '==' && [test.left, test.right].every((x) => isNull(x) || isSlot(x));
  return body
    .ancestorsOf(node)
    .some(
      (each) => each.kind === 'if' && each.branches.some((side) => findsEmpty(side.test) && contains(side.body, node)),
    );
}
