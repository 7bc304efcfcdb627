/** Tells a link that leads back to the node before, or above, from one that may point anywhere. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { isNull } from '../../ownership/uses/mentions';
import { soundsLikeBackLink } from '../../model/hints';
import type { Ownership } from '../../ownership/ownership';
import type { Store } from '../../ownership/uses/slots';
import type { Expr } from '../../syntax/ast';

/** By its name, or since each `a->link = b` has its `b->forward = a`, or takes over another node's back link. */
export function isBackLink(ownership: Ownership, link: Variable, forward: readonly Variable[]): boolean {
  if (link.type.kind !== 'pointer') return false;
  if (soundsLikeBackLink(link.name)) return true;
  const stores = ownership.slots
    .storesTo(link)
    .flatMap((store) => throughConstructor(ownership, store))
    .filter(({ body, transfer: { value } }) => !isNull(value) && body.variableOf(value) !== link);
  return stores.length > 0 && stores.every((store) => isMirrored(store, forward));
}

/** The arguments that a constructor only stores, in place of that store. */
function throughConstructor({ slots }: Ownership, store: Store): Store[] {
  const source = store.body.variableOf(store.transfer.value);
  return store.body.fn?.role === 'constructor' && source?.storage === 'parameter'
    ? slots.directStoresTo(source)
    : [store];
}

function isMirrored({ body, transfer: { target, site, value } }: Store, forward: readonly Variable[]): boolean {
  const holder = body.parentOf(site);
  const node = target ? objectText(body, target) : holder?.kind === 'variable' ? holder.name : undefined;
  return body.transfers.some(
    (each) =>
      !!each.target &&
      forward.includes(each.variable!) &&
      objectText(body, each.target) === body.text(value) &&
      body.text(each.value) === node,
  );
}

function objectText(body: Body, link: Expr): string | undefined {
  return link.kind === 'member' ? body.text(link.object) : undefined;
}
