/** What one path knows: the memory it wrote, the fate of each object, and the conditions it took. */
import { SIZE } from '../ir/graph';
import type { Step } from '../ir/step';
import type { Type } from '../model/types';
import type { Assumption, Moment } from './assumptions';
import { Attributes } from './attributes';
import { eventsOf, type Action, type Cell, type Event, type EventOf } from './events';
import type { FieldSet } from './field-set';
import type { Value, Values } from './values';

/** One conjunct of the path condition, which leads to the earlier ones. */
export interface Condition {
  readonly relation: '==' | '<';
  readonly left: Value;
  readonly right: Value;
  readonly holds: boolean;
}

/** A list that states share their tails of, newest first. */
export type Chain<T> = { readonly item: T; readonly rest: Chain<T> } | undefined;

export function itemsOf<T>(chain: Chain<T>): T[] {
  const items: T[] = [];
  for (let link = chain; link; link = link.rest) items.push(link.item);
  return items.reverse();
}

export interface Thrown {
  readonly type: Type | undefined;
  readonly step: Step;
}

const NO_ATTRIBUTES = new Attributes();

/** The parts of a state that are replaced rather than changed, so that saving them is one shallow copy. */
class Path {
  trace: Event | undefined;
  assumption: Assumption | undefined;
  conditions: Chain<Condition>;
  /** Calls that were not followed, with the fields that they may have written in any object that they can reach. */
  clobbers: Chain<{ readonly fields: FieldSet; readonly epoch: number }>;
  /** Objects that may have lost their last pointer since the last sweep. */
  suspects: Chain<Value>;
  /** The arrays and containers that pointers were read from. */
  walked: Chain<Value>;
  /** The numbers that were lowered by one, as a count of references is. */
  countdowns: Chain<{ readonly address: Value; readonly step: Step }>;
  thrown: Thrown | undefined;
  /** Counts the changes by unknown code. */
  clock: number;
  globalEpoch: number;
  /** Counts the writes that a function without effects could notice. */
  version: number;
  allocations: number;
  opaques: number;
  unknownCalls: number;
  pointerWrites: number;
  /** A hash of what the path did to objects, by which similar paths are recognised. */
  signature: number;
  /** The same for the allocations and frees that the function makes itself. */
  ownSignature: number;
  /** Two values that are not constants were found to be one. */
  aliased: boolean;
  /** Something is freed, moved from or unset, so that a callee may come upon it. */
  hazardous: boolean;

  constructor(old?: Path) {
    this.trace = old?.trace;
    this.assumption = old?.assumption;
    this.conditions = old?.conditions;
    this.clobbers = old?.clobbers;
    this.suspects = old?.suspects;
    this.walked = old?.walked;
    this.countdowns = old?.countdowns;
    this.thrown = old?.thrown;
    this.clock = old?.clock ?? 0;
    this.globalEpoch = old?.globalEpoch ?? 0;
    this.version = old?.version ?? 0;
    this.allocations = old?.allocations ?? 0;
    this.opaques = old?.opaques ?? 0;
    this.unknownCalls = old?.unknownCalls ?? 0;
    this.pointerWrites = old?.pointerWrites ?? 0;
    this.signature = old?.signature ?? 0;
    this.ownSignature = old?.ownSignature ?? 0;
    this.aliased = old?.aliased ?? false;
    this.hazardous = old?.hazardous ?? false;
  }
}

export class State {
  /** Since the checkpoint, in threes: the table that changed, the index, and what was there. */
  private undo: unknown[] | undefined;
  private saved: Path | undefined;

  /** Both tables are indexed by the ids of values, which makes copying a state quick. */
  constructor(
    readonly values: Values,
    private readonly written: (Cell | undefined)[] = [],
    private readonly attributes: (Attributes | undefined)[] = [],
    public path = new Path(),
  ) {}

  /** Oldest first. */
  get events(): Event[] {
    return eventsOf(this.path.trace);
  }

  /** The events of one kind, oldest first. */
  did<K extends Action['kind']>(kind: K): EventOf<K>[] {
    return this.events.filter((event): event is EventOf<K> => event.action.kind === kind);
  }

  get moment(): Moment {
    return { assumptions: this.path.assumption?.count ?? 0, unknownCalls: this.path.unknownCalls };
  }

  /** The addresses that the path has written, with what they hold. */
  cells(): [Value, Cell][] {
    const cells: [Value, Cell][] = [];
    const { written, values } = this;
    for (let id = 0; id < written.length; id++) if (written[id]) cells.push([values.all[id]!, written[id]!]);
    return cells;
  }

  clone(): State {
    return new State(this.values, this.written.slice(), this.attributes.slice(), new Path(this.path));
  }

  /** Marks the point that `rollBack` returns to. */
  checkpoint(): void {
    if (!this.undo || this.undo.length > 0) this.undo = [];
    this.saved = new Path(this.path);
  }

  /** The path has ended, and will not be rolled back. */
  settle(): void {
    this.undo = this.saved = undefined;
  }

  rollBack(): void {
    const undo = this.undo!;
    for (let at = undo.length - 3; at >= 0; at -= 3) (undo[at] as unknown[])[undo[at + 1] as number] = undo[at + 2];
    this.path = this.saved!;
  }

  /** The one value that stands for all those known to equal this one. */
  canonical(value: Value): Value {
    const same = this.of(value).sameAs;
    if (same) return this.canonical(same);
    if (!this.path.aliased || value === value.root || !this.of(value.root).sameAs) return value;
    const root = this.canonical(value.root);
    return root.kind === 'constant' ? value : this.rebased(value, value.root, root);
  }

  /** The address that lies in `to` as this one does in `from`. */
  rebased(address: Value, from: Value, to: Value): Value {
    if (address === from) return to;
    const whole = this.rebased(address.base!, from, to);
    return address.kind === 'field'
      ? this.values.field(whole, address.key as string)
      : this.values.element(whole, address.key as Value);
  }

  of({ id }: Value): Readonly<Attributes> {
    return (id < this.attributes.length && this.attributes[id]) || NO_ATTRIBUTES;
  }

  /** A copy of the value's attributes that takes their place, for the caller to alter at once. */
  change(value: Value): Attributes {
    return this.put(this.attributes, value.id, new Attributes(this.of(value)))!;
  }

  /** Drops all that is known of the value. */
  reset(value: Value): void {
    if (this.of(value) !== NO_ATTRIBUTES) this.put(this.attributes, value.id, undefined);
  }

  cellAt({ id }: Value): Cell | undefined {
    return id < this.written.length ? this.written[id] : undefined;
  }

  setCell(address: Value, cell: Cell | undefined): void {
    this.put(this.written, address.id, cell);
  }

  /** What the address holds now. */
  read(address: Value, type: Type): Value {
    const cell = this.cellAt(address);
    if (cell) return this.canonical(cell.value);
    const epoch = this.epochOf(address);
    return epoch < 0 ? this.values.null : this.canonical(this.values.content(address, epoch, type));
  }

  /** The same, but nothing for an address that no path has read or written. */
  peek(address: Value): Value | undefined {
    let value = this.cellAt(address)?.value;
    if (!value && (address.initial || address.later)) value = address.contentAt(this.epochOf(address));
    return value && this.canonical(value);
  }

  isZeroed(address: Value): boolean {
    return !this.cellAt(address) && this.epochOf(address) < 0;
  }

  /** Whether code that is not followed can reach the object, other than through its arguments. */
  isShared(root: Value): boolean {
    return root.kind === 'fresh' || root.kind === 'variable' ? root.input || this.of(root).escaped : true;
  }

  /** Negative where the address is zeroed. */
  private epochOf(address: Value): number {
    const { root } = address;
    const { clobbers, globalEpoch } = this.path;
    let epoch = root.kind === 'variable' && root.input ? globalEpoch : 0;
    let zeroed = false;
    const exposed = clobbers && this.isShared(root);
    for (let part = address; ; part = part.base!) {
      const own = this.of(part);
      if (own.epoch > epoch) [epoch, zeroed] = [own.epoch, own.zeroed];
      if (exposed && part.kind !== 'element' && part.key && part.key !== SIZE) {
        for (let each: Path['clobbers'] = clobbers; each && each.item.epoch > epoch; each = each.rest)
          if (each.item.fields.has(part.key as string)) [epoch, zeroed] = [each.item.epoch, false];
      }
      if (part === root) return zeroed ? -1 : epoch;
    }
  }

  private put<T>(table: (T | undefined)[], id: number, item: T | undefined): T | undefined {
    while (table.length <= id) table.push(undefined);
    this.undo?.push(table, id, table[id]);
    return (table[id] = item);
  }
}
