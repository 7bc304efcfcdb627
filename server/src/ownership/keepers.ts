/** Which of several variables that receive one allocation owns it. */
import type { Body } from '../model/body';
import { areRelated, lineageOf } from '../model/classes';
import type { ClassInfo, Fn, Variable } from '../model/entities';
import { transferOf } from '../model/transfers';
import { classOf, pointeeOf, pointersIn } from '../model/types';
import { calleeOf, reachOf, isInside } from './classes/reach';
import { isNull } from './uses/mentions';
import { soundsLikeObserver } from '../model/hints';
import type { Ownership } from './ownership';
import type { Origin } from './provenance';
import { isSelfLink, statedRole, targetOf, type Evidence } from './roles';

/** The other raw fields and globals that can point to the same objects. */
export function peersOf({ program }: Ownership, variable: Variable): Variable[] {
  const target = targetOf(variable);
  const classes = program.classes.filter(
    (cls) => cls === variable.owner || (!!target && program.canMeet(cls.unit, variable.unit)),
  );
  return [...classes.flatMap((cls) => cls.fields), ...program.globals].filter((other) => {
    if (other === variable || pointersIn(other.type).length === 0) return false;
    const own = targetOf(other);
    return target
      ? !!own && areRelated(own, target)
      : !own && other.owner === variable.owner && other.unit === variable.unit;
  });
}

/** What else keeps an allocation that the variable receives, with a better claim to it. */
export function otherKeeper(ownership: Ownership, variable: Variable, origin: Origin): Evidence | undefined {
  const { frees, provenance } = ownership;
  const made = classOf(pointeeOf(origin.body.typeOf(origin.node)));
  const place = origin.body.place(origin.node);
  const factory = factoryFor(ownership, variable, origin);
  const other = peersOf(ownership, variable).find((peer) => {
    const received = provenance.receivedBy(peer);
    const registers = !!made && received.some((each) => joinsItself(each, made, peer));
    if (registers && frees.sitesOf(peer).length > 0 && !soundsLikeObserver(peer.name)) return true;
    if (factory && !ownership.slots.storesTo(peer).some(({ body }) => factory.includes(body))) return false;
    return received.some(({ node }) => node === origin.node) && outranks(ownership, peer, variable, origin);
  });
  if (other) return { reason: 'kept-elsewhere', place, other };
  const lent = lentByMaker(ownership, variable, origin);
  if (lent) return lent;
  const storesHere = ownership.slots.storesTo(variable).some(({ body }) => body === origin.body);
  const byMaker = frees
    .sitesOfAllocation(variable, origin.node)
    .filter(({ body }) => !factory || factory.includes(body))
    .find(
      ({ body, node }) =>
        node.kind !== 'delete' ||
        !storesHere ||
        body !== origin.body ||
        isAfterStores(ownership, variable, origin, node.start),
    );
  return byMaker && frees.sitesOf(variable).length === 0
    ? { reason: 'kept-elsewhere', place: byMaker.body.place(byMaker.node) }
    : undefined;
}

/**
 * An object that outside code makes, and that nothing frees through the field, is only lent to it where the object
 * lists the field's holders in turn, or where several holders are given it.
 */
function lentByMaker(ownership: Ownership, variable: Variable, origin: Origin): Evidence | undefined {
  const { frees, provenance, slots } = ownership;
  const { body, node } = origin;
  const holder = variable.owner;
  if (!holder || variable.type.kind !== 'pointer' || isInside(body, holder)) return undefined;
  // Nodes are rightly reached from several places: a head, a tail and their links.
  if (isSelfLink(variable) || targetOf(variable)?.fields.some(isSelfLink)) return undefined;
  const local = transferOf(body, node)?.variable;
  if (local?.storage !== 'local' || frees.sitesOf(variable).length > 0) return undefined;
  const place = body.place(node);
  const listsHolders = targetOf(variable)?.fields.some((list) => {
    const member = list.type.kind === 'container' ? targetOf(list) : undefined;
    return (
      !!member &&
      areRelated(member, holder) &&
      provenance.receivedBy(list).some((each) => each.kind === 'allocation' && each.body === body)
    );
  });
  if (listsHolders) return { reason: 'lent', place };
  if (slots.storesTo(local).length > 1) return undefined;
  const blocks = slots.readsOf(local).flatMap(({ transfer: { variable: to, site } }) => {
    const stored =
      to === variable ||
      (to?.storage === 'parameter' && slots.readsOf(to).some(({ transfer }) => transfer.variable === variable));
    return stored ? [body.parentOf(body.statementOf(site) ?? site)!] : [];
  });
  const shared = blocks.some((block, index) => block.kind === 'block' && blocks.indexOf(block) < index);
  return shared ? { reason: 'lent', place } : undefined;
}

/**
 * The code that an allocation passes through, where the variable only takes results straight from calls. The other
 * callers of such a factory get objects of their own.
 */
function factoryFor({ program, slots }: Ownership, variable: Variable, origin: Origin): Body[] | undefined {
  const stores = slots.storesTo(variable).filter(({ transfer }) => !isNull(transfer.value));
  const callees = stores.flatMap(({ body, transfer }) => calleeOf(body, transfer.value) ?? []);
  // `root = insert(root, key)` builds a structure, and is no factory.
  const builds = ({ parameters }: Fn): boolean =>
    parameters.some((each) => targetOf(each)?.fields.some(isSelfLink) && targetOf(each) === targetOf(variable));
  if (callees.length < stores.length || callees.some(builds)) return undefined;
  const reach = reachOf(program, ...callees);
  return reach.includes(origin.body) ? reach : undefined;
}

/** An object enters itself in the peer: as it is made, or by a method that adds it to a parent's list. */
function joinsItself({ kind, body: { fn, owner, program } }: Origin, made: ClassInfo, peer: Variable): boolean {
  if (kind !== 'this' || !fn || !lineageOf(made).includes(owner!)) return false;
  return fn.role === 'constructor' || (peer.type.kind === 'container' && program.callsTo(fn).length > 0);
}

function isAfterStores({ slots }: Ownership, variable: Variable, origin: Origin, offset: number): boolean {
  return slots.storesTo(variable).every(({ body, transfer }) => body !== origin.body || transfer.site.end <= offset);
}

/** Of two variables that receive one object, whether `peer` is the owner. */
function outranks(ownership: Ownership, peer: Variable, variable: Variable, origin: Origin): boolean {
  const { frees, slots } = ownership;
  const stated = statedRole(peer)?.role;
  if (stated) return stated !== 'observing';
  const alternatives = peer.owner === variable.owner && !storedTogether(ownership, peer, variable);
  const [peerFreed, ownFreed] = [peer, variable].map((each) => frees.sitesOf(each).length > 0);
  // Among linked nodes, a free through one pointer may be that of another's node.
  if (peerFreed !== ownFreed && !alternatives && !targetOf(variable)?.fields.some(isSelfLink)) return peerFreed!;
  if (soundsLikeObserver(variable.name) && !soundsLikeObserver(peer.name) && !isOnlyWayIn(ownership, variable, peer))
    return true;
  // A list's head and its links take turns in holding a new node.
  if (isSelfLink(variable) !== isSelfLink(peer) && frees.teardownsOf(peer).length === 0) {
    return (
      isSelfLink(variable) &&
      peer.type.kind === 'container' &&
      variable.type.kind === 'container' &&
      !soundsLikeObserver(peer.name)
    );
  }
  if (frees.teardownsOf(peer).length > 0)
    return !(alternatives && (isSelfLink(variable) || origin.body.owner !== variable.owner));
  if (soundsLikeObserver(peer.name) || alternatives || isSelfLink(variable)) return false;
  if (peerFreed !== ownFreed) return peerFreed!;
  const [peerNear, ownNear] = [peer, variable].map((each) =>
    slots.storesTo(each).some(({ body }) => body === origin.body),
  );
  return peerNear !== ownNear ? peerNear! : peer.owner === variable.owner && peer.decl.start < variable.decl.start;
}

/** The `last` of a ring has no `head` beside it, and a link cannot keep the nodes by itself. */
function isOnlyWayIn(ownership: Ownership, variable: Variable, link: Variable): boolean {
  return (
    !!variable.owner && !isSelfLink(variable) && isSelfLink(link) && peersOf(ownership, variable).every(isSelfLink)
  );
}

/** Whether one function gives both the same local, and not in two branches of an `if`. */
function storedTogether({ slots }: Ownership, a: Variable, b: Variable): boolean {
  return slots.storesTo(a).some(({ body, transfer: one }) =>
    slots.storesTo(b).some(({ body: other, transfer: two }) => {
      if (body !== other) return false;
      if (one.value === two.site || two.value === one.site) return true;
      const [first, second] = [one, two].map(({ site }) => body.parentOf(body.statementOf(site) ?? site));
      const nested = body.ancestorsOf(one.site).includes(second!) || body.ancestorsOf(two.site).includes(first!);
      return (
        (nested &&
          first?.kind !== 'if' &&
          body.text(one.value) === body.text(two.value) &&
          one.value.kind === 'name') ||
        (nested && second?.kind === 'block' && first?.kind === 'if')
      );
    }),
  );
}
