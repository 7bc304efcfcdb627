/** Tells a field that simply owns from one whose ownership is counted, borrowed at times, or only guessed. */
import type { Variable } from '../../model/entities';
import { lineageOf } from '../../model/classes';
import type { Ownership } from '../ownership';
import { isSelfLink, targetOf } from '../roles';

/** It may also point at an object that exists already, such as inline storage. */
export function alsoBorrows({ provenance }: Ownership, field: Variable): boolean {
  return provenance.receivedBy(field).some(({ kind, node }) => kind === 'address' && node.kind === 'unary');
}

export function isPlainOwner(ownership: Ownership, field: Variable): boolean {
  const { frees, provenance, program } = ownership;
  const target = targetOf(field);
  const sites = frees.sitesOf(field);
  const made = provenance.receivedBy(field).filter(({ kind }) => kind === 'allocation');
  const freesItself = (target ? lineageOf(target) : [])
    .flatMap(({ methods }) => methods)
    .some(
      (fn) =>
        fn.definition?.decl.words.has('delete') &&
        program.bodyOf(fn)!.nodes.some((node) => node.kind === 'delete' && node.operand.kind === 'this'),
    );
  if (freesItself || alsoBorrows(ownership, field) || field.owner!.name.startsWith('<')) return false;
  if (sites.some(({ node }) => node.kind === 'call') || made.some(({ node }) => node.kind !== 'new')) return false;
  // With no free of its own in view, objects that other classes make may well be theirs.
  const freed = frees.teardownsOf(field).length > 0 || sites.some(({ body }) => body.owner === field.owner);
  const linked = !!target?.fields.some(isSelfLink);
  return (
    freed ||
    linked ||
    made.every(({ body }) => !body.owner || body.owner === field.owner || body.owner === field.owner!.outer)
  );
}
