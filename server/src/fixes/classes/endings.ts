/** How a chain of nodes ends. Code that walks to a null pointer would never leave a ring, and would free a sentinel. */
import type { Variable } from '../../model/entities';
import type { Ownership } from '../../ownership/ownership';
import { targetOf } from '../../ownership/roles';
import type { Place } from '../../source/source-file';

export interface Ending {
  readonly kind: 'ring' | 'sentinel';
  readonly place: Place;
}

/** Nothing for a chain that ends in null. */
export function endingOf(ownership: Ownership, link: Variable, head: Variable): Ending | undefined {
  const { program, provenance, slots } = ownership;
  const sentinel = provenance
    .receivedBy(link)
    .find(
      (origin) =>
        /^(?:address|this)$/.test(origin.kind) || (origin.kind === 'member' && origin.variable.storage === 'global'),
    );
  const closing = slots.directStoresTo(link).find(({ body, transfer: { target, value } }) => {
    const object = target?.kind === 'member' ? target.object : undefined;
    const [from, to] = [object && body.variableOf(object), body.variableOf(value)];
    const ownEnds =
      from?.owner === head.owner && to?.owner === head.owner && body.text(object!) === from?.name && to === head;
    return !!from && ((from === to && body.text(object!) === body.text(value)) || ownEnds);
  });
  const lap = program.usesOf(head).find(({ body, node }) => {
    const test = body.parentOf(node);
    if (test?.kind !== 'binary' || test.op !== '!=' || body.parentOf(test)?.kind !== 'loop') return false;
    return test.left.kind !== 'null' && test.right === node;
  });
  if (sentinel) return { kind: 'sentinel', place: sentinel.body.place(sentinel.node) };
  const place = closing?.body.place(closing.transfer.site) ?? lap?.body.place(lap.node);
  // A node that links to itself, beside a second owner of nodes, is the `nil` in which the chain ends.
  const twoOwners = head.owner!.fields.some(
    (other) => other !== head && targetOf(other) === targetOf(head) && ownership.roleOf(other) !== 'observing',
  );
  return place && { kind: twoOwners ? 'sentinel' : 'ring', place };
}
