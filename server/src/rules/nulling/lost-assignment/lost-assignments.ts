/** Assignments to a by-value pointer parameter that change nothing but the function's own copy. */
import type { FunctionFacts } from '../../../analysis/function-facts';
import { pointerMethodDoes } from '../../../library/methods';
import type { Body } from '../../../model/body';
import { callsLibrary } from '../../../model/calls';
import type { Fn, Variable } from '../../../model/entities';
import { transferOf } from '../../../model/transfers';
import { isPointer, isReference, pointeeOf } from '../../../model/types';
import { freeSitesIn } from '../../../ownership/frees';
import type { Ownership } from '../../../ownership/ownership';
import { nodesAfter, precedes, repeats } from '../../../ownership/uses/execution-order';
import {
  assignmentTo,
  bare,
  isCallback,
  isFollowed,
  isNull,
  isNullTest,
  methodCallOn,
  names,
} from '../../../ownership/uses/mentions';
import { contains } from '../../../source/span';
import type { Expr } from '../../../syntax/ast';
import type { Node } from '../../../syntax/walk';

export interface LostAssignment {
  readonly body: Body;
  readonly parameter: Variable;
  /** The assignment, or the call of `reset`. */
  readonly node: Expr;
  readonly value: Expr | undefined;
  readonly gives: 'null' | 'allocation' | 'other';
}

export function lostAssignmentsIn({ program, analyzer }: Ownership, fn: Fn): LostAssignment[] {
  const copies = fn.parameters.filter(({ name, type }) => name && isPointer(type, 'raw', 'unique', 'shared'));
  const body = copies.length > 0 ? program.bodyOf(fn) : undefined;
  if (!body || body.broken) return [];
  return copies.flatMap((parameter) => {
    const uses = program.usesOf(parameter).map(({ node }) => node as Expr);
    const writes = uses.flatMap((use) => writeAt(body, parameter, use) ?? []);
    if (writes.length === 0 || uses.some((use) => isShared(body, use)) || hidesUses(body, parameter)) return [];
    const steps = writes.filter(({ value }) => value && names(body, value, parameter));
    return writes.filter(
      (write) =>
        isLost(write, uses) &&
        !(
          write.gives === 'null' &&
          (isCallback(program, fn) || dropsOwnObject(analyzer.factsOf(fn)!, write, writes))
        ) &&
        !(steps.includes(write) && isCursorStep(write, steps.length)),
    );
  });
}

function writeAt(body: Body, parameter: Variable, use: Expr): LostAssignment | undefined {
  const method = methodCallOn(body, use);
  const node = assignmentTo(body, use) ?? (method && pointerMethodDoes(method.name, 'reset') ? method.call : undefined);
  if (!node) return undefined;
  const value = node.kind === 'assign' ? node.value : node.args[0];
  const gives = !value || isNull(value) ? 'null' : allocates(body, value) ? 'allocation' : 'other';
  return { body, parameter, node, value, gives };
}

function allocates(body: Body, value: Expr): boolean {
  const expr = bare(body, value);
  return expr.kind === 'new' ? expr.placement.length === 0 : callsLibrary(body, expr, 'allocate', 'reallocate', 'make');
}

/** Whether something else can read the variable: a pointer or reference to it, or a lambda. */
function isShared(body: Body, use: Expr): boolean {
  const parent = body.parentOf(use);
  if (body.lambdaAround(use) || (parent?.kind === 'unary' && parent.op === '&')) return true;
  const transfer = transferOf(body, use);
  return transfer?.how === 'initialize' && isReference(transfer.type);
}

function hidesUses(body: Body, parameter: Variable): boolean {
  return (
    body.unit.tree.hiddenNames.has(parameter.name) ||
    body.nodes.some(({ kind }) => kind === 'goto' || kind === 'elided')
  );
}

function isLost({ body, parameter, node, value, gives }: LostAssignment, uses: readonly Expr[]): boolean {
  // A macro that deletes and nulls is written for all kinds of pointers.
  if (body.unit.tree.expansions.some((expansion) => contains(expansion, node))) return false;
  if (!standsAlone(body, node) || (value && body.variableOf(value) === parameter)) return false;
  const after = nodesAfter(body, node);
  const reads = uses.filter((use) => !assignmentTo(body, use) && after.includes(use) && !contains(node, use));
  if (repeats(body, node) && value && names(body, value, parameter)) return false;
  if (!isPointer(parameter.type, 'raw') && gives !== 'allocation') {
    // Dropping a smart pointer early, or keeping an object alive in one, shows while other code runs.
    if (after.some(({ kind }) => kind === 'call') || isPointer(parameter.type, 'unique')) return false;
  }
  if (reads.length === 0) return true;
  return gives === 'allocation' && isPointer(parameter.type, 'raw', 'shared') && onlyFills(body, reads);
}

/** The function filled the parameter itself where the caller gave null, and nulls it only on those paths. */
function dropsOwnObject(
  { exits, values }: FunctionFacts,
  { body, parameter, node }: LostAssignment,
  writes: readonly LostAssignment[],
): boolean {
  const fills = ({ gives, value, node: other }: LostAssignment): boolean =>
    gives !== 'null' && !names(body, value!, parameter) && precedes(body, other, node);
  const passed = values.variable(parameter).initial;
  if (!passed || !writes.some(fills)) return false;
  return exits.every(
    ({ state }) =>
      state.canonical(passed) === values.null || !state.did('write').some(({ step }) => step.node === node),
  );
}

/** Whether nothing takes the assignment's own value, except another parameter. */
function standsAlone(body: Body, node: Node): boolean {
  const parent = body.parentOf(node)!;
  if (parent.kind === 'assign')
    return body.variableOf(parent.target)?.storage === 'parameter' && standsAlone(body, parent);
  return parent.kind === 'expression' || (parent.kind === 'binary' && parent.op === ',' && standsAlone(body, parent));
}

/** A new object that is written to, and handed to nobody, is lost all the same. */
function onlyFills(body: Body, reads: readonly Expr[]): boolean {
  const isFilled = (use: Expr): boolean => isFollowed(body, use) && !!assignmentTo(body, body.parentOf(use)!);
  const stays = (use: Expr): boolean => {
    if (isNullTest(body, use)) return true;
    const access = body.parentOf(use)!;
    const around = body.parentOf(access);
    if (!isFollowed(body, use) || (around?.kind === 'unary' && around.op === '&')) return false;
    return access.kind === 'member' ? !!body.variableOf(access) : isFilled(use);
  };
  return reads.every(stays) && reads.some(isFilled);
}

/** The last of several steps along a buffer or a chain is idle, but nobody meant the caller to see it. */
function isCursorStep({ body, parameter }: LostAssignment, steps: number): boolean {
  if (pointeeOf(parameter.type).kind !== 'class') return true;
  return steps > 1 && freeSitesIn(body).length === 0 && body.fn!.result.type.kind === 'pointer';
}
