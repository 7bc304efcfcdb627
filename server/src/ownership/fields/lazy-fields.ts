/** Fields that get their value on first use. */
import { precedes } from '../uses/execution-order';
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { transferOf } from '../../model/transfers';
import { isReference } from '../../model/types';
import { isExpression, type Node } from '../../syntax/walk';
import { assignmentTo, isFollowed, isNullTest, names } from '../uses/mentions';
import type { Ownership } from '../ownership';

/** `if (!p) p = …` is the only way that the private field gets a value, so no callee can have set it before. */
export function isOnlySetLazily({ program }: Ownership, field: Variable): boolean {
  if (field.decl.access !== 'private' || field.owner!.decl.hasFriends) return false;
  const uses = program.usesOf(field);
  const isLazy = (body: Body, write: Node): boolean =>
    body
      .ancestorsOf(write)
      .some(
        (each) =>
          each.kind === 'if' &&
          names(body, each.branches[0]!.test, field) &&
          precedes(body, each.branches[0]!.test, write),
      );
  const writes = uses.filter(
    ({ body, node }) => !isFollowed(body, node) && !isNullTest(body, node) && !isCopied(body, node),
  );
  return writes.length > 0 && writes.every(({ body, node }) => assignmentTo(body, node) && isLazy(body, node));
}

/** Whether the mention hands the pointer's value on, with no way to change the variable. */
function isCopied(body: Body, node: Node): boolean {
  const transfer = isExpression(node) ? transferOf(body, node) : undefined;
  if (!transfer) return body.parentOf(node)?.kind === 'delete';
  return transfer.how === 'escape' ? !!body.fn && body.fn.role !== 'constructor' : !isReference(transfer.type);
}
