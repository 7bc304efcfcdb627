/** The path condition: which comparisons a state decides, and what it learns by taking one. It is no full solver. */
import { linear, positionOf } from './arithmetic';
import { moveCells } from './cells';
import type { Condition, State } from './state';
import type { Value } from './values';

const MAX_DIFFERENCES = 24;

/** The condition under which the value is not zero. */
export function conditionOf(state: State, value: Value, holds = true): Condition {
  const [left, right] = value.operands?.map((each) => state.canonical(each)) ?? [];
  switch (left && right && value.key) {
    case '==':
    case '!=': {
      const equal = holds === (value.key === '==');
      if (right === state.values.null && isComparison(left!)) return conditionOf(state, left!, !equal);
      if (right === state.values.one && isComparison(left!)) return conditionOf(state, left!, equal);
      return compared(state, '==', left!, right!, equal);
    }
    case '<':
    case '>=':
      return compared(state, '<', left!, right!, holds === (value.key === '<'));
    case '>':
    case '<=':
      return compared(state, '<', right!, left!, holds === (value.key === '>'));
    default:
      return compared(state, '==', value, state.values.null, !holds);
  }
}

/** The number that a comparison gives, where the state decides it. */
export function settled(state: State, value: Value): Value {
  if (!isComparison(value)) return value;
  const { relation, left, right, holds } = conditionOf(state, value);
  const known = decide(state, relation, left, right);
  return known === undefined ? value : state.values.constant(Number(known === holds));
}

function isComparison({ kind, key }: Value): boolean {
  return kind === 'operation' && /^(?:[=!<>]=|[<>])$/.test(key as string);
}

/** Two places in one array compare as their indexes do. */
export function compared(state: State, relation: '==' | '<', left: Value, right: Value, holds: boolean): Condition {
  const [one, other] = [left, right].map((side) => (side.kind === 'element' ? side.base! : side));
  if (one !== other || left === right) return { relation, left, right, holds };
  const index = (side: Value): Value => (side.kind === 'element' ? positionOf(state, side) : state.values.null);
  return { relation, left: index(left), right: index(right), holds };
}

/** Whether the relation holds between the two; nothing where the state does not say. */
export function decide(state: State, relation: '==' | '<', first: Value, second: Value): boolean | undefined {
  const [left, right] = [state.canonical(first), state.canonical(second)];
  if (left === right) return relation === '==';
  if (left.kind === 'text' && right.kind === 'text') return relation === '<' && left.key! < right.key!;
  if (relation === '==' && areDistinct(state, left, right)) return false;
  const [[one, offset], [other, otherOffset]] = [linear(left), linear(right)];
  if (one === other) return relation === '<' ? offset < otherOffset : offset === otherOffset;
  const [[low, high], [otherLow, otherHigh]] = [rangeOf(state, left), rangeOf(state, right)];
  if (high < otherLow) return relation === '<';
  if (low > otherHigh || (relation === '<' && low >= otherHigh)) return false;
  if (low === high && otherLow === otherHigh) return relation === '==';
  const less = recorded(state, left, right);
  if (relation === '<') return less ?? (recorded(state, right, left) ? false : undefined);
  const differs = (a: Value, b: Value): boolean => state.of(a).differsFrom.some((each) => state.canonical(each) === b);
  if (less || recorded(state, right, left) || differs(left, right) || differs(right, left)) return false;
  const shifted =
    offset !== 0 && right.kind === 'constant' && differs(one, state.values.constant(right.number - offset));
  return shifted ? false : undefined;
}

function recorded(state: State, left: Value, right: Value): boolean | undefined {
  if (left.kind === 'constant' || right.kind === 'constant') return undefined;
  const known = state.of(state.values.operation('<', left, right)).sameAs;
  return known && known.number === 1;
}

function rangeOf(state: State, value: Value): [low: number, high: number] {
  const [term, offset] = linear(value);
  const base = state.canonical(term);
  if (base.kind === 'constant') return [base.number + offset, base.number + offset];
  const { low, high } = state.of(base);
  const counts = base.key === 'length' || base.base?.key === 'size';
  return [Math.max(low, counts ? 0 : -Infinity) + offset, high + offset];
}

/** Whether the value is the address of something that this path can tell from everything else. */
function isIdentified({ root: { kind } }: Value): boolean {
  return kind === 'fresh' || kind === 'variable' || kind === 'dead' || kind === 'function' || kind === 'text';
}

function areDistinct(state: State, left: Value, right: Value): boolean {
  const apart = (known: Value, other: Value): boolean => {
    if (other.kind === 'constant') return isIdentified(known) || known.kind === 'this' || known !== known.root;
    if (!isIdentified(known) || known.root.kind === 'text') return false;
    if (isIdentified(other)) return known.root !== other.root || (known.kind === 'field' && other.kind === 'field');
    return other.kind !== 'operation' && !known.root.input && (other.input || !state.of(known.root).escaped);
  };
  return apart(left, right) || apart(right, left);
}

/** Adds a condition that the state does not decide. */
export function assume(state: State, condition: Condition): void {
  const { relation, holds } = condition;
  const [left, right] = [state.canonical(condition.left), state.canonical(condition.right)];
  state.path.conditions = { item: { relation, left, right, holds }, rest: state.path.conditions };
  const known = right.kind === 'constant' ? right : left.kind === 'constant' ? left : undefined;
  if (known) {
    const [term, offset] = linear(known === right ? left : right);
    const limit = known.number - offset;
    if (relation === '==') return holds ? narrow(state, term, limit, limit) : exclude(state, term, limit);
    const below = (known === right) === holds;
    const strict = Number(holds);
    return below ? narrow(state, term, -Infinity, limit - strict) : narrow(state, term, limit + strict, Infinity);
  }
  if (relation === '<') state.change(state.values.operation('<', left, right)).sameAs = state.values.constant(+holds);
  else if (holds) unify(state, left, right);
  else differ(state, left, right);
}

/** What following a pointer shows. It is no condition of the path. */
export function knowNotNull(state: State, pointer: Value): void {
  if (pointer.kind !== 'content' && pointer.kind !== 'opaque' && pointer.kind !== 'operation') return;
  if (!state.of(pointer).differsFrom.includes(state.values.null)) differ(state, pointer, state.values.null);
}

function differ(state: State, value: Value, other: Value): void {
  const attributes = state.change(value);
  attributes.differsFrom = [...attributes.differsFrom.slice(-MAX_DIFFERENCES), other];
}

function exclude(state: State, value: Value, number: number): void {
  const [low, high] = rangeOf(state, value);
  if (number === low) narrow(state, value, low + 1, high);
  else if (number === high) narrow(state, value, low, high - 1);
  else differ(state, value, state.values.constant(number));
}

function narrow(state: State, value: Value, atLeast: number, atMost: number): void {
  const [low, high] = rangeOf(state, value);
  const attributes = state.change(state.canonical(value));
  attributes.low = Math.max(low, atLeast);
  attributes.high = Math.min(high, atMost);
  // Between two whole numbers a fraction has room.
  if (attributes.low === attributes.high && (atLeast === atMost || !isFraction(value)))
    attributes.sameAs = state.values.constant(attributes.low);
}

function isFraction({ type, key }: Value): boolean {
  return key === 'fraction' || key === 'ratio' || (type.kind === 'builtin' && /float|double/.test(type.name));
}

/** The one that stays is the one that more is known of, or that is nearer to the function's inputs. */
function unify(state: State, left: Value, right: Value): void {
  const rank = (value: Value): number =>
    (isIdentified(value) || value.kind === 'this' ? 0 : value !== value.root ? 1000 : value.input ? 2000 : 3000) +
    value.depth * 2 +
    Number(value.kind === 'operation') * 100;
  const stays = rank(left) < rank(right) || (rank(left) === rank(right) && left.id < right.id) ? left : right;
  const goes = stays === left ? right : left;
  if (goes !== goes.root || goes === stays.root) return;
  state.change(stays.root).inherit(state.of(goes));
  if (goes.parts) moveCells(state, goes, stays);
  state.change(goes).sameAs = stays;
  state.path.aliased = true;
}
