/** What a path rests on. Each time the machine cannot tell which way the program goes, it picks one and says why. */
import type { Step } from '../ir/step';

/**
 * From the surest to the least sure.
 *
 * - `input` comes from the world outside, so any value is possible.
 * - `condition` is a test, in the function's own code, of what its caller supplies.
 * - `unknown` is such a test of what code out of view gave.
 * - `loop` is a number of rounds.
 * - `forgotten` is a test of a value that the machine has lost track of.
 * - `callee` is a way through a called function.
 * - `unforeseen` is a way that the code does not provide for: a value that no `case` lists, a search that fails.
 * - `alias` takes two pointers for one.
 * - `forced` takes a branch against what the path knows, because no other path is left to take it.
 */
export const BASES = [
  'input',
  'condition',
  'unknown',
  'loop',
  'forgotten',
  'callee',
  'unforeseen',
  'alias',
  'forced',
] as const;
export type Basis = (typeof BASES)[number];

const RANKS = Object.fromEntries(BASES.map((basis, rank) => [basis, rank])) as Record<Basis, number>;

export function leastSure(one: Basis, other: Basis): Basis {
  return RANKS[one] > RANKS[other] ? one : other;
}

/** The newest assumption of a path, which leads to the earlier ones. Paths share their common beginning. */
export interface Assumption {
  readonly basis: Basis;
  readonly step: Step;
  /** Which of the alternatives the path took. */
  readonly taken: number;
  /** For a way through a callee, what its caller can tell it by: the result, or an exception. */
  readonly verdict: string | undefined;
  /** Its position on the path, from 1. */
  readonly count: number;
  readonly earlier: Assumption | undefined;
}

/** Those after the first `skipped`, oldest first. */
export function assumptionsOf(newest: Assumption | undefined, skipped = 0): Assumption[] {
  const list: Assumption[] = [];
  for (let each = newest; each && each.count > skipped; each = each.earlier) list.push(each);
  return list.reverse();
}

export function isSameChoice(one: Assumption, other: Assumption | undefined): boolean {
  return (
    one === other || (one.step.node === other?.step.node && one.taken === other.taken && one.basis === other.basis)
  );
}

/** Whether the path made all the choices of `start` first. */
export function continues(path: Assumption | undefined, start: Assumption | undefined): boolean {
  const own = assumptionsOf(path);
  return assumptionsOf(start).every((each, index) => isSameChoice(each, own[index]));
}

/** A moment on a path, by how much it had assumed until then. */
export interface Moment {
  readonly assumptions: number;
  readonly unknownCalls: number;
}
