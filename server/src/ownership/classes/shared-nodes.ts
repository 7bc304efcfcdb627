/** Finds an object that a structure holds twice, so that a walk which frees each link would free it twice. */
import type { Variable } from '../../model/entities';
import type { Place } from '../../source/source-file';
import { bodiesAround } from '../cycles/field-cycles';
import type { Ownership } from '../ownership';
import { variableAt, type Heap, type Link, type Thing } from '../rehearsal/heap';
import { isMain, rehearse } from '../rehearsal/path';
import { depthOf } from './reach';

export interface Holding {
  readonly field: Variable;
  /** The links that own further nodes. */
  readonly links: readonly Variable[];
  /** The last link may lead back to the node that the field holds. */
  readonly ring: boolean;
}

/** The store that leaves an object held twice when `main` or a public method ends. */
export function secondHoldOn(ownership: Ownership, holding: Holding): Place | undefined {
  const { field, links } = holding;
  for (const body of bodiesAround(ownership, [field, ...links])) {
    if (!isMain(body) && !(body.owner === field.owner && body.fn!.access === 'public')) continue;
    for (const { heap } of rehearse(body)) {
      const step = secondHoldIn(heap, holding)?.step;
      if (step) return step.body.place(step.node);
    }
  }
  return undefined;
}

function secondHoldIn({ things }: Heap, { field, links, ring }: Holding): Link | undefined {
  const reached = new Set([...things].flatMap((thing) => thing.links.get(field) ?? []));
  const holds = new Map<Thing, Link>();
  for (const link of reached) {
    if (link.to.number !== undefined) continue;
    const many = link.type.kind === 'container' || depthOf(link.type) > 1;
    for (const inner of link.to.links.values()) if (many || links.includes(variableAt(inner)!)) reached.add(inner);
    if (many || link.type.kind !== 'pointer') continue;
    const first = holds.get(link.to);
    // A variable's object is modelled as a copy of the one that its constructor made, with the same steps.
    if (first?.step && first.step === link.step) continue;
    if (first && !(ring && first.key === field && link.key !== field)) return first.time > link.time ? first : link;
    holds.set(link.to, link);
  }
  return undefined;
}
