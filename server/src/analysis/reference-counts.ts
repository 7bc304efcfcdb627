/**
 * Reference counts that a program keeps by hand. Only a run knows every holder of such an object. The analysis of one
 * function cannot tell the last of them, so there a free that waits for a count is a hand-over, and no free.
 */
import type { Instruction } from '../ir/graph';
import { chainOf, type Step } from '../ir/step';
import { decide } from './conditions';
import type { Machine } from './machine';
import { itemsOf, type State } from './state';
import { isLocal, type Value } from './values';

/** Whether the instruction takes one off a number that is no local variable. */
export function countsDown(instruction: Instruction): boolean {
  if (instruction.op !== 'store' || instruction.value.kind !== 'operation' || instruction.address.kind === 'slot')
    return false;
  const { symbol, right } = instruction.value;
  return right.kind === 'constant' && right.number === (symbol === '-' ? 1 : symbol === '+' ? -1 : NaN);
}

/** Whether the free is conditional on a count that has just run out: the object's own, or one that is kept beside it. */
export function waitsForCount({ state }: Machine, object: Value, step: Step): boolean {
  const conditional = chainOf(step).filter(({ body, node }) =>
    body.ancestorsOf(node).some(({ kind }) => kind === 'if'),
  );
  if (conditional.length === 0) return false;
  return itemsOf(state.path.countdowns).some(({ address, step: lowered }) => {
    const holder = state.canonical(address).root;
    const beside = holder.kind === 'fresh' || (holder.kind === 'content' && !isLocal(holder.base!));
    if (holder !== object && !(beside && areHeldTogether(state, holder, object))) return false;
    const count = state.peek(address);
    const ranOut = !count || decide(state, '<', count, state.values.one) === true;
    return ranOut && chainOf(lowered).some(({ body }) => conditional.some((each) => each.body === body));
  });
}

/** The block with the count holds the object, or one handle holds both. */
function areHeldTogether(state: State, block: Value, object: Value): boolean {
  const holdersOf = (value: Value): Value[] =>
    [...state.of(value).holders, ...(value.kind === 'content' ? [value.base!] : [])].flatMap((each) =>
      each.kind === 'field' ? each.base! : [],
    );
  const handles = [block, ...holdersOf(block)];
  return holdersOf(object).some((each) => handles.includes(each));
}
