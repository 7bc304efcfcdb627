/**
 * Borrows. A borrow is any cell that holds an address in something else: a pointer, a reference, an iterator, a view or
 * a capture. It ends when that variable ends, or when its container does what `library/types.ts` says ends it. The cell
 * then holds a dead twin of the address, so that following it is a use after free like any other.
 */
import { CAPACITY, CHARACTERS, RESULT_SLOT, SIZE, type Intrinsic } from '../ir/graph';
import { chainOf, type Step } from '../ir/step';
import { containerModel, type Layout } from '../library/types';
import { INT, type TypeOf } from '../model/types';
import { grouped } from '../source/maps';
import { contains } from '../source/span';
import type { Node } from '../syntax/walk';
import { plus, positionOf } from './arithmetic';
import { redirect } from './cells';
import { decide } from './conditions';
import type { Change, Free, Invalidation } from './events';
import type { Machine } from './machine';
import { use } from './memory';
import type { State } from './state';
import { addressesIn, liesIn, type Value } from './values';

export const ENDS_BORROWS = new Set<Intrinsic>([
  'insert',
  'insert-key',
  'erase',
  'erase-range',
  'clear',
  'resize',
  'reserve',
]);

/** Ends these borrows of what lies at `region`. */
export function endBorrows(
  m: Machine,
  region: Value,
  holders: readonly Value[],
  how: Free['how'],
  step: Step,
): Value | undefined {
  if (holders.length === 0) return undefined;
  const { state } = m;
  const dead = m.values.dead(region, ++state.path.clock);
  dead.number = Number(region.key === CHARACTERS);
  const attributes = state.change(dead);
  const lent = holders.map((each) => state.cellAt(each)!.step);
  const temporary = how === 'scope' && !region.variable;
  attributes.freed = { how, step, moment: state.moment, lent, temporary };
  attributes.escaped = state.of(region.root).escaped;
  redirect(state, region, dead, holders);
  state.path.hazardous = true;
  if (m.trial) m.record({ kind: 'end' }, dead, step);
  m.sign(dead);
  return dead;
}

/** The cells that hold an address in the region. */
export function borrowersOf({ state }: Machine, region: Value): Value[] {
  return state.of(region.root).holders.filter((each) => {
    const cell = state.cellAt(each);
    return cell?.holding === 'raw' && liesIn(state.canonical(cell.value), region) && !liesIn(each, region);
  });
}

/** A string gets another text. */
export function changeText(m: Machine, text: Value, step: Step): void {
  const characters = text.parts?.get(CHARACTERS);
  if (characters) endBorrows(m, characters, borrowersOf(m, characters), 'replace', step);
}

/** A container is about to change at `position`, which is one of its elements or its end. */
export function changeContainer(
  m: Machine,
  position: Value,
  change: Change,
  type: TypeOf<'container'>,
  step: Step,
): void {
  const items = position.base!;
  if (items.input) m.record({ kind: 'invalidate', change, type }, position, step);
  const borrowers = borrowersOf(m, items);
  const layout = containerModel(type.name)?.layout;
  if (borrowers.length === 0 || !layout) return;
  const ending = (holder: Value): Invalidation | undefined => {
    const iterator = (holder.variable?.type ?? holder.type).kind === 'iterator';
    if (change === 'clear') return 'replace';
    if (change !== 'erase') return byGrowth(m, position, change, layout, iterator);
    let element = m.state.canonical(m.state.cellAt(holder)!.value);
    while (element !== items && element.base !== items) element = element.base!;
    return byErasure(m, position, element, layout, iterator);
  };
  for (const group of grouped(borrowers, ending)) {
    const how = ending(group[0]!);
    if (how) endBorrows(m, items, group, how, step);
  }
}

function byGrowth(
  m: Machine,
  position: Value,
  change: Change,
  layout: Layout,
  iterator: boolean,
): Invalidation | undefined {
  const { state, values } = m;
  const container = position.container!;
  if (layout === 'nodes') return undefined;
  if (layout === 'blocks') return iterator || isInMiddle(m, position, 0) ? 'grow' : undefined;
  if (layout === 'hashed' && !iterator) return undefined;
  const capacity = state.cellAt(values.field(container, CAPACITY))?.value;
  if (!capacity) return 'may-grow';
  // Whoever reserves room has counted.
  const wanted = change === 'reserve' ? (position.key as Value) : plus(state, sizeOf(m, container), 1);
  return layout === 'contiguous' && decide(state, '<', capacity, wanted) ? 'grow' : undefined;
}

function byErasure(
  m: Machine,
  position: Value,
  element: Value,
  layout: Layout,
  iterator: boolean,
): Invalidation | undefined {
  const { state } = m;
  if (element === position) return 'erase';
  if (element.kind !== 'element') return undefined;
  const [erased, held] = [positionOf(state, position), positionOf(state, element)];
  if (layout === 'blocks') return isInMiddle(m, position, 1) ? 'erase' : undefined;
  if (layout !== 'contiguous') return undefined;
  // The last element has nothing behind it, and an index that is not known is taken to lie in front.
  const inFront = erased === m.values.null ? false : decide(state, '<', held, erased);
  if (inFront === undefined)
    return iterator && erased !== plus(state, sizeOf(m, position.container!), -1) ? 'may-erase' : undefined;
  return inFront ? undefined : 'erase';
}

/** Whether the position is known to be neither the first nor among the last `spare` before the end. */
function isInMiddle(m: Machine, position: Value, spare: number): boolean {
  const { state } = m;
  const index = positionOf(state, position);
  const last = plus(state, sizeOf(m, position.container!), -spare);
  return !!decide(state, '<', m.values.null, index) && decide(state, '==', index, last) === false;
}

function sizeOf({ state, values }: Machine, container: Value): Value {
  return state.read(values.field(container, SIZE), INT);
}

/** A temporary has ended, in the statement that stored its address somewhere by name. */
export function reportBound(m: Machine, object: Value): void {
  const { freed, holders } = m.state.of(object);
  for (const holder of freed?.temporary && !m.frame.caller ? holders : []) {
    const { holding, step } = m.state.cellAt(holder)!;
    const named = !!holder.root.variable || (holder.root.input && holder.root !== m.frame.slots[RESULT_SLOT]?.initial);
    const together = !freed!.step.atEnd && contains(freed!.step.node, step.node);
    if (holding === 'raw' && named && together && !step.inner && holder.variable?.storage !== 'parameter')
      return m.report({ kind: 'outlives-temporary', value: holder, step, free: freed! });
  }
}

/** The object that a function returns holds a borrow of a temporary, itself or in a closure. */
export function reportReturned(m: Machine, result: Value, step: Step): void {
  const { state } = m;
  const reached = new Set([result]);
  for (const object of reached) {
    for (const part of addressesIn(object)) {
      const cell = state.cellAt(part);
      const root = cell?.holding && state.canonical(cell.value).root;
      const free = root && state.of(root).freed;
      if (free?.temporary && cell!.holding === 'raw')
        return m.report({ kind: 'outlives-temporary', value: part, step, free });
      if (root?.kind === 'fresh') reached.add(root);
    }
  }
}

/**
 * A function is given these values. Nothing can be done with a borrow that has ended, whatever the function is, and one
 * out of view has no use for an object that its caller has just freed.
 */
export function handOver(m: Machine, given: readonly Value[], seen: boolean, step: Step): void {
  const { state } = m;
  for (const value of state.path.hazardous ? given : []) {
    const { freed } = state.of(value.root);
    if (
      freed &&
      (value.root.kind === 'dead' ? !seen || liesInText(value) : !seen && !freed.step.inner && !m.frame.caller)
    )
      use(m, value, step, true);
    for (const part of seen || freed ? [] : addressesIn(value)) {
      const held = state.cellAt(part)?.value;
      if (held?.root.kind === 'dead' && isUnusedLoan(state.of(held.root).freed!, state.cellAt(part)!.step)) {
        m.lastLoad = m.lastBorrower = part;
        use(m, held, step, true);
      }
    }
  }
}

function liesInText({ root, key, base }: Value): boolean {
  return key === CHARACTERS || base?.key === CHARACTERS || root.number === 1;
}

/** No call was made between the store and the end of the block, so the address was stored for later. */
function isUnusedLoan({ how, step: end }: Free, { body, node }: Step): boolean {
  const between = (each: Node): boolean => each.kind === 'call' && each.start >= node.end && each.end <= end.node.end;
  return how === 'scope' && end.body === body && !end.inner && !body.nodes.some(between);
}

/** Whether the statement itself has stored an address in the object. */
export function isBorrowedIn(state: State, object: Value, { body, node }: Step): boolean {
  return state.of(object).holders.some((holder) => {
    const { holding, step } = state.cellAt(holder)!;
    const lasts = holder.root.kind !== 'variable' || !!holder.root.variable || !holder.root.parts;
    return holding === 'raw' && lasts && chainOf(step).some((each) => each.body === body && contains(node, each.node));
  });
}
