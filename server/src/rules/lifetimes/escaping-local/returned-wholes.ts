/** Finds a local object that gives its own address to one of its parts and is then returned by value. */
import type { Body } from '../../../model/body';
import type { Variable } from '../../../model/entities';
import { transferOf } from '../../../model/transfers';
import type { Expr } from '../../../syntax/ast';
import type { Node } from '../../../syntax/walk';
import type { Ownership } from '../../../ownership/ownership';

export interface ReturnedWhole {
  readonly local: Variable;
  readonly address: Expr;
  /** The part's field that keeps the address. */
  readonly holder: Variable;
  readonly returned: Node;
}

/** A class with its own copy or move may point the parts at the new object, so only implicit ones count. */
export function returnedWholesIn({ program, slots }: Ownership, body: Body): ReturnedWhole[] {
  return body.nodes.flatMap((returned) => {
    const local = returned.kind === 'return' && returned.value ? body.variableOf(returned.value) : undefined;
    if (local?.storage !== 'local' || local.type.kind !== 'class' || body.lambdaAround(returned)) return [];
    const { cls } = local.type;
    if (cls.decl.partial || cls.constructors.some(({ parameters }) => parameters[0]?.valueType.kind === 'class'))
      return [];
    return program.usesOf(local).flatMap(({ node }) => {
      const address = body.parentOf(node);
      if (address?.kind !== 'unary' || address.op !== '&' || !goesInto(body, address, local)) return [];
      const receiver = transferOf(body, address)?.variable;
      const receivers =
        receiver?.storage === 'parameter'
          ? slots.readsOf(receiver).map(({ transfer }) => transfer.variable)
          : [receiver];
      const holder = receivers.find((each) => each?.storage === 'field');
      return holder ? [{ local, address, holder, returned }] : [];
    });
  });
}

/** Whether the statement around the expression inserts into, or assigns to, a part of the local. */
function goesInto(body: Body, expr: Expr, local: Variable): boolean {
  const around = body.ancestorsOf(expr);
  return body.transfers.some(({ site, how, target }) => {
    let root = how === 'insert' || how === 'assign' ? target : undefined;
    while ((root?.kind === 'member' && !root.arrow) || root?.kind === 'index') root = root.object;
    return !!root && root !== target && body.variableOf(root) === local && around.includes(site);
  });
}
