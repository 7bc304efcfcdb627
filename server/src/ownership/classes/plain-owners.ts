/** Tells a field that simply owns from one whose ownership is counted, borrowed at times, or only guessed. */
import { lineageOf } from '../../model/classes';
import type { Fn, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { peersOf } from '../keepers';
import { isDeleteThis } from '../uses/mentions';
import { soundsLikeBackLink } from '../../model/hints';
import type { Ownership } from '../ownership';
import type { Origin } from '../provenance';
import { isSelfLink, targetOf } from '../roles';
import { destroyedFields, isFreedByLastUser } from './destruction';
import { isHandedOn } from './handovers';
import { depthMadeBy, depthOf } from './reach';

/** It may also point at an object that exists already, such as inline storage. What its elements point at does not count. */
export function alsoBorrows({ provenance }: Ownership, field: Variable): boolean {
  const listed = (origin: Origin): boolean =>
    field.type.kind === 'pointer' && depthMadeBy(origin) < depthOf(field.type);
  return provenance
    .receivedBy(field)
    .some((origin) => origin.kind === 'address' && origin.node.kind === 'unary' && !listed(origin));
}

export function deletesThis(program: Program, fn: Fn): boolean {
  return !!fn.definition?.decl.words.has('delete') && program.bodyOf(fn)!.nodes.some(isDeleteThis);
}

export function isPlainOwner(ownership: Ownership, field: Variable): boolean {
  const { frees, provenance, program } = ownership;
  const holder = field.owner!;
  const target = targetOf(field);
  const sites = frees.sitesOf(field);
  const received = provenance.receivedBy(field);
  const made = received.filter(({ kind }) => kind === 'allocation');
  const counted = !!target && lineageOf(target).some(({ methods }) => methods.some((fn) => deletesThis(program, fn)));
  if (counted || alsoBorrows(ownership, field) || holder.name.startsWith('<')) return false;
  if (sites.some(({ node }) => node.kind === 'call') || made.some(({ node }) => node.kind !== 'new')) return false;
  if (target?.fields.some((link) => isSelfLink(link) && !soundsLikeBackLink(link.name))) return true;
  const destroyed = destroyedFields(ownership, holder).find((each) => each.field === field);
  if (destroyed) return !isFreedByLastUser(destroyed);
  if (frees.teardownsOf(field).length > 0) return true;
  if (sites.some(({ body }) => body.owner === holder)) return !isAlsoListed(ownership, field);
  // With no free of its own in view, objects that other classes make or are given may well be theirs.
  return (
    received.every(({ kind }) => kind === 'allocation' || kind === 'released' || kind === 'null') &&
    made.every(({ body }) => !body.owner || body.owner === holder || body.owner === holder.outer) &&
    !isHandedOn(ownership, field, made)
  );
}

/** Whether a container receives the very objects that the pointer does, which makes it a bookmark into that. */
function isAlsoListed(ownership: Ownership, field: Variable): boolean {
  const { provenance } = ownership;
  const made = new Set(provenance.receivedBy(field).flatMap(({ kind, node }) => (kind === 'allocation' ? [node] : [])));
  return (
    field.type.kind === 'pointer' &&
    peersOf(ownership, field).some(
      (peer) => peer.type.kind === 'container' && provenance.receivedBy(peer).some(({ node }) => made.has(node)),
    )
  );
}
