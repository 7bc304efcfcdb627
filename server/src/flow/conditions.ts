/** Equality and order between values: just enough to keep paths feasible, and no constraint solver. */
import type { Condition, State } from './state';
import type { Value } from './values';

const MERGE_DEPTH = 2;

/** `value + amount`, for numbers, pointers into arrays and iterators alike. */
export function add(state: State, value: Value, amount: number): Value {
  const { values } = state;
  if (amount === 0) return value;
  if (value.kind === 'constant') return values.constant(value.number + amount);
  if (value.kind === 'element') return values.element(value.base!, add(state, value.key as Value, amount));
  const [term, offset] = linear(value);
  return offset + amount === 0 ? term : values.operation('+', [term, values.constant(offset + amount)]);
}

export function arithmetic(state: State, symbol: string, left: Value, right: Value): Value {
  if (right.kind === 'constant' && (symbol === '+' || symbol === '-')) {
    return add(state, left, symbol === '+' ? right.number : -right.number);
  }
  if (left.kind === 'constant' && symbol === '+') return add(state, right, left.number);
  const folded = left.kind === 'constant' && right.kind === 'constant' && fold(symbol, left.number, right.number);
  return folded === false ? state.values.operation(symbol, [left, right]) : state.values.constant(folded);
}

function fold(symbol: string, a: number, b: number): number | false {
  if (symbol === '*') return Number.isSafeInteger(a * b) && a * b;
  if (symbol === '%') return b !== 0 && a % b;
  if (symbol === '&') return a & b;
  // Whether a division rounds depends on types that values do not carry.
  return symbol === '/' ? b !== 0 && a % b === 0 && a / b : symbol === '|' && a | b;
}

function linear(value: Value): [Value, number] {
  const [term, amount] = value.key === '+' && value.operands ? value.operands : [];
  return amount?.kind === 'constant' ? [term!, amount.number] : [value, 0];
}

/** Moves constants to one side, and compares two elements of one array by their indexes. */
function simplify(state: State, left: Value, right: Value): { a: Value; b: Value } {
  const a = state.canonical(left);
  const b = state.canonical(right);
  if (a.kind === 'element' && b.kind === 'element' && a.base === b.base) {
    return simplify(state, a.key as Value, b.key as Value);
  }
  if (!a.operands && !b.operands) return { a, b };
  const { values } = state;
  const [x, i] = linear(a);
  const [y, j] = linear(b);
  if (i === 0 && j === 0) return { a, b };
  if (x === y) return { a: values.constant(i), b: values.constant(j) };
  if (b.kind === 'constant') return { a: state.canonical(x), b: values.constant(b.number - i) };
  return a.kind === 'constant' ? { a: values.constant(a.number - j), b: state.canonical(y) } : { a, b };
}

function lowestOf(state: State, value: Value): number {
  if (value.kind === 'constant') return value.number;
  return state.traitsOf(value).low ?? (value.base?.key === 'size' ? 0 : -Infinity);
}

function highestOf(state: State, value: Value): number {
  return value.kind === 'constant' ? value.number : (state.traitsOf(value).high ?? Infinity);
}

function isObject({ kind }: Value): boolean {
  return kind === 'fresh' || kind === 'variable';
}

/** Whether the relation holds on this path; `undefined` where it may go either way. */
export function decide(state: State, relation: Condition['relation'], left: Value, right: Value): boolean | undefined {
  const { a, b } = simplify(state, left, right);
  if (a === b) return relation === '==';
  // A member's test for self-assignment is no reason to guess that two whole objects are one.
  if (relation === '==' && a.kind === 'field' && b.kind === 'field' && a.key === b.key)
    return decide(state, relation, a.base!, b.base!) ?? false;
  const lowA = lowestOf(state, a);
  const lowB = lowestOf(state, b);
  const highA = highestOf(state, a);
  const highB = highestOf(state, b);
  if (relation === '<') {
    if (highA < lowB) return true;
    if (lowA >= highB) return false;
    if (lowA === highA && lowA === lowB && decide(state, '==', a, b) === false) return true;
    return knownOrder(state, a, b) ?? (knownOrder(state, b, a) ? false : undefined);
  }
  if (highA < lowB || highB < lowA || state.traitsOf(a).differsFrom.includes(b)) return false;
  return state.traitsOf(b).differsFrom.includes(a) || isApart(a, b) || isApart(b, a) ? false : undefined;
}

/** An object's address is no constant, and one that was made here is neither another such nor the caller's. */
function isApart(one: Value, other: Value): boolean {
  if (other.kind === 'constant' && (isObject(one.root) || one.kind === 'this' || one.kind === 'field')) return true;
  if (!isObject(one.root)) return isListedApart(one, other);
  return isObject(other.root) ? one.root !== other.root : other.input && !one.root.input;
}

/** No path guesses that an array holds one pointer twice. */
function isListedApart({ kind, base: slot, type }: Value, other: Value): boolean {
  if (kind !== 'content' || slot!.kind !== 'element' || type.kind !== 'pointer') return false;
  const twin = other.kind === 'content' && other.base!.kind === 'element' ? other.base! : undefined;
  return (
    !!twin &&
    twin.base === slot!.base &&
    twin !== slot &&
    [twin, slot!].every(({ key }) => (key as Value).kind === 'constant')
  );
}

function knownOrder(state: State, a: Value, b: Value): boolean | undefined {
  if (a.kind === 'constant' || b.kind === 'constant') return undefined;
  const verdict = state.traitsOf(state.values.operation('<', [a, b])).sameAs;
  return verdict && verdict.number === 1;
}

/** Narrows the path to where the condition is true. Returns false if it cannot be. */
export function assume(state: State, condition: Condition): boolean {
  const { relation, holds } = condition;
  const known = decide(state, relation, condition.left, condition.right);
  if (known !== undefined) return known === holds;
  const { a: left, b: right } = simplify(state, condition.left, condition.right);
  state.path.conditions = { item: { relation, left, right, holds }, rest: state.path.conditions };
  if (relation === '<') assumeOrder(state, left, right, holds);
  else if (holds) merge(state, left, right, MERGE_DEPTH);
  else if (left.kind === 'constant') differ(state, right, left);
  else differ(state, left, right);
  return true;
}

function differ(state: State, value: Value, other: Value): void {
  const traits = state.change(value);
  traits.differsFrom = traits.differsFrom.concat(other);
  if (other.kind === 'constant') return;
  const others = state.change(other);
  others.differsFrom = others.differsFrom.concat(value);
}

function assumeOrder(state: State, left: Value, right: Value, holds: boolean): void {
  const { values } = state;
  if (left.kind !== 'constant' && right.kind !== 'constant') {
    state.change(values.operation('<', [left, right])).sameAs = values.constant(Number(holds));
    if (holds) differ(state, left, right);
    return;
  }
  const value = left.kind === 'constant' ? right : left;
  const bound = (value === right ? left : right).number;
  const traits = state.change(value);
  if (value === right && holds) traits.low = bound + 1;
  else if (value === right) traits.high = bound;
  else if (holds) traits.high = bound - 1;
  else traits.low = bound;
  const low = lowestOf(state, value);
  if (low === highestOf(state, value)) traits.sameAs = values.constant(low);
}

/** The more concrete of two equal values stands for both. */
function rankOf(value: Value): number {
  if (value.kind === 'constant') return -2;
  // An element stands for the fields that equal it, so that `isListedApart` still knows it.
  if (value.input && value.kind === 'content' && value.base!.kind === 'element') return Math.min(value.depth, 1.5);
  return isObject(value.root) ? -1 : value.input ? value.depth : 1000;
}

function merge(state: State, a: Value, b: Value, depth: number): void {
  if (a === b || (a.kind === 'constant' && b.kind === 'constant')) return;
  const [kept, gone] = rankOf(a) < rankOf(b) || (rankOf(a) === rankOf(b) && a.id < b.id) ? [a, b] : [b, a];
  const traits = state.traitsOf(gone);
  state.change(gone).sameAs = kept;
  if (kept.kind === 'constant') {
    for (const other of traits.differsFrom) if (other.kind !== 'constant') differ(state, other, kept);
    return;
  }
  state.change(kept).inherit(traits);
  for (const other of traits.differsFrom) differ(state, kept, other);
  for (const part of [...(gone.parts?.values() ?? [])]) {
    if (part.kind !== 'field') continue;
    const twin = state.values.field(kept, part.key as string);
    const cell = state.cells.get(part);
    if (cell) {
      state.write(part, undefined);
      if (!state.cells.has(twin)) state.write(twin, cell);
    }
    const held = part.initial;
    if (held && depth > 0 && !traits.epoch) {
      merge(state, state.canonical(held), state.canonical(state.values.content(twin, 0, held.type)), depth - 1);
    }
  }
}
