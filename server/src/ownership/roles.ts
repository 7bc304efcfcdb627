/** Decides whether a field or global owns, shares or observes, and keeps the evidence. */
import { areRelated, hasUnknownBase, lineageOf } from '../model/classes';
import type { ClassInfo, Variable } from '../model/entities';
import { classOf, innermostOf, isOpaque, pointeeOf, pointersIn, type Type } from '../model/types';
import type { Place } from '../source/source-file';
import { soundsLikeBackLink, soundsLikeObserver } from './names';
import type { Ownership } from './ownership';
import type { Origin } from './provenance';

export type Role = 'owning' | 'shared' | 'observing' | 'unknown';

export type Reason =
  | 'declared'
  | 'annotated'
  | 'freed'
  | 'allocated'
  | 'linked'
  | 'this'
  | 'address'
  | 'borrowed'
  /** It gets a copy of `other`, or an object that `other` or its maker keeps. */
  | 'copied'
  | 'kept-elsewhere'
  /** A parameter that is stored in the owner `other`. */
  | 'stored'
  | 'looked-at'
  | 'named';

export interface Evidence {
  readonly reason: Reason;
  readonly place: Place;
  readonly other?: Variable | undefined;
}

export interface Verdict {
  readonly role: Role;
  readonly evidence: readonly Evidence[];
}

export const NO_VERDICT: Verdict = { role: 'unknown', evidence: [] };

/** The role that the type or an `// ownlint:` comment states. */
export function statedRole(variable: Variable): Verdict | undefined {
  const { unit, decl, place } = variable;
  const line = unit.file.lineAround(decl.nameSpan.start);
  const annotation = /(?:\/\/|\/\*)\s*ownlint:\s*(owning|observing)\b/.exec(
    unit.file.slice({ start: decl.nameSpan.end, end: line.end }),
  );
  const role = roleOfType(
    variable.storage === 'parameter' || variable.storage === 'return' ? viewedType(variable) : variable.type,
  );
  if (role) return { role, evidence: [{ reason: 'declared', place }] };
  return annotation ? { role: annotation[1] as Role, evidence: [{ reason: 'annotated', place }] } : undefined;
}

/** A `Node*&` parameter is judged as the pointer that it refers to. */
function viewedType({ type, valueType }: Variable): Type {
  return pointersIn(valueType).some((each) => each.kind === 'pointer' && each.holding === 'raw') ? valueType : type;
}

function roleOfType(type: Type): Role | undefined {
  const roles = pointersIn(type).map((each): Role | undefined => {
    if (each.kind === 'reference' || each.holding === 'weak') return 'observing';
    if (each.holding === 'raw') return each.template === 'owner' ? 'owning' : undefined;
    return each.holding === 'unique' ? 'owning' : 'shared';
  });
  return (
    (['owning', 'shared'] as const).find((role) => roles.includes(role)) ??
    (roles.includes(undefined) ? undefined : roles[0])
  );
}

/** The class that the variable's pointers point to. */
export function targetOf(variable: Variable): ClassInfo | undefined {
  return classOf(innermostOf(variable.type));
}

/** Whether the field leads from an object to more of its own kind, like `next` and `children`. */
export function isSelfLink(variable: Variable): boolean {
  const target = targetOf(variable);
  return variable.storage === 'field' && !!target && areRelated(target, variable.owner!);
}

export function inferRole(ownership: Ownership, variable: Variable): Verdict {
  const { frees, provenance } = ownership;
  const teardowns = frees.teardownsOf(variable);
  if (teardowns.length > 0)
    return verdict(
      'owning',
      teardowns.map(({ place }) => ({ reason: 'freed', place })),
    );
  const origins = provenance.receivedBy(variable).filter(({ kind }) => kind !== 'null');
  const fresh = origins.filter(({ kind }) => kind === 'allocation' || kind === 'released');
  const keepers = fresh.map((origin) => otherKeeper(ownership, variable, origin));
  const own = fresh.filter((_, index) => !keepers[index]);
  const sites = frees
    .sitesOf(variable)
    .map(({ body, node }): Evidence => ({ reason: 'freed', place: body.place(node) }));
  if (sites.length > 0 && (own.length > 0 || !isSecondPointer(ownership, variable, origins)))
    return verdict('owning', sites);
  if (own.length > 0) {
    const handedOn = own.some((origin) => isAdoptedUnseen(origin)) || reachesUnknownCode(ownership, variable);
    return handedOn
      ? NO_VERDICT
      : verdict(
          'owning',
          own.map((origin) => ({ reason: 'allocated', place: placeOfOrigin(origin) })),
        );
  }
  const moved = origins.find((origin) => origin.kind === 'member' && takesOver(ownership, variable, origin.variable));
  if (moved?.kind === 'member')
    return verdict('owning', [{ reason: 'linked', place: placeOfOrigin(moved), other: moved.variable }]);
  const seen = origins.flatMap((origin): Evidence[] => {
    const place = placeOfOrigin(origin);
    if (origin.kind === 'this' || origin.kind === 'address' || origin.kind === 'borrowed')
      return [{ reason: origin.kind, place }];
    if (origin.kind === 'member')
      return origin.variable === variable ? [] : [{ reason: 'copied', place, other: origin.variable }];
    return fresh.includes(origin) ? [keepers[fresh.indexOf(origin)]!] : [];
  });
  const unclear = origins.some(({ kind }) => kind === 'unknown' || kind === 'caller');
  const settled = seen.some(({ other }) => !other || ownership.baseRoleOf(other) !== 'unknown');
  if (settled && (!unclear || soundsLikeObserver(variable.name) || seen.some(({ reason }) => reason === 'this')))
    return verdict('observing', seen);
  return soundsLikeBackLink(variable.name)
    ? verdict('observing', [{ reason: 'named', place: variable.place }])
    : NO_VERDICT;
}

function verdict(role: Role, evidence: readonly Evidence[]): Verdict {
  const distinct = evidence.filter(
    ({ place }, index) =>
      index === evidence.findIndex((other) => other.place.start === place.start && other.place.file === place.file),
  );
  return { role, evidence: distinct.slice(0, 4) };
}

function placeOfOrigin({ body, node }: Origin): Place {
  return body.place(node);
}

/** The other raw fields and globals that can point to the same objects. */
function peersOf({ program }: Ownership, variable: Variable): Variable[] {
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
function otherKeeper(ownership: Ownership, variable: Variable, origin: Origin): Evidence | undefined {
  const { frees, provenance } = ownership;
  const made = classOf(pointeeOf(origin.body.typeOf(origin.node)));
  const place = placeOfOrigin(origin);
  const other = peersOf(ownership, variable).find((peer) => {
    const received = provenance.receivedBy(peer);
    const registers = received.some(
      ({ kind, body }) =>
        kind === 'this' && body.fn?.role === 'constructor' && !!made && lineageOf(made).includes(body.owner!),
    );
    if (registers && frees.sitesOf(peer).length > 0 && !soundsLikeObserver(peer.name)) return true;
    return received.some(({ node }) => node === origin.node) && outranks(ownership, peer, variable, origin);
  });
  if (other) return { reason: 'kept-elsewhere', place, other };
  const storesHere = ownership.slots.storesTo(variable).some(({ body }) => body === origin.body);
  const byMaker = frees
    .sitesOfAllocation(variable, origin.node)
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

function isAfterStores({ slots }: Ownership, variable: Variable, origin: Origin, offset: number): boolean {
  return slots.storesTo(variable).every(({ body, transfer }) => body !== origin.body || transfer.site.end <= offset);
}

/** Of two variables that receive one object, whether `peer` is the owner. */
function outranks(ownership: Ownership, peer: Variable, variable: Variable, origin: Origin): boolean {
  const { frees, slots } = ownership;
  const stated = statedRole(peer)?.role;
  if (stated) return stated !== 'observing';
  const alternatives = peer.owner === variable.owner && !storedTogether(ownership, peer, variable);
  if (soundsLikeObserver(variable.name) && !soundsLikeObserver(peer.name)) return true;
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
  const [peerFreed, ownFreed] = [peer, variable].map((each) => frees.sitesOf(each).length > 0);
  if (peerFreed !== ownFreed) return peerFreed!;
  const [peerNear, ownNear] = [peer, variable].map((each) =>
    slots.storesTo(each).some(({ body }) => body === origin.body),
  );
  return peerNear !== ownNear ? peerNear! : peer.owner === variable.owner && peer.decl.start < variable.decl.start;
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

/** Whether a variable that is freed through only points into a structure that is taken down another way. */
function isSecondPointer(ownership: Ownership, variable: Variable, origins: readonly Origin[]): boolean {
  const { frees } = ownership;
  if (origins.length > 0 && origins.every(({ kind }) => kind === 'this' || kind === 'address' || kind === 'borrowed'))
    return true;
  const peers = peersOf(ownership, variable);
  const shares = origins.some(
    (origin) => origin.kind === 'allocation' || (origin.kind === 'member' && peers.includes(origin.variable)),
  );
  if (
    soundsLikeObserver(variable.name) &&
    (shares || isSelfLink(variable)) &&
    peers.some((peer) => !soundsLikeObserver(peer.name))
  )
    return true;
  return shares && peers.some((peer) => peer.owner === variable.owner && frees.teardownsOf(peer).length > 0);
}

/** `node->next = head`, where nothing shows a free: the link takes over what the owner held. */
function takesOver(ownership: Ownership, variable: Variable, source: Variable): boolean {
  if (
    !isSelfLink(variable) ||
    variable.type.kind !== 'pointer' ||
    isSelfLink(source) ||
    source.type.kind === 'reference'
  )
    return false;
  if (
    soundsLikeObserver(variable.name) ||
    pointersIn(source.type).some((each) => each.kind === 'pointer' && each.holding !== 'raw')
  )
    return false;
  const links = variable.owner!.fields.filter((field) => isSelfLink(field) && !soundsLikeObserver(field.name));
  return (
    links.length === 1 && ownership.baseRoleOf(source) === 'owning' && ownership.frees.teardownsOf(source).length === 0
  );
}

/** An object of a class that is not fully known, given a pointer as it is made, may have joined a parent. */
function isAdoptedUnseen({ body, node }: Origin): boolean {
  if (node.kind !== 'new') return false;
  const made = pointeeOf(body.typeOf(node));
  const foreign = made.kind === 'unknown' || (made.kind === 'class' && hasUnknownBase(made.cls));
  return (
    foreign &&
    !!node.init?.args.some((arg) =>
      pointersIn(body.typeOf(arg)).length > 0 ? arg.kind !== 'literal' : isOpaque(body.typeOf(arg)),
    )
  );
}

function reachesUnknownCode({ slots }: Ownership, variable: Variable): boolean {
  const pointee = innermostOf(variable.type);
  if (pointee.kind === 'builtin') return false;
  const sources = slots.storesTo(variable).flatMap(({ body, transfer }) => body.variableOf(transfer.value) ?? []);
  return [variable, ...sources.filter(({ storage }) => storage === 'local')].some((each) =>
    slots.readsOf(each).some(({ body, transfer }) => {
      const unseen = transfer.how === 'escape' || (transfer.how === 'argument' && !transfer.variable!.fn!.definition);
      return unseen && body.typeOf(transfer.value).kind === 'pointer';
    }),
  );
}
