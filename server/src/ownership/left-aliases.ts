/** Second pointers that a path leaves alone, although they may be on the object that it frees. */
import { decide } from '../flow/conditions';
import type { Step } from '../flow/facts';
import type { Value } from '../flow/values';
import { allFieldsOf, areRelated } from '../model/classes';
import type { ClassInfo, Variable } from '../model/entities';
import { classOf, isPointer, pointeeOf } from '../model/types';
import { cached } from '../source/maps';
import type { Dangling, Freed } from './dangling';
import { parameterOf } from './exit-heap';
import { assignmentTo, isNull } from './mentions';
import { soundsLikeBackLink, soundsLikeObserver, wordsOf } from './names';
import type { Ownership } from './ownership';
import { isSelfLink, targetOf } from './roles';

export function aliasesLeft(ownership: Ownership, freed: Freed, written: ReadonlySet<Variable>): Dangling[] {
  const { heap, value, step } = freed;
  const cls = value.kind === 'content' ? classOf(pointeeOf(value.type)) : undefined;
  if (!cls || step.body.fn!.role !== 'function') return [];
  const links = allFieldsOf(cls).filter((field) => isSelfLink(field) && field.type.kind === 'pointer');
  const forward = links.filter(({ name }) => !soundsLikeBackLink(name));
  const source = heap.sourcesOf(value).find((address) => address.variable?.storage !== 'parameter');
  const owner = source?.variable ?? source?.root.origin;
  if (!source || !owner || owner.storage === 'local' || owner.storage === 'parameter') return [];
  const unlink = heap.exit.state.cells.get(source)?.step;
  const aliases = candidatesFor(ownership, freed, source, cls).flatMap(([holder, variable]): Dangling[] => {
    if (variable === owner || !isSecondPointer(ownership, variable, owner)) return [];
    const tail = forward.length === 1 && isTail(ownership, variable, forward[0]!);
    if (!mayBeOn(freed, holder, variable, tail ? forward[0] : undefined, written)) return [];
    // Once the first node was also the last, the head or the count shows that the tail means nothing.
    const changed = heap.writes.flatMap(([address, { holding }]) =>
      address.variable && (!holding || !isSelfLink(address.variable)) ? [address.variable] : [],
    );
    const emptied = heap.writes.some(([{ variable: each }, { holding }]) => holding && each && !isSelfLink(each));
    const through = holder && parameterOf(holder);
    const guards = !tail || emptied ? changed : [];
    return [{ kind: tail ? 'tail' : 'alias', variable, step, through, plain: !through, guards, unlink }];
  });
  return [...aliases, ...backLinksLeft(ownership, freed, links, unlink)];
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
  const holder = top.kind === 'field' ? top.base : undefined;
  const start = top.variable;
  if (!start || isSelfLink(start) || (holder ? !heap.survives(holder) : start.storage !== 'global')) return [];
  const peers = holder ? allFieldsOf(start.owner!) : program.declaredIn(start.unit).globals;
  const fits = (peer: Variable): boolean => {
    const target = peer !== start && isPointer(peer.type, 'raw') ? classOf(peer.type.to) : undefined;
    return !!target && areRelated(target, cls) && !isSelfLink(peer);
  };
  return step.body.broken ? [] : peers.filter(fits).map((peer) => [holder, peer]);
}

const verdicts = (): Map<Variable, Map<Variable, boolean>> => new Map();

/** Whether `alias` is given objects that `owner` holds too. */
function isSecondPointer(ownership: Ownership, alias: Variable, owner: Variable): boolean {
  const { provenance, program, slots } = ownership;
  const known = cached(ownership.once(verdicts), alias, () => new Map<Variable, boolean>());
  return cached(known, owner, () => {
    if (soundsLikeObserver(owner.name) || program.hiddenUseOf(alias)) return false;
    // One that only a constructor sets is a sentinel.
    const moves = slots
      .storesTo(alias)
      .some(({ body, transfer }) => body.fn?.role === 'function' && !isNull(transfer.value));
    if (!moves || (!soundsLikeObserver(alias.name) && ownership.roleOf(alias) === 'owning')) return false;
    const owned = provenance.receivedBy(owner);
    if (
      owned.some((origin) => origin.kind === 'member' && origin.variable === alias) &&
      !soundsLikeObserver(alias.name)
    )
      return false;
    return provenance.receivedBy(alias).some((origin) => {
      if (origin.kind === 'member') return origin.variable === owner;
      if (origin.kind === 'caller')
        return owned.some((each) => each.kind === 'caller' && each.variable === origin.variable);
      if (origin.kind === 'borrowed') return !!targetOf(owner) && ownership.roleOf(owner) === 'owning';
      return origin.kind === 'allocation' && owned.some(({ node }) => node === origin.node);
    });
  });
}

/** The end of a list is where new nodes are hung on. */
function isTail({ program }: Ownership, alias: Variable, link: Variable): boolean {
  return (
    wordsOf(alias.name).some((word) => /^(?:tail|rear)$/.test(word)) ||
    program.usesOf(alias).some(({ body, node }) => {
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
  written: ReadonlySet<Variable>,
): boolean {
  const { state } = heap.exit;
  const { values } = state;
  const address = holder ? values.field(holder, alias) : values.variable(alias);
  const held = state.read(address, alias.type);
  if (state.cells.has(address) || held.kind !== 'content' || held.number !== 0) return false;
  if (decide(state, '==', held, value) !== undefined) return false;
  if (!link) return !written.has(alias) && !heap.tested((each) => each === alias);
  const next = heap.initial(value, link);
  if (next && (heap.isFreed(next) || decide(state, '==', next, values.null) === false)) return false;
  // A ring has no null to end on, and its tests say in other ways that a node is not the last.
  if (next && state.traitsOf(next).differsFrom?.length) return false;
  const isCount = (each: Variable): boolean =>
    each.storage !== 'parameter' && each.owner === alias.owner && each.type.kind === 'builtin';
  return !written.has(alias) || !heap.tested((each) => each === alias || isCount(each));
}

/** The successor that takes the freed node's place, while its own way back still leads to that node. */
function backLinksLeft(
  ownership: Ownership,
  { heap, value, step }: Freed,
  links: readonly Variable[],
  unlink: Step | undefined,
): Dangling[] {
  const back = links.filter(({ name }) => soundsLikeBackLink(name));
  const [variable] = back;
  if (!unlink || back.length !== 1 || !isPointer(variable!.type, 'raw')) return [];
  const { state } = heap.exit;
  const heir = links
    .filter((link) => link !== variable)
    .map((link) => heap.initial(value, link))
    .find((each) => each?.kind === 'content' && !heap.isFreed(each) && heap.holdersOf(each).length > 0);
  // A function that mends the link on any path is taken to know when it must.
  const mends = ownership.flow.factsOf(step.body.fn!)!.written.has(variable!);
  const loops = step.body.ancestorsOf(step.node).some(({ kind }) => kind === 'loop');
  if (!heir || mends || loops || state.traitsOf(heir).epoch) return [];
  const kept = ownership.slots.storesTo(variable!).some(({ transfer }) => !isNull(transfer.value));
  return kept ? [{ kind: 'back-link', variable: variable!, step, plain: false, guards: [], unlink }] : [];
}
