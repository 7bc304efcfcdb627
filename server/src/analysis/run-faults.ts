/** The faults that running a program shows. */
import type { Graph } from '../ir/graph';
import type { Routines } from '../ir/routines';
import { chainOf, innermost, type Step } from '../ir/step';
import type { Node } from '../syntax/walk';
import { judgeInRun } from './certainty';
import type { EffectTable } from './effect-table';
import type { Fault, Problem } from './faults';
import { surest } from './function-facts';
import { Run } from './run';
import { isLocal, type Value } from './values';

export interface RunResult {
  readonly faults: readonly Fault[];
  /** Where every way through the program was run: all that any run met, sure or not. */
  readonly met: readonly Problem[] | undefined;
  /** For each write that some run made over a raw pointer to a live object, whether any such object was lost. */
  readonly overwrites: ReadonlyMap<Node, boolean>;
  /** For each node at which some run allocated, whether every run freed all that it made there. */
  readonly allocations: ReadonlyMap<Node, boolean>;
}

export function runProgram(routines: Routines, effects: EffectTable, graph: Graph, entry: Step): RunResult {
  const run = new Run(routines, effects, graph, entry);
  run.run();
  const { sightings } = run.machine;
  const met = run.exhaustive ? sightings.map(({ problem }) => problem) : undefined;
  const overwrites = overwritesIn(run.ends);
  const allocations = allocationsIn(run.ends);
  if (sightings.length === 0) return { faults: [], met, overwrites, allocations };
  const disposed = new Set<unknown>();
  for (const { state } of run.ends) {
    for (const { action, value, step } of state.events) {
      const { freed, escaped } = state.of(value);
      if (action.kind === 'allocate' && (freed || escaped)) disposed.add(innermost(step).node);
    }
  }
  const faults = surest(sightings, (each) => judgeInRun(each, disposed), keyOf);
  return { faults: faults.map((fault) => ({ ...fault, inRun: true })), met, overwrites, allocations };
}

function allocationsIn(ends: Run['ends']): Map<Node, boolean> {
  const found = new Map<Node, boolean>();
  for (const { state } of ends) {
    for (const { value, step } of state.did('allocate')) {
      const { node } = innermost(step);
      found.set(node, found.get(node) !== false && !!state.of(value).freed);
    }
  }
  return found;
}

function overwritesIn(ends: Run['ends']): Map<Node, boolean> {
  const found = new Map<Node, boolean>();
  for (const { state, finished } of ends) {
    const held = new Map<Value, Value>();
    for (const { action, value, step } of state.did('write')) {
      const old = held.get(value);
      held.set(value, action.cell.value);
      if (old?.kind !== 'fresh' || action.cell.holding !== 'raw' || (value.kind === 'variable' && isLocal(value)))
        continue;
      const { node } = innermost(step);
      const { spoiled, escaped, freed, holders } = state.of(old);
      const stranded = holders.every(({ root }) => state.of(root).spoiled);
      // Nothing is known of the fate of an object that unknown code was given.
      if (finished || freed || spoiled)
        found.set(node, found.get(node) || (!freed && (spoiled || escaped || stranded)));
    }
  }
  return found;
}

/** Whether what a run met is the problem that the analysis of a function on its way has. */
export function isSameProblem(met: Problem, own: Problem): boolean {
  if ((met.kind === 'leak') !== (own.kind === 'leak')) return false;
  const passes = (step: Step | undefined, other: Step | undefined): boolean =>
    !!step && !!other && chainOf(step).some(({ node }) => node === other.node);
  if (met.kind === 'leak' && own.kind === 'leak') {
    const made = [causeOf(met), ...met.along.map(({ step }) => step)];
    return made.some((each) => passes(each, causeOf(own))) || (!!own.dropped && passes(met.step, own.step));
  }
  const ends = (one: Step | undefined, other: Step | undefined): boolean =>
    !!one && !!other && innermost(one).node === innermost(other).node;
  return ends(met.step, own.step) || ends(causeOf(met), causeOf(own));
}

/** The step that a problem follows from. */
export function causeOf(problem: Problem): Step | undefined {
  switch (problem.kind) {
    case 'use-after-free':
    case 'expired-lock':
    case 'outlives-temporary':
      return problem.free.step;
    case 'double-free':
      return problem.first.step;
    case 'use-after-move':
      return problem.move;
    case 'second-owner':
      return problem.first?.step;
    case 'free-of-owned':
      return problem.owner?.step;
    case 'leak':
      return problem.released ?? problem.allocation?.step;
    default:
      return 'allocation' in problem ? problem.allocation?.step : undefined;
  }
}

/** A free that leaves a pointer dangling is one fault, however many uses come upon it. */
export function keyOf(problem: Problem): string {
  const at = (step: Step | undefined): string =>
    step ? `${innermost(step).body.unit.file.path}:${innermost(step).node.start}` : '';
  const dangles = problem.kind === 'use-after-free' || problem.kind === 'double-free';
  if (dangles) return `dangles ${at(causeOf(problem))}`;
  if (problem.kind === 'cycle')
    return `cycle ${[...new Set(problem.links.map(([, { step }]) => at(step)))].sort().join()}`;
  if (problem.kind !== 'leak') return `${problem.kind} ${at(problem.step)} ${at(causeOf(problem))}`;
  const { holder, step } = problem;
  return `leak ${at(step)} ${holder?.kind === 'variable' ? holder.variable?.name : ''}`;
}

/** The fault as told from the deepest function that has both its cause and itself. */
export function narrowed(fault: Fault): Fault {
  if (fault.kind === 'leak') {
    const step = innermost(fault.step);
    return { ...fault, step, dropped: fault.dropped && step, thrown: fault.thrown && innermost(fault.thrown) };
  }
  let { step } = fault;
  let cause = causeOf(fault);
  while (step.inner && cause?.inner && step.node === cause.node && step.inner.body === cause.inner.body)
    [step, cause] = [step.inner, cause.inner];
  if (!cause) return fault;
  if (fault.kind === 'use-after-free') return { ...fault, step, free: { ...fault.free, step: cause } };
  return fault.kind === 'double-free' ? { ...fault, step, first: { ...fault.first, step: cause } } : { ...fault, step };
}
