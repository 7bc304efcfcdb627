/**
 * Finds elements. A container whose elements are all known has a sequence of indexes, each of which an element keeps
 * for life, so that a pointer to it stays right when others come and go. In any other, the index is the position.
 */
import { ITEMS } from '../ir/graph';
import { operate, positionOf } from './arithmetic';
import type { Machine } from './machine';
import { escapeContents, forget } from './memory';
import type { Value } from './values';

/** Up to this many elements, a path guesses which one an unknown index means. */
const MAX_GUESSED = 6;

export function elementAt(m: Machine, base: Value, index: Value): Value {
  const { state, values } = m;
  if (base.kind === 'element') return elementAt(m, base.base!, operate(state, '+', positionOf(state, base), index));
  if (base.key !== ITEMS) return index === values.null ? base : values.element(base, index);
  const { sequence } = state.of(base);
  if (!sequence) return values.element(base, index);
  const position = index.kind === 'constant' ? index.number : guessPosition(m, sequence.length, index);
  if (position !== undefined) return values.element(base, sequence[position] ?? edge(m, position < 0));
  loseOrder(m, base);
  return values.element(base, index);
}

/** The index of the place after the last element, or before the first. */
function edge({ values }: Machine, before: boolean): Value {
  return before ? values.constant(-1) : values.text('symbol', 'end');
}

function guessPosition(m: Machine, length: number, index: Value): number | undefined {
  if (length > MAX_GUESSED || index.basis !== 'input') return undefined;
  for (let position = 0; position < length; position++) {
    const condition = { relation: '==', left: index, right: m.values.constant(position), holds: true } as const;
    if (position === length - 1) m.require(condition);
    if (m.test(condition, m.frame.call, index)) return position;
  }
  return undefined;
}

/** The container's elements are no longer told apart. */
export function loseOrder(m: Machine, items: Value): void {
  if (!m.state.of(items).sequence) return;
  escapeContents(m, items, m.frame.call);
  forget(m, items, m.frame.call);
}
