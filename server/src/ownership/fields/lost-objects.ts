/**
 * Objects that a structure owned when a function began, and that nothing holds when it ends. The flow analysis finds
 * the leaks of objects that it saw allocated; these rest on the role of the field instead.
 */
import type { Exit } from '../../analysis/explore';
import type { FunctionFacts } from '../../analysis/function-facts';
import { isLocal, type Value } from '../../analysis/values';
import { innermost, type Step } from '../../ir/step';
import { areRelated } from '../../model/classes';
import type { Fn, Variable } from '../../model/entities';
import { classOf, innermostOf, isPointer, pointersIn } from '../../model/types';
import { cached, grouped } from '../../source/maps';
import { calleeOf } from '../classes/reach';
import type { Ownership } from '../ownership';
import { seemsToObserve } from '../pointer-kinds';
import { isSelfLink, targetOf } from '../roles';
import {
  freesItself,
  isAccountedFor,
  isCountedDown,
  isDrained,
  isImplausible,
  isOwnedOnlyInHeirs,
  isSeen,
  isSharedByCopies,
  mayBeAliased,
  ownerAt,
  turnsRing,
} from './kept-objects';
import { isAlwaysFreed, isSelfLinked, isSurelySet } from './owned-fields';

export interface LostObject {
  /** `unlinked`: the path looked at it first. `overwritten`: it did not. `erased`: from a container. */
  readonly how: 'unlinked' | 'overwritten' | 'erased';
  readonly field: Variable;
  readonly step: Step;
  /** Every path that gets to `step` loses it. */
  readonly always: boolean;
}

interface Drop {
  readonly address: Value;
  readonly field: Variable;
  readonly step: Step;
  readonly old: Value;
  readonly exit: Exit;
}

const known = (): Map<Fn, LostObject[]> => new Map();

export function lostObjectsIn(ownership: Ownership, fn: Fn): LostObject[] {
  return cached(ownership.once(known), fn, () => {
    const facts = fn.role === 'function' ? ownership.analyzer.factsOf(fn) : undefined;
    if (!facts?.atStake) return [];
    const dropped = overwritten(ownership, facts);
    const isNew = ({ field }: LostObject): boolean => dropped.every((each) => each.field !== field);
    const lost = [...dropped, ...erased(ownership, facts).filter(isNew)];
    return lost.filter(
      (each) => !isLeftToCallers(ownership, fn, each) && !ownership.analyzer.overwritesHarmlessly(each.step),
    );
  });
}

function isBackLink(ownership: Ownership, field: Variable): boolean {
  return isSelfLink(field) && seemsToObserve(ownership, field);
}

function dropsIn(ownership: Ownership, exit: Exit): Drop[] {
  const { state } = exit;
  return state.did('write').flatMap(({ value: address, action }) => {
    const cell = action.old && state.cellAt(address);
    const field = cell && !state.of(address.root).freed && ownerAt(address);
    const old = field && state.canonical(behindBackLink(ownership, address, field) ?? action.old);
    return old && old.input && old !== state.canonical(cell.value)
      ? [{ address, field, step: cell.step, old, exit }]
      : [];
  });
}

/** In a doubly linked list, `node->prev->next` is `node`. */
function behindBackLink(ownership: Ownership, address: Value, field: Variable): Value | undefined {
  const back = address.root.origin;
  if (!back || !isBackLink(ownership, back) || back.owner !== field.owner || back === field) return undefined;
  const links = field.owner!.fields.filter(isSelfLink);
  return links.length === 2 && isPointer(field.type) ? address.root.base!.root : undefined;
}

function overwritten(ownership: Ownership, facts: FunctionFacts): LostObject[] {
  const byNode = grouped(
    facts.exits.filter(({ throws }) => !throws).flatMap((exit) => dropsIn(ownership, exit)),
    ({ step }) => innermost(step).node,
  );
  const told: Drop[] = [];
  return byNode.flatMap((drops) => {
    const open = drops.filter(({ old }) => old.kind !== 'constant');
    const lost = open.filter((drop) => isLost(ownership, facts, drop));
    const always = lost.length === open.length;
    // Outside a linked structure, a free that depends on something, or a helper, shows that the author has it in hand.
    if (lost[0] && !isSelfLinked(lost[0].field) && (!always || lost[0].step.inner)) return [];
    // Between two helpers, a path may take a back link to disagree with the forward one.
    if (lost[0]?.step.inner && !always && targetOf(lost[0].field)?.fields.some((each) => isBackLink(ownership, each)))
      return [];
    const seen = lost.find(({ exit, old }) => isSeen(exit.state, old));
    const drop =
      seen ?? (always ? lost.find((each) => isSurelySet(ownership, facts, each.address, each.exit)) : undefined);
    if (!drop || !(isSelfLinked(drop.field) || isAlwaysFreed(ownership, drop.field))) return [];
    if (isReportedInCallee(ownership, drop.step)) return [];
    if (told.some((other) => lost.some(({ exit, old }) => other.exit === exit && other.old === old))) return [];
    told.push(...lost);
    return [{ how: seen ? 'unlinked' : 'overwritten', field: drop.field, step: drop.step, always }];
  });
}

/** Whether the callee that does the write at this step is itself found to lose an object there. */
export function isReportedInCallee(ownership: Ownership, step: Step): boolean {
  const { node } = innermost(step);
  for (let inner = step.inner; inner; inner = inner.inner) {
    const { fn } = inner.body;
    if (!fn || ownership.analyzer.calleesOf(fn).includes(step.body.fn!)) continue;
    if (lostObjectsIn(ownership, fn).some((each) => innermost(each.step).node === node)) return true;
  }
  return false;
}

function isLost(ownership: Ownership, facts: FunctionFacts, { address, field, old, exit }: Drop): boolean {
  const { state } = exit;
  if (isAccountedFor(exit, old) || isCountedDown(state, old) || seemsToObserve(ownership, field)) return false;
  if (isImplausible(ownership, state, address, field, old) || state.of(state.cellAt(address)!.value).escaped)
    return false;
  const keeps = (holder: Value): boolean => {
    const variable = holder.variable;
    return (
      holder.root !== old &&
      !state.of(holder.root).freed &&
      !(variable && isBackLink(ownership, variable) && ownership.roleOf(variable) !== 'owning')
    );
  };
  for (const [holder, cell] of state.cells())
    if (state.canonical(cell.value).root === old && keeps(holder)) return false;
  for (const content of facts.values.contents) {
    const holder = content.base!;
    if (state.canonical(content) !== old || holder === address) continue;
    // The caller still has what it passed.
    if (isLocal(holder)) return false;
    const other = holder.variable;
    const same =
      (other === field && !!behindBackLink(ownership, address, field)) || (!!other && seemsToObserve(ownership, other));
    if (!state.cellAt(holder) && keeps(holder) && !same) return false;
  }
  if (facts.frees.some(({ value, step }) => value === old && freesItself(step))) return false;
  if (ownership.roleOf(field) !== 'owning' || turnsRing(ownership, state, field) || isSharedByCopies(ownership, field))
    return false;
  return !isOwnedOnlyInHeirs(ownership, field, facts.body.owner) && !mayBeAliased(ownership, exit, field, old);
}

function erased(ownership: Ownership, facts: FunctionFacts): LostObject[] {
  const found = new Map<unknown, LostObject>();
  const fn = facts.body.fn!;
  for (const exit of facts.exits) {
    for (const event of exit.state.did('remove')) {
      if (event.step.inner || found.has(event.step.node)) continue;
      const { value, step } = event;
      const { from } = event.action;
      const field = ownerAt(from);
      if (
        !field ||
        !from.root.input ||
        isDrained(facts, ({ base }) => base!.container === from.container) ||
        isAccountedFor(exit, value)
      )
        continue;
      if (exit.state.of(from.container!).escaped) continue;
      // `items[i] = items.back(); items.pop_back();` keeps the last element.
      const stays = exit.state.cells().some(([at, cell]) => at.container === from.container && cell.value === value);
      if (stays) continue;
      const target = targetOf(field);
      const given = fn.parameters.some(({ type }) => {
        const cls = classOf(innermostOf(type));
        return cls && target ? areRelated(cls, target) : type.kind === 'pointer' || type.kind === 'iterator';
      });
      const frees = facts.frees.length > 0 || facts.body.nodes.some(({ kind }) => kind === 'delete');
      if (given || frees || ownership.frees.teardownsOf(field).length === 0) continue;
      if (!mayBeAliased(ownership, exit, field, value))
        found.set(step.node, { how: 'erased', field, step, always: true });
    }
  }
  return [...found.values()];
}

/** A helper may drop a pointer because its callers have taken it, freed it, or not set it yet. */
function isLeftToCallers(ownership: Ownership, fn: Fn, { field, step, how }: LostObject): boolean {
  const { program, analyzer } = ownership;
  const { node } = innermost(step);
  const callers = new Set(program.callsTo(fn).flatMap(({ body }) => (body.fn && body.fn !== fn ? body.fn : [])));
  if (fn.access !== 'public' && callers.size === 0 && program.hiddenUseOf(fn)) return true;
  return [...callers].some((caller) => {
    const facts = analyzer.factsOf(caller)!;
    const related = !!caller.owner && caller.owner === fn.owner;
    if (related && (caller.role === 'constructor' ? how !== 'unlinked' : facts.tooComplex)) return true;
    const touches = ({ value, step: free }: { value: Value; step: Step }): boolean =>
      value.origin === field && !free.atEnd && free.node.kind !== 'return';
    if (caller.role !== 'destructor' && how !== 'unlinked' && facts.frees.some(touches)) return true;
    if (how === 'erased')
      return takesElements(ownership, caller, field) || isDrained(facts, ({ origin }) => origin === field);
    const drops = facts.exits
      .flatMap((exit) => dropsIn(ownership, exit))
      .filter((drop) => innermost(drop.step).node === node);
    if (drops.length === 0) return takesElements(ownership, caller, field) || (related && how === 'overwritten');
    return drops.every((drop) => !isLost(ownership, facts, drop));
  });
}

/** Whether the function reads the field's pointers into something of its own, directly or by a getter. */
function takesElements({ program, provenance }: Ownership, fn: Fn, field: Variable): boolean {
  const body = program.bodyOf(fn)!;
  const taken = [
    ...body.transfers.flatMap(({ value, how }) => (how === 'argument' ? [] : [value])),
    ...body.nodes.flatMap((node) => (node.kind === 'delete' ? [node.operand] : [])),
  ];
  return taken.some(
    (value) =>
      pointersIn(body.typeOf(value)).length > 0 &&
      provenance.originsOf(body, value).some((origin) => origin.kind === 'member' && origin.variable === field),
  );
}

/** For `link = remove(link)`: the returns by which the callee hands back a node's child instead of the node. */
export function bypassesIn({ analyzer }: Ownership, { body, node }: Step): Step[] {
  const callee = node.kind === 'assign' ? calleeOf(body, node.value) : undefined;
  const exits = (callee && analyzer.factsOf(callee)?.exits) ?? [];
  const steps = exits.flatMap(({ state, result, step }) => {
    const given = result?.kind === 'content' && result.base!.root;
    return given && given.origin?.storage === 'parameter' && !state.of(given).freed ? step : [];
  });
  return [...new Map(steps.map((step) => [step.node, step])).values()];
}
