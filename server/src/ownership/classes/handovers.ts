/** Whether the objects of a field may come into other hands, which could free them. */
import { functionDoes } from '../../library/functions';
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import type { Fn, Variable } from '../../model/entities';
import { objectTypeOf } from '../../model/expression-types';
import { soundsLikeTaking } from '../../model/hints';
import type { Program } from '../../model/program';
import { destinationType, transferOf, type Transfer } from '../../model/transfers';
import {
  innermostOf,
  isOpaque,
  isPointer,
  pointeeOf,
  pointersIn,
  withoutReference,
  type Type,
} from '../../model/types';
import { contains } from '../../source/span';
import { lastPart, type Expr } from '../../syntax/ast';
import { someNode } from '../../syntax/walk';
import { freeSitesIn } from '../frees';
import type { Ownership } from '../ownership';
import type { Origin } from '../provenance';
import { isSelfLink, statedRole, targetOf } from '../roles';
import { isNull } from '../uses/mentions';
import { isAlias, seats, slotOf, type Store } from '../uses/slots';
import { destroyedFields } from './destruction';
import { calleeOf, depthMadeBy, depthOf, isInside, reachOf } from './reach';

const MAX_CARRIERS = 100;

export function isHandedOn(ownership: Ownership, field: Variable, allocations: readonly Origin[]): boolean {
  if (isDisposedUnseen(ownership, field)) return true;
  const stores = allocations.flatMap(({ body, node }): Store[] => {
    const transfer = transferOf(body, node);
    return transfer ? [{ body, transfer }] : [];
  });
  if (leavesUntracked(ownership, field)) return true;
  // A factory's other callers get objects of their own.
  const callers = new Set(ownership.slots.storesTo(field).flatMap(({ body }) => body.fn ?? []));
  const reach = reachOf(ownership.program, ...callers);
  return (
    reachesOthers(ownership, field, allocations, stores, (body) => reach.includes(body) || !body.fn) ||
    reachesOthers(ownership, field, allocations, ownership.slots.readsOf(field), () => true)
  );
}

/** A store on the way of the objects. It is `lent` where they came out of a getter, which leaves them in the field. */
interface Passage extends Store {
  readonly lent?: boolean;
}

/** Follows the stores from one variable to the next. A function's result is followed into the callers that `matter`. */
function reachesOthers(
  ownership: Ownership,
  field: Variable,
  allocations: readonly Origin[],
  stores: readonly Store[],
  matters: (caller: Body) => boolean,
): boolean {
  const depth = allocations.length > 0 ? Math.min(...allocations.map(depthMadeBy)) : 1;
  const carriers = new Set([field]);
  const passages: Passage[] = [...stores];
  for (const { body, transfer, lent: given } of passages) {
    if (isNull(transfer.value) || !canCarry(body.typeOf(transfer.value), depth)) continue;
    const lent = given || (transfer.how === 'return' && isGetter(ownership, body, field));
    if (isTaken(body, transfer, field, lent) || carriers.size > MAX_CARRIERS) return true;
    for (const carrier of receiversOf(body, transfer)) {
      if (carriers.has(carrier)) continue;
      if (transfer.how === 'insert' && viewsAnother(ownership, carrier, field)) return true;
      carriers.add(carrier);
      if (carrier.storage === 'field' || carrier.storage === 'global') {
        if (isOtherOwner(ownership, carrier, field)) return true;
        continue;
      }
      const giver = carrier.storage === 'return' ? carrier.fn : undefined;
      if (giver && (isDetachedBy(ownership, giver, field) || isFactoryCalledUnseen(ownership, giver, allocations)))
        return true;
      // It is stored and also returned, by code that the field's own functions do not call.
      if (giver && !matters(body)) return true;
      if (lent ? isFreedOutside(body.program, carrier, field, depth) : leavesUntracked(ownership, carrier)) return true;
      const reads = giver
        ? resultsOf(ownership, giver).filter((each) => matters(each.body))
        : ownership.slots.readsOf(carrier);
      passages.push(...reads.map((read) => ({ ...read, lent })));
    }
  }
  return false;
}

/** An element of a `vector<T*>*` is not the vector, although both are read from one field. */
function canCarry(type: Type, depth: number): boolean {
  const held = type.kind === 'iterator' ? type.element : type;
  if (type.kind === 'iterator' && isOpaque(innermostOf(held))) return true;
  if (pointersIn(held).length === 0) return false;
  const inner = innermostOf(held);
  return depthOf(held) >= depth || (!isPointer(held, 'raw') && depthOf(held) === 0) || inner.kind !== 'class';
}

/** Provenance does not lead from such a free back to the field where the getter is called through a base class. */
function isFreedOutside(program: Program, carrier: Variable, field: Variable, depth: number): boolean {
  const body = carrier.storage === 'local' && carrier.fn ? program.bodyOf(carrier.fn) : undefined;
  if (!body || isInside(body, field.owner!)) return false;
  return freeSitesIn(body).some(
    ({ pointer }) => slotOf(body, pointer) === carrier && canCarry(body.typeOf(pointer), depth),
  );
}

function isGetter({ slots }: Ownership, body: Body, field: Variable): boolean {
  const bodies = (stores: readonly Store[]): Body[] => stores.map((store) => store.body);
  return bodies(slots.readsOf(field)).includes(body) && !bodies(slots.storesTo(field)).includes(body);
}

/** The argument of a virtual call goes to the overriders too. */
function receiversOf(body: Body, { target, variable, how }: Transfer): Variable[] {
  const receiver = target ? slotOf(body, target) : variable;
  if (!receiver || how !== 'argument') return receiver ? [receiver] : [];
  const index = receiver.fn!.parameters.indexOf(receiver);
  return [receiver, ...body.program.overridersOf(receiver.fn!).flatMap(({ parameters }) => parameters[index] ?? [])];
}

/** Where the function's result goes, also where it is called through a base class. */
function resultsOf({ program, slots }: Ownership, fn: Fn): Store[] {
  const called = program.callsTo(fn).flatMap(({ body, node }) => calleeOf(body, node) ?? []);
  return [...new Set([fn, ...called])].flatMap(({ result }) => slots.readsOf(result));
}

/** A local reference to a container that is not the field's. */
function viewsAnother({ slots }: Ownership, list: Variable, field: Variable): boolean {
  if (list.storage !== 'local' || !isAlias(list)) return false;
  return slots
    .directStoresTo(list)
    .some(({ body, transfer }) => seats(transfer) && slotOf(body, transfer.value) !== field);
}

/** The ways to store a pointer that make no transfer: a list's `+=`, a pair for unknown code, a copy of the bytes. */
function leavesUntracked({ program }: Ownership, carrier: Variable): boolean {
  return (carrier.storage === 'return' ? [] : program.usesOf(carrier)).some(({ body, node }) => {
    const parent = body.parentOf(node);
    const collects = (list: Expr): boolean =>
      !!targetOf(carrier) && /^(?:class|unknown|container)$/.test(body.typeOf(list).kind);
    // An intrusive list or tree is given a member, and gets back to the object by arithmetic.
    const address =
      parent?.kind === 'member' && /^(?:class|unknown)$/.test(body.typeOf(parent).kind)
        ? body.parentOf(parent)
        : undefined;
    if (address?.kind === 'unary' && address.op === '&') {
      const user = body.parentOf(address)!;
      return user.kind === 'call' && body.callOf(user).kind !== 'library' && !calleeOf(body, user)?.definition;
    }
    if (parent?.kind === 'assign') return parent.op === '+=' && parent.value === node && collects(parent.target);
    const call = body.ancestorsOf(node).find((each) => each.kind === 'call' && libraryCallName(body, each));
    if (call?.kind !== 'call') return false;
    const name = libraryCallName(body, call)!;
    if (functionDoes(name, 'group')) return call === parent && isOpaque(withoutReference(destinationType(body, call)));
    const [to, from] = functionDoes(name, 'copy-bytes') ? call.args : [];
    return !!from && contains(from, node) && depthOf(body.typeOf(to!)) > 1 && slotOf(body, to!) !== carrier;
  });
}

function isTaken(body: Body, { how, variable, type, site, value }: Transfer, field: Variable, lent: boolean): boolean {
  if (isPointer(type, 'unique', 'shared')) return true;
  if (!lent && how === 'initialize' && isOpaque(withoutReference(type))) return true;
  // An opaque handle comes back through a cast, which hides where it is freed.
  if (how === 'return' && isPointer(type) && type.to.kind === 'builtin' && type.to.name === 'void') return !lent;
  const callee = how === 'argument' ? variable?.fn : undefined;
  const name = site.kind === 'call' && 'name' in site.callee ? lastPart(site.callee.name).text : undefined;
  const { takesOwnership } = body.program.options;
  if (takesOwnership.some((each) => each.split('::').at(-1) === (callee?.name ?? name))) return true;
  // What a template does with a `T` is not followed, since nothing there says that it is a pointer.
  const generic =
    how === 'argument' && (pointersIn(variable!.valueType).length === 0 || hidesElements(body, value, variable!));
  if (how !== 'escape' && !(callee && isOutOfView(body, callee)) && !generic) return false;
  const data = innermostOf(field.type);
  const plain = data.kind === 'class' ? data.cls.methods.length + data.cls.bases.length === 0 : data.kind !== 'unknown';
  const looksOnly = plain || lent || (isPointer(type, 'raw') && !!type.to.const);
  return !looksOnly || !name || soundsLikeTaking(name);
}

function isOutOfView({ program }: Body, fn: Fn): boolean {
  const overriders = fn.form === 'pure' ? program.overridersOf(fn) : [];
  const lacksBody = ({ definition, form }: Fn): boolean => !definition && form !== 'pure';
  return overriders.some(({ definition }) => definition) ? overriders.some(lacksBody) : !fn.definition;
}

/** The address of a container, given to a `T*`. */
function hidesElements(body: Body, value: Expr, parameter: Variable): boolean {
  return pointeeOf(body.typeOf(value)).kind === 'container' && isOpaque(pointeeOf(parameter.valueType));
}

function isOtherOwner(ownership: Ownership, other: Variable, field: Variable): boolean {
  const stated = statedRole(other)?.role;
  if (stated) return stated !== 'observing';
  if (depthOf(other.type) === 0) return true;
  if (other.owner === field.owner && other.storage === 'field')
    return (
      destroyedFields(ownership, field.owner!).some((each) => each.field === other) &&
      !areSwapped(ownership, field, other)
    );
  if (!isSelfLink(other))
    return ownership.frees.sitesOf(other).length > 0 || (!!other.owner && isDisposedUnseen(ownership, other));
  // A node that hangs on the links of another field's structure goes with that structure.
  const siblings = field.owner!.fields.filter((each) => each !== field && targetOf(each) === targetOf(field));
  return (
    ownership.roleOf(other) === 'owning' &&
    !isSelfLink(field) &&
    siblings.some(
      (each) =>
        ownership.roleOf(each) === 'owning' &&
        (each.decl.start < field.decl.start || ownership.frees.teardownsOf(each).length > 0),
    )
  );
}

/** Two buffers that change places still hold one object each. */
function areSwapped({ provenance }: Ownership, a: Variable, b: Variable): boolean {
  const givers = (to: Variable, from: Variable): Body[] =>
    provenance
      .receivedBy(to)
      .flatMap((origin) => (origin.kind === 'member' && origin.variable === from ? origin.body : []));
  const back = givers(b, a);
  return !targetOf(a)?.fields.some(isSelfLink) && back.length > 0 && back.every((body) => givers(a, b).includes(body));
}

/** A builder returns what it made and forgets it. */
function isDetachedBy({ slots }: Ownership, fn: Fn, field: Variable): boolean {
  return (
    field.type.kind === 'pointer' &&
    slots.directStoresTo(field).some(({ body, transfer }) => body.fn === fn && transfer.value.kind === 'null') &&
    slots.directStoresTo(field).every(({ body, transfer }) => body.fn !== fn || transfer.value.kind === 'null')
  );
}

/** A template that calls the function through one of its parameters gets the new object, and may free it. */
function isFactoryCalledUnseen({ program }: Ownership, fn: Fn, allocations: readonly Origin[]): boolean {
  if (!allocations.some(({ body }) => body.fn === fn)) return false;
  return program.bodiesMentioning(fn.name, fn.site.context.unit).some((body) =>
    body.nodesNamed(fn.name).some((callee) => {
      if (callee.kind !== 'member' || !isOpaque(objectTypeOf(body, callee))) return false;
      const call = body.parentOf(callee);
      return call?.kind === 'call' && !!transferOf(body, call);
    }),
  );
}

/** Whether the destructor passes the field, or the whole object, to code that is out of view. */
function isDisposedUnseen({ program }: Ownership, field: Variable): boolean {
  const { destructor } = field.owner!;
  return (destructor ? reachOf(program, destructor) : []).some(
    (body) =>
      body.broken ||
      body.nodes.some((node) => {
        if (node.kind !== 'call') return false;
        const callee = calleeOf(body, node);
        if (callee) return !callee.definition && callee.owner === field.owner;
        const { kind } = body.callOf(node);
        // `Policy::dispose(p)` reads like the making of a dependent type.
        const unseen = kind === 'unknown' || kind === 'invoke' || (kind === 'construct' && isOpaque(body.typeOf(node)));
        return (
          unseen &&
          someNode(
            node,
            (each) => body.variableOf(each) === field || (each.kind === 'this' && node.args.includes(each)),
          )
        );
      }),
  );
}
