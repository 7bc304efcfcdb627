/** Whether the objects of a field may come into other hands, which could free them. */
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import type { Fn, Variable } from '../../model/entities';
import { objectTypeOf } from '../../model/expression-types';
import { BYTE_COPIERS, soundsLikeTaking } from '../../model/library';
import { destinationType, transferOf, type Transfer } from '../../model/transfers';
import { innermostOf, isOpaque, isPointer, pointeeOf, pointersIn, withoutReference } from '../../model/types';
import { contains } from '../../source/span';
import { lastPart, type Expr } from '../../syntax/ast';
import { someNode } from '../../syntax/walk';
import type { Ownership } from '../ownership';
import type { Origin } from '../provenance';
import { isSelfLink, statedRole, targetOf } from '../roles';
import { isAlias, seats, slotOf, type Store } from '../uses/slots';
import { destroyedFields } from './destruction';
import { calleeOf, depthOf, reachOf } from './reach';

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

/** Follows the stores from one variable to the next. A function's result is followed into the callers that `matter`. */
function reachesOthers(
  ownership: Ownership,
  field: Variable,
  allocations: readonly Origin[],
  stores: Store[],
  matters: (caller: Body) => boolean,
): boolean {
  const carriers = new Set([field]);
  for (const { body, transfer } of stores) {
    if (pointersIn(body.typeOf(transfer.value)).length === 0 && body.typeOf(transfer.value).kind !== 'iterator')
      continue;
    if (isTaken(body, transfer, field) || carriers.size > MAX_CARRIERS) return true;
    const carrier = transfer.target ? slotOf(body, transfer.target) : transfer.variable;
    if (!carrier || carriers.has(carrier)) continue;
    if (transfer.how === 'insert' && viewsAnother(ownership, carrier, field)) return true;
    carriers.add(carrier);
    if (carrier.storage === 'field' || carrier.storage === 'global') {
      if (isOtherOwner(ownership, carrier, field)) return true;
      continue;
    }
    const giver = carrier.storage === 'return' ? carrier.fn : undefined;
    if (giver && (isDetachedBy(ownership, giver, field) || isFactoryCalledUnseen(ownership, giver, allocations)))
      return true;
    if (leavesUntracked(ownership, carrier)) return true;
    stores.push(...ownership.slots.readsOf(carrier).filter((store) => !giver || matters(store.body)));
  }
  return false;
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
    if (name === 'make_pair') return call === parent && isOpaque(withoutReference(destinationType(body, call)));
    const [to, from] = BYTE_COPIERS.has(name) ? call.args : [];
    return !!from && contains(from, node) && depthOf(body.typeOf(to!)) > 1 && slotOf(body, to!) !== carrier;
  });
}

function isTaken(body: Body, { how, variable, type, site, value }: Transfer, field: Variable): boolean {
  if (isPointer(type, 'unique', 'shared')) return true;
  if (how === 'initialize' && isOpaque(withoutReference(type))) return true;
  // An opaque handle comes back through a cast, which hides where it is freed.
  if (how === 'return' && isPointer(type) && type.to.kind === 'builtin' && type.to.name === 'void') return true;
  const callee = how === 'argument' ? variable?.fn : undefined;
  const name = site.kind === 'call' && 'name' in site.callee ? lastPart(site.callee.name).text : undefined;
  const { takesOwnership } = body.program.options;
  if (takesOwnership.some((each) => each.split('::').at(-1) === (callee?.name ?? name))) return true;
  // What a template does with a `T` is not followed, since nothing there says that it is a pointer.
  const generic =
    how === 'argument' && (pointersIn(variable!.valueType).length === 0 || hidesElements(body, value, variable!));
  if (how !== 'escape' && !(callee && !callee.definition) && !generic) return false;
  const data = innermostOf(field.type);
  const plain = data.kind === 'class' ? data.cls.methods.length + data.cls.bases.length === 0 : data.kind !== 'unknown';
  return !plain || !name || soundsLikeTaking(name);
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
    return destroyedFields(ownership, field.owner!).some((each) => each.field === other);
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
