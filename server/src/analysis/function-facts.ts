/** What the analysis of one function finds, for the rules and for the inference of roles. */
import type { Graph } from '../ir/graph';
import { bodyOf } from '../ir/lower/routine';
import type { Routine, Routines } from '../ir/routines';
import { innermost, type Step } from '../ir/step';
import type { Body } from '../model/body';
import { isPointer } from '../model/types';
import { grouped } from '../source/maps';
import { judge } from './certainty';
import type { Effects } from './effects';
import type { Free } from './events';
import { Exploration, type Callees, type Exit } from './explore';
import type { Fault, Problem, Sighting } from './faults';
import { FieldSet } from './field-set';
import { TOO_COMPLEX } from './machine';
import type { Stake } from './stakes';
import type { Inputs } from './summarize';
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
  /** It moves a pointer or changes an owner. Any other function is only followed if something asks for its paths. */
  readonly atStake: boolean;
  /** It outgrew the budget, so the paths that were followed may end early. */
  readonly tooComplex: boolean;
}

/** What following a function's paths gives. */
export interface Paths extends Pick<FunctionFacts, 'values' | 'faults' | 'frees' | 'exits' | 'tooComplex'> {
  readonly inputs: Inputs;
}

export function follow(routines: Routines, graph: Graph, stake: Stake, callees: Callees): Paths {
  const { routine } = graph;
  const exploration = new Exploration(routines, graph, entryOf(bodyOf(routines, routine)!, routine), stake, callees);
  const { machine, exits } = exploration;
  let tooComplex = false;
  try {
    exploration.run();
  } catch (signal) {
    if (signal !== TOO_COMPLEX && !(signal instanceof RangeError)) throw signal;
    tooComplex = true;
  }
  for (const { state } of exits) state.settle();
  return {
    values: machine.values,
    faults: tooComplex ? [] : faultsOf(exploration, graph),
    frees: [...machine.frees].map(([value, { how, step }]) => ({
      value: asWritten(machine.values, value, step),
      how,
      step,
    })),
    exits: tooComplex ? [] : exits,
    tooComplex,
    inputs: { used: machine.used, slots: machine.frame.slots, cutShort: machine.cutShort },
  };
}

/** Of two members that a path found equal, the one that the free names. */
function asWritten(values: Values, value: Value, step: Step): Value {
  const { body, node } = step;
  const operand = node.kind === 'delete' ? node.operand : node.kind === 'call' ? node.args[0] : undefined;
  const named = !step.inner && operand?.kind === 'name' ? body.variableOf(operand) : undefined;
  if (named?.storage !== 'field' || value.base?.base?.kind !== 'this' || value.origin === named) return value;
  return values.field(values.this, named).initial ?? value;
}

/** Facts that follow the function only where the answer may depend on it. */
export class LazyFacts implements FunctionFacts {
  private known: Paths | undefined;

  constructor(
    readonly body: Body,
    private readonly stake: Stake,
    private readonly effects: Effects,
    private readonly find: () => Paths,
  ) {}

  get paths(): Paths {
    return (this.known ??= this.find());
  }

  get values(): Values {
    return this.paths.values;
  }

  get faults(): readonly Fault[] {
    return this.stake === 'allocates' || this.stake === 'owners' ? this.paths.faults : [];
  }

  get frees(): readonly Freeing[] {
    return (this.stake !== 'none' && this.stake !== 'links') || this.effects.frees ? this.paths.frees : [];
  }

  get exits(): readonly Exit[] {
    return this.paths.exits;
  }

  get written(): FieldSet {
    return this.effects.fields;
  }

  get atStake(): boolean {
    return this.stake !== 'none';
  }

  get tooComplex(): boolean {
    return !!this.known?.tooComplex;
  }
}

/** For a body that did not parse. */
export function noFacts(body: Body): FunctionFacts {
  const written = new FieldSet(new Map());
  return { body, values: new Values(), faults: [], frees: [], exits: [], written, atStake: false, tooComplex: false };
}

export function entryOf(body: Body, { source }: Routine): Step {
  return { body, node: source.kind === 'lambda' ? source.lambda.body : body.roots.at(-1)! };
}

function faultsOf({ machine, exits, forcedExits, passes }: Exploration, graph: Graph): Fault[] {
  const certaintyOf = (sighting: Sighting): Fault['certainty'] | undefined => {
    const { problem } = sighting;
    if (problem.kind !== 'leak') return judge(sighting, passes.get(sighting) ?? [], graph, false);
    const made = problem.released ?? problem.allocation!.step;
    const good = [...exits, ...forcedExits].filter(({ state }) =>
      state.events.some(({ action, value, step }) => {
        const same = (action.kind === 'allocate' || action.kind === 'release') && isSameStep(step, made);
        return same && !state.of(state.canonical(value)).spoiled;
      }),
    );
    const unanimous = good.every(({ step }) => step.node !== problem.step.node);
    return judge(
      sighting,
      good.map(({ state }) => state.path.assumption),
      graph,
      unanimous,
    );
  };
  const { sightings } = machine;
  const own = relinksByHand(sightings, exits) ? sightings.filter(({ problem }) => !isImbalance(problem)) : sightings;
  return surest(own, certaintyOf);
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
      const judged = certaintyOf(sighting);
      const certainty =
        judged && sighting.problem.kind === 'use-after-free' && sighting.problem.passed ? 'likely' : judged;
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
