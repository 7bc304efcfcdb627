/**
 * The one policy that turns what a path assumed into how sure its fault is: `certain`, `likely`, or not worth a word.
 *
 * A fault that every path to its statement has needs no more thought. Where other paths pass unharmed, what matters is
 * the fork: the assumption at which the faulty path left the nearest good one. A fault stands if the function's own
 * code makes that choice, by testing what a caller or the world supplies. It does not if the machine had to guess.
 */
import { dominates } from '../ir/dominance';
import type { Graph } from '../ir/graph';
import { innermost, type Step } from '../ir/step';
import { isPointer } from '../model/types';
import { contains } from '../source/span';
import { assumptionsOf, isSameChoice, type Assumption, type Basis } from './assumptions';
import type { Certainty, Problem, Sighting } from './faults';

type Path = Assumption | undefined;

interface Fork {
  readonly basis: Basis;
  readonly assumption: Assumption;
}

const isOwn = (basis: Basis): boolean => basis === 'input' || basis === 'condition' || basis === 'unknown';
const isPlain = ({ basis }: Assumption): boolean => isOwn(basis) || basis === 'loop';

/**
 * For a fault of one function. `good` are the paths that pass its statement, or dispose of its object, unharmed. A leak
 * is `unanimous` where none of them ends at its statement.
 */
export function judge(
  sighting: Sighting,
  good: readonly Path[],
  graph: Graph,
  unanimous: boolean,
): Certainty | undefined {
  const { problem, assumption, cause, moment } = sighting;
  const fork = forkFrom(assumption, good);
  const [all, since] = [assumptionsOf(assumption), assumptionsOf(assumption, cause.assumptions)];
  if ((problem.kind === 'leak' ? since : all).some(({ basis }) => basis === 'forced')) return undefined;
  if (fork && since.some(({ basis }) => basis === 'unforeseen')) return undefined;
  if (problem.kind === 'leak') {
    // What one call both makes and loses is for the callee's own analysis to judge.
    const made = problem.released ?? problem.allocation!.step;
    if (made.inner && problem.step.inner && made.node === problem.step.node) return undefined;
    const open = since.length > 0 || all.some(({ step }) => step.node === made.node);
    if (open && fork?.assumption.basis !== 'condition' && isUntouchedOutput(problem, made)) return undefined;
    // A loop that sets a field for one kind of input may know that the kind comes once.
    const again = problem.dropped?.node === made.node && problem.holder?.kind === 'field';
    if (again && since.some(({ basis }) => basis !== 'loop')) return undefined;
    // A callee knows when its own helpers throw.
    if (problem.thrown?.inner?.inner && !since.every(isPlain)) return undefined;
    // A callee that overwrites a pointer only at times may know that there is none then.
    if (problem.dropped?.inner && since.some((each) => each.step.node === problem.dropped!.node && !isPlain(each)))
      return undefined;
    const direct = since.length === 0 && all.every(isPlain);
    return !fork || direct || leaksBy(fork, problem, graph) || (unanimous && leavesByReturn(problem, graph))
      ? 'likely'
      : undefined;
  }
  // A callee's way may take two of the caller's pointers for one, in a shape that the structure never has.
  const ownAlias = all.some(({ basis, step }) => basis === 'alias' && !step.inner);
  if (sighting.aliased && !ownAlias && problem.value.input && all.some((each) => !isPlain(each))) return undefined;
  if (!fork) return since.every(isPlain) ? 'certain' : 'likely';
  // Whichever way a later call goes, the harm is done by then.
  if (since.some((each) => !isPlain(each) && each.verdict === undefined)) return undefined;
  if (!(isOwn(fork.basis) || fork.basis === 'loop') || all.some(({ basis }) => basis === 'alias')) return undefined;
  // Unknown code between the cause and the fault may never return.
  return since.length === 0 && moment.unknownCalls === cause.unknownCalls ? 'certain' : 'likely';
}

/**
 * For what a path leaves behind when its function returns, such as a pointer to something dead. `good` are the paths
 * that run the same statement, `cause`, and leave no such thing.
 */
export function standsAtExit(path: Path, cause: Step, good: readonly Path[]): boolean {
  // Paths are a sample, so the nearest good one may be missing. Any other shows that the callee has a harmless way.
  const ways = assumptionsOf(path).filter(({ step, basis }) => step.node === cause.node && basis === 'callee');
  const hasOtherWay = (other: Path): boolean =>
    assumptionsOf(other).some((each) =>
      ways.some((way) => way.step.node === each.step.node && way.taken !== each.taken && way.verdict === each.verdict),
    );
  if (good.some(hasOtherWay)) return false;
  const fork = forkFrom(path, good);
  if (!fork) return true;
  // Code that compares two pointers expects them to be equal at times.
  return isOwn(fork.basis) || fork.basis === 'loop' || (fork.basis === 'alias' && !fork.assumption.step.inner);
}

/** The function has a `return` of its own for this case, and always has made the object by then. */
function leavesByReturn({ allocation, step, thrown }: Problem & { kind: 'leak' }, graph: Graph): boolean {
  const made = allocation?.step;
  return !!made && !made.inner && !thrown && step.node.kind === 'return' && dominates(graph, made.node, step.node);
}

/** A callee filled a local that the function has not named since. The call's status may say that it is empty. */
function isUntouchedOutput({ holder, step }: Problem & { kind: 'leak' }, made: Step): boolean {
  const local = holder?.kind === 'variable' && made.inner ? holder.variable : undefined;
  const uses = local ? made.body.nodesNamed(local.name) : [];
  const isOutput = made.node.kind === 'call' && !isPointer(made.body.typeOf(made.node));
  const until = step.atEnd ? step.node.end : step.node.start;
  return (
    isOutput &&
    uses.some((each) => contains(made.node, each)) &&
    !uses.some(({ start }) => start >= made.node.end && start < until)
  );
}

function leaksBy({ basis, assumption }: Fork, leak: Problem & { kind: 'leak' }, graph: Graph): boolean {
  // Going round once more is no guess where each round loses the object of the last.
  if (basis === 'loop') return !!leak.dropped && !leak.holder?.container;
  const made = leak.released ?? leak.allocation!.step;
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
    assumption.basis === 'callee' &&
    other?.step.node === assumption.step.node &&
    !looksAlike(other.verdict, assumption.verdict);
  return { basis: told ? 'condition' : assumption.basis, assumption };
}

/** A caller cannot tell a new object from one that was there before. */
function looksAlike(one: string | undefined, other: string | undefined): boolean {
  return one === other || [one, other].every((verdict) => verdict === 'new' || verdict === 'set');
}

/** For a fault of a run. `disposed` has the allocating nodes of which some run frees or hands on an object. */
export function judgeInRun(sighting: Sighting, disposed: ReadonlySet<unknown>): Certainty | undefined {
  const { problem, assumption } = sighting;
  const all = assumptionsOf(assumption);
  // What an exception on the way leaves behind is for the functions that it passes to answer for.
  if (problem.kind === 'leak' && problem.thrown && all.length > 0) return undefined;
  if (all.every(({ basis }) => basis === 'input'))
    return all.length === 0 && problem.kind !== 'leak' ? 'certain' : 'likely';
  const made = 'allocation' in problem ? problem.allocation : undefined;
  if (!made) return undefined;
  if (problem.kind === 'leak' && !disposed.has(innermost(made.step).node)) return 'likely';
  return all.slice(made.moment.assumptions).every(({ basis }) => basis === 'input') && problem.kind !== 'leak'
    ? 'likely'
    : undefined;
}
