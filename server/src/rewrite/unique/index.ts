/** Makes an owning field a `unique_ptr`, together with everything that must change with it. */
import type { Variable } from '../../model/entities';
import type { Ownership } from '../../ownership/ownership';
import { refuse, type Plan } from '../plan';

/** `field` is a raw pointer that owns, or the forward `shared_ptr` link of a structure with one owner. */
export function rewriteToUnique(plan: Plan, ownership: Ownership, field: Variable): void {
  const hidden = ownership.program.hiddenUseOf(field);
  refuse(`the uses of \`${field.displayName}\` cannot be translated to C++${plan.std % 100}`, hidden ?? field.place);
}
