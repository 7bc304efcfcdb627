/** Says which rule tells of a use after free. The machine has one fault for them all. */
import type { FaultOf } from '../analysis/faults';
import type { Variable } from '../model/entities';
import type { Ownership } from '../ownership/ownership';
import { isSelfLink } from '../ownership/roles';
import type { Expr } from '../syntax/ast';
import type { Node } from '../syntax/walk';
import type { RuleContext } from './rule';
import { faultsIn, quote } from './stories';

export type DanglingUse = FaultOf<'use-after-free'>;

/** What ended, or else what held the pointer, decides. */
export function kindOfUse({
  value,
  free,
  borrow,
}: DanglingUse): 'capture' | 'temporary' | 'local' | 'element' | 'object' {
  // A pointer that was copied into a closure, and is then freed by hand, dangles like any other copy.
  const byHand = free.how === 'delete' || free.how === 'delete[]' || free.how === 'free';
  if (borrow?.captured && (!byHand || borrow.address.key === 'this')) return 'capture';
  if (free.temporary) return 'temporary';
  if (free.how === 'scope') return 'local';
  return value.kind === 'dead' ? 'element' : 'object';
}

export function danglingUsesIn(context: RuleContext, kind: ReturnType<typeof kindOfUse>): DanglingUse[] {
  return faultsIn(context, 'use-after-free').filter((fault) => kindOfUse(fault) === kind);
}

/** The dangling pointer as the using statement names it, in backticks. */
export function borrowerIn({ step: { body, node, inner }, lent }: DanglingUse): string | undefined {
  const named = lent?.node.kind === 'variable' ? lent.node.name : undefined;
  if (named) return `\`${named}\``;
  const pointer = inner ? undefined : (pointerFollowedBy(node) ?? node);
  return pointer?.kind === 'name' && body.variableOf(pointer) ? quote(body, pointer) : undefined;
}

/** The observing field that the pointer was read from, unless one function has both the free and the use in plain sight. */
export function observerBehind(ownership: Ownership, { borrow, free, step }: DanglingUse): Variable | undefined {
  const field = borrow?.address.variable;
  if (field?.storage !== 'field' || isSelfLink(field) || (!step.inner && !free.step.inner && free.how !== 'smart'))
    return undefined;
  return ownership.roleOf(field) === 'observing' ? field : undefined;
}

/** The `p` of `p->field` or `*p`. */
export function pointerFollowedBy(node: Node): Expr | undefined {
  return node.kind === 'member' ? node.object : node.kind === 'unary' ? node.operand : undefined;
}
