/** Static containers of `shared_ptr` that objects join and never leave. */
import { CONTAINER_METHODS } from '../../../library/methods';
import type { Body } from '../../../model/body';
import type { Variable } from '../../../model/entities';
import { transferOf } from '../../../model/transfers';
import { isReference } from '../../../model/types';
import { cutsOf } from '../../../ownership/cycles/cuts';
import { holdsShared } from '../../../ownership/cycles/type-graph';
import type { Ownership } from '../../../ownership/ownership';
import type { Store } from '../../../ownership/uses/slots';
import type { Expr } from '../../../syntax/ast';

/** The statements by which objects join the variable, where it is such a container and none can leave it. */
export function joinsForGood({ program, slots }: Ownership, variable: Variable): Store[] {
  const { type } = variable;
  if (type.kind !== 'container' || type.const || !holdsShared(type)) return [];
  if (!/^(?:sequence|set|map)$/.test(type.shape) || type.name === 'array') return [];
  const stores = slots.storesTo(variable).filter(({ transfer }) => transfer.how !== 'initialize');
  const joins = stores.filter(({ body, transfer: { how, target, value } }) => {
    const entry = type.shape === 'map' && target?.kind === 'index' && value.kind !== 'null';
    return (how === 'insert' || entry) && body.fn;
  });
  if (joins.length === 0 || joins.length < stores.length || cutsOf(program, variable).length > 0) return [];
  const kept = program.usesOf(variable).every(({ body, node }) => node.kind !== 'member-init' && keepsAll(body, node));
  return kept && !program.hiddenUseOf(variable)
    ? joins.filter(({ body, transfer }) => holdsShared(body.typeOf(transfer.value)) || holdsShared(transfer.type))
    : [];
}

/** Whether the use is sure to take no element out, here or through a reference. */
function keepsAll(body: Body, use: Expr): boolean {
  const [parent, call] = body.ancestorsOf(use);
  if (parent?.kind === 'index') return true;
  if (parent?.kind === 'range-for') return cutsOf(body.program, body.variableOf(parent.variable)!).length === 0;
  const target = parent?.kind === 'member' && call?.kind === 'call' ? body.callOf(call) : undefined;
  if (target?.kind === 'method') return CONTAINER_METHODS.has(target.name);
  const transfer = transferOf(body, use);
  return !!transfer && transfer.how !== 'escape' && (!isReference(transfer.type) || !!transfer.type.to.const);
}
