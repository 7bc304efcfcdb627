/** What the analysis of one function finds, for the rules and for the inference of roles. */
import { isPointer } from '../model/types';
import { FieldSet } from './field-set';
import type { Graph } from '../ir/graph';
import { bodyOf } from '../ir/lower/routine';
import type { Routine, Routines } from '../ir/routines';
import { innermost, type Step } from '../ir/step';
import type { Body } from '../model/body';
import { grouped } from '../source/maps';
import type { Assumption } from './assumptions';
import { judge } from './certainty';
import type { Free } from './events';
import { Exploration, type Callees, type Exit } from './explore';
import type { Fault, Problem, Sighting } from './faults';
import { TOO_COMPLEX, type Machine } from './machine';
import { Values, type Value } from './values';

/** An object that came from outside the function, and that some path frees, here or in a callee. */
export interface Freeing extends Pick<Free, 'how' | 'step'> {
  readonly value: Value;
}

export interface FunctionFacts {
  readonly body: Body;
  readonly values: Values;
  readonly faults: readonly Fault[];
  readonly frees: readonly Freeing[];
  /** A sample of its paths, not all of them. */
  readonly exits: readonly Exit[];
  /** The fields and globals that it may write on any path, itself or through callees. */
  readonly written: FieldSet;
  /** It outgrew the budget, so the paths that were followed may end early. */
  readonly tooComplex: boolean;
}

export function analyze(
  routines: Routines,
  routine: Routine,
  graph: Graph,
  callees: Callees,
): { facts: FunctionFacts; machine: Machine } {
  const body = bodyOf(routines, routine)!;
  const exploration = new Exploration(routines, graph, entryOf(body, routine), callees);
  const { machine, exits } = exploration;
  let tooComplex = false;
  try {
    exploration.run();
  } catch (signal) {
    if (signal !== TOO_COMPLEX && !(signal instanceof RangeError)) throw signal;
    tooComplex = true;
  }
  const frees = [...machine.frees].map(([value, { how, step }]) => ({ value, how, step }));
  const faults = tooComplex ? [] : faultsOf(exploration, graph);
  const facts = {
    body,
    values: machine.values,
    faults,
    frees,
    exits: tooComplex ? [] : exits,
    get written(): FieldSet {
      return callees.effectsOf(routine, false).fields;
    },
    tooComplex,
  };
  return { facts, machine };
}

/** For a body that did not parse. */
export function noFacts(body: Body): FunctionFacts {
  const written = new FieldSet(new Map());
  return { body, values: new Values(), faults: [], frees: [], exits: [], written, tooComplex: false };
}

export function entryOf(body: Body, { source }: Routine): Step {
  return { body, node: source.kind === 'lambda' ? source.lambda.body : body.roots.at(-1)! };
}

function faultsOf({ machine, exits, passes }: Exploration, graph: Graph): Fault[] {
  const goodPaths = (sighting: Sighting): readonly (Assumption | undefined)[] => {
    const { problem } = sighting;
    if (problem.kind !== 'leak') return passes.get(sighting) ?? [];
    const made = problem.released ?? problem.allocation!.step;
    return exits.flatMap(({ state }) => {
      const disposes = state.events.some(({ action, value, step }) => {
        const same = (action.kind === 'allocate' || action.kind === 'release') && isSameStep(step, made);
        return same && !state.of(state.canonical(value)).spoiled;
      });
      return disposes ? [state.path.assumption] : [];
    });
  };
  const { sightings } = machine;
  const own = relinksByHand(sightings, exits) ? sightings.filter(({ problem }) => !isImbalance(problem)) : sightings;
  return surest(own, (sighting) => judge(sighting, goodPaths(sighting), graph));
}

/** An object of the caller's has one owner too few or too many. */
function isImbalance({ kind, value }: Problem): boolean {
  return value.kind === 'content' && (kind === 'leak' || kind === 'second-owner' || kind === 'free-of-owned');
}

/**
 * The function lets one of its caller's objects go and puts another in its place. Whether the owners add up in the end
 * depends on which of the caller's pointers are equal, so its faults stay latent until a run tells.
 */
function relinksByHand(sightings: readonly Sighting[], exits: readonly Exit[]): boolean {
  const kinds = new Set(sightings.flatMap(({ problem }) => (isImbalance(problem) ? problem.kind : [])));
  const takesRaw = ({ state }: Exit): boolean =>
    state.did('adopt').some(({ value }) => value.kind === 'content' && isPointer(value.type, 'raw'));
  return kinds.has('leak') && (kinds.has('second-owner') || exits.some(takesRaw));
}

function isSameStep(one: Step, other: Step): boolean {
  return one.node === other.node && innermost(one).node === innermost(other).node;
}

/** One fault for each problem that any path shows surely enough, with the shortest such path as its witness. */
export function surest(
  sightings: readonly Sighting[],
  certaintyOf: (sighting: Sighting) => Fault['certainty'] | undefined,
  keyOf = keyWithinFunction,
): Fault[] {
  // What a freed object held looks lost where the program goes on to read it from there.
  const dangling = new Set(
    sightings.flatMap(({ problem }) => (problem.kind === 'use-after-free' ? problem.value : [])),
  );
  const own = sightings.filter(
    ({ problem }) => problem.kind !== 'leak' || !problem.holderFreed || !dangling.has(problem.holder!.root),
  );
  return grouped(own, ({ problem }) => keyOf(problem)).flatMap((group) => {
    let best: Fault | undefined;
    for (const sighting of group.toSorted((a, b) => a.moment.assumptions - b.moment.assumptions).slice(0, 8)) {
      const certainty = certaintyOf(sighting);
      if (certainty && (!best || certainty === 'certain'))
        best = { ...sighting.problem, certainty, witness: sighting.trace };
      if (certainty === 'certain' || (best && best.kind === 'leak')) break;
    }
    return best ?? [];
  });
}

function keyWithinFunction(problem: Problem): string {
  const made = problem.kind === 'leak' ? (problem.released ?? problem.allocation!.step) : undefined;
  const { node, atEnd } = problem.step;
  return `${problem.kind} ${node.start} ${node.end} ${atEnd} ${made?.node.start} ${made && innermost(made).node.start}`;
}
