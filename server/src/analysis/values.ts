/**
 * Symbolic values. An address is a value too: `p->next` is the address `field(p, next)`, and what it held when the
 * function began is `content(field(p, next))`. Values are interned, so one access path is one object.
 */
import { ITEMS, type FieldKey, type Slot } from '../ir/graph';
import type { Routine } from '../ir/routines';
import type { Variable } from '../model/entities';
import { UNKNOWN, type Type } from '../model/types';
import { cached } from '../source/maps';
import { leastSure, type Basis } from './assumptions';

/**
 * `variable` is the address of a variable or a temporary, and `dead` that of one whose life has ended. `fresh` is an
 * object that was allocated on this path. `opaque` is a value that nothing is known of. `unset` is what an
 * uninitialised field holds.
 */
export type ValueKind =
  | 'constant'
  | 'text'
  | 'symbol'
  | 'function'
  | 'variable'
  | 'dead'
  | 'this'
  | 'field'
  | 'element'
  | 'content'
  | 'operation'
  | 'fresh'
  | 'opaque'
  | 'unset';

export class Value {
  /** The whole object that this address lies in. */
  readonly root: Value;
  /** How many pointers were followed to reach it. */
  readonly depth: number;
  /** A variable, the key of a field, the index of an element, the symbol of an operation, or a text. */
  key: FieldKey | Value | undefined = undefined;
  /** A constant's number. For a content, 0 means "on entry" and others count changes by unknown code. 1 marks a variable that is a stand-in, and a dead text. */
  number = 0;
  operands: readonly [Value, Value] | undefined = undefined;
  routine: Routine | undefined = undefined;
  /** For a dead address, the one whose place it took. */
  twinOf: Value | undefined = undefined;
  /** For a content, the type that it was read as; for a variable, its own. */
  type: Type = UNKNOWN;
  /** The fields and elements of this address that some path has named. */
  parts: Map<FieldKey | Value, Value> | undefined = undefined;
  /** What this address held, for those that some path has read: on entry, and later by `number`. */
  initial: Value | undefined = undefined;
  later: Map<number, Value> | undefined = undefined;

  constructor(
    readonly id: number,
    readonly kind: ValueKind,
    /** A caller can tell what it is: it derives from parameters, `this`, globals and constants alone. */
    readonly input: boolean,
    /** What a path rests on once it takes a guess at this value. */
    readonly basis: Basis,
    /** The object of a field or element; the address of a content. */
    readonly base: Value | undefined,
  ) {
    this.root = base && kind !== 'content' ? base.root : this;
    this.depth = (base?.depth ?? 0) + Number(kind === 'content');
  }

  contentAt(epoch: number): Value | undefined {
    return epoch === 0 ? this.initial : this.later?.get(epoch);
  }

  /** The variable or field that this address is, or is an element of. */
  get variable(): Variable | undefined {
    if (typeof this.key === 'object' && !(this.key instanceof Value)) return this.key;
    return this.kind === 'element' || this.kind === 'field' ? this.base!.variable : undefined;
  }

  /** The variable or field that this value was read from, directly or as an element of what that points to. */
  get origin(): Variable | undefined {
    if (this.kind !== 'content') return undefined;
    const address = this.base!;
    return address.variable ?? (address.kind === 'element' ? address.root.origin : undefined);
  }

  /** The array or container that this address is an element of, or lies in an element of. */
  get container(): Value | undefined {
    const { kind, base } = this;
    if (kind === 'element') return base!.key === ITEMS ? base!.base : base;
    return kind === 'field' ? base!.container : undefined;
  }
}

/** The values of one function, or of the runs from one entry point. */
export class Values {
  readonly all: Value[] = [];
  /** Every value that was read from an address which the path had not written. */
  readonly contents: Value[] = [];
  private readonly interned = new Map<unknown, Value>();
  private readonly slots = new Map<Slot, Value[]>();
  private readonly numbered = new Map<string, Value[]>();
  /** Also zero and `false`. */
  readonly null = this.constant(0);
  readonly one = this.constant(1);
  readonly this = this.add('this', true, 'condition');

  constant(number: number): Value {
    return this.interned.get(number) ?? this.intern(number, 'constant', true, (value) => (value.number = number));
  }

  text(kind: 'text' | 'symbol', text: string): Value {
    const key = `${kind} ${text}`;
    return this.interned.get(key) ?? this.intern(key, kind, true, (value) => (value.key = text));
  }

  function(routine: Routine): Value {
    return this.interned.get(routine) ?? this.intern(routine, 'function', true, (value) => (value.routine = routine));
  }

  /** A global, or a parameter or local of the function itself. */
  variable(variable: Variable): Value {
    return (
      this.interned.get(variable) ??
      this.intern(variable, 'variable', variable.storage === 'global', (value) => {
        value.key = variable;
        value.type = variable.type;
      })
    );
  }

  /** A slot of the call that is `depth` calls deep. */
  slot(slot: Slot, depth: number): Value {
    const known = cached(this.slots, slot, () => []);
    if (!known[depth]) {
      const value = depth === 0 && slot.variable ? this.variable(slot.variable) : this.add('variable', false, 'input');
      value.key = slot.variable;
      value.type = slot.type;
      value.number = Number(!slot.variable && !slot.materialized);
      known[depth] = value;
    }
    return known[depth];
  }

  /** What takes the place of an address in the pointers that outlive it. */
  dead(of: Value, serial: number): Value {
    const key = `dead ${of.id} ${serial}`;
    return (
      this.interned.get(key) ??
      this.intern(key, 'dead', false, (value) => {
        value.key = of.variable;
        value.twinOf = of;
        value.type = of.type;
      })
    );
  }

  unset(field: Variable): Value {
    return this.interned.get(field.decl) ?? this.intern(field.decl, 'unset', false, (value) => (value.key = field));
  }

  /** The values that a path makes are numbered along it, so that paths which do the same agree on them. */
  made(kind: 'fresh' | 'opaque', basis: Basis, serial: number): Value {
    const known = cached(this.numbered, kind === 'fresh' ? kind : basis, () => []);
    while (known.length <= serial) known.push(undefined as never);
    return (known[serial] ??= this.add(kind, false, basis));
  }

  /** An opaque value that is the same whenever the question is. */
  answer(question: Value): Value {
    return cached(this.interned, question, () => this.add('opaque', false, 'unknown'));
  }

  field(object: Value, key: FieldKey): Value {
    return object.parts?.get(key) ?? this.addPart('field', key, object, object.input);
  }

  element(array: Value, index: Value): Value {
    return array.parts?.get(index) ?? this.addPart('element', index, array, array.input && index.input);
  }

  /** `passed` says that the address is that of a parameter, which holds what the caller gave. */
  content(address: Value, epoch: number, type: Type, passed = false): Value {
    let value = address.contentAt(epoch);
    if (!value) {
      const input = epoch === 0 && (address.input || passed);
      const { root } = address;
      const own = root.kind === 'fresh' || root.kind === 'variable';
      const basis = input ? 'condition' : epoch > 0 || own ? 'forgotten' : leastSure(address.basis, 'condition');
      value = this.add('content', input, basis, address);
      value.number = epoch;
      if (epoch === 0) address.initial = value;
      else (address.later ??= new Map()).set(epoch, value);
      this.contents.push(value);
    }
    if (value.type.kind === 'unknown') value.type = type;
    return value;
  }

  operation(symbol: string, left: Value, right: Value): Value {
    const key = `${left.id} ${right.id} ${symbol}`;
    let value = this.interned.get(key);
    if (!value) {
      value = this.add('operation', left.input && right.input, leastSure(left.basis, right.basis));
      value.key = symbol;
      value.operands = [left, right];
      this.interned.set(key, value);
    }
    return value;
  }

  private add(kind: ValueKind, input: boolean, basis: Basis, base?: Value): Value {
    const value = new Value(this.all.length, kind, input, basis, base);
    this.all.push(value);
    return value;
  }

  private intern(key: unknown, kind: ValueKind, input: boolean, complete: (value: Value) => void): Value {
    const value = this.add(kind, input, kind === 'symbol' || kind === 'unset' ? 'condition' : 'input');
    complete(value);
    this.interned.set(key, value);
    return value;
  }

  private addPart(kind: ValueKind, key: FieldKey | Value, whole: Value, input: boolean): Value {
    const part = this.add(kind, input, key instanceof Value ? leastSure(whole.basis, key.basis) : whole.basis, whole);
    part.key = key;
    (whole.parts ??= new Map()).set(key, part);
    return part;
  }
}

/** The address and all its fields and elements, at any depth, that some path has named. */
export function addressesIn(address: Value, found: Value[] = []): Value[] {
  found.push(address);
  if (address.parts) for (const part of address.parts.values()) addressesIn(part, found);
  return found;
}

/** Whether the address is `whole` or lies in it. */
export function liesIn(address: Value, whole: Value): boolean {
  let part = address;
  while (part !== whole && part !== part.root) part = part.base!;
  return part === whole;
}

/** Whether the address lies in a local variable, a temporary or the slot of a parameter. */
export function isLocal({ root }: Value): boolean {
  return root.kind === 'variable' && !root.input;
}

export function isInUnion(address: Value): boolean {
  return !!address.variable?.inUnion || (address.kind === 'field' && isInUnion(address.base!));
}
