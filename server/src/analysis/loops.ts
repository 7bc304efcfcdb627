/** How often a path goes round a loop. One that the machine cannot follow to its end is widened and left. */
import { isTracked } from './cells';
import type { Chain } from './state';
import { ITEMS, type Block, type Instruction } from '../ir/graph';
import { holdingOf } from '../ir/storage';
import { assumptionsOf } from './assumptions';
import { eventsOf, type Event } from './events';
import { DEAD_END, type Machine } from './machine';
import { forget, put } from './memory';
import { elementAt } from './sequences';
import type { Value } from './values';

/**
 * The rounds that a path gets: where the last one wrote no pointer, where the loop's test was a guess, where something
 * else was, and where all was decided.
 */
const IN_SUMMARY = { idle: 1, guessedTest: 2, guessed: 4, decided: 8 };
const IN_RUN = { idle: 128, guessedTest: 4, guessed: 24, decided: 1024 };

/** A loop that a path is in, as of its latest pass through the head. */
export interface Round {
  readonly head: Block;
  readonly count: number;
  /** It is the last that the path gets. */
  readonly last: boolean;
  readonly assumptions: number;
  readonly pointerWrites: number;
  /** The newest event from before the loop. */
  readonly before: Event | undefined;
  readonly walked: Chain<Value>;
  readonly outer: Round | undefined;
}

/** The loop that the path is in once it enters the block. */
export function enterBlock(m: Machine, block: Block, current: Round | undefined): Round | undefined {
  let round = current;
  while (round && (block.index > round.head.loopEnd || block.index < round.head.index)) round = round.outer;
  if (block.loopEnd < 0) return round;
  const { assumption, pointerWrites, trace, walked } = m.state.path;
  const now = { assumptions: assumption?.count ?? 0, pointerWrites };
  if (round?.head !== block) return { head: block, count: 0, last: false, ...now, before: trace, walked, outer: round };
  if (round.last) {
    m.cutShort = true;
    m.trial?.givesUpLoop(m);
    throw DEAD_END;
  }
  const guesses = assumptionsOf(assumption, round.assumptions);
  const guessedTest = guesses.some(({ step }) => isTestOf(m, block, step));
  const limits = m.driver.closed ? IN_RUN : IN_SUMMARY;
  const idle = pointerWrites === round.pointerWrites;
  const known = m.driver.closed || m.state.path.allocations > 0;
  const busy = guessedTest || !known ? limits.guessedTest : guesses.length > 0 ? limits.guessed : limits.decided;
  const freeing =
    idle && !m.driver.closed && eventsOf(trace, round.before).some(({ action }) => action.kind === 'free');
  const last = round.count + 1 >= (idle && !freeing ? Math.min(limits.idle, busy) : busy);
  if (last && !guessedTest) widen(m, round);
  return { ...round, ...now, count: round.count + 1, last };
}

function isTestOf(m: Machine, head: Block, step: Event['step']): boolean {
  let own = step;
  for (let depth = m.frame.call; m.frame.caller && own.inner && depth; depth = depth.inner!) own = own.inner;
  const { blocks } = m.frame.graph;
  for (let index = head.index; index <= head.loopEnd; index++) {
    const { terminator } = blocks[index]!;
    const leaves =
      terminator.op === 'branch' &&
      terminator.loop &&
      Math.max(terminator.whenTrue.index, terminator.whenFalse.index) > head.loopEnd;
    if (leaves && terminator.step?.node === own.node) return true;
  }
  return false;
}

/** Forgets the numbers, arrays and containers that the loop changes, as if it had gone round any number of times. */
function widen(m: Machine, { head, before, walked }: Round): void {
  const { graph, call } = m.frame;
  const blocks = graph.blocks.slice(head.index, head.loopEnd + 1);
  // The rounds that are left out may free, or hand on, the other elements of what the loop goes through.
  if (blocks.some(({ instructions }) => instructions.some((each) => mayTake(m, each))))
    for (let each = m.state.path.walked; each && each !== walked; each = each.rest) forget(m, each.item, call);
  for (const { action, value } of eventsOf(m.state.path.trace, before)) {
    if (action.kind !== 'write' || m.state.of(value.root).freed) continue;
    if (value.container && isTracked(m.state, action.cell.value)) fillUnseen(m, value.container);
    else if (value.container) forget(m, value.container, call);
    else if (!action.cell.holding) forget(m, value, call);
  }
  for (const { instructions } of blocks) {
    for (const each of instructions) {
      if (each.op !== 'store' || each.address.kind !== 'slot') continue;
      const slot = m.slot(each.address.index);
      const held = m.state.cellAt(slot);
      if (held && !holdingOf(each.type)) forget(m, slot, call);
      else if (held?.value.kind === 'element' && each.value.kind === 'element')
        put(m, slot, elementAt(m, held.value, m.opaque('forgotten')), held.holding, call);
    }
  }
}

function mayTake({ driver }: Machine, instruction: Instruction): boolean {
  if (instruction.op === 'store') return !!holdingOf(instruction.type) && instruction.address.kind !== 'slot';
  if (instruction.op !== 'call') return ['free', 'escape', 'lend'].includes(instruction.op);
  const { callee } = instruction;
  return !('routine' in callee) || driver.effectsOf(callee.routine, callee.kind === 'virtual').keeps !== 0;
}

/** The elements that the loop has filled with new objects keep them. The others are no longer known. */
function fillUnseen(m: Machine, container: Value): void {
  const { state, frame } = m;
  if (state.of(m.values.field(container, ITEMS)).sequence) return forget(m, container, frame.call);
  const attributes = state.change(container);
  attributes.epoch = ++state.path.clock;
  attributes.zeroed = false;
  m.record({ kind: 'forget' }, container, frame.call);
}
