/** Decides from the code whether a raw field or global owns or observes, and keeps the evidence. */
import { hasUnknownBase } from '../model/classes';
import type { Variable } from '../model/entities';
import { soundsLikeBackLink, soundsLikeObserver } from '../model/hints';
import { innermostOf, isOpaque, pointeeOf, pointersIn } from '../model/types';
import type { Place } from '../source/source-file';
import { otherKeeper, peersOf } from './keepers';
import type { Ownership } from './ownership';
import { isTail } from './pointer-kinds';
import type { Origin } from './provenance';
import { isSelfLink, NO_VERDICT, targetOf, type Evidence, type Role, type Verdict } from './roles';

export function inferRole(ownership: Ownership, variable: Variable): Verdict {
  const { frees, provenance } = ownership;
  const teardowns = frees.teardownsOf(variable);
  if (isHook(ownership, variable)) return NO_VERDICT;
  const end = otherEnd(ownership, variable);
  if (end) return verdict('observing', [end]);
  if (teardowns.length > 0)
    return verdict(
      'owning',
      teardowns.map(({ place }) => ({ reason: 'freed', place })),
    );
  const origins = provenance.receivedBy(variable).filter(({ kind }) => kind !== 'null');
  const fresh = origins.filter(({ kind }) => kind === 'allocation' || kind === 'released');
  const keepers = fresh.map((origin) => otherKeeper(ownership, variable, origin));
  const cursor = isCursor(ownership, variable, origins);
  const own = cursor ? [] : fresh.filter((_, index) => !keepers[index]);
  const sites = frees
    .sitesOf(variable)
    .map(({ body, node }): Evidence => ({ reason: 'freed', place: body.place(node) }));
  if (sites.length > 0 && !cursor && (own.length > 0 || !isSecondPointer(ownership, variable, origins)))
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
  const moved = origins.find(
    (origin) =>
      origin.kind === 'member' &&
      (takesOver(ownership, variable, origin.variable) || displaces(ownership, variable, origin)),
  );
  if (moved?.kind === 'member')
    return verdict('owning', [{ reason: 'linked', place: placeOfOrigin(moved), other: moved.variable }]);
  const seen = origins.flatMap((origin): Evidence[] => {
    const place = placeOfOrigin(origin);
    if (origin.kind === 'this' || origin.kind === 'address' || origin.kind === 'borrowed')
      return [{ reason: origin.kind, place }];
    if (origin.kind === 'member')
      return origin.variable === variable ? [] : [{ reason: 'copied', place, other: origin.variable }];
    const keeper = keepers[fresh.indexOf(origin)];
    return keeper ? [keeper] : [];
  });
  const unclear = origins.some(({ kind }) => kind === 'unknown' || kind === 'caller');
  const settled = seen.some(({ other }) => !other || ownership.baseRoleOf(other) !== 'unknown');
  if (settled && (!unclear || soundsLikeObserver(variable.name) || seen.some(({ reason }) => reason === 'this')))
    return verdict('observing', seen);
  return soundsLikeBackLink(variable.name)
    ? verdict('observing', [{ reason: 'named', place: variable.place }])
    : NO_VERDICT;
}

/**
 * A `tail` beside a `head` owns nothing where its node is the head's too, or hangs on the head's links. A path on which
 * both are the one node left makes it look freed.
 */
function otherEnd(ownership: Ownership, variable: Variable): Evidence | undefined {
  const { frees, provenance } = ownership;
  const node = variable.type.kind === 'pointer' && !isSelfLink(variable) ? targetOf(variable) : undefined;
  if (!node || !variable.owner || !isTail(ownership, variable)) return undefined;
  const head = variable.owner.fields.find(
    (each) => targetOf(each) === node && each.type.kind === 'pointer' && !soundsLikeObserver(each.name),
  );
  if (!head) return undefined;
  const [headFreed, ownFreed] = [head, variable].map((each) => frees.teardownsOf(each).length > 0);
  const made = provenance.receivedBy(variable).filter(({ kind }) => kind === 'allocation');
  const shared = headFreed
    ? provenance.receivedBy(head).find((each) => made.some((own) => own.node === each.node))
    : undefined;
  const linked = node.fields
    .filter((link) => !ownFreed && isSelfLink(link) && !soundsLikeObserver(link.name))
    .flatMap((link) => provenance.receivedBy(link))
    .find((origin) => origin.kind === 'member' && origin.variable === variable);
  const origin =
    shared ??
    (made.length > 0 && provenance.receivedBy(head).some(({ kind }) => kind === 'allocation') ? linked : undefined);
  return origin && { reason: 'kept-elsewhere', place: placeOfOrigin(origin), other: head };
}

/** The link of an intrusive list, whose nodes are members of the objects that it chains. */
function isHook({ program, provenance }: Ownership, link: Variable): boolean {
  const origins = isSelfLink(link) ? provenance.receivedBy(link) : [];
  if (!origins.some(({ kind }) => kind === 'address') || origins.some(({ kind }) => kind === 'allocation'))
    return false;
  return program.classes.some(({ fields }) =>
    fields.some(({ type }) => type.kind === 'class' && type.cls === link.owner),
  );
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

/** An iterator's node: it starts in another class's structure and moves along links, and only others free through it. */
function isCursor({ frees }: Ownership, variable: Variable, origins: readonly Origin[]): boolean {
  const { owner } = variable;
  const advances = (origin: Origin): boolean =>
    origin.kind === 'member' && isSelfLink(origin.variable) && origin.body.owner === owner;
  const startsElsewhere = (origin: Origin): boolean =>
    origin.kind === 'member'
      ? !isSelfLink(origin.variable) && origin.variable.owner !== owner
      : origin.kind === 'address' && origin.body.owner !== owner;
  return (
    !!owner &&
    !isSelfLink(variable) &&
    origins.some(advances) &&
    origins.some(startsElsewhere) &&
    [...origins.filter(({ kind }) => kind === 'allocation'), ...frees.sitesOf(variable)].every(
      ({ body }) => body.owner !== owner,
    )
  );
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
  const leadsOn = (field: Variable): boolean =>
    !soundsLikeObserver(field.name) || ownership.frees.teardownsOf(field).length > 0;
  const links = variable.owner!.fields.filter((field) => isSelfLink(field) && leadsOn(field));
  return (
    links.length === 1 &&
    ownership.baseRoleOf(source) === 'owning' &&
    (source.type.kind === 'pointer' || ownership.frees.teardownsOf(source).length === 0)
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

/** `child->sibling = parent->first; parent->first = child;`: one link takes over what another is about to lose. */
function displaces(
  ownership: Ownership,
  variable: Variable,
  { body, node, variable: source }: Origin & { variable: Variable },
): boolean {
  const copy = body.parentOf(node);
  if (copy?.kind !== 'assign' || body.variableOf(copy.target) !== variable || source === variable) return false;
  if (!isSelfLink(variable) || !isSelfLink(source) || soundsLikeObserver(variable.name)) return false;
  const overwritten = body.nodes.some(
    (later) => later.kind === 'assign' && later.start > copy.end && body.text(later.target) === body.text(node),
  );
  return (
    overwritten &&
    ownership.frees.teardownsOf(source).length === 0 &&
    source.type.kind === 'pointer' &&
    source.type.holding === 'raw' &&
    ownership.baseRoleOf(source) === 'owning'
  );
}
