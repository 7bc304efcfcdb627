/** Questions about what points where, when one path has left a function. */
import type { Cell } from '../../analysis/events';
import type { Exit } from '../../analysis/explore';
import { itemsOf, type Condition } from '../../analysis/state';
import { isLocal, type Value } from '../../analysis/values';
import type { FieldKey } from '../../ir/graph';
import type { Variable } from '../../model/entities';
import { append } from '../../source/maps';

export class ExitHeap {
  readonly conditions: readonly Condition[];
  /** The writes that a caller can see. */
  readonly writes: readonly (readonly [Value, Cell])[];
  /** The tested values by their canonical one, and the written addresses by what they hold. */
  private aliases: Map<Value, Value[]> | undefined;
  private written: Map<Value | undefined, Value[]> | undefined;

  constructor(readonly exit: Exit) {
    const { state } = exit;
    this.conditions = itemsOf(state.path.conditions);
    this.writes = state.cells().filter(([address]) => !isLocal(address) && !this.isFreed(address.root));
  }

  isFreed(value: Value): boolean {
    const { state } = this.exit;
    return !!state.of(state.canonical(value)).freed;
  }

  /** The addresses that the value was read from, under any of its names. */
  sourcesOf(value: Value): Value[] {
    const { state } = this.exit;
    if (!this.aliases) {
      this.aliases = new Map();
      for (const each of this.conditions.flatMap(({ left, right }) => [left, right]))
        append(this.aliases, state.canonical(each), each);
    }
    const names = [value, ...(this.aliases.get(value) ?? [])];
    const read = names.filter((each) => each.kind === 'content' && state.canonical(each) === value);
    return [...new Set(read.map((each) => this.current(each.base!)))];
  }

  /** The addresses that hold the value now, and that code can still get at after the function. */
  holdersOf(value: Value, open: readonly Value[] = []): Value[] {
    const { state } = this.exit;
    if (!this.written) {
      this.written = new Map();
      for (const [address] of this.writes) append(this.written, state.peek(address), address);
    }
    const candidates = new Set([...this.sourcesOf(value), ...(this.written.get(value) ?? [])]);
    return [...candidates].filter(
      (address) => !isLocal(address) && state.peek(address) === value && this.survives(address.root, [...open, value]),
    );
  }

  /** Whether the object is alive, and known to the caller. */
  survives(object: Value, open: readonly Value[] = []): boolean {
    if (this.isFreed(object) || open.includes(object)) return false;
    if (object.kind === 'this' || object.kind === 'variable') return object.input;
    if (object === this.exit.result || parameterOf(object)) return true;
    return open.length < 6 && this.holdersOf(object, open).length > 0;
  }

  /** What a field of the object held when the function began, if the path read it. */
  initial(object: Value, field: Variable): Value | undefined {
    const value = object.parts?.get(field)?.initial;
    return value && this.exit.state.canonical(value);
  }

  /** Whether the path neither wrote the field nor let unknown code at it. */
  isUntouched(object: Value, field: Variable): boolean {
    const { state } = this.exit;
    const address = object.parts?.get(field);
    if (address && (state.cellAt(address) || state.of(address).epoch)) return false;
    return !state.of(object).epoch;
  }

  /** Whether a test on this path read the variable, or something reached through it. */
  tested(matches: (variable: Variable) => boolean): boolean {
    const reads = (value: Value): boolean =>
      (!!value.variable && matches(value.variable)) ||
      (!!value.base && reads(value.base)) ||
      !!value.operands?.some(reads);
    return this.conditions.some(({ left, right }) => reads(left) || reads(right));
  }

  /** Two objects that turn out to be one keep their fields under one name. */
  private current(address: Value): Value {
    const { state } = this.exit;
    if (address.kind !== 'field') return state.canonical(address);
    return state.values.field(this.current(address.base!), address.key as FieldKey);
  }
}

/** The parameter that the value came in by. */
export function parameterOf(value: Value): Variable | undefined {
  const address = value.kind === 'content' ? value.base! : undefined;
  return address?.kind === 'variable' && address.variable?.storage === 'parameter' ? address.variable : undefined;
}
