/** Second pointers that a path leaves alone, although they may be on the object that it frees. */
import { decide } from '../../analysis/conditions';
import type { FieldSet } from '../../analysis/field-set';
import type { Value } from '../../analysis/values';
import type { Step } from '../../ir/step';
import { allFieldsOf, areRelated } from '../../model/classes';
import type { ClassInfo, Variable } from '../../model/entities';
import { soundsLikeObserver, soundsLikeTail } from '../../model/hints';
import { classOf, isPointer, pointeeOf } from '../../model/types';
import { cached } from '../../source/maps';
import { someNode, type Node } from '../../syntax/walk';
import type { Ownership } from '../ownership';
import { leadsBack, seemsToObserve, startsTeardown } from '../pointer-kinds';
import { isSelfLink, targetOf } from '../roles';
import { isLoop } from '../uses/execution-order';
import { assignmentTo, isNull } from '../uses/mentions';
import type { Dangling, Freed } from './dangling';
import { parameterOf } from './exit-heap';

/** The links of a node class, by direction. */
interface Links {
  readonly forward: readonly Variable[];
  readonly back: readonly Variable[];
}

export function aliasesLeft(ownership: Ownership, freed: Freed, written: FieldSet): Dangling[] {
  const { heap, value, step } = freed;
  const cls = value.kind === 'content' ? classOf(pointeeOf(value.type)) : undefined;
  if (!cls || step.body.fn!.role !== 'function') return [];
  const all = allFieldsOf(cls).filter((field) => isSelfLink(field) && field.type.kind === 'pointer');
  const back = all.filter((link) => leadsBack(ownership, link));
  const links = { back, forward: all.filter((link) => !back.includes(link)) };
  const source = sourceOf(freed, links);
  const owner = source?.variable ?? source?.root.origin;
  if (!source || !owner || owner.storage === 'local' || owner.storage === 'parameter') return [];
  const unlink = heap.exit.state.cellAt(source)?.step;
  // Once the first node was also the last, the other end or the count shows that this end means nothing.
  const changed = heap.writes.flatMap(([{ variable }]) => (variable && !isSelfLink(variable) ? [variable] : []));
  const emptied = changed.some(({ type }) => type.kind === 'pointer');
  const aliases = candidatesFor(ownership, freed, source, cls).flatMap(([holder, variable]): Dangling[] => {
    const [kind, link] = relationOf(ownership, variable, owner, links) ?? [];
    if (!kind || !mayBeOn(freed, holder, variable, link, written)) return [];
    const through = holder && parameterOf(holder);
    return [{ kind, variable, step, through, plain: !through, guards: !link || emptied ? changed : [], unlink }];
  });
  return [...aliases, ...neighboursLeft(ownership, freed, links, unlink)];
}

/** Where the structure held the node: the link that it was read from or, for a parameter, the one that now skips it. */
function sourceOf({ heap, value }: Freed, { forward }: Links): Value | undefined {
  const read = heap.sourcesOf(value).find((address) => address.variable?.storage !== 'parameter');
  const next = forward.length === 1 ? heap.initial(value, forward[0]!) : undefined;
  if (read || !next) return read;
  return heap.writes.find(([{ variable }, cell]) => {
    const leadsOn = !!variable && !soundsLikeObserver(variable.name);
    return leadsOn && !!cell.holding && heap.exit.state.canonical(cell.value) === next;
  })?.[0];
}

/** How `alias` can come to share a node with `owner`, and the link that is null on a node where it does. */
function relationOf(
  ownership: Ownership,
  alias: Variable,
  owner: Variable,
  { forward, back }: Links,
): ['tail' | 'head' | 'alias', Variable | undefined] | undefined {
  const next = forward.length === 1 ? forward[0] : undefined;
  if (alias === owner) return undefined;
  if (isSecondPointer(ownership, alias, owner))
    return next && isTail(ownership, alias, next) ? ['tail', next] : ['alias', undefined];
  const fromTail = !!next && back.length === 1 && !isSelfLink(owner) && isTail(ownership, owner, next);
  return fromTail && isSecondPointer(ownership, owner, alias) ? ['head', back[0]] : undefined;
}

/** The raw pointers to the same class, in the object or among the globals that the structure hangs from. */
function candidatesFor(
  { program }: Ownership,
  { heap, step }: Freed,
  source: Value,
  cls: ClassInfo,
): [Value | undefined, Variable][] {
  let top = source;
  while (top.base && top.base.kind !== 'this' && !parameterOf(top.base)) top = top.base;
  const start = top.variable;
  const fits = (peer: Variable): boolean => {
    const target = peer !== start && isPointer(peer.type, 'raw') ? classOf(peer.type.to) : undefined;
    return !!target && areRelated(target, cls) && !isSelfLink(peer);
  };
  if (start && isSelfLink(start)) {
    // The node was passed in, and is taken to belong to the list whose method this is.
    const ends = step.body.fn!.hasThis
      ? (step.body.owner?.fields ?? []).filter(({ name }) => soundsLikeTail(name))
      : [];
    return ends.filter(fits).map((end) => [heap.exit.state.values.this, end]);
  }
  const holder = top.kind === 'field' ? top.base : undefined;
  if (!start || (holder ? !start.owner || !heap.survives(holder) : start.storage !== 'global')) return [];
  const peers = holder ? allFieldsOf(start.owner!) : program.declaredIn(start.unit).globals;
  return peers.filter(fits).map((peer) => [holder, peer]);
}

const verdicts = (): Map<Variable, Map<Variable, boolean>> => new Map();

/** Whether `alias` is given objects that `owner` holds too. */
export function isSecondPointer(ownership: Ownership, alias: Variable, owner: Variable): boolean {
  const { provenance, program, slots } = ownership;
  const known = cached(ownership.once(verdicts), alias, () => new Map<Variable, boolean>());
  return cached(known, owner, () => {
    if (seemsToObserve(ownership, owner) || program.hiddenUseOf(alias)) return false;
    // One that only a constructor sets is a sentinel.
    const moves = slots
      .storesTo(alias)
      .some(({ body, transfer }) => body.fn?.role === 'function' && !isNull(transfer.value));
    if (!moves || (!seemsToObserve(ownership, alias) && ownership.roleOf(alias) === 'owning')) return false;
    const owned = provenance.receivedBy(owner);
    if (owned.some((origin) => origin.kind === 'member' && origin.variable === alias)) {
      if (owner.type.kind === 'container') return true;
      if (!soundsLikeObserver(alias.name)) return false;
    }
    return provenance.receivedBy(alias).some((origin) => {
      if (origin.kind === 'member') return origin.variable === owner;
      if (origin.kind === 'caller')
        return owned.some((each) => each.kind === 'caller' && each.variable === origin.variable);
      if (origin.kind === 'borrowed') {
        const lendsOther = (node: Node): boolean => {
          const lender = origin.body.variableOf(node);
          return lender?.storage === 'field' && lender.owner === owner.owner && lender !== owner;
        };
        return !!targetOf(owner) && ownership.roleOf(owner) === 'owning' && !someNode(origin.node, lendsOther);
      }
      return origin.kind === 'allocation' && owned.some(({ node }) => node === origin.node);
    });
  });
}

/** The end of a list is where new nodes are hung on. Where its teardown starts is no end, whatever the name. */
function isTail(ownership: Ownership, alias: Variable, link: Variable): boolean {
  return (
    (soundsLikeTail(alias.name) && !startsTeardown(ownership, alias)) ||
    ownership.program.usesOf(alias).some(({ body, node }) => {
      const member = body.parentOf(node);
      const assignment = member && body.variableOf(member) === link ? assignmentTo(body, member) : undefined;
      return !!assignment && !isNull(assignment.value);
    })
  );
}

function mayBeOn(
  { heap, value }: Freed,
  holder: Value | undefined,
  alias: Variable,
  link: Variable | undefined,
  written: FieldSet,
): boolean {
  const { state } = heap.exit;
  const { values } = state;
  const address = holder ? values.field(holder, alias) : values.variable(alias);
  const held = state.read(address, alias.type);
  if (state.cellAt(address) || held.kind !== 'content' || held.number !== 0) return false;
  if (decide(state, '==', held, value) !== undefined) return false;
  if (!link) return !written.has(alias) && !heap.tested((each) => each === alias);
  const next = heap.initial(value, link);
  if (next && (heap.isFreed(next) || decide(state, '==', next, values.null) === false)) return false;
  // A ring has no null to end on, and its tests say in other ways that a node is not the last.
  if (next && state.of(next).differsFrom?.length) return false;
  const isCount = (each: Variable): boolean =>
    each.storage !== 'parameter' && each.owner === alias.owner && each.type.kind === 'builtin';
  return !written.has(alias) || !heap.tested((each) => each === alias || isCount(each));
}

/** Whether a loop may come back to the free. A search that leaves at its first match does not. */
function mayRepeat({ body, node }: Step): boolean {
  const around = body.ancestorsOf(node);
  const block = around.find((each) => each.kind === 'block');
  const last = block?.kind === 'block' ? block.body.at(-1)?.kind : undefined;
  if (last === 'return') return false;
  return around.filter(isLoop).length > (last === 'break' ? 1 : 0);
}

/** The neighbour that takes the freed node's place, while its own link in the other direction still leads to it. */
function neighboursLeft(
  ownership: Ownership,
  { heap, value, step }: Freed,
  { forward, back }: Links,
  unlink: Step | undefined,
): Dangling[] {
  if (back.length !== 1 || mayRepeat(step)) return [];
  const pairs = forward.map((link) => [link, back[0]!] as const);
  if (forward.length === 1) pairs.push([back[0]!, forward[0]!]);
  const { written } = ownership.analyzer.factsOf(step.body.fn!)!;
  const end = heap
    .sourcesOf(value)
    .map(({ variable }) => variable)
    .find((variable) => variable && !isSelfLink(variable) && variable.storage !== 'parameter');
  const last = !!end && forward.length === 1 && isTail(ownership, end, forward[0]!);
  return pairs.flatMap(([toHeir, variable]): Dangling[] => {
    // No node follows the last.
    const heir = last && toHeir === forward[0] ? undefined : heap.initial(value, toHeir);
    // A function that mends the link on any path is taken to know when it must.
    if (heir?.kind !== 'content' || written.has(variable) || !isPointer(variable.type, 'raw')) return [];
    if (heap.isFreed(heir) || !heap.isUntouched(heir, variable)) return [];
    // In the middle of a list, the heir is held by the freed node's other neighbour.
    const bypass = end ? undefined : heap.initial(value, variable)?.parts?.get(toHeir);
    const skips = bypass && heap.exit.state.peek(bypass) === heir ? heap.exit.state.cellAt(bypass)?.step : undefined;
    if (!skips && (!unlink || heap.holdersOf(heir).length === 0)) return [];
    const kept = ownership.slots.storesTo(variable).some(({ transfer }) => !isNull(transfer.value));
    return kept ? [{ kind: 'neighbour', variable, step, plain: false, guards: [], unlink: unlink ?? skips }] : [];
  });
}
