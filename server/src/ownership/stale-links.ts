/** Nodes that a function takes out of a structure and leaves alive, still pointing into it. */
import { decide } from '../flow/conditions';
import type { Value } from '../flow/values';
import type { Body } from '../model/body';
import { allFieldsOf, areRelated } from '../model/classes';
import type { ClassInfo, Fn, Variable } from '../model/entities';
import { CONTAINER_OPERATIONS } from '../model/library';
import { transferOf } from '../model/transfers';
import { classOf, isPointer, isReference, pointeeOf } from '../model/types';
import type { Expr } from '../syntax/ast';
import type { Node } from '../syntax/walk';
import { nodesAfter } from './execution-order';
import { ExitHeap, parameterOf } from './exit-heap';
import { freeSitesIn } from './frees';
import { assignmentTo, bare, isNull } from './mentions';
import { soundsLikeBackLink, soundsLikeObserver, wordsOf } from './names';
import { nextUse, type Anchor } from './next-use';
import type { Ownership } from './ownership';
import { isSelfLink, targetOf } from './roles';
import { slotOf } from './slots';

/** Nodes on such a list are spare memory, and their links mean nothing once they are handed out. */
const SPARE = /^(?:free|pool|spare|unused|recycled?|alloc|allocate|allocator|retire|retired|garbage|arena)$/;

export interface StaleNode {
  readonly body: Body;
  /** The local or parameter that holds the node. */
  readonly holder: Anchor;
  readonly links: readonly Variable[];
  /** The writes and calls that take it out. */
  readonly detaches: readonly Node[];
  readonly returned: Node | undefined;
}

export function staleNodesIn(ownership: Ownership, fn: Fn): StaleNode[] {
  const words = [fn.name, fn.owner?.name ?? ''].flatMap(wordsOf);
  if (fn.role !== 'function' || fn.isFragment || words.some((word) => SPARE.test(word))) return [];
  const body = ownership.program.bodyOf(fn);
  if (!body || body.broken || !body.nodes.some(({ kind }) => kind === 'assign' || kind === 'call')) return [];
  return holdersIn(body).flatMap(([holder, cls]) => {
    const links = allFieldsOf(cls).filter((field) => isLink(field));
    if (links.length === 0) return [];
    const found = [bypassed(ownership, body, holder, links), takenFromParent(ownership, body, holder, links)];
    const stale = found.find((each) => each?.links.length);
    return stale && !isFromPool(stale) && !onlyAdvances(ownership, stale) ? [stale] : [];
  });
}

function isFromPool({ body, detaches }: StaleNode): boolean {
  const sources = detaches.flatMap((node) =>
    node.kind === 'assign' ? (body.variableOf(node.target)?.name ?? []) : [],
  );
  return sources.flatMap(wordsOf).some((word) => SPARE.test(word));
}

/** An iterator steps past a node in the same words, but is never given a node to hold. */
function onlyAdvances({ provenance }: Ownership, { body, detaches }: StaleNode): boolean {
  return detaches.every((node) => {
    const slot = node.kind === 'assign' && !isNull(node.value) ? body.variableOf(node.target) : undefined;
    if (!slot || isSelfLink(slot) || slot.storage === 'parameter') return false;
    const origins = provenance.receivedBy(slot);
    const copies = origins.some(
      (each) => each.kind === 'member' && each.variable !== slot && !isSelfLink(each.variable),
    );
    return (
      soundsLikeObserver(slot.name) || (copies && origins.every(({ kind }) => kind === 'member' || kind === 'null'))
    );
  });
}

/** The node can only be of further use to a caller that passes it in, or gets it back. */
function holdersIn(body: Body): [Anchor, ClassInfo][] {
  const fn = body.fn!;
  const returned = body.transfers.flatMap(({ how, value, variable }) =>
    how === 'return' && variable?.type.kind === 'pointer' && targetOf(variable)
      ? (body.variableOf(bare(body, value)) ?? [])
      : [],
  );
  const variables = [...new Set([...returned.filter(({ storage }) => storage === 'local'), ...fn.parameters])];
  const held = variables.flatMap((variable): [Anchor, ClassInfo][] => {
    const { valueType, type } = variable;
    const cls = classOf(valueType.kind === 'pointer' ? valueType.to : isReference(type) ? valueType : pointeeOf(type));
    return cls ? [[variable, cls]] : [];
  });
  return fn.hasThis && fn.owner ? [...held, ['this', fn.owner]] : held;
}

function isLink(field: Variable): boolean {
  return (
    field.type.kind === 'pointer' &&
    !field.type.const &&
    !!targetOf(field) &&
    (isSelfLink(field) || soundsLikeBackLink(field.name))
  );
}

/** The structure's link goes past the node now: `prev->next = node->next`, or `head = node->next`. */
function bypassed({ flow }: Ownership, body: Body, holder: Anchor, links: readonly Variable[]): StaleNode | undefined {
  const forward = links.filter((link) => isSelfLink(link) && !soundsLikeBackLink(link.name));
  if (forward.length !== 1 || body.nodesNamed(forward[0]!.name).length === 0) return undefined;
  const next = forward[0]!;
  const stale = new Set<Variable>();
  const detaches = new Set<Node>();
  let returned: Node | undefined;
  for (const exit of flow.factsOf(body.fn!)!.exits) {
    const heap = new ExitHeap(exit);
    const node = exit.throws ? undefined : nodeAt(heap, body, holder);
    if (!node || heap.isFreed(node) || exit.state.traitsOf(node).escaped || heap.holdersOf(node).length > 0) continue;
    const successor = heap.initial(node, next);
    const steps = heap.writes.flatMap(([address, { value, step }]) => {
      const passes = exit.state.canonical(value) === successor && successor.kind !== 'constant';
      return passes && address.root !== node && isSkip(heap, address, node, next) ? [step] : [];
    });
    // A node that is given new links of its own is being moved, not taken out.
    const moved = heap.writes.some(
      ([address, cell]) => address.root === node && cell.holding && cell.value.kind !== 'constant',
    );
    if (steps.length === 0 || moved || steps.some(({ inner }) => inner)) continue;
    for (const link of links.filter((each) => isSelfLink(each) && stillPoints(heap, node, each))) stale.add(link);
    for (const { node: write } of steps) detaches.add(write);
    if (exit.result && exit.state.canonical(exit.result) === node) returned ??= exit.step.node;
  }
  return { body, holder, links: links.filter((link) => stale.has(link)), detaches: [...detaches], returned };
}

function nodeAt({ exit: { state, result, step } }: ExitHeap, body: Body, holder: Anchor): Value | undefined {
  if (holder === 'this') return state.values.this;
  if (holder.storage === 'parameter') {
    const reseated = body.nodesNamed(holder.name).some((node) => assignmentTo(body, node));
    const passed = state.values.variable(holder).contents?.get(0);
    const direct = holder.type.kind === 'pointer' || holder.valueType.kind === 'class';
    return reseated || !passed || !direct ? undefined : state.canonical(passed);
  }
  const value = step.node.kind === 'return' ? step.node.value : undefined;
  const node = result && state.canonical(result);
  return value && body.variableOf(bare(body, value)) === holder && node?.kind === 'content' ? node : undefined;
}

/** Whether the address led to the node before: it was read from there, or is the forward link of its predecessor. */
function isSkip(heap: ExitHeap, address: Value, node: Value, next: Variable): boolean {
  if (heap.sourcesOf(node).includes(address)) return !parameterOf(address);
  const { root } = address;
  return address.variable === next && root.kind === 'content' && root.base!.root === node && root.origin !== next;
}

function stillPoints(heap: ExitHeap, node: Value, link: Variable): boolean {
  const { state } = heap.exit;
  const held = heap.initial(node, link);
  if (!heap.isUntouched(node, link)) return false;
  // The first node has nothing before it.
  if (!held) return !heap.sourcesOf(node).some(({ variable }) => variable && !isSelfLink(variable));
  return decide(state, '==', held, state.values.null) !== true;
}

/** A child is removed from its parent's container, or moved out of its field, and keeps its way back. */
function takenFromParent(
  ownership: Ownership,
  body: Body,
  holder: Anchor,
  links: readonly Variable[],
): StaleNode | undefined {
  const { program, provenance, flow } = ownership;
  if (holder === 'this') return undefined;
  const back = links.filter(
    (link) => soundsLikeBackLink(link.name) && (!isSelfLink(link) || !/prev|pred|prior/i.test(link.name)),
  );
  const child = classOf(pointeeOf(holder.valueType));
  const sources = body.transfers.flatMap(({ variable, value }) =>
    variable === holder ? (slotOf(body, bare(body, value)) ?? []) : [],
  );
  const returned = body.nodes.findLast(
    (node) => node.kind === 'return' && !!node.value && body.variableOf(bare(body, node.value)) === holder,
  );
  if (
    back.length === 0 ||
    !child ||
    (!returned && (holder.storage !== 'parameter' || !isPointer(holder.valueType, 'raw', 'shared')))
  )
    return undefined;
  const removals = body.nodes.flatMap((node) => {
    const from = removedFrom(body, node);
    const field = from && body.variableOf(from);
    const held = field?.storage === 'field' ? targetOf(field) : undefined;
    if (!field || !held || !areRelated(held, child) || soundsLikeBackLink(field.name)) return [];
    const fromIt =
      holder.storage === 'parameter'
        ? survivesErasing(field)
        : sources.some((each) => each === field || each.type.kind === 'iterator');
    return fromIt && (holder.storage !== 'parameter' || isSought(body, holder)) ? [{ node, field }] : [];
  });
  const [first] = removals;
  if (!first || freeSitesIn(body).some(({ node }) => node.kind === 'delete')) return undefined;
  const keeps = body.transfers.some(({ value, how, variable }) => {
    const lasting =
      how === 'insert' ||
      (how === 'assign' && variable?.storage !== 'local') ||
      (how === 'argument' && !variable?.valueType.const) ||
      how === 'escape';
    return lasting && value.start > first.node.end && body.variableOf(bare(body, value)) === holder;
  });
  const stale = back.filter(
    (link) =>
      areRelated(targetOf(link)!, first.field.owner!) &&
      provenance.receivedBy(link).some(({ kind }) => kind !== 'null') &&
      !flow.factsOf(body.fn!)!.written.has(link) &&
      body.nodesNamed(link.name).every((node) => !assignmentTo(body, node)) &&
      !nextUse(body, nodesAfter(body, first.node), link, holder) &&
      !program.hiddenUseOf(link),
  );
  return keeps ? undefined : { body, holder, links: stale, detaches: removals.map(({ node }) => node), returned };
}

/** Erasing from a container of `unique_ptr` destroys the child. */
function survivesErasing({ type }: Variable): boolean {
  return type.kind === 'container' && isPointer(type.element, 'raw', 'shared');
}

/** The parameter says which child is to go: it is compared, or searched for. */
function isSought(body: Body, parameter: Variable): boolean {
  return body.program.usesOf(parameter).some(({ node }) => {
    const parent = body.parentOf(node);
    const target = parent?.kind === 'call' ? body.callOf(parent) : undefined;
    if (parent?.kind === 'binary') return parent.op === '==' && !isNull(parent.left) && !isNull(parent.right);
    return (target?.kind === 'library' || target?.kind === 'method') && /^(?:find|remove|erase)/.test(target.name);
  });
}

/** The container or link that the node empties. */
function removedFrom(body: Body, node: Node): Expr | undefined {
  if (node.kind === 'assign') return isNull(node.value) ? node.target : undefined;
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  if (target?.kind === 'method')
    return CONTAINER_OPERATIONS.get(target.name) === 'remove' ? target.receiver.object : undefined;
  const moved = target?.kind === 'library' && target.name === 'move' && node.kind === 'call' ? node.args[0] : undefined;
  const local = moved && node.kind === 'call' && transferOf(body, node)?.variable?.storage === 'local';
  const refilled =
    moved && body.nodes.some((each) => each.kind === 'assign' && body.text(each.target) === body.text(moved));
  return local && !refilled ? moved : undefined;
}
