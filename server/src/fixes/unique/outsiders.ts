/** Code that depends on a structure without showing among the uses that the rewrite follows. */
import { refuse } from '../../edit/plan';
import { indirectUseOf, unseenCallOf } from '../../edit/signatures';
import { mayDropElements, pointerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import { areRelated } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { isPointer, pointeeOf, pointersIn, type Type } from '../../model/types';
import { isSelfLink, targetOf } from '../../ownership/roles';
import { nodesAfter } from '../../ownership/uses/execution-order';
import { assignmentTo, methodCallOn } from '../../ownership/uses/mentions';
import type { Node } from '../../syntax/walk';
import { borrowerOf } from '../conditions/borrowers';
import { usesAfter } from '../conditions/later-uses';
import { bodiesRunBy, partsOf } from '../conditions/runs';
import { allocationOf } from './expressions';
import type { Solution } from './solve';
import { isMutableReference } from './structure';
import { isView } from './views';

export function checkOutsiders(solution: Solution): void {
  checkSignatures(solution);
  checkOperators(solution);
  checkLentOwners(solution);
  checkDropped(solution);
  if (solution.structure.shared) {
    checkReferences(solution);
    checkHoldersOutlast(solution);
  } else {
    checkSmartHolders(solution);
  }
}

/** A parameter or result can change its type only where every call is in view. */
function checkSignatures({ structure, settled }: Solution): void {
  const { program, tracked, owners, holders, shared } = structure;
  for (const variable of tracked) {
    const { fn, storage, valueType } = variable;
    const signature = storage === 'return' || (storage === 'parameter' && fn?.parameters.includes(variable));
    const unshared = shared && pointersIn(valueType).some((each) => isPointer(each, 'shared'));
    if (!signature || !(unshared || [owners, holders, settled].some((each) => each.has(variable)))) continue;
    const indirect = fn!.role === 'function' ? indirectUseOf(program, fn!) : undefined;
    const unseen = unseenCallOf(program, fn!) ?? indirect ?? program.hiddenUseOf(fn!);
    if (unseen) refuse(`the signature of \`${fn!.name}\` would change, and not all its calls can be followed`, unseen);
  }
}

/** An operator is chosen by the types of its operands, so one that takes the pointers as they are would be passed over. */
function checkOperators({ structure }: Solution): void {
  const { program, field, shared } = structure;
  const target = targetOf(field);
  const takes = (parameter: Variable): boolean => {
    const { valueType } = parameter;
    const cls = targetOf(parameter);
    if (!cls || !target || !areRelated(cls, target) || valueType.kind === 'class') return false;
    return isView(valueType) || (shared ? isPointer(valueType, 'shared') : isMutableReference(parameter));
  };
  const operator = program.functions.find(
    ({ name, parameters }) => /^operator\b(?!\(\))/.test(name) && parameters.some(takes),
  );
  if (operator)
    refuse(`\`${operator.name}\` takes the pointers as they are, and its uses cannot be followed`, operator.place);
}

/** An object that the original code left alive may be destroyed only if no list or field still observes it. */
function checkDropped({ structure, droppers, effects }: Solution): void {
  const { program, tracked, holders, fields, field } = structure;
  const target = targetOf(field);
  for (const fn of target ? droppers.functions : []) {
    const { named } = effects.of(fn);
    const observes = (each: Variable): boolean =>
      tracked.has(each) &&
      !holders.has(each) &&
      !fields.includes(each) &&
      (each.fn && each.storage !== 'global'
        ? each.valueType.kind === 'container'
        : !named.has(each) && !isSelfLink(each));
    const borrower = borrowerOf(program, target!, fn, observes);
    if (borrower)
      refuse(
        `\`${fn.name}\` would destroy an object that \`${borrower.variable.name}\` may still lead to`,
        borrower.place,
      );
  }
}

/** A `shared_ptr&` that does not own becomes a plain pointer, through which the caller's own would no longer change. */
function checkReferences({ structure: { program, tracked, owners }, settled }: Solution): void {
  for (const variable of tracked) {
    const demoted = isPointer(variable.valueType, 'shared') && !owners.has(variable) && !settled.has(variable);
    if (variable.storage !== 'parameter' || !demoted || !isMutableReference(variable)) continue;
    const write = program
      .usesOf(variable)
      .find(
        ({ body, node }) =>
          assignmentTo(body, node) || pointerMethodDoes(methodCallOn(body, node)?.name, 'reset', 'swap'),
      );
    if (write) refuse(`\`${variable.name}\` changes the caller's pointer`, write.body.place(write.node));
  }
}

/** A copy of a `shared_ptr` keeps its object after the holder that it was read from has gone. A raw pointer does not. */
function checkHoldersOutlast({ structure, teardown }: Solution): void {
  const { program, tracked, holders, fields } = structure;
  const wholes = fields.flatMap((field) => (field.owner && !isSelfLink(field) ? field.owner : []));
  const holds = (type: Type): boolean => partsOf(program, type).classes.some((cls) => wholes.includes(cls));
  const endsHolder = (body: Body, node: Node): boolean => {
    if (node.kind === 'delete') return holds(pointeeOf(body.typeOf(node.operand)));
    if (node.kind === 'assign') return !structure.tracks(body, node.target) && holds(body.typeOf(node.target));
    const target = node.kind === 'call' ? body.callOf(node) : undefined;
    if (target?.kind !== 'method' || structure.tracks(body, target.receiver.object)) return false;
    return mayDropElements(target.name) && holds(target.type);
  };
  for (const copy of tracked) {
    if (copy.storage !== 'local' || holders.has(copy) || !isPointer(copy.type, 'shared')) continue;
    const body = program.bodyOf(copy.fn!)!;
    const read = body.transfers.find(({ variable, value }) => variable === copy && !allocationOf(body, value));
    const scope = body.ancestorsOf(copy.decl)[1];
    const end = nodesAfter(body, read?.site ?? body.roots.at(-1)!).find(
      (node) =>
        !!scope &&
        node.end <= scope.end &&
        (endsHolder(body, node) ||
          (node.kind === 'call' &&
            bodiesRunBy(body, node).some((callee) => callee.nodes.some((each) => endsHolder(callee, each))))) &&
        (teardown.observable || usesAfter(body, node, copy).length > 0),
    );
    if (end) refuse(`\`${copy.name}\` keeps its object alive here, where the holder may be destroyed`, body.place(end));
  }
}

/** A reference to a raw pointer cannot be bound to a `unique_ptr`. */
function checkLentOwners({ translations }: Solution): void {
  for (const [body, { choices }] of translations) {
    for (const { variable, value, how } of body.transfers) {
      const raw = how !== 'assign' && variable && isMutableReference(variable) && isPointer(variable.valueType, 'raw');
      if (raw && choices.isOwner(body, value) && !choices.structure.owners.has(variable) && !choices.owns(variable))
        refuse(`\`${variable.name}\` changes this pointer, and would not take a \`unique_ptr\``, body.place(value));
    }
  }
}

/** A smart pointer that frees one node today would take all that the node links to with it. */
function checkSmartHolders({ structure, teardown }: Solution): void {
  if (structure.links.every((link) => teardown.cascades(link))) return;
  for (const body of structure.bodies) {
    for (const node of body.nodes) {
      const variable = body.variableOf(node);
      const holds = (type: Type): boolean => isPointer(type, 'unique', 'shared') && structure.isNodePointer(type);
      if (variable && pointersIn(variable.valueType).some(holds))
        refuse(`\`${variable.name}\` frees one node, and would then free those that it links to`, variable.place);
    }
  }
}
