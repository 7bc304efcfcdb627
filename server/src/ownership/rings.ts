/** Tells a circular list from one that ends. */
import type { Variable } from '../model/entities';
import type { Ownership } from './ownership';

/** Whether code points the link at its own node, or from one end of a list to the other. */
export function formsRing({ slots }: Ownership, link: Variable): boolean {
  return slots.storesTo(link).some(({ body, transfer: { target, value } }) => {
    if (value.kind === 'this') return target?.kind !== 'member';
    if (target?.kind !== 'member') return false;
    const [object, given] = [target.object, value].map((each) => body.variableOf(each));
    return (
      !!object && (object === given || (object.storage === 'field' && given?.storage === 'field' && given !== link))
    );
  });
}
