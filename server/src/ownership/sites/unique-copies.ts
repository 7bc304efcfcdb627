/** Places where a `unique_ptr` would have to be copied, which does not compile. */
import { pointerModel } from '../../library/types';
import type { Body } from '../../model/body';
import { isLvalue } from '../../model/expression-types';
import type { Transfer } from '../../model/transfers';
import { isPointer, isReference, pointeeOf, type Type } from '../../model/types';
import type { Expr } from '../../syntax/ast';
import { branchesOf } from '../uses/slots';

export interface UniqueCopy {
  readonly body: Body;
  /** What is copied; in a range `for`, the container. */
  readonly value: Expr;
  /** Absent for a lambda's capture. */
  readonly transfer: Transfer | undefined;
}

/** `auto_ptr` moves when it is copied, and a project's own pointer may clone. */
function isMoveOnly(template: string | undefined): boolean {
  const row = pointerModel(template);
  return row?.holding === 'unique' && !row.copyMoves;
}

function holdsUnique(type: Type): boolean {
  if (type.kind === 'container')
    return type.shape !== 'array' && type.name !== 'initializer_list' && holdsUnique(type.element);
  if (type.kind === 'pair') return holdsUnique(type.first) || holdsUnique(type.second);
  return isPointer(type, 'unique') && isMoveOnly(type.template ?? '');
}

export function uniqueCopiesIn(body: Body): UniqueCopy[] {
  if (body.broken) return [];
  const copies = body.transfers.flatMap((transfer): UniqueCopy[] => {
    const { type, value, how } = transfer;
    if (!holdsUnique(type) || isExchange(transfer) || isUnevaluated(body, value) || hasOtherOverload(body, transfer))
      return [];
    if (how === 'iterate') return holdsUnique(pointeeOf(body.typeOf(value))) ? [{ body, value, transfer }] : [];
    if (how === 'return' && isImplicitMove(body, transfer)) return [];
    return branchesOf(value)
      .filter((each) => isLvalue(body, each) && body.typeOf(each).kind === type.kind && holdsUnique(body.typeOf(each)))
      .map((each) => ({ body, value: each, transfer }));
  });
  const captures = body.nodes.flatMap((node) => (node.kind === 'lambda' ? node.captures : []));
  const captured = captures.filter(
    ({ byReference, variable, value }) =>
      !byReference && !variable && value.kind === 'name' && holdsUnique(body.typeOf(value)),
  );
  return [...copies, ...captured.map(({ value }) => ({ body, value, transfer: undefined }))];
}

function isExchange({ how, site }: Transfer): boolean {
  return how === 'assign' && site.kind === 'call';
}

function isUnevaluated(body: Body, value: Expr): boolean {
  return body.ancestorsOf(value).some(({ kind }) => kind === 'sizeof');
}

/** The compiler may prefer an overload that takes a reference. */
function hasOtherOverload(body: Body, { how, variable, site }: Transfer): boolean {
  const fn = how === 'argument' ? variable?.fn : undefined;
  if (!fn) return false;
  const index = fn.parameters.indexOf(variable!);
  const overloads =
    fn.role === 'constructor'
      ? (fn.owner?.constructors ?? [])
      : site.kind === 'call'
        ? body.entitiesOf(site.callee)
        : [];
  return overloads.some((other) => {
    const type = other.kind === 'function' && other !== fn ? other.parameters[index]?.type : undefined;
    return (
      !!type &&
      isReference(type) &&
      (holdsUnique(type.to) || type.to.kind === 'parameter' || type.to.kind === 'unknown')
    );
  });
}

function isImplicitMove(body: Body, { value, variable: result }: Transfer): boolean {
  // `decltype(auto)` returns a reference where it is given one.
  if (result && /^decltype/.test(body.text(result.decl.type))) return true;
  const variable = value.kind === 'name' ? body.variableOf(value) : undefined;
  if (!variable || (variable.storage !== 'local' && variable.storage !== 'parameter')) return false;
  return !isReference(variable.type) || !!variable.type.rvalue;
}
