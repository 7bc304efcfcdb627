/** Getters and setters that do nothing else, so that a call to one is as good as naming the field. */
import type { Body } from '../model/body';
import type { Fn, Variable } from '../model/entities';
import type { Program } from '../model/program';
import type { Expr, Stmt } from '../syntax/ast';

export function fieldReturnedBy(program: Program, fn: Fn): Variable | undefined {
  const stmt = onlyStatementOf(fn, 0);
  return stmt?.kind === 'return' && stmt.value ? ownField(program.bodyOf(fn)!, stmt.value) : undefined;
}

export function fieldSetBy(program: Program, fn: Fn): Variable | undefined {
  const stmt = onlyStatementOf(fn, 1);
  if (stmt?.kind !== 'expression' || stmt.expr.kind !== 'assign' || stmt.expr.op !== '=') return undefined;
  const body = program.bodyOf(fn)!;
  return body.variableOf(stmt.expr.value) === fn.parameters[0] ? ownField(body, stmt.expr.target) : undefined;
}

function onlyStatementOf(fn: Fn, arity: number): Stmt | undefined {
  const statements = fn.definition?.decl.body!.body;
  const fits = fn.hasThis && fn.role === 'function' && fn.parameters.length === arity && statements?.length === 1;
  return fits ? statements[0] : undefined;
}

function ownField(body: Body, expr: Expr): Variable | undefined {
  const own = expr.kind === 'name' || (expr.kind === 'member' && expr.object.kind === 'this');
  const variable = own ? body.variableOf(expr) : undefined;
  return variable?.storage === 'field' ? variable : undefined;
}
