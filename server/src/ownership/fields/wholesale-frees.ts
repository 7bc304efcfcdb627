/** Frees that no sampled path shows to its end: of a whole tree or array, or late in a long function. */
import type { FunctionFacts } from '../../analysis/function-facts';
import { functionDoes } from '../../library/functions';
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { isPointer } from '../../model/types';
import type { Node } from '../../syntax/walk';
import { objectOf } from '../classes/reach';
import type { Ownership } from '../ownership';
import { isLoop, nodesAfter } from '../uses/execution-order';
import { isDeleteThis } from '../uses/mentions';
import { nextUse } from '../uses/next-use';
import type { Dangling } from './dangling';

/** A recursive free has too many outcomes to replay, but each of them frees the argument. */
export function freedByCallees({ analyzer }: Ownership, { body, frees, written }: FunctionFacts): Dangling[] {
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
    if (vague || nextUse(body, after, variable, 'this') || !alwaysFrees(analyzer.factsOf(target.fn)!, parameter))
      return [];
    return [{ kind: 'held', variable, step, named: call.args[index], plain: true, guards: membersAssignedIn(body) }];
  });
}

function membersAssignedIn(body: Body): Variable[] {
  return body.transfers.flatMap((each) => (each.how === 'assign' && each.variable?.owner ? each.variable : []));
}

function alwaysFrees({ exits, values }: FunctionFacts, parameter: Variable): boolean {
  const passed = values.variable(parameter).initial;
  return (
    !!passed &&
    exits.length > 0 &&
    exits.every(({ state }) => state.canonical(passed) === values.null || state.of(state.canonical(passed)).freed)
  );
}

/** `for (…) delete slots[i];` over a member array, in a function that changes no member at all. */
export function freedInLoops({ body, frees, written }: FunctionFacts): Dangling[] {
  return frees.flatMap(({ step }): Dangling[] => {
    const named = step.node.kind === 'delete' ? step.node.operand : undefined;
    const variable =
      named?.kind === 'index' && named.object.kind === 'name' ? body.variableOf(named.object) : undefined;
    const array = variable?.type.kind === 'container' && variable.type.shape === 'array';
    if (!array || variable.storage === 'local' || !written.empty || !body.ancestorsOf(step.node).some(isLoop))
      return [];
    const does = body.nodes.some((node) => {
      const changed = node.kind === 'assign' ? node.target : node.kind === 'update' ? node.operand : undefined;
      return changed ? body.variableOf(changed)?.storage !== 'local' : node.kind === 'call' || isDeleteThis(node);
    });
    return does ? [] : [{ kind: 'held', variable, step, named, plain: false, element: true, guards: [] }];
  });
}

/** `delete field;` that no path follows to the function's end, where nothing after it can mend the field. */
export function freedOffPaths({ body, frees, exits, written }: FunctionFacts): Dangling[] {
  const isShown = (free: Node): boolean =>
    exits.some(({ state: { events } }) => {
      const position = events.findIndex(({ action, step }) => action.kind === 'free' && step.node === free);
      return position >= 0 && !events.slice(position).some(({ action }) => action.kind === 'escape');
    });
  const deletes = frees.flatMap(({ step }) => (step.node.kind === 'delete' ? step.node : []));
  return [...new Set(deletes)].flatMap((node): Dangling[] => {
    const named = node.operand;
    const variable = objectOf(body, named) === 'this' ? body.variableOf(named) : undefined;
    if (!variable || !isPointer(variable.type, 'raw') || variable.type.const || variable.inUnion) return [];
    if (written.has(variable) || exits.length === 0 || isShown(node)) return [];
    const after = nodesAfter(body, node);
    if (after.some((each) => mayEndOrMend(body, each)) || nextUse(body, after, variable, 'this')) return [];
    return [{ kind: 'held', variable, step: { body, node }, named, plain: true, guards: membersAssignedIn(body) }];
  });
}

/** The node may leave the function or the object for good, or run the object's unseen methods. */
function mayEndOrMend(body: Body, node: Node): boolean {
  if (node.kind !== 'call') return node.kind === 'throw' || node.kind === 'goto' || node.kind === 'this';
  const target = body.callOf(node);
  if (target.kind === 'library') return functionDoes(target.name, 'terminate');
  return target.kind === 'unknown' && !target.receiver && body.parentOf(node)?.kind === 'expression';
}
