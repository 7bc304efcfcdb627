/** Nodes that a function takes out of a structure and leaves alive, still pointing into it. */
import { decide } from '../../analysis/conditions';
import type { Value } from '../../analysis/values';
import type { Body } from '../../model/body';
import { allFieldsOf } from '../../model/classes';
import type { ClassInfo, Fn, Variable } from '../../model/entities';
import { soundsLikeBackLink } from '../../model/hints';
import { classOf, isReference, pointeeOf } from '../../model/types';
import type { Node } from '../../syntax/walk';
import type { Ownership } from '../ownership';
import { leadsBack } from '../pointer-kinds';
import { isSelfLink, targetOf } from '../roles';
import { assignmentTo, bare, isNull } from '../uses/mentions';
import type { Anchor } from '../uses/next-use';
import { takenFromParent } from './detached-children';
import { ExitHeap, parameterOf } from './exit-heap';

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
  if (fn.role !== 'function' || fn.isFragment) return [];
  const body = ownership.program.bodyOf(fn);
  if (!body || body.broken || !body.nodes.some(({ kind }) => kind === 'assign' || kind === 'call')) return [];
  return holdersIn(body).flatMap(([holder, cls]) => {
    const links = allFieldsOf(cls).filter((field) => isLink(field));
    if (links.length === 0) return [];
    const found = [bypassed(ownership, body, holder, links), takenFromParent(ownership, body, holder, links)];
    const stale = found.find((each) => each?.links.length);
    return stale && !onlyAdvances(ownership, stale) ? [stale] : [];
  });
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
    return copies && origins.every(({ kind }) => kind === 'member' || kind === 'null');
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
function bypassed(ownership: Ownership, body: Body, holder: Anchor, links: readonly Variable[]): StaleNode | undefined {
  const forward = links.filter((link) => isSelfLink(link) && !leadsBack(ownership, link));
  const read = links.filter((link) => isSelfLink(link) && body.nodesNamed(link.name).length > 0);
  if (forward.length !== 1 || read.length === 0) return undefined;
  const next = forward[0]!;
  const stale = new Set<Variable>();
  const detaches = new Set<Node>();
  let returned: Node | undefined;
  for (const exit of ownership.analyzer.factsOf(body.fn!)!.exits) {
    const heap = new ExitHeap(exit);
    const node = exit.throws ? undefined : nodeAt(heap, body, holder);
    if (!node || heap.isFreed(node) || exit.state.of(node).escaped || heap.holdersOf(node).length > 0) continue;
    const neighbours = read.map((link) => heap.initial(node, link)).filter((each) => each?.kind !== 'constant');
    const steps = heap.writes.flatMap(([address, { value, step }]) => {
      const passes = neighbours.includes(exit.state.canonical(value));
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
    const passed = state.values.variable(holder).initial;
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
