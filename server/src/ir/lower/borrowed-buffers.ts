/** Buffers that unknown code only borrows, as the caller shows by freeing them itself further on. */
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { soundsLikeTaking } from '../../model/hints';
import { isPointer } from '../../model/types';
import type { Expr, ExprOf, Stmt } from '../../syntax/ast';

/** Whether the argument is a local pointer to plain data, which its block frees whenever it runs on past the call. */
export function isBorrowedBuffer(body: Body, call: ExprOf<'call'>, name: string, arg: Expr): boolean {
  const pointer = arg.kind === 'cast' ? arg.operand : arg;
  const local = pointer.kind === 'name' ? body.variableOf(pointer) : undefined;
  if (local?.storage !== 'local' || !isPointer(local.type, 'raw') || local.type.to.kind !== 'builtin') return false;
  const block = body.parentOf(body.statementOf(local.decl)!);
  if (block?.kind !== 'block' || soundsLikeTaking(name)) return false;
  const position = block.body.findIndex(({ end }) => end >= call.end);
  const statement = block.body[position]!;
  const runs =
    statement.kind === 'if' ? call.end <= statement.branches[0]!.test.end : statement === body.statementOf(call);
  return runs && block.body.slice(position + 1).some((each) => frees(body, each, local)) && !isReseated(body, local);
}

function frees(body: Body, statement: Stmt, local: Variable): boolean {
  if (statement.kind !== 'expression') return false;
  const { expr } = statement;
  const byHand = expr.kind === 'call' && libraryCallName(body, expr) === 'free' ? expr.args[0] : undefined;
  const operand = expr.kind === 'delete' ? expr.operand : byHand;
  return !!operand && body.variableOf(operand) === local;
}

/** Code that nulls the pointer once the callee has taken the buffer frees nothing in the end. */
function isReseated(body: Body, local: Variable): boolean {
  return body.nodesNamed(local.name).some((node) => {
    const parent = body.parentOf(node);
    return (parent?.kind === 'assign' && parent.target === node) || (parent?.kind === 'unary' && parent.op === '&');
  });
}
