/** Finds the objects that nothing leads to any more: a `shared_ptr`'s die, and the others leak. */
import type { Step } from '../ir/step';
import { isTracked } from './cells';
import type { Cell } from './events';
import { freeIfUnowned, ownersOf } from './lifetime';
import type { Machine } from './machine';
import { itemsOf } from './state';
import { addressesIn, type Value } from './values';

const MAX_ALONG = 64;

export function sweep(m: Machine, step: Step): void {
  const { state } = m;
  let waiting: typeof state.path.suspects;
  while (state.path.suspects) {
    const suspects = new Set(itemsOf(state.path.suspects));
    state.path.suspects = undefined;
    for (const each of suspects) {
      const object = state.canonical(each);
      if (!isTracked(state, object)) continue;
      if (isInUse(m, object)) waiting = { item: object, rest: waiting };
      else if (!freeIfUnowned(m, object, step)) {
        const lost = unreachableWith(m, object);
        if (lost === 'in use') waiting = { item: object, rest: waiting };
        else if (lost) reportLost(m, lost, step);
      }
    }
  }
  state.path.suspects = waiting;
}

/** Whether a caller is in the middle of an expression that has the object in hand. */
function isInUse({ frame, state }: Machine, object: Value): boolean {
  const owned = !!state.of(object).owner && state.of(object).loss;
  for (let each = frame; each.caller && !owned; each = each.caller)
    if (each.self.root === object || each.caller.registers.some((value) => value?.root === object)) return true;
  return false;
}

function holdersOf(m: Machine, object: Value): readonly Value[] {
  const { owner, holders } = m.state.of(object);
  return owner ? ownersOf(m, object) : holders;
}

/** The object and all that lead to it, if none of them can be reached. */
function unreachableWith(m: Machine, object: Value): Value[] | 'in use' | undefined {
  const lost = new Set([object]);
  for (const each of lost) {
    const holders = holdersOf(m, each);
    if (holders.some(({ root }) => !isTracked(m.state, root))) return undefined;
    for (const { root } of holders) lost.add(root);
  }
  m.spend(lost.size >> 2);
  return [...lost].some((each) => isInUse(m, each)) ? 'in use' : [...lost];
}

/** Only the first object of a lost structure is reported. */
function reportLost(m: Machine, lost: readonly Value[], step: Step): void {
  const { state } = m;
  const raw = lost.filter((each) => !state.of(each).owner).sort((a, b) => a.id - b.id);
  const value = raw.find((each) => holdersOf(m, each).length === 0) ?? raw[0];
  if (value) {
    const { allocation, loss, released, keepers } = state.of(value);
    const holderFreed = loss && !loss.overwritten ? state.of(loss.address.root).freed : undefined;
    m.report(
      {
        kind: 'leak',
        value,
        step: m.driver.closed && loss ? loss.step : step,
        allocation,
        holder: loss?.address,
        thrown: state.path.thrown?.step,
        along: lostAlong(m, value, lost).flatMap((each) => state.of(each).allocation ?? []),
        keepers,
        dropped: loss?.overwritten ? loss.step : undefined,
        released,
        holderFreed,
      },
      allocation?.moment,
    );
  } else {
    const links = cycleAmong(m, lost[0]!);
    if (links) m.report({ kind: 'cycle', value: lost[0]!, step, links });
  }
  for (const each of lost) state.change(each).spoiled = true;
}

/** The objects behind a lost one that nothing else leads to, oldest first. */
function lostAlong(m: Machine, first: Value, lost: readonly Value[]): Value[] {
  const { state } = m;
  const behind = new Set([first, ...lost]);
  for (const object of behind) {
    for (const part of behind.size < MAX_ALONG ? addressesIn(object) : []) {
      const held = state.cellAt(part)?.value.root;
      if (held && isTracked(state, held) && state.of(held).holders.every(({ root }) => behind.has(root)))
        behind.add(held);
    }
  }
  return [...behind].slice(1).sort((a, b) => a.id - b.id);
}

/** Goes from owner to owner until it comes to one again. */
function cycleAmong(m: Machine, start: Value): [Value, Cell][] | undefined {
  const visited: Value[] = [];
  const links: [Value, Cell][] = [];
  for (let object = start; !visited.includes(object);) {
    const [owner] = ownersOf(m, object);
    if (!owner) return undefined;
    visited.push(object);
    links.push([owner, m.state.cellAt(owner)!]);
    object = owner.root;
    if (visited.includes(object)) return links.slice(visited.indexOf(object)).reverse();
  }
  return undefined;
}
