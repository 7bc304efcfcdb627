/** Whether a member can become a `unique_ptr` by itself, with raw pointers all around it. */
import { refuse } from '../../edit/plan';
import type { Body } from '../../model/body';
import type { Context, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { describeType, isPointer, pointeeOf, type Type } from '../../model/types';
import { isHandedOn } from '../../ownership/classes/handovers';
import { calleeOf, depthMadeBy, depthOf, reachOf } from '../../ownership/classes/reach';
import { linksBehind } from '../../ownership/classes/unfreed';
import type { FreeSite } from '../../ownership/frees';
import type { Ownership } from '../../ownership/ownership';
import { isSelfLink } from '../../ownership/roles';
import { isLoop } from '../../ownership/uses/execution-order';
import { lastPart, type TypeRef, type TypeRefOf } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { endOf } from '../conditions/destruction';
import { checkField, ownedTypeOf } from '../unique/field-hazards';
import type { Conversion, Member } from './conversion';
import { coversAll } from './elements';
import { isGivenUp, isOwnMember } from './neighbours';
import { isExchange } from './reads';

const MAX_HELPER_DEPTH = 3;

/** A raw pointer, or a standard sequence or map of them. */
export function fitsInPlace(field: Variable): boolean {
  const pointer = pointerOf(field);
  return field.storage === 'field' && isPointer(pointer, 'raw') && !pointer.template;
}

function pointerOf({ type }: Variable): Type {
  if (type.kind !== 'container' || !/^(?:vector|list|deque|map|unordered_map)$/.test(type.name)) return type;
  return type.element.kind === 'pair' && type.shape === 'map' ? type.element.second : type.element;
}

/** Refuses for a member that cannot be a `unique_ptr`. */
export function checkedMember(ownership: Ownership, field: Variable): Member {
  const { program } = ownership;
  const { name, place } = field;
  const pointer = pointerOf(field);
  const pointee = pointeeOf(pointer);
  if (!writtenTypeOf(program, field)) refuse(`the type of \`${name}\` is not written out`, place);
  if (field.inUnion) refuse(`\`${name}\` is a member of a union`, place);
  if (describeType({ ...pointee, const: false }) === 'void') refuse(`\`${name}\` points to \`void\``, place);
  const array = isArray(ownership, field, pointer);
  const quiet = endOf(program, pointee, field.unit) === 'quiet';
  checkField(ownership, field, !quiet);
  return { field, pointer, array, quiet };
}

export interface WrittenType {
  /** The field's type, or what its alias stands for. */
  readonly whole: TypeRef;
  /** The `T*` in it. */
  readonly pointer: TypeRefOf<'pointer'>;
  readonly context: Context;
}

export function writtenTypeOf(program: Program, field: Variable): WrittenType | undefined {
  const { decl, type } = field;
  const [entity] = decl.type.kind === 'named' ? program.lookup.find(decl.type.name, field.context, true) : [];
  const alias = entity?.kind === 'alias' && entity.decl.templateParameters.length === 0 ? entity : undefined;
  const [whole, context] = alias ? [alias.decl.type, alias.context] : [decl.type, field.context];
  const args = whole.kind === 'named' && type.kind === 'container' ? (lastPart(whole.name).args ?? []) : [];
  const pointer = type.kind === 'container' && type.shape === 'map' ? args[1] : args.length === 1 ? args[0] : whole;
  const dependent =
    context !== field.context && !!context.scope.cls?.templateParameters.length && context.scope.cls !== field.owner;
  return pointer?.kind === 'pointer' && !dependent ? { whole, pointer, context } : undefined;
}

/** Refuses unless the member owns at all times. Returns whether its class frees it already. */
export function checkOwns(c: Conversion, member: Member): boolean {
  const { ownership, program } = c;
  const { field } = member;
  const { destructor } = field.owner!;
  const reach = destructor ? reachOf(program, destructor) : [];
  const sites = freeSitesOf(ownership, field, member.pointer);
  const freed = !!reach[0] && alwaysFrees(c, reach[0], member, []);
  const conditional = !freed && sites.find((site) => reach.includes(site.body) || waitsForFlag(site));
  if (conditional)
    refuse(
      'the object is freed only under a condition, so the pointer does not always own it',
      conditional.body.place(conditional.node),
    );
  // What frees the object under another name only matters where the member may destroy it too.
  if (!freed || c.overwritten.has(field)) for (const site of sites) checkFree(c, field, site);
  if (!freed && leadsToNodes(ownership, field) && (member.pointer === field.type || isSelfLink(field)))
    refuse('the nodes that it links to would have to change with it', field.place);
  if (!freed) checkMayFree(ownership, field);
  return freed;
}

function waitsForFlag({ body, node }: FreeSite): boolean {
  const isFlag = (each: Node): boolean =>
    body.variableOf(each)?.storage === 'field' && body.variableOf(each)!.type.kind === 'builtin';
  return body
    .ancestorsOf(node)
    .some((each) => each.kind === 'if' && each.branches.some(({ test }) => someNode(test, isFlag)));
}

function freeSitesOf({ frees }: Ownership, field: Variable, pointer: Type): FreeSite[] {
  return frees.sitesOf(field).filter((site) => depthOf(site.body.typeOf(site.pointer)) === depthOf(pointer));
}

function isArray(ownership: Ownership, field: Variable, type: Type): boolean {
  const sites = freeSitesOf(ownership, field, type);
  const made = ownership.provenance
    .receivedBy(field)
    .filter((origin) => origin.kind === 'allocation' && depthMadeBy(origin) === depthOf(type));
  const forms = [...sites.filter(({ node, pointer }) => node !== pointer), ...made].map(({ body, node }) => {
    if (node.kind !== 'new' && node.kind !== 'delete')
      refuse('the memory is not managed with `new` and `delete`', body.place(node));
    return { array: node.kind === 'new' ? !!node.length : node.array, place: body.place(node) };
  });
  const odd = forms.find(({ array }) => array !== forms[0]!.array);
  if (odd) refuse('the pointer holds both single objects and arrays', odd.place);
  return !!forms[0]?.array;
}

/** An object that is freed under another name must have been given up by the member. */
function checkFree(c: Conversion, field: Variable, { body, node, pointer }: FreeSite): void {
  if (node.kind === 'delete' && c.memberAt(pointer)) return;
  const origins = c.ownership.provenance.originsOf(body, pointer);
  const reads = origins.filter((each) => each.kind === 'member' && each.variable === field);
  if (reads.length === 0 || !reads.every((read) => c.memberAt(read.node) && isGivenUp(c, read.body, read.node)))
    refuse(`the object is freed here while \`${field.name}\` still points to it`, body.place(node));
}

function alwaysFrees(c: Conversion, body: Body, member: Member, open: readonly Body[]): boolean {
  const { field } = member;
  const isOther = (node: Node): boolean => {
    const variable = body.variableOf(node);
    const method = node.kind === 'call' && body.callOf(node).kind === 'method';
    return (node.kind === 'call' && !method) || (!!variable && variable !== field && variable.storage !== 'local');
  };
  const mentions = (root: Node): boolean =>
    someNode(root, (node) => body.variableOf(node) === field || c.memberAt(node) === member);
  const passes = (node: Node): boolean => {
    if (node.kind === 'if') return node.branches.every(({ test }) => mentions(test) && !someNode(test, isOther));
    // A `do … while (0)` is a macro's.
    if (isLoop(node)) return (node.kind === 'loop' && node.style === 'do') || coversAll(body, node, field);
    return /^(?:block|expression|try)$/.test(node.kind);
  };
  const isSure = (node: Node): boolean => body.ancestorsOf(node).every(passes);
  const leavesBefore = (node: Node): boolean =>
    body.nodes.some(
      (each) => each.kind === 'return' && each.start < node.start && !body.lambdaAround(each) && !isSure(each),
    );
  const frees = (node: Node): boolean => {
    if (node.kind !== 'delete') return false;
    const { operand } = node;
    const freed = operand.kind === 'call' && isExchange(c, body, operand) ? operand.args[0]! : operand;
    if (c.memberAt(freed) !== member) return false;
    return member.pointer === field.type ? isOwnMember(freed) : body.ancestorsOf(node).some(isLoop);
  };
  const passesOn = (node: Node): boolean => {
    const fn =
      node.kind === 'call' && isOwnMember(node.callee) && open.length < MAX_HELPER_DEPTH
        ? calleeOf(body, node)
        : undefined;
    const callee = fn?.hasThis ? body.program.bodyOf(fn) : undefined;
    return !!callee && !open.includes(callee) && alwaysFrees(c, callee, member, [...open, body]);
  };
  return body.nodes.some((node) => (frees(node) || passesOn(node)) && isSure(node) && !leavesBefore(node));
}

/** The class is about to free what it has left alive so far. */
function checkMayFree(ownership: Ownership, field: Variable): void {
  const received = ownership.provenance.receivedBy(field);
  const foreign = received.find(({ kind }) => kind !== 'allocation' && kind !== 'released' && kind !== 'null');
  if (foreign) refuse('this object may belong to someone else', foreign.body.place(foreign.node));
  if (
    isHandedOn(
      ownership,
      field,
      received.filter(({ kind }) => kind === 'allocation'),
    )
  )
    refuse(`the object of \`${field.name}\` is handed to code that may keep it`, field.place);
}

/** The links of a list or a tree and its root are best converted together. */
export function leadsToNodes(ownership: Ownership, field: Variable): boolean {
  return ownedTypeOf(field).kind === 'class' && linksBehind(ownership, field).length > 0;
}
