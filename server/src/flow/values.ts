/**
 * Symbolic values. An address is a value too: `p->next` is the address `field(p, next)`, and what it held when the
 * function began is `content(field(p, next))`. Values are interned, so one access path is one object.
 */
import type { Variable } from '../model/entities';
import { UNKNOWN, type Type } from '../model/types';
import { cached } from '../source/maps';

/**
 * `variable` is the address of a variable. `fresh` is an object that this function or a callee made: an allocation,
 * a temporary or a closure. `opaque` is a result of unknown code. `unset` is what an uninitialised field holds.
 */
export type ValueKind =
  'constant' | 'variable' | 'this' | 'field' | 'element' | 'content' | 'operation' | 'fresh' | 'opaque' | 'unset';

/** A declared field or a captured variable; a string names a member of a library type or of an unknown class. */
export type FieldKey = Variable | string;

export class Value {
  /** The whole object that this address lies in. */
  readonly root: Value;
  /** The object of a field or element; the address of a content. */
  readonly base: Value | undefined;
  /** How many pointers were followed to reach it. */
  readonly depth: number;
  /** The variable of `variable` and `unset`, the key of a field, the index of an element, an operation's symbol. */
  key: FieldKey | Value | undefined;
  /** A constant's number. For a content, 0 means "on entry" and others count changes by unknown code. */
  number = 0;
  operands: readonly Value[] | undefined;
  /** For a content, the type that it was read as. */
  type: Type = UNKNOWN;
  /** The fields and elements of this address that some path has named. */
  parts: Map<FieldKey | Value, Value> | undefined;
  /** What this address held, for those that some path has read: on entry, and later by `number`. */
  initial: Value | undefined;
  later: Map<number, Value> | undefined;

  constructor(
    readonly id: number,
    readonly kind: ValueKind,
    /** A caller can tell what it is: it derives from parameters, `this`, globals and constants alone. */
    readonly input: boolean,
    base?: Value,
  ) {
    this.base = base;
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
    return this.kind === 'element' ? this.base : this.kind === 'field' ? this.base!.container : undefined;
  }
}

/** The values of one function. */
export class Values {
  private count = 0;
  private epochs = 0;
  private readonly constants = new Map<number, Value>();
  private readonly variables = new Map<Variable, Value>();
  private readonly operations = new Map<string, Value>();
  /** Every value that was read from an address which the path had not written. */
  readonly contents: Value[] = [];
  /** Also zero and `false`. */
  readonly null = this.constant(0);
  readonly this = new Value(this.count++, 'this', true);

  /** `isOwn` tells the function's own locals from the globals and captures that it shares with its callers. */
  constructor(private readonly isOwn: (variable: Variable) => boolean) {}

  constant(number: number): Value {
    let value = this.constants.get(number);
    if (!value) {
      this.constants.set(number, (value = new Value(this.count++, 'constant', true)));
      value.number = number;
    }
    return value;
  }

  variable(variable: Variable): Value {
    let value = this.variables.get(variable);
    if (!value) this.variables.set(variable, (value = this.keyed('variable', !this.isOwn(variable), variable)));
    return value;
  }

  field(object: Value, key: FieldKey): Value {
    return object.parts?.get(key) ?? this.addPart('field', key, object);
  }

  element(array: Value, index: Value): Value {
    return array.parts?.get(index) ?? this.addPart('element', index, array);
  }

  content(address: Value, epoch: number, type: Type): Value {
    let value = address.contentAt(epoch);
    if (!value) {
      const passed = address.kind === 'variable' && address.variable!.storage === 'parameter';
      value = new Value(this.count++, 'content', epoch === 0 && (address.input || passed), address);
      value.number = epoch;
      if (epoch === 0) address.initial = value;
      else (address.later ??= new Map()).set(epoch, value);
      this.contents.push(value);
    }
    if (value.type.kind === 'unknown') value.type = type;
    return value;
  }

  operation(symbol: string, operands: readonly Value[]): Value {
    let key = symbol;
    for (const { id } of operands) key += ` ${id}`;
    return cached(this.operations, key, () => {
      const value = this.keyed(
        'operation',
        operands.every(({ input }) => input),
        symbol,
      );
      value.operands = operands;
      return value;
    });
  }

  fresh(): Value {
    return new Value(this.count++, 'fresh', false);
  }

  opaque(): Value {
    return new Value(this.count++, 'opaque', false);
  }

  unset(field: Variable): Value {
    return this.keyed('unset', false, field);
  }

  nextEpoch(): number {
    return ++this.epochs;
  }

  private addPart(kind: ValueKind, key: FieldKey | Value, whole: Value): Value {
    const part = this.keyed(kind, whole.input, key, whole);
    (whole.parts ??= new Map()).set(key, part);
    return part;
  }

  private keyed(kind: ValueKind, input: boolean, key: FieldKey | Value, base?: Value): Value {
    const value = new Value(this.count++, kind, input, base);
    value.key = key;
    return value;
  }
}

/** The address and all its fields and elements, at any depth, that some path has named. */
export function addressesIn(address: Value, found: Value[] = []): Value[] {
  found.push(address);
  if (address.parts) for (const part of address.parts.values()) addressesIn(part, found);
  return found;
}

/** Whether the address lies in a local variable or a by-value parameter of the function. */
export function isLocal({ root }: Value): boolean {
  return root.kind === 'variable' && !root.input;
}

export function isStringLiteral({ kind, key }: Value): boolean {
  return kind === 'operation' && typeof key === 'string' && /^\w*"/.test(key);
}
