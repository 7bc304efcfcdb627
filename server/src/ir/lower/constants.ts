/** The numbers that are known before the program runs: constants and the lengths of arrays. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { initializedSite } from '../../model/mentions';
import type { Expr } from '../../syntax/ast';
import { calculate } from '../arithmetic';
import type { Builder } from '../builder';

const MAX_DEPTH = 6;

/** The value of a `const` number with a constant initialiser. */
export function constantOf(b: Builder, variable: Variable, depth = 0): number | undefined {
  const { type, storage } = variable;
  if (type.kind !== 'builtin' || !type.const || storage === 'field' || storage === 'parameter') return undefined;
  const value = initializedSite(variable)?.decl.init?.args[0];
  const body = value && (variable.fn ? b.source : b.routines.program.initializerOf(variable));
  return body && isWhole(type.name) ? fold(b, body, value, depth) : undefined;
}

/** Fractions are not followed. */
export function isWhole(builtin: string): boolean {
  return !/float|double/.test(builtin);
}

function fold(b: Builder, body: Body, expr: Expr, depth: number): number | undefined {
  if (expr.kind === 'literal') return expr.value;
  if (depth > MAX_DEPTH) return undefined;
  if (expr.kind === 'binary') {
    const [left, right] = [expr.left, expr.right].map((side) => fold(b, body, side, depth + 1));
    return left === undefined || right === undefined ? undefined : calculate(expr.op, left, right);
  }
  if (expr.kind === 'unary' && expr.op === '-') {
    const value = fold(b, body, expr.operand, depth + 1);
    return value && -value;
  }
  const [entity] = expr.kind === 'name' ? body.entitiesOf(expr) : [];
  if (entity?.kind === 'enumerator') return entity.value;
  return entity?.kind === 'variable' ? constantOf(b, entity, depth + 1) : undefined;
}

/** The number of elements of the built-in array that the expression names. */
export function lengthOf(b: Builder, expr: Expr): number | undefined {
  const variable = b.variableOf(expr);
  return variable && variable.storage !== 'parameter' ? declaredLength(b, variable) : undefined;
}

export function declaredLength(b: Builder, { decl, context }: Variable): number | undefined {
  if (decl.type.kind !== 'array') return undefined;
  const { size } = decl.type;
  if (!size) return decl.init?.style === 'braces' ? decl.init.args.length : undefined;
  if (size.kind !== 'name') return size.kind === 'literal' ? size.value : undefined;
  const [entity] = b.routines.program.lookup.find(size.name, context);
  if (entity?.kind === 'enumerator') return entity.value;
  return entity?.kind === 'variable' ? constantOf(b, entity) : undefined;
}
