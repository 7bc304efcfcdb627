/** Back links that claim sole ownership of what owns their holder. */
import type { Body } from '../../../model/body';
import type { Variable } from '../../../model/entities';
import { soundsLikeForwardLink } from '../../../model/hints';
import { isPointer } from '../../../model/types';
import { forwardLinksByName, linksOpposite, sourcesOf, unwrapped } from '../../../ownership/cycles/directions';
import type { Ownership } from '../../../ownership/ownership';
import type { Store } from '../../../ownership/uses/slots';
import type { Expr } from '../../../syntax/ast';

/** The owning forward links opposite the field; none unless it is a back link held by `unique_ptr`. */
export function linksOppositeUnique(ownership: Ownership, field: Variable): Variable[] {
  const { type } = field;
  if (!isPointer(type, 'unique') || type.customDeleter || type.to.kind === 'builtin') return [];
  const opposite = linksOpposite(ownership, field);
  if (opposite.length === 0) return [];
  const sources = sourcesOf(ownership, field);
  const named = forwardLinksByName(ownership, field);
  // A link that is given new objects is the owner, whatever its name.
  if (named.length > 0) return sources.includes('new-object') && !sources.includes('self') ? [] : named;
  const adopting = opposite.filter((forward) => adoptsItsHolder(ownership, field, forward));
  if (adopting.length > 0) return adopting;
  const byHand = ownership.slots.directStoresTo(field).some(({ body }) => discardsRelease(body));
  const borrows = sources.includes('self') || (sources.includes('borrowed') && !byHand);
  if (!borrows || sources.includes('new-object') || soundsLikeForwardLink(field.name)) return [];
  return opposite.filter((other) => !sourcesOf(ownership, other).includes('self'));
}

/** `(void)p.release()` says that the function settles by hand who owns what. */
function discardsRelease(body: Body): boolean {
  return body.nodesNamed('release').some((callee) => {
    const cast = body.ancestorsOf(callee)[1];
    return cast?.kind === 'cast' && cast.type.kind === 'builtin' && cast.type.text === 'void';
  });
}

/** One function hangs a node on `holder->forward`, perhaps through a reference, and gives it the raw `holder` to own. */
function adoptsItsHolder({ slots }: Ownership, back: Variable, forward: Variable): boolean {
  return slots.directStoresTo(back).some(({ body, transfer: { target, value } }) => {
    const holder = body.variableOf(unwrapped(body, value));
    if (!holder || !isPointer(holder.valueType, 'raw') || target?.kind !== 'member' || discardsRelease(body))
      return false;
    const named = body.nodesNamed(forward.name).filter((node) => body.variableOf(node) === forward);
    const ofHolder = named.some((node) => node.kind === 'member' && body.variableOf(node.object) === holder);
    return (
      ofHolder && slots.storesTo(forward).some((store) => store.body === body && stores(body, store, target.object))
    );
  });
}

function stores(body: Body, { transfer: { target, value } }: Store, node: Expr): boolean {
  return [target, unwrapped(body, value)].some((each) => each && body.text(each) === body.text(node));
}
