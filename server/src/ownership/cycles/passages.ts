/** Loops that a few statements close, so deep in a long function that no rehearsal of all of it may get there. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { grouped } from '../../source/maps';
import { contains } from '../../source/span';
import type { StmtOf } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { reachOf } from '../classes/reach';
import type { Ownership } from '../ownership';
import { rehearsePassage } from '../rehearsal/path';
import { cutsOf } from './cuts';
import { loopsLeftBy, type Sighting } from './sightings';

const MIN_BODY_NODES = 100;
const MAX_PASSAGES = 24;

export function loopsInPassages({ program, slots }: Ownership, links: readonly Variable[]): Sighting[] {
  const stores = links
    .flatMap((link) => slots.directStoresTo(link))
    .filter(({ body }) => body.fn && body.nodes.length >= MIN_BODY_NODES)
    .map(({ body, transfer }) => ({ body, site: transfer.site, block: blockAround(body, transfer.site) }));
  const passages = grouped(stores, ({ block }) => block).slice(0, MAX_PASSAGES);
  return passages.flatMap((group) => {
    const { body, block } = group[0]!;
    const statements = block?.body ?? [];
    const stores = (statement: Node): boolean => group.some(({ site }) => contains(statement, site));
    const passage = statements.slice(statements.findIndex(stores), statements.findLastIndex(stores) + 1);
    const mayBeCut = (field: Variable): boolean => {
      const reach = reachOf(program, body.fn!);
      const again = slots
        .storesTo(field)
        .some((each) => each.body === body && each.transfer.site.start > passage.at(-1)!.end);
      return again || cutsOf(program, field).some((cut) => reach.includes(cut.body));
    };
    return rehearsePassage(body, passage)
      .flatMap((path) => loopsLeftBy(path, body))
      .filter(({ hops }) => hops.every(({ field }) => field && !mayBeCut(field)));
  });
}

function blockAround(body: Body, node: Node): StmtOf<'block'> | undefined {
  return body.ancestorsOf(node).find((each) => each.kind === 'block');
}
