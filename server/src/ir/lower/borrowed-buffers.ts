/** Buffers that unknown code only borrows, as the caller shows by reading, passing or freeing them further on. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { soundsLikeTaking } from '../../model/hints';
import { isPointer } from '../../model/types';
import { contains, type Span } from '../../source/span';
import type { Expr, ExprOf, Stmt } from '../../syntax/ast';

/** Whether the argument is a local pointer to plain data, which its function goes on to use past the call. */
export function isBorrowedBuffer(body: Body, call: ExprOf<'call'>, name: string, arg: Expr): boolean {
  const pointer = arg.kind === 'cast' ? arg.operand : arg;
  const local = pointer.kind === 'name' ? body.variableOf(pointer) : undefined;
  if (local?.storage !== 'local' || !isPointer(local.type, 'raw') || local.type.to.kind !== 'builtin') return false;
  if (soundsLikeTaking(name) || isReseated(body, local, call)) return false;
  const around = body.ancestorsOf(call);
  // A buffer is not given away once in each round.
  if (around.some((node) => node.kind === 'loop' && node.start > local.decl.end && !assigns(body, local, node)))
    return true;
  return around.some((block) => {
    if (block.kind !== 'block' || block.end < local.decl.end) return false;
    const position = block.body.findIndex(({ end }) => end >= call.end);
    const statement = block.body[position]!;
    const runs =
      statement.kind === 'if' ? call.end <= statement.branches[0]!.test.end : statement === body.statementOf(call);
    return runs && block.body.slice(position + 1).some((each) => uses(body, each, local));
  });
}

/** A statement that always runs frees the buffer or reads it. One that only hands it on may give it a second user. */
function uses(body: Body, statement: Stmt, local: Variable): boolean {
  if (statement.kind !== 'expression' && statement.kind !== 'declaration') return false;
  return body.nodesNamed(local.name).some((node) => {
    if (!contains(statement, node) || body.variableOf(node) !== local) return false;
    const parent = body.parentOf(node)!;
    if (parent.kind === 'call') return body.callOf(parent).kind === 'library';
    return parent.kind === 'delete' || (parent.kind === 'variable' && body.variableOf(parent)?.type.kind === 'library');
  });
}

/** Code that nulls the pointer once the callee has taken the buffer frees nothing in the end. */
function isReseated(body: Body, local: Variable, call: Span): boolean {
  return assigns(body, local, { start: call.start, end: Infinity });
}

function assigns(body: Body, local: Variable, within: Span): boolean {
  return body.nodesNamed(local.name).some((node) => {
    const parent = contains(within, node) && body.parentOf(node);
    return (
      !!parent &&
      ((parent.kind === 'assign' && parent.target === node) || (parent.kind === 'unary' && parent.op === '&'))
    );
  });
}
