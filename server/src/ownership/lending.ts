/** A `unique_ptr` field that is lent an object which it does not own, and is made to let go before it would free it. */
import type { Variable } from '../model/entities';
import { isPointer } from '../model/types';
import type { Ownership } from './ownership';

export function isLentAndReleased({ program, provenance }: Ownership, field: Variable | undefined): boolean {
  if (field?.storage !== 'field' || !isPointer(field.type, 'unique')) return false;
  const released = program.usesOf(field).some(({ body, node }) => {
    const [member, , statement] = body.ancestorsOf(node);
    return member?.kind === 'member' && body.text(member.name) === 'release' && statement?.kind === 'expression';
  });
  return released && provenance.receivedBy(field).some(({ kind }) => kind === 'address' || kind === 'this');
}
