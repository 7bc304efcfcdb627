/** Finds an object that a structure holds twice, so that a walk which frees each link would free it twice. */
import type { Cell } from '../../analysis/events';
import type { Machine } from '../../analysis/machine';
import type { State } from '../../analysis/state';
import { addressesIn, type Value } from '../../analysis/values';
import { placeOf, type Step } from '../../ir/step';
import type { Variable } from '../../model/entities';
import type { Place } from '../../source/source-file';
import { bodiesAround } from '../cycles/field-cycles';
import { isMain } from '../cycles/sightings';
import type { Ownership } from '../ownership';
import { depthOf } from './reach';

export interface Holding {
  readonly field: Variable;
  /** The links that own further nodes. */
  readonly links: readonly Variable[];
  /** The last link may lead back to the node that the field holds. */
  readonly ring: boolean;
}

/** The store that leaves an object held twice when its holder, `main` or a public method ends. */
export function secondHoldOn(ownership: Ownership, holding: Holding): Place | undefined {
  const { field, links } = holding;
  let found: Step | undefined;
  const ends = ({ state, frame, deriving }: Machine, address: Value): void => {
    // A node that is being unlinked still points to its successor.
    const whole = address.kind === 'variable' ? !!address.variable : !links.includes(field);
    if (found || !whole || frame.caller || deriving > 0) return;
    if (addressesIn(address).some(({ key }) => key === field)) found = secondHoldIn(state, holding);
  };
  for (const body of bodiesAround(ownership, [field, ...links])) {
    if (!isMain(body) && !(body.owner === field.owner && body.fn!.access === 'public')) continue;
    for (const state of ownership.analyzer.tryOut(body, undefined, { ends }).states)
      found ??= secondHoldIn(state, holding);
    if (found) return placeOf(found);
  }
  return undefined;
}

function secondHoldIn(state: State, { field, links, ring }: Holding): Step | undefined {
  const reached = new Map<Value, Variable>();
  for (const address of state.values.all)
    if (address.kind === 'field' && address.key === field && !state.of(address.root).freed)
      for (const part of addressesIn(address)) reached.set(part, field);
  const holds = new Map<Value, Value>();
  for (const [address, link] of reached) {
    const object = state.peek(address);
    const cell = state.cellAt(address);
    const points = cell ? !!cell.holding : address.initial?.type.kind === 'pointer';
    if (!object || !points || object.kind === 'constant' || object.kind === 'unset') continue;
    const isArray = address.variable === link && link.type.kind === 'pointer' && depthOf(link.type) > 1;
    for (const part of addressesIn(object))
      if (isArray || links.includes(part.variable!)) reached.set(part, isArray ? link : part.variable!);
    if (isArray) continue;
    const first = holds.get(object);
    const both = first ? [state.cellAt(first), cell] : [];
    const closesRing = ring && first?.key === field && address.key !== field;
    if (both.some(Boolean) && !closesRing) return laterOf(state, both).step;
    holds.set(object, address);
  }
  return undefined;
}

function laterOf(state: State, cells: readonly (Cell | undefined)[]): Cell {
  const last = state.did('write').findLast(({ action }) => cells.includes(action.cell));
  return last?.action.cell ?? cells.find(Boolean)!;
}
