/** A node that takes itself out of its list drops its last owner, once the link back to it is weak. */
import { addInclude } from '../../edit/includes';
import { unusedName } from '../../edit/names';
import { refuse, type Plan } from '../../edit/plan';
import { stdPrefix } from '../../edit/spelling';
import { addAround } from '../../edit/statements';
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { describeType, isPointer, pointeeOf } from '../../model/types';
import type { Ownership } from '../../ownership/ownership';
import { isLoop } from '../../ownership/uses/execution-order';
import type { ExprOf, Stmt } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';

/** `node->prev->next = …`, in a function that holds `node` by a raw pointer only and goes on to use it. */
export interface Unlinking {
  readonly body: Body;
  readonly site: ExprOf<'assign'>;
}

export function unlinkingsOf({ slots }: Ownership, field: Variable, cycle: readonly Variable[]): Unlinking[] {
  const stores = cycle.flatMap((each) => (each === field ? [] : slots.directStoresTo(each)));
  return stores.flatMap(({ body, transfer: { target, site } }) => {
    const link = target?.kind === 'member' ? target.object : undefined;
    if (!link || body.variableOf(link) !== field || site.kind !== 'assign') return [];
    const node = link.kind === 'member' && link.object.kind !== 'this' ? body.variableOf(link.object) : 'this';
    if (!node || (node !== 'this' && isPointer(node.valueType, 'shared'))) return [];
    const uses = (each: Node): boolean =>
      node === 'this'
        ? each.kind === 'this' || (each.kind === 'name' && body.variableOf(each)?.storage === 'field')
        : body.variableOf(each) === node && body.parentOf(each)?.kind === 'member';
    return body.nodes.some((each) => each.start > site.end && uses(each)) ? { body, site } : [];
  });
}

/** A local holds the node until the function returns. */
export function keepUnlinked(plan: Plan, { body, site }: Unlinking): void {
  const { unit } = body;
  const around = body.ancestorsOf(site);
  const type = body.typeOf(site.target);
  if (
    plan.std < 2014 ||
    around[0]?.kind !== 'expression' ||
    around.some((each) => isLoop(each) || each.kind === 'lambda')
  )
    refuse('nothing would keep the node alive once it is unlinked, and it is still used', body.place(site));
  const name = unusedName(body, 'unlinked');
  const declaration = `${stdPrefix(unit, site.start)}shared_ptr<${describeType(pointeeOf(type))}> ${name};`;
  addAround(plan, body, around.at(-2) as Stmt, {
    before: `// Keeps the node alive until it is out of the list.\n${declaration}`,
  });
  plan.wrap(unit, site, `${name} = std::exchange(`, ')');
  plan.replace(
    unit,
    { start: (site.target.outer ?? site.target).end, end: (site.value.outer ?? site.value).start },
    ', ',
  );
  addInclude(plan, unit, 'utility', site.start);
}
