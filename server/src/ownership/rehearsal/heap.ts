/** The objects of one rehearsed path, and the links between them. */
import type { Step } from '../../ir/step';
import type { Body } from '../../model/body';
import type { ClassInfo, Variable } from '../../model/entities';
import { isOpaque, type Type, type TypeOf } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import { isDeletedWithHolder } from '../pimpls';

/** Code that does not compile can make an object a part of itself. */
const MAX_NESTING = 4;

/** `owned` is sole ownership: a `unique_ptr`, or a value that lies inside its holder. */
export type Grip = 'shared' | 'owned' | 'none';

/** A copy that a lambda or `bind` keeps. */
export interface Captured {
  readonly body: Body;
  readonly closure: ExprOf<'lambda' | 'call'>;
  /** The capture's value, the first use under `[=]`, or the argument of `bind`. */
  readonly value: Expr;
  /** The name under which the lambda's body knows it. */
  readonly variable: Variable | undefined;
}

export type Key = Variable | Thing | string | number;

/** A place that holds a value. */
export interface Slot {
  readonly holder: Thing;
  readonly key: Key;
  readonly type: Type;
  readonly captured?: Captured;
}

export interface Link extends Slot {
  readonly to: Thing;
  readonly grip: Grip;
  /** Absent where the link was there before the path began. */
  readonly step: Step | undefined;
  readonly time: number;
}

export interface Closure {
  readonly body: Body;
  readonly lambda: ExprOf<'lambda'>;
  readonly self: Thing;
  readonly names: ReadonlyMap<Variable, Slot>;
}

/** An object, container, closure or number. A pointer is the thing that it points to, and null is the number 0. */
export class Thing {
  readonly kind = 'thing';
  readonly links = new Map<Key, Link>();
  /** When the path created it; absent for what came from outside. */
  born: number | undefined;
  /** The path saw all that was done to it, so a pointer that was never set is null. */
  complete = false;
  /** Code out of view may keep it alive. */
  escaped = false;
  cls: ClassInfo | undefined;
  /** The field that it lies in by value. */
  home: Variable | undefined;
  closure: Closure | undefined;
  /** What it points to, as a pointer to a pointer. */
  address: Slot | undefined;
  /** The container that it is the `end()` of. */
  endOf: Thing | undefined;
  end: Thing | undefined;
  /** Of a sequence whose elements are all known. */
  length: number | undefined;
  low = -Infinity;
  high = Infinity;
  nonZero = false;
  /** What calculations on it gave, so that `a[i + 1]` is the same element each time. */
  results: Map<string | Thing, Map<string, Thing>> | undefined;

  /** `isFrame` marks the holder of a call's locals, or of a temporary. */
  constructor(readonly isFrame = false) {}

  get number(): number | undefined {
    return this.low === this.high ? this.low : undefined;
  }
}

export function numberThing(value: number): Thing {
  const thing = new Thing();
  thing.low = thing.high = value;
  return thing;
}

export function variableAt({ key }: Slot): Variable | undefined {
  return typeof key === 'object' && key.kind === 'variable' ? key : undefined;
}

/** An `optional` or an `atomic` stands for the one value in it. */
export function isWrapper(type: Type): type is TypeOf<'container'> & { readonly shape: 'optional' | 'atomic' } {
  return type.kind === 'container' && (type.shape === 'optional' || type.shape === 'atomic');
}

export function isByValue(type: Type): boolean {
  return type.kind === 'class' || (type.kind === 'container' && !isWrapper(type));
}

function gripOf(type: Type, value: Thing): Grip {
  if (isWrapper(type)) return gripOf(type.element, value);
  if (type.kind === 'pointer')
    return type.holding === 'shared' ? 'shared' : type.holding === 'unique' ? 'owned' : 'none';
  return isByValue(type) || type.kind === 'callable' || (isOpaque(type) && value.closure) ? 'owned' : 'none';
}

export class Heap {
  readonly written: Link[] = [];
  /** The fields in which the path nulled a pointer or removed an element, in order. */
  readonly emptied: Variable[] = [];
  readonly things = new Set<Thing>();
  private clock = 0;

  create(complete: boolean): Thing {
    const thing = new Thing();
    thing.born = ++this.clock;
    thing.complete = complete;
    thing.nonZero = true;
    if (complete) thing.length = 0;
    return thing;
  }

  read(slot: Slot): Thing {
    const { holder, key, type } = slot;
    const known = holder.links.get(key);
    if (known) return known.to;
    const empty = holder.complete && (type.kind === 'pointer' || type.kind === 'callable');
    const part = isByValue(type) && holder.born !== undefined;
    const value = empty ? numberThing(0) : part ? this.create(holder.complete) : new Thing();
    if (type.kind === 'container' && (type.shape === 'array' || type.name === 'array')) value.length = undefined;
    this.link(slot, value, undefined);
    return value;
  }

  write(slot: Slot, value: Thing, step: Step): void {
    const field = variableAt(slot) ?? slot.holder.home;
    const old = slot.holder.links.get(slot.key)?.to;
    if (field && value.number === 0 && (old ? old.number !== 0 : slot.holder.born === undefined))
      this.emptied.push(field);
    if (isOpaque(slot.type) || slot.type.kind === 'pair') value.escaped = true;
    if (!variableAt(slot)) this.dropNamesakes(slot);
    const link = this.link(slot, value, step);
    if (link.grip !== 'none' && value.number === undefined) this.written.push(link);
  }

  /** Gives up what is known of the thing's contents, which may live on anywhere. */
  forget(thing: Thing): void {
    for (const { to } of thing.links.values()) to.escaped = true;
    thing.links.clear();
    thing.length = undefined;
    thing.complete = false;
  }

  copy(original: Thing, depth = 0): Thing {
    const copy = this.create(original.complete);
    copy.cls = original.cls;
    copy.length = original.length;
    for (const link of original.links.values()) {
      const value = isByValue(link.type)
        ? depth < MAX_NESTING
          ? this.copy(link.to, depth + 1)
          : new Thing()
        : link.to;
      this.link({ ...link, holder: copy }, value, link.step);
    }
    return copy;
  }

  /** An element that was only read may be the very one that is now written under another index. */
  private dropNamesakes({ holder, key }: Slot): void {
    for (const other of holder.links.values()) {
      const unknown = other.key instanceof Thing || key instanceof Thing;
      if (unknown && !other.step && !variableAt(other) && holder.home) holder.links.delete(other.key);
    }
  }

  private link(slot: Slot, to: Thing, step: Step | undefined): Link {
    const link: Link = {
      ...slot,
      to,
      grip: isDeletedWithHolder(variableAt(slot)) ? 'owned' : gripOf(slot.type, to),
      step,
      time: ++this.clock,
    };
    if (isByValue(slot.type)) to.home = variableAt(slot) ?? slot.holder.home;
    slot.holder.links.set(slot.key, link);
    this.things.add(slot.holder).add(to);
    return link;
  }
}

/** All that can be reached from `starts` along the links that pass the test. */
export function reachable(starts: Iterable<Thing>, follows: (link: Link) => boolean): Set<Thing> {
  const found = new Set(starts);
  for (const thing of found) for (const link of thing.links.values()) if (follows(link)) found.add(link.to);
  return found;
}
