/** Whether the objects of a `shared_ptr` field stay within one structure, from their making to their end. */
import { enablesSharedFromThis, isCopyable } from '../../../model/classes';
import type { Variable } from '../../../model/entities';
import { soundsLikeBackLink } from '../../../model/hints';
import { isReference, type Type } from '../../../model/types';
import { holdsShared } from '../../../ownership/cycles/type-graph';
import type { Ownership } from '../../../ownership/ownership';
import { isSelfLink, targetOf } from '../../../ownership/roles';
import { slotOf } from '../../../ownership/uses/slots';
import type { Place } from '../../../source/source-file';

const MAX_VARIABLES = 300;

/** Where one of its objects is made, if no `shared_ptr` to them comes from elsewhere or goes elsewhere. */
export function soleAllocationOf({ program, slots, provenance }: Ownership, field: Variable): Place | undefined {
  const target = targetOf(field);
  if (soundsLikeBackLink(field.name) || (target && enablesSharedFromThis(target))) return undefined;
  if (isMeantToBeCopied(field)) return undefined;
  const reached = new Set([field]);
  const holders = new Set<unknown>();
  let allocation: Place | undefined;
  for (const variable of reached) {
    const { storage, fn } = variable;
    if (reached.size > MAX_VARIABLES || storage === 'global') return undefined;
    if (storage === 'field') {
      if (isSelfLink(variable) ? soundsLikeBackLink(variable.name) : holders.add(variable.owner).size > 1)
        return undefined;
      for (const { kind, body, node } of provenance.receivedBy(variable)) {
        if (kind === 'allocation') allocation ??= body.place(node);
        else if (kind !== 'null' && kind !== 'member') return undefined;
      }
      if (program.hiddenUseOf(variable)) return undefined;
    }
    const published =
      storage === 'return' && fn!.access === 'public' && (!!fn!.owner || program.callsTo(fn!).length === 0);
    if (published || (storage === 'parameter' && !fn!.definition)) return undefined;
    for (const { body, transfer } of slots.readsOf(variable)) {
      if (!leadsToShared(body.typeOf(transfer.value))) continue;
      const destination = transfer.target ? slotOf(body, transfer.target) : transfer.variable;
      if (transfer.type.kind === 'builtin') continue;
      if (!destination || !leadsToShared(destination.valueType) || body.lambdaAround(transfer.site)) return undefined;
      reached.add(destination);
    }
    for (const { body, transfer } of slots.directStoresTo(variable)) {
      const source = slotOf(body, transfer.value);
      // A public function that takes a `shared_ptr` in invites its callers to keep theirs.
      const invited = storage === 'field' && source?.storage === 'parameter' && source.fn!.access === 'public';
      if (invited && !isSelfLink(variable)) return undefined;
      if (source && leadsToShared(source.valueType)) reached.add(source);
    }
    const captured =
      storage !== 'field' &&
      storage !== 'return' &&
      program.usesOf(variable).some(({ body, node }) => body.lambdaAround(node) && !body.lambdaAround(variable.decl));
    if (captured && !isReference(variable.type)) return undefined;
  }
  return allocation;
}

/** `std::function` and the algorithms copy a function object, and a `const` field cannot be moved with its holder. */
function isMeantToBeCopied({ owner, type }: Variable): boolean {
  const called = owner!.methods.some(({ name }) => name === 'operator()');
  return (called || !!type.const) && isCopyable(owner!.type, 'copy-constructor') !== false;
}

/** It holds a `shared_ptr`, or is an iterator or a raw pointer to one. */
function leadsToShared(type: Type): boolean {
  const inner =
    type.kind === 'iterator' ? type.element : type.kind === 'pointer' && type.holding === 'raw' ? type.to : type;
  return holdsShared(inner);
}
