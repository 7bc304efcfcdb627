/** Back links that claim sole ownership of what owns their holder. */
import { ownsByHand } from '../../flow/function-run';
import type { Variable } from '../../model/entities';
import { isPointer } from '../../model/types';
import type { Ownership } from '../ownership';
import { forwardLinksByName, linksOpposite, soundsLikeForwardLink, sourcesOf } from './directions';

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
  const byHand = ownership.slots.directStoresTo(field).some(({ body }) => ownsByHand(body));
  const borrows = sources.includes('self') || (sources.includes('borrowed') && !byHand);
  if (!borrows || sources.includes('new-object') || soundsLikeForwardLink(field.name)) return [];
  return opposite.filter((other) => !sourcesOf(ownership, other).includes('self'));
}
