/** A holder that never freed its object could be a temporary whose pointer is kept. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import type { Ownership } from '../../ownership/ownership';
import type { Expr } from '../../syntax/ast';
import { refuse } from '../plan';

/** Refuses where the field is read from a temporary, directly or by a method, into a pointer that outlasts it. */
export function checkTemporaries({ frees, slots }: Ownership, field: Variable): void {
  if (!field.owner || frees.teardownsOf(field).length > 0) return;
  const carriers = new Set([field]);
  for (const carrier of carriers) {
    for (const { body, transfer } of slots.readsOf(carrier)) {
      const { value, type, how, variable } = transfer;
      if (type.kind !== 'pointer' && type.kind !== 'reference') continue;
      if (how === 'return' && variable?.fn?.owner === field.owner) carriers.add(variable);
      if (how !== 'argument' && how !== 'escape' && isFromTemporary(body, value))
        refuse(`this pointer outlives the \`${field.owner.name}\` that would free its object`, body.place(value));
    }
  }
}

function isFromTemporary(body: Body, value: Expr): boolean {
  const access = value.kind === 'call' ? value.callee : value;
  return access.kind === 'member' && !access.arrow && !isLvalue(body, access.object);
}
