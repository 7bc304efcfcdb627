/** Frees of a whole tree or array, which are too long for any sampled path to show to its end. */
import type { FunctionFacts } from '../flow/facts';
import type { Variable } from '../model/entities';
import { isPointer } from '../model/types';
import type { Dangling } from './dangling';
import { isLoop, nodesAfter } from './execution-order';
import { nextUse } from './next-use';
import type { Ownership } from './ownership';

/** A recursive free has too many outcomes to replay, but each of them frees the argument. */
export function freedByCallees({ flow }: Ownership, { body, frees, written }: FunctionFacts): Dangling[] {
  return frees.flatMap(({ value, step }): Dangling[] => {
    const variable = value.origin;
    const call =
      step.node.kind === 'call' && step.inner && body.parentOf(step.node)?.kind === 'expression'
        ? step.node
        : undefined;
    const target = call && body.callOf(call);
    if (
      !variable ||
      !call ||
      target?.kind !== 'function' ||
      target.virtual ||
      target.fn === body.fn ||
      written.has(variable)
    )
      return [];
    const lasts = variable.storage === 'global' || value.base!.base?.kind === 'this';
    const index = call.args.findIndex((arg) => body.variableOf(arg) === variable);
    const parameter = target.fn.parameters[index];
    if (!lasts || !parameter || !isPointer(parameter.type, 'raw') || !isPointer(variable.type, 'raw')) return [];
    const after = nodesAfter(body, call);
    const vague = after.some((node) => node.kind === 'call' && body.callOf(node).kind === 'unknown');
    if (vague || nextUse(body, after, variable, 'this') || !alwaysFrees(flow.factsOf(target.fn)!, parameter)) return [];
    const guards = body.transfers.flatMap((each) =>
      each.how === 'assign' && each.variable?.owner ? each.variable : [],
    );
    return [{ kind: 'held', variable, step, named: call.args[index], plain: true, guards }];
  });
}

function alwaysFrees({ exits, values }: FunctionFacts, parameter: Variable): boolean {
  const passed = values.variable(parameter).initial;
  return (
    !!passed &&
    exits.length > 0 &&
    exits.every(({ state }) => state.canonical(passed) === values.null || state.traitsOf(state.canonical(passed)).freed)
  );
}

/** `for (…) delete slots[i];` over a member array, in a function that changes no member at all. */
export function freedInLoops({ body, frees, written }: FunctionFacts): Dangling[] {
  return frees.flatMap(({ step }): Dangling[] => {
    const named = step.node.kind === 'delete' ? step.node.operand : undefined;
    const variable =
      named?.kind === 'index' && named.object.kind === 'name' ? body.variableOf(named.object) : undefined;
    const array = variable?.type.kind === 'container' && variable.type.shape === 'array';
    if (!array || variable.storage === 'local' || written.size > 0 || !body.ancestorsOf(step.node).some(isLoop))
      return [];
    const does = body.nodes.some((node) => {
      const changed = node.kind === 'assign' ? node.target : node.kind === 'update' ? node.operand : undefined;
      return changed
        ? body.variableOf(changed)?.storage !== 'local'
        : node.kind === 'call' || (node.kind === 'delete' && node.operand.kind === 'this');
    });
    return does ? [] : [{ kind: 'held', variable, step, named, plain: false, element: true, guards: [] }];
  });
}
