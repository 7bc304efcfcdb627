/** What one path knows: the memory it wrote, the fate of each object, and the conditions it took. */
import type { Type } from '../model/types';
import type { Cell, Event, Step } from './facts';
import { Traits } from './traits';
import type { Value, Values } from './values';

export interface Condition {
  readonly relation: '==' | '<';
  readonly left: Value;
  readonly right: Value;
  readonly holds: boolean;
}

/** The first touch of an object that came from the caller. */
export interface Use {
  readonly value: Value;
  readonly step: Step;
  /** The conditions that the path had taken by then. */
  readonly after: Chain<Condition>;
}

export interface Local {
  readonly address: Value;
  readonly type: Type;
}

export interface Jump {
  readonly kind: 'break' | 'continue' | 'return' | 'throw' | 'goto';
  readonly step: Step;
  readonly label?: string;
  readonly value?: Value | undefined;
}

/** A list that states share their tails of, newest first. */
export type Chain<T> = { readonly item: T; readonly rest: Chain<T> } | undefined;

export function itemsOf<T>(chain: Chain<T>): T[] {
  const items: T[] = [];
  for (let link = chain; link; link = link.rest) items.push(link.item);
  return items.reverse();
}

const NO_TRAITS = new Traits();

/** What a map held before a change. */
type Undo =
  { readonly map: Map<Value, unknown>; readonly key: Value; readonly old: unknown; readonly rest: Undo } | undefined;

/** The parts of a state that are replaced rather than changed, so that saving them is one shallow copy. */
class Progress {
  events: Chain<Event>;
  uses: Chain<Use>;
  conditions: Chain<Condition>;
  locals: Chain<Local>;
  /** Objects that this function answers for: allocated or released here, and neither freed nor escaped yet. */
  charges: readonly Value[] = [];
  jump: Jump | undefined;
  /** The epoch of all globals. */
  globalEpoch = 0;
  /** A hash of what the path did to pointers, by which similar paths are recognised. */
  signature = 0;
  /** The result of the latest test or `switch`. */
  verdict = 0;

  copy(): Progress {
    const copy = new Progress();
    copy.events = this.events;
    copy.uses = this.uses;
    copy.conditions = this.conditions;
    copy.locals = this.locals;
    copy.charges = this.charges;
    copy.jump = this.jump;
    copy.globalEpoch = this.globalEpoch;
    copy.signature = this.signature;
    copy.verdict = this.verdict;
    return copy;
  }
}

export class State {
  private undo: Undo;
  private saved: Progress | undefined;

  constructor(
    readonly values: Values,
    private readonly written = new Map<Value, Cell>(),
    private readonly traits = new Map<Value, Traits>(),
    public path = new Progress(),
  ) {}

  get cells(): ReadonlyMap<Value, Cell> {
    return this.written;
  }

  /** Oldest first. */
  get events(): Event[] {
    return itemsOf(this.path.events);
  }

  clone(): State {
    return new State(this.values, copyOf(this.written), copyOf(this.traits), this.path.copy());
  }

  /** Marks the point that `rollBack` returns to. */
  checkpoint(): void {
    this.undo = undefined;
    this.saved = this.path.copy();
  }

  rollBack(): void {
    for (let change = this.undo; change; change = change.rest) {
      if (change.old) change.map.set(change.key, change.old);
      else change.map.delete(change.key);
    }
    this.path = this.saved!;
  }

  /** The one value that stands for all those known to equal this one. */
  canonical(value: Value): Value {
    const same = this.traits.get(value)?.sameAs;
    return same ? this.canonical(same) : value;
  }

  traitsOf(value: Value): Readonly<Traits> {
    return this.traits.get(value) ?? NO_TRAITS;
  }

  /** A copy of the value's traits that takes their place, for the caller to alter at once. */
  change(value: Value): Traits {
    const old = this.traits.get(value);
    const traits = new Traits(old);
    this.undo = { map: this.traits, key: value, old, rest: this.undo };
    this.traits.set(value, traits);
    return traits;
  }

  write(address: Value, cell: Cell | undefined): void {
    this.undo = { map: this.written, key: address, old: this.written.get(address), rest: this.undo };
    if (cell) this.written.set(address, cell);
    else this.written.delete(address);
  }

  /** What the address holds now. */
  read(address: Value, type: Type): Value {
    return this.canonical(
      this.written.get(address)?.value ?? this.values.content(address, this.epochOf(address), type),
    );
  }

  /** The same, but nothing for an address that no path has read or written. */
  peek(address: Value): Value | undefined {
    const value = this.written.get(address)?.value ?? address.contentAt(this.epochOf(address));
    return value && this.canonical(value);
  }

  record(event: Event): void {
    this.path.events = { item: event, rest: this.path.events };
    this.sign(event.step);
  }

  recordUse(value: Value, step: Step): void {
    this.path.uses = { item: { value, step, after: this.path.conditions }, rest: this.path.uses };
  }

  sign(step: Step): void {
    this.path.signature = (Math.imul(this.path.signature, 31) + step.node.start + (step.inner?.node.start ?? 0)) | 0;
  }

  private epochOf(address: Value): number {
    const { root } = address;
    let epoch = root.kind === 'variable' && root.variable!.storage === 'global' ? this.path.globalEpoch : 0;
    for (let part = address; ; part = part.base!) {
      epoch = Math.max(epoch, this.traits.get(part)?.epoch ?? 0);
      if (part === root) return epoch;
    }
  }
}

/** Several times as quick as `new Map(map)`. */
function copyOf<T>(map: ReadonlyMap<Value, T>): Map<Value, T> {
  const copy = new Map<Value, T>();
  map.forEach((item, key) => copy.set(key, item));
  return copy;
}
