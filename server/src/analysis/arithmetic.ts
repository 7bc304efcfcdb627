/** Operations on values. Known numbers and texts stay exact, and `x + 1 - 1` is `x` again. */
import { calculate } from '../ir/arithmetic';
import { ITEMS } from '../ir/graph';
import type { State } from './state';
import type { Value } from './values';

const MAX_TEXT = 200;

export function operate(state: State, symbol: string, left: Value, right: Value): Value {
  const { values } = state;
  if (left.kind === 'constant' && right.kind === 'constant') {
    const known = calculate(symbol, left.number, right.number);
    if (known !== undefined) return values.constant(known);
  }
  if (right.kind === 'constant' && (symbol === '+' || symbol === '-') && left.kind !== 'text')
    return plus(state, left, symbol === '+' ? right.number : -right.number);
  if (left.kind === 'constant' && symbol === '+' && right.kind !== 'text') return plus(state, right, left.number);
  const known =
    symbol === '-' ? distance(state, left, right) : left.kind === 'text' && onText(state, symbol, left, right);
  return known || state.canonical(values.operation(symbol, left, right));
}

/** The value as something unknown plus a number. */
export function linear(value: Value): [unknown: Value, offset: number] {
  const sum = value.kind === 'operation' && value.key === '+' && value.operands![1].kind === 'constant';
  return sum ? [value.operands![0], value.operands![1].number] : [value, 0];
}

export function plus(state: State, value: Value, amount: number): Value {
  const { values } = state;
  const [term, offset] = linear(value);
  const base = state.canonical(term);
  if (base.kind === 'constant') return values.constant(base.number + offset + amount);
  return offset + amount === 0 ? base : values.operation('+', base, values.constant(offset + amount));
}

function onText({ values }: State, symbol: string, left: Value, right: Value): Value | undefined {
  const text = left.key as string;
  const plain = !text.includes('\\');
  if (symbol === 'string') return left;
  if (symbol === 'length' && plain) return values.constant(text.length);
  if (symbol === 'character' && plain && right.kind === 'constant')
    return values.constant(text.charCodeAt(right.number) || 0);
  if (right.kind !== 'text') return undefined;
  const other = right.key as string;
  if (symbol === 'order') return values.constant(text < other ? -1 : Number(text > other));
  return symbol === '+' && text.length < MAX_TEXT ? values.text('text', text + other) : undefined;
}

/** The index of the place that a container's element has, or that follows its last. */
export function positionOf(state: State, element: Value): Value {
  const { sequence } = state.of(element.base!);
  const token = element.key as Value;
  if (!sequence) return state.canonical(token);
  const index = sequence.indexOf(token);
  return state.values.constant(
    index >= 0 ? index : token.kind === 'constant' && token.number < 0 ? -1 : sequence.length,
  );
}

export function isItem({ kind, base }: Value): boolean {
  return kind === 'element' && base!.key === ITEMS;
}

function distance(state: State, left: Value, right: Value): Value | undefined {
  if (left === right) return state.values.null;
  if (left.kind !== 'element') return undefined;
  if (left.base === right) return positionOf(state, left);
  const alike = right.kind === 'element' && right.base === left.base;
  return alike ? operate(state, '-', positionOf(state, left), positionOf(state, right)) : undefined;
}
