/** The memory of one path, twice over: what the original code holds, and what the `unique_ptr`s would. */
import type { Variable } from '../../model/entities';
import { cached } from '../../source/maps';
import type { Expr } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';

/** Equalities that a path assumes can tie objects into a loop, so every walk up is bounded. */
export const MAX_DEPTH = 50;

/** A moment on a path. `effects` counts the visible actions before it. */
export interface Moment {
  readonly time: number;
  readonly effects: number;
  readonly site: Node;
}

/** A pointer value, or any other value that a condition or an index may depend on. */
export class Sym {
  readonly slots = new Map<unknown, Slot>();
  readonly differs = new Set<Sym>();
  /** The locals and parameters that have held it. */
  readonly names = new Set<Variable>();
  /** The declarations and assignments that gave it to a raw pointer. */
  readonly lent: Node[] = [];
  /** What a call took over and may have put below it. */
  readonly adopted: Sym[] = [];
  null: boolean | undefined;
  /** The slot that it is the address of. */
  points: Slot | undefined;
  /** The result that it came from. */
  result: Variable | undefined;
  /** When the original code freed it. */
  deleted: Moment | undefined;
  /** When a `unique_ptr` would destroy it. */
  destroyed: Moment | undefined;
  /** The object above it whose destruction took it along. */
  destroyedWith: Sym | undefined;
  /** The original code freed all below it too. */
  deep = false;
  /** It was destroyed to make room for a new object, which programs do to pointers that they know to be null. */
  displaced = false;
  /** Its links are known to be null until they are written. */
  blank = false;
  /** A pointer to it is kept beyond the function. */
  escaped = false;
  /** This path gave it a new owner. */
  moved = false;
  /** Why a call may have destroyed it, where the original code did not. */
  suspect: string | undefined;
  lastUse = 0;
  private same: Sym | undefined;

  /** `home` is the owning slot that it was first read from. */
  constructor(
    readonly id: number,
    readonly kind: 'fresh' | 'loaded' | 'floating' | 'given' | 'object' | 'constant',
    readonly home?: Slot,
  ) {}

  get self(): Sym {
    return this.same?.self ?? this;
  }

  /** Whether it was reached by a way that does not tell where in the structure it lies. */
  get adrift(): boolean {
    let kind = this.kind;
    let base = this.above;
    for (let depth = 0; base && depth < MAX_DEPTH; depth++, base = base.above) kind = base.kind;
    return kind === 'floating';
  }

  /** Whether it lay below `other` when the function began. */
  isBelow(other: Sym): boolean {
    let base = this.above;
    for (let depth = 0; base && base !== other && depth < MAX_DEPTH; depth++) base = base.above;
    return base === other;
  }

  private get above(): Sym | undefined {
    return this.kind === 'floating' ? undefined : this.home?.base?.self;
  }

  /** Learns that `other` is the same object. */
  absorb(other: Sym): void {
    other.same = this;
    this.null ??= other.null;
    this.deleted ??= other.deleted;
    this.destroyed ??= other.destroyed;
    this.escaped ||= other.escaped;
    this.suspect ??= other.suspect;
    this.lastUse = Math.max(this.lastUse, other.lastUse);
    this.lent.push(...other.lent);
    this.adopted.push(...other.adopted);
    for (const name of other.names) this.names.add(name);
    for (const each of other.differs) this.differs.add(each);
    for (const [key, slot] of other.slots) {
      const own = this.slots.get(key);
      if (!own || (!own.written && (slot.written || slot.emptied))) this.slots.set(key, slot);
      if (!own) continue;
      const lost = this.slots.get(key) === slot ? own : slot;
      lost.forgotten = true;
      const [a, b] = [own.first?.self, slot.first?.self];
      if (a && b && a !== b && a.kind !== 'constant' && b.kind !== 'constant') a.absorb(b);
    }
  }
}

export class Slot {
  /** What the original code holds here. */
  private held: Sym | undefined;
  first: Sym | undefined;
  /** The expression that moved the value out. The `unique_ptr` is null, though the original pointer is not. */
  emptied: Expr | undefined;
  written: Expr | undefined;
  /** Its object was moved out under another name, on the assumption that the two are one. */
  guessed = false;
  /** It turned out to be another slot, or a callee may have changed it. */
  forgotten = false;

  /** A slot without a `base` is a local. */
  constructor(
    readonly base: Sym | undefined,
    readonly variable: Variable | undefined,
    readonly owning: boolean,
  ) {}

  get value(): Sym | undefined {
    return this.held?.self;
  }

  set value(value: Sym) {
    this.held = value;
    if (!this.base && this.variable) value.names.add(this.variable);
  }

  /** The object that the `unique_ptr` holds. */
  get owned(): Sym | undefined {
    return this.owning && !this.emptied && !this.forgotten && !this.value?.null ? this.value : undefined;
  }
}

export class Heap {
  readonly syms: Sym[] = [];
  readonly slots: Slot[] = [];
  private readonly interned = new Map<string, Sym>();
  readonly null = this.constant(0);
  readonly this = this.make('object');
  readonly globals = this.make('object');
  time = 0;
  effects = 0;

  make(kind: Sym['kind'], home?: Slot): Sym {
    const sym = new Sym(this.syms.length, kind, home);
    if (kind === 'fresh' || kind === 'object') sym.null = false;
    this.syms.push(sym);
    return sym;
  }

  constant(value: number): Sym {
    return cached(this.interned, `${value}`, () => Object.assign(this.make('constant'), { null: value === 0 }));
  }

  /** The same operation on the same values gives the same value. */
  operation(name: string, operands: readonly Sym[]): Sym {
    return cached(this.interned, `${name}(${operands.map(({ id }) => id).join()})`, () => this.make('floating')).self;
  }

  now(site: Node): Moment {
    return { time: ++this.time, effects: this.effects, site };
  }

  local(variable: Variable | undefined, owning: boolean): Slot {
    const slot = new Slot(undefined, variable, owning);
    this.slots.push(slot);
    return slot;
  }

  /** A new local that owns, and starts null. */
  keeper(): Slot {
    const slot = this.local(undefined, true);
    slot.value = this.null;
    return slot;
  }

  slot(base: Sym, key: unknown, variable: Variable | undefined, owning: boolean): Slot {
    const known = base.slots.get(key);
    if (known && !known.forgotten) return known;
    const slot = new Slot(base, variable, owning);
    base.slots.set(key, slot);
    this.slots.push(slot);
    return slot;
  }

  /** What the original code reads from the slot. */
  load(slot: Slot): Sym {
    if (!slot.value) {
      const { base, owning, variable } = slot;
      const part = variable?.type.kind === 'container' || variable?.type.kind === 'class';
      const sym = owning && base?.blank ? this.null : this.make(owning ? 'loaded' : part ? 'object' : 'floating', slot);
      if (part && !owning) sym.blank = !!base?.blank && variable.type.kind === 'container';
      slot.value = slot.first = sym;
    }
    return slot.value!;
  }

  ownerOf(sym: Sym): Slot | undefined {
    return this.slots.findLast((slot) => slot.owned === sym);
  }

  /** The owning slots in an object, those of its arrays and containers included. */
  slotsIn(sym: Sym): Slot[] {
    return [...sym.slots.values()].flatMap((slot) => {
      if (slot.forgotten) return [];
      return slot.owning
        ? [slot]
        : slot.value?.kind === 'object' && slot.value.home === slot
          ? this.slotsIn(slot.value)
          : [];
    });
  }

  /** The object that a slot lies in, seen through its arrays and members. */
  objectOf(slot: Slot): Sym | undefined {
    const base = slot.base?.self;
    return base?.kind === 'object' && base.home?.base ? this.objectOf(base.home) : base;
  }
}
