/**
 * The one policy that turns what a path assumed into how sure its fault is: `certain`, `likely`, or not worth a word.
 *
 * A fault that every path to its statement has needs no more thought. Where other paths pass unharmed, what matters is
 * the fork: the assumption at which the faulty path left the nearest good one. A fault stands if the function's own
 * code makes that choice, by testing what a caller or the world supplies. It does not if the machine had to guess.
 */
import { dominates } from '../ir/dominance';
import type { Graph } from '../ir/graph';
import { innermost } from '../ir/step';
import { assumptionsOf, type Assumption, type Basis, isSameChoice } from './assumptions';
import type { Certainty, Problem, Sighting } from './faults';

type Path = Assumption | undefined;

interface Fork {
  readonly basis: Basis;
  readonly assumption: Assumption;
}

const isOwn = (basis: Basis): boolean => basis === 'input' || basis === 'condition' || basis === 'unknown';
const isPlain = ({ basis }: Assumption): boolean => isOwn(basis) || basis === 'loop';

/** For a fault of one function. `good` are the paths that pass its statement, or dispose of its object, unharmed. */
export function judge(sighting: Sighting, good: readonly Path[], graph: Graph): Certainty | undefined {
  const { problem, assumption, cause, moment } = sighting;
  const fork = forkFrom(assumption, good);
  const [all, since] = [assumptionsOf(assumption), assumptionsOf(assumption, cause.assumptions)];
  if (fork && since.some(({ basis }) => basis === 'unforeseen')) return undefined;
  if (problem.kind === 'leak') {
    const direct = since.length === 0 && all.every(isPlain);
    return !fork || direct || leaksBy(fork, problem, all, graph) ? 'likely' : undefined;
  }
  if (!fork) return since.every(isPlain) ? 'certain' : 'likely';
  // Whichever way a later call goes, the harm is done by then.
  if (since.some((each) => !isPlain(each) && each.verdict === undefined)) return undefined;
  if (!(isOwn(fork.basis) || fork.basis === 'loop') || all.some(({ basis }) => basis === 'alias')) return undefined;
  // Unknown code between the cause and the fault may never return.
  return since.length === 0 && moment.unknownCalls === cause.unknownCalls ? 'certain' : 'likely';
}

function leaksBy(
  { basis, assumption }: Fork,
  leak: Problem & { kind: 'leak' },
  path: readonly Assumption[],
  graph: Graph,
): boolean {
  // Going round once more is no guess where each round loses the object of the last.
  if (basis === 'loop') return !!leak.dropped && !leak.holder?.container;
  // A callee knows when its own helpers throw.
  if (assumption.verdict === 'throws' && leak.thrown?.inner?.inner) return false;
  const made = leak.released ?? leak.allocation!.step;
  // A callee that fills a pointer only at times says so by its result, which the machine may not have followed.
  const filled = path.some(
    ({ step, verdict }) => step.node === made.node && verdict !== undefined && verdict !== 'new',
  );
  if (filled && basis !== 'condition') return false;
  if (dominates(graph, made.node, assumption.step.node)) return isOwn(basis) || basis === 'forgotten';
  // An object that is made under one condition and freed under another shows that its author knows them to agree.
  const { node, atEnd } = leak.step;
  return isOwn(basis) && !atEnd && ['return', 'throw', 'continue', 'break'].includes(node.kind);
}

function forkFrom(faulty: Path, good: readonly Path[]): Fork | undefined {
  const own = assumptionsOf(faulty);
  let nearest: [index: number, other: Assumption | undefined] | undefined;
  for (const path of good) {
    const other = assumptionsOf(path);
    let index = 0;
    while (index < own.length && isSameChoice(own[index]!, other[index])) index++;
    if (index < own.length && index >= (nearest?.[0] ?? 0)) nearest = [index, other[index]];
  }
  if (!nearest) return undefined;
  const [index, other] = nearest;
  const assumption = own[index]!;
  // Where a callee's result tells its ways apart, the caller's test of that result is its own.
  const told =
    assumption.basis === 'callee' && other?.step.node === assumption.step.node && other.verdict !== assumption.verdict;
  return { basis: told ? 'condition' : assumption.basis, assumption };
}

/** For a fault of a run. `disposed` has the allocating nodes of which some run frees or hands on an object. */
export function judgeInRun(sighting: Sighting, disposed: ReadonlySet<unknown>): Certainty | undefined {
  const { problem, assumption } = sighting;
  const all = assumptionsOf(assumption);
  if (all.every(({ basis }) => basis === 'input'))
    return all.length === 0 && problem.kind !== 'leak' ? 'certain' : 'likely';
  const made = 'allocation' in problem ? problem.allocation : undefined;
  if (!made) return undefined;
  if (problem.kind === 'leak' && !disposed.has(innermost(made.step).node)) return 'likely';
  return all.slice(made.moment.assumptions).every(({ basis }) => basis === 'input') && problem.kind !== 'leak'
    ? 'likely'
    : undefined;
}
