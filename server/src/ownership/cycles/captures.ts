/** The copies that a lambda, a `bind` or a coroutine's frame keeps. */
import type { Allocation } from '../../analysis/events';
import { boundKey, CLOSURE } from '../../ir/lower/closures';
import type { FieldKey } from '../../ir/graph';
import { chainOf, type Step } from '../../ir/step';
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import { capturesOf } from '../../model/captures';
import { frameHandleOf } from '../../model/coroutines';
import type { Variable } from '../../model/entities';
import { contains } from '../../source/span';
import type { Expr, ExprOf } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';

export interface Captured {
  readonly body: Body;
  readonly form: 'lambda' | 'bind' | 'coroutine';
  readonly closure: ExprOf<'lambda' | 'call'>;
  /** The capture's value, the first use under `[=]`, or the argument of the call. */
  readonly value: Expr;
  /** The name under which the lambda's body knows it. */
  readonly variable: Variable | undefined;
}

/** None unless the node makes a closure. */
export function copiesIn(body: Body, closure: Node): Captured[] {
  if (closure.kind === 'lambda') return copiesInLambda(body, closure);
  if (closure.kind !== 'call') return [];
  const target = body.callOf(closure);
  const suspends = target.kind === 'function' && frameHandleOf(target.fn);
  if (!suspends && libraryCallName(body, closure) !== 'bind') return [];
  const form = suspends ? 'coroutine' : 'bind';
  return closure.args.map((value) => ({ body, form, closure, value, variable: undefined }));
}

function copiesInLambda(body: Body, closure: ExprOf<'lambda'>): Captured[] {
  return capturesOf(body, closure).variables.flatMap(({ variable, byReference }) => {
    if (byReference) return [];
    const written = closure.captures.find((each) => body.variableOf(each.variable ?? each.value) === variable);
    const isUse = (node: Node): boolean => contains(closure.body, node) && body.variableOf(node) === variable;
    const value = written?.value ?? (body.nodesNamed(variable.name).find(isUse) as Expr | undefined);
    return value ? { body, form: 'lambda' as const, closure, value, variable } : [];
  });
}

export function isClosure(allocation: Allocation | undefined): boolean {
  return allocation?.type.kind === 'library' && allocation.type.name === CLOSURE.name;
}

/** The copy that lies under this key in the closure which was allocated at `made`. */
export function capturedAt(made: Step, key: FieldKey): Captured | undefined {
  // A coroutine allocates its own frame, one step inside the call.
  const steps = chainOf(made).slice(-2).reverse();
  const copies = steps.map(({ body, node }) => copiesIn(body, node)).find(({ length }) => length > 0) ?? [];
  return copies.find(({ form, variable }, index) =>
    form === 'lambda' ? variable === key : key === boundKey(form === 'bind' ? index - 1 : index),
  );
}
