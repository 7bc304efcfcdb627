/** The owning links between the objects of one state, and the cycles that they form. */
import { operate } from '../../analysis/arithmetic';
import type { Cell } from '../../analysis/events';
import type { State } from '../../analysis/state';
import { addressesIn, Value } from '../../analysis/values';
import { holdingOf } from '../../ir/storage';
import { cached } from '../../source/maps';
import { isDeletedWithHolder } from '../pimpls';
import { isClosure } from './captures';

const MAX_LINKS = 32;

export interface Link {
  readonly address: Value;
  readonly to: Value;
  /** Absent where the link was there before the path began. */
  readonly cell: Cell | undefined;
}

/** The shortest cycle through each link that the path has written. */
export function cyclesIn(state: State): Link[][] {
  const known = new Map<Value, Link[]>();
  const linksOf = (object: Value): Link[] =>
    cached(known, object, () => addressesIn(object).flatMap((address) => linkAt(state, address) ?? []));
  const written = state
    .cells()
    .flatMap(([address]) => (address.root.kind === 'variable' ? [] : (linkAt(state, address) ?? [])));
  const cycles = written.map((link) => cycleThrough(link, linksOf)).filter((cycle) => cycle !== undefined);
  const guessed = cycles.length > 0 && state.path.aliased ? guessedObjects(state) : undefined;
  return cycles.filter((cycle) => !cycle.some(({ to }) => guessed?.has(to)));
}

function linkAt(state: State, address: Value): Link | undefined {
  const cell = state.cellAt(address);
  const value = state.peek(address);
  if (!value || value.kind === 'constant' || state.of(value.root).freed) return undefined;
  const holding = cell ? cell.holding : holdingOf((address.initial ?? value).type);
  // A place of unknown type, such as a coroutine's handle, owns a closure that it holds.
  const owns = holding
    ? holding === 'shared' || holding === 'unique' || isDeletedWithHolder(address.variable)
    : isClosure(state.of(value).allocation);
  if (!owns || (!cell && mayBeOverwritten(state, address))) return undefined;
  return { address, to: settled(state, value.root), cell };
}

/** An element that was read at `(i + 1) % n` is another name for the first, once the path has learned what `n` is. */
function settled(state: State, object: Value): Value {
  const index = object.kind === 'content' && object.base!.key;
  if (!(index instanceof Value) || !index.operands) return object;
  const [left, right] = index.operands;
  const known = operate(state, index.key as string, state.canonical(left), state.canonical(right));
  return object.base!.base!.parts!.get(known)?.contentAt(object.number) ?? object;
}

/** An element that was only read may be the very one that was written under another index. */
function mayBeOverwritten(state: State, { kind, key, base }: Value): boolean {
  if (kind !== 'element') return false;
  const isKnown = (index: Value['key']): boolean => state.canonical(index as Value).kind === 'constant';
  return [...base!.parts!.values()].some(
    (other) => other.kind === 'element' && state.cellAt(other) && !(isKnown(key) && isKnown(other.key)),
  );
}

function cycleThrough(first: Link, linksOf: (object: Value) => readonly Link[]): Link[] | undefined {
  const routes = new Map<Value, Link[]>([[first.to, [first]]]);
  for (const [object, route] of routes) {
    if (object === first.address.root) return route;
    if (route.length >= MAX_LINKS) break;
    for (const link of linksOf(object)) if (!routes.has(link.to)) routes.set(link.to, [...route, link]);
  }
  return undefined;
}

/**
 * The objects for which the path took two pointers for one. A cycle through one is a guess, unless one pointer was
 * reached from the other: code that tests for that expects a cycle.
 */
function guessedObjects(state: State): Set<Value> {
  const guessed = new Set<Value>();
  for (const value of state.values.contents) {
    const same = state.canonical(value);
    let from = value;
    while (from !== same && from.kind === 'content') from = from.base!.root;
    if (from !== same) guessed.add(same);
  }
  return guessed;
}
