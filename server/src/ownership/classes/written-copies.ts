/** Hand-written copy and move operations that leave two objects with one owning pointer. */
import type { Body } from '../../model/body';
import { callsLibrary, movedOperand } from '../../model/calls';
import { specialKindOf, specialMember, type SpecialMember } from '../../model/classes';
import type { ClassInfo, Fn, Variable } from '../../model/entities';
import type { Transfer } from '../../model/transfers';
import { describeType, innermostOf, isReference } from '../../model/types';
import type { Expr } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import type { Ownership } from '../ownership';
import { isSelfLink, targetOf } from '../roles';
import { isLoop } from '../uses/execution-order';
import { slotOf } from '../uses/slots';
import { destroyedFields, isFreedByLastUser, testsBefore, type Destroyed } from './destruction';
import { bare, calleeOf, depthOf, objectOf, reachOf } from './reach';
import { linksBehind } from './unfreed';

/** One field's pointer that is taken from the source as it is. */
export interface Sharing {
  readonly field: Variable;
  /** The assignment, member initialiser, insertion or `memcpy`. */
  readonly node: Node;
  /** The first node is copied, and with it the pointers to all the others. */
  readonly behindFirst: boolean;
  /** Absent where the class allocates the object and never frees it. */
  readonly destroyed: Destroyed | undefined;
}

export interface WrittenCopy {
  readonly kind: SpecialMember;
  /** That of the operation, or of a method that it hands its source to. */
  readonly body: Body;
  readonly source: Variable;
  readonly sharings: readonly Sharing[];
}

export function writtenShallowCopy(ownership: Ownership, fn: Fn): WrittenCopy | undefined {
  const kind = specialKindOf(fn);
  const cls = fn.owner;
  const [source] = fn.parameters;
  const fields = kind && cls ? cls.fields.filter(({ type }) => depthOf(type) > 0) : [];
  const body = fields.length > 0 ? ownership.program.bodyOf(fn) : undefined;
  if (!kind || !source || !body || body.broken) return undefined;
  const own = sharingsIn(ownership, kind, body, source, fields);
  if (own.length > 0) return { kind, body, source, sharings: own };
  for (const { site, variable, value, how } of kind.startsWith('copy') ? body.transfers : []) {
    const helper = how === 'argument' && body.variableOf(value) === source ? variable!.fn! : undefined;
    const inner = helper && helper.owner === cls && !specialKindOf(helper) && ownership.program.bodyOf(helper);
    if (!inner || inner.unit !== body.unit || helper.role !== 'function') continue;
    const open = fields.filter((field) => !isReplacedAfter(ownership, body, field, site));
    const sharings = sharingsIn(ownership, kind, inner, variable!, open);
    if (sharings.length > 0) return { kind, body: inner, source: variable!, sharings };
  }
  return undefined;
}

function sharingsIn(
  ownership: Ownership,
  kind: SpecialMember,
  body: Body,
  source: Variable,
  fields: readonly Variable[],
): Sharing[] {
  const cls = body.owner!;
  return fields.flatMap((field): Sharing[] => {
    const taken = takingsOf(ownership, body, source, field);
    const first = taken.length === 0 ? firstNodeCopy(ownership, body, source, field) : undefined;
    if (first) taken.push({ node: first, depth: undefined });
    if (taken.length === 0) return [];
    const destroyed = destroyedFields(ownership, cls).find((each) => each.field === field);
    // A protected copy is a part of a derived class's, which may count the users.
    const whole = kind.startsWith('copy') && body.fn!.access !== 'protected';
    const depths = destroyed?.depths ?? (whole ? allocatedDepths(ownership, cls, field) : new Set());
    const node = taken.find(({ depth }) => depth === undefined || depths.has(depth))?.node;
    if (!node || depths.size === 0 || isReplacedAfter(ownership, body, field, node)) return [];
    const settled =
      isTakenFromSource(ownership, body, source, field, destroyed) ||
      (kind.startsWith('copy') &&
        (destroyed ? isFreedByLastUser(destroyed) || isCountedInside(body, field) : countsUsers(body)));
    return settled ? [] : [{ field, node, destroyed, behindFirst: !!first }];
  });
}

/** `head = new Node(*other.head)`, where a node's copy takes its links as they are and nothing sets them afterwards. */
function firstNodeCopy(ownership: Ownership, body: Body, source: Variable, field: Variable): Node | undefined {
  const node = targetOf(field);
  if (!node || node.destructor || specialMember(node, 'copy-constructor') || field.type.kind !== 'pointer')
    return undefined;
  const copiesFirst = (each: Node): boolean =>
    each.kind === 'new' &&
    body.constructionOf(each)?.style === 'copy' &&
    someNode(each, (inner) => body.variableOf(inner) === field && objectOf(body, inner) === source);
  const store = body.transfers.find((each) => isStoreToOwn(body, each, field) && someNode(each.value, copiesFirst));
  const links = store ? linksBehind(ownership, field) : [];
  const reach = links.length > 0 ? reachOf(body.program, body.fn!) : [];
  const later = body.nodes.some(
    (each) => isLoop(each) || (each.kind === 'call' && !!store && each.start >= store.site.end),
  );
  const relinked = links.some((link) => ownership.slots.storesTo(link).some((each) => reach.includes(each.body)));
  return links.length > 0 && !later && !relinked ? store!.site : undefined;
}

interface Taking {
  readonly node: Node;
  /** Absent for a `memcpy` of the whole object. */
  readonly depth: number | undefined;
}

/** The nodes that give the field pointers of the source's same field. */
function takingsOf({ provenance }: Ownership, body: Body, source: Variable, field: Variable): Taking[] {
  const namesSource = (expr: Expr): boolean => someNode(expr, (node) => body.variableOf(node) === source);
  const comesFromSource = (value: Expr): boolean => {
    const origins = provenance.originsOf(body, value).filter(({ kind }) => kind !== 'null');
    const read = origins.every((origin) => origin.kind === 'member' && origin.variable === field);
    return read && origins.some((origin) => namesSource(origin.body === body ? origin.node : value));
  };
  const stores = body.transfers.filter(
    (transfer) =>
      isStoreToOwn(body, transfer, field) &&
      !(movedOperand(body, transfer.value) && body.typeOf(transfer.value).kind === 'container') &&
      comesFromSource(transfer.value),
  );
  const byteCopies = body.nodes.flatMap((node): Taking[] => {
    if (node.kind !== 'call' || !callsLibrary(body, node, 'copy-bytes')) return [];
    const [to, from] = node.args.map((arg) => bare(body, arg));
    if (!to || !from || !namesSource(from)) return [];
    if (to.kind === 'this') return [{ node, depth: undefined }];
    const type = body.typeOf(to);
    const depth = depthOf(type) - Number(type.kind === 'pointer');
    return slotOf(body, to) === field && slotOf(body, from) === field ? [{ node, depth }] : [];
  });
  return [...stores.map(({ site, value }) => ({ node: site, depth: depthOf(body.typeOf(value)) })), ...byteCopies];
}

export function isStoreToOwn(body: Body, { target, variable, site }: Transfer, field: Variable): boolean {
  if (!target) return variable === field && site.kind === 'member-init';
  return slotOf(body, target) === field && objectOf(body, target) === 'this';
}

/** Where nothing frees the field, the depths at which the class puts its own allocations there. */
function allocatedDepths(ownership: Ownership, cls: ClassInfo, field: Variable): Set<number> {
  if (isSelfLink(field) || (cls.destructor && !cls.destructor.definition && cls.destructor.form === 'plain'))
    return new Set();
  // The destructor lets go of it in some way, such as a `release()` that is out of view.
  if (cls.destructor?.definition?.decl.words.has(field.name)) return new Set();
  // Only code that knows the type can free or copy what a `void*` holds.
  if (describeType(innermostOf(field.type)) === 'void') return new Set();
  const origins = ownership.provenance.receivedBy(field);
  const made = origins.filter(
    ({ kind, body }) => kind === 'allocation' && (body.owner === cls || body.owner?.outer === cls),
  );
  const adopted = ownership.frees.sitesOf(field).some(({ node, pointer }) => node === pointer);
  const owns = made.length > 0 && !adopted && ownership.roleOf(field) === 'owning';
  return new Set(owns ? made.map(({ body, node }) => depthOf(body.typeOf(node))) : []);
}

/** `data = other.data;` followed by `data = clone(data);`, here or in a method. */
function isReplacedAfter({ slots, analyzer }: Ownership, body: Body, field: Variable, node: Node): boolean {
  const later = (other: Node): boolean => other.start >= node.end && !inOtherBranch(body, node, other);
  const stored = slots.storesTo(field).some(({ body: where, transfer }) => {
    const keepsPointer = depthOf(transfer.type) < depthOf(field.type);
    const holder = transfer.target && objectOf(where, transfer.target);
    const onSource = typeof holder === 'object' && holder.storage === 'parameter';
    return where === body && later(transfer.site) && !keepsPointer && !onSource;
  });
  return (
    stored ||
    body.nodes.some((each) => {
      const callee = later(each) ? calleeOf(body, each) : undefined;
      return !!callee && !!analyzer.factsOf(callee)?.written.has(field);
    })
  );
}

function inOtherBranch(body: Body, node: Node, other: Node): boolean {
  const around = body.ancestorsOf(node);
  return body.ancestorsOf(other).find((each) => around.includes(each))?.kind === 'if';
}

/** Whether the source may be left without the pointer, or without the flag or count that makes it free it. */
function isTakenFromSource(
  { analyzer }: Ownership,
  body: Body,
  source: Variable,
  field: Variable,
  destroyed: Destroyed | undefined,
): boolean {
  const tests = destroyed ? testsBefore(destroyed) : [];
  const matters = (variable: Variable | undefined): boolean =>
    variable === field ||
    tests.some(({ body: where, test }) =>
      someNode(test, (node) => !!calleeOf(where, node) || (!!variable && where.variableOf(node) === variable)),
    );
  const isOnSource = (target: Expr): boolean => someNode(target, (node) => body.variableOf(node) === source);
  const changes = body.transfers.some(({ target, value, type }) =>
    target
      ? isOnSource(target) && matters(slotOf(body, target))
      : isReference(type) && !type.to.const && slotOf(body, value) === field && isOnSource(value),
  );
  if (changes) return true;
  if (source.valueType.const) return false;
  return body.nodes.some((node) => {
    if (node.kind !== 'call' || movedOperand(body, node) || callsLibrary(body, node, 'copy-bytes')) return false;
    const receiver = node.callee.kind === 'member' ? node.callee.object : undefined;
    if (receiver && slotOf(body, receiver) === field && field.type.kind === 'container') return isOnSource(receiver);
    const handed = [...node.args, ...(receiver ? [receiver] : [])].some((arg) => slotOf(body, arg) === source);
    const callee = handed ? calleeOf(body, node) : undefined;
    const facts = callee && analyzer.factsOf(callee);
    return handed && (!facts || facts.written.has(field) || tests.some(({ loops }) => !loops));
  });
}

function countsUsers(body: Body): boolean {
  return reachOf(body.program, body.fn!).some((each) =>
    each.nodes.some((node) => {
      const counter = node.kind === 'update' ? node.operand : node.kind === 'assign' && node.op === '+=' && node.target;
      return !!counter && each.variableOf(counter)?.storage !== 'local';
    }),
  );
}

/** The copy tells the object that it has a new user, and the destructor asks the object before it frees it. */
function isCountedInside(copy: Body, field: Variable): boolean {
  const callsObject = (body: Body, root: Node): boolean =>
    someNode(
      root,
      (node) =>
        node.kind === 'call' &&
        node.callee.kind === 'member' &&
        node.callee.arrow &&
        slotOf(body, node.callee.object) === field,
    );
  const asks = (body: Body): boolean =>
    body.nodes.some((node) => node.kind === 'if' && node.branches.some(({ test }) => callsObject(body, test)));
  return callsObject(copy, copy.roots.at(-1)!) && reachOf(copy.program, copy.owner!.destructor!).some(asks);
}
