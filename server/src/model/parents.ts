/** Objects of classes out of view that something else frees, as a parent does in Qt and wxWidgets. */
import { PARENTS } from '../library/parents';
import type { Expr } from '../syntax/ast';
import type { Body } from './body';
import type { Type } from './types';

/** Whether an object may have an owner as soon as it is built from these arguments. */
export function mayJoinParent(body: Body, type: Type, args: readonly Expr[]): boolean {
  const row = type.kind === 'unknown' ? PARENTS.get(type.name ?? '') : undefined;
  if (row && row.parent !== 'given') return row.parent === 'always';
  return args.some((arg) => {
    const { kind } = body.typeOf(arg);
    if (arg.kind === 'literal' || kind === 'builtin' || kind === 'library' || kind === 'parameter') return false;
    // Null may ask a class that is not known for a default parent.
    return kind !== 'null' || !row;
  });
}
