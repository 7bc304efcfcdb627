/** Back links and observers, told by the code where it shows them and else by their names. */
import type { Variable } from '../model/entities';
import { soundsLikeBackLink, soundsLikeObserver } from '../model/hints';
import { isPointer } from '../model/types';
import type { Node } from '../syntax/walk';
import { freeSitesIn } from './frees';
import type { Ownership } from './ownership';
import { isSelfLink, targetOf } from './roles';
import { isLoop } from './uses/execution-order';
import type { Store } from './uses/slots';

/** Whether the link leads to what holds its object. A link that a teardown follows leads on, whatever it is called. */
export function leadsBack(ownership: Ownership, link: Variable): boolean {
  if (!isSelfLink(link)) return soundsLikeBackLink(link.name);
  if (isTornDown(ownership, link)) return false;
  const forward = link.owner!.fields.filter((each) => isSelfLink(each) && isTornDown(ownership, each));
  return forward.some((each) => mirrors(ownership, link, each)) || soundsLikeBackLink(link.name);
}

/** Whether the pointer is a second way to objects that something else holds. */
export function seemsToObserve(ownership: Ownership, variable: Variable): boolean {
  if (variable.storage !== 'field' && variable.storage !== 'global') return soundsLikeObserver(variable.name);
  if (isSelfLink(variable) && leadsBack(ownership, variable)) return true;
  return (
    soundsLikeObserver(variable.name) &&
    !(isTornDown(ownership, variable) && ownership.roleOf(variable) !== 'observing') &&
    !(variable.storage === 'global' && startsTeardown(ownership, variable))
  );
}

/** Whether a loop frees what the pointer holds, and then what one link leads to from there. */
export function startsTeardown({ program, provenance }: Ownership, pointer: Variable): boolean {
  return [...new Set(program.usesOf(pointer).map(({ body }) => body))].some((body) =>
    freeSitesIn(body).some((site) => {
      if (!body.ancestorsOf(site.node).some(isLoop)) return false;
      const origins = provenance.originsOf(body, site.pointer);
      const sources = new Set(origins.flatMap((each) => (each.kind === 'member' ? each.variable : [])));
      return sources.delete(pointer) && sources.size === 1 && [...sources].every(isSelfLink);
    }),
  );
}

function isTornDown({ frees }: Ownership, variable: Variable): boolean {
  return isPointer(variable.type, 'unique') || frees.teardownsOf(variable).length > 0;
}

/** One function sets `a->link = b` and `b->other = a`. */
function mirrors({ slots }: Ownership, link: Variable, other: Variable): boolean {
  const ends = ({ body, transfer: { target, value } }: Store): (string | undefined)[] => {
    const text = (node: Node): string => body.text(node).replace(/^(?:std::)?move\((.*)\)$|\.get\(\)$/, '$1');
    return [target?.kind === 'member' ? text(target.object) : target && 'this', text(value), target && text(target)];
  };
  return slots.directStoresTo(link).some((one) => {
    const [holder, held] = ends(one);
    return slots.directStoresTo(other).some((each) => {
      const [otherHolder, otherHeld, slot] = ends(each);
      return each.body === one.body && otherHolder === held && (otherHeld === holder || slot === holder);
    });
  });
}

/** Whether the field is the far end of a list: by its name, or since nodes are hung on its link before it moves to them. */
export function isTail({ slots }: Ownership, field: Variable): boolean {
  const appends = (end: Variable): boolean =>
    slots
      .directStoresTo(end)
      .some(({ body, transfer }) =>
        body.transfers.some(
          ({ variable, target, value, site }) =>
            !!variable &&
            isSelfLink(variable) &&
            !soundsLikeObserver(variable.name) &&
            target?.kind === 'member' &&
            body.variableOf(target.object) === end &&
            site.end <= transfer.site.start &&
            [value, target].some((each) => body.text(each) === body.text(transfer.value)),
        ),
      );
  if (soundsLikeObserver(field.name)) return true;
  const others = field.owner?.fields.filter((each) => each !== field && targetOf(each) === targetOf(field)) ?? [];
  return !isSelfLink(field) && others.length > 0 && appends(field) && !others.some(appends);
}
