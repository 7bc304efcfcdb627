/** A cycle of objects in the program's own terms: the fields and captures that it runs through. */
import type { Allocation, Event } from '../../analysis/events';
import type { Value } from '../../analysis/values';
import type { FieldKey } from '../../ir/graph';
import type { Step } from '../../ir/step';
import { holdingOf } from '../../ir/storage';
import type { Variable } from '../../model/entities';
import { capturedAt, isClosure, type Captured } from './captures';
import type { Link } from './links';

/** One step of a cycle: a field, with the containers in it, or a capture. */
export interface Hop {
  readonly field?: Variable | undefined;
  readonly captured?: Captured | undefined;
  readonly shared: boolean;
  /** The code that sets it; absent where it is only read. */
  readonly step?: Step | undefined;
  /** Its holder was created later than its target. */
  readonly toElder?: boolean;
  /** It was the last to be set. */
  readonly closes?: boolean;
}

/** `trace` is the newest event of the path that left the cycle. */
export function hopsOf(cycle: readonly Link[], trace: Event | undefined): Hop[] {
  const closures = new Map<Value, Allocation>();
  let closing: Link | undefined;
  for (let event = trace; event; event = event.earlier) {
    const { action, value } = event;
    if (action.kind === 'allocate' && isClosure(action.allocation)) closures.set(value, action.allocation);
    else if (action.kind === 'write') closing ??= cycle.find(({ cell }) => cell === action.cell);
  }
  const named = cycle.map(({ address }) => namesOf(address, closures.get(address.root)));
  const start = Math.max(
    0,
    named.findIndex(({ length }) => length > 0),
  );
  const hops: Hop[] = [];
  for (let count = 0; count < cycle.length; count++) {
    const index = (start + count) % cycle.length;
    const link = cycle[index]!;
    const { address, to, cell } = link;
    // A link without a name, such as an element of a container on the heap, belongs to the one before it.
    const names = named[index]!.length > 0 ? named[index]! : [hops.pop() ?? { shared: false }];
    const last = names.at(-1)!;
    const holding = cell ? cell.holding : holdingOf((address.initial ?? to).type);
    hops.push(...names.slice(0, -1), {
      ...last,
      shared: last.shared || (holding === 'shared' && !closures.has(to)),
      step: cell?.step,
      toElder: birthOf(address.root) > birthOf(to),
      closes: !!last.closes || link === closing,
    });
  }
  return hops;
}

export function isSameHop(one: Hop, other: Hop): boolean {
  return one.field === other.field && one.captured?.value === other.captured?.value;
}

/** Whether `cycle` has every one of the hops. */
export function runsThrough(cycle: readonly Hop[], hops: readonly Hop[]): boolean {
  return hops.every((hop) => cycle.some((each) => isSameHop(each, hop)));
}

/** From the hop at `start` on. */
export function rotated(hops: readonly Hop[], start: number): Hop[] {
  return [...hops.slice(start), ...hops.slice(0, start)];
}

/** The capture and the fields on the way from an object to this address in it. */
function namesOf(address: Value, closure: Allocation | undefined): Hop[] {
  if (address === address.root) return [];
  const { kind, base, root } = address;
  const key = address.key as FieldKey;
  const outer = namesOf(base!, closure);
  if (kind !== 'field') return outer;
  const captured = closure && base === root ? capturedAt(closure.step, key) : undefined;
  if (captured) return [{ captured, shared: false }];
  return typeof key === 'object' && key.storage === 'field' ? [...outer, { field: key, shared: false }] : outer;
}

function birthOf({ kind, id }: Value): number {
  return kind === 'fresh' ? id : 0;
}
