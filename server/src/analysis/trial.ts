/**
 * A trial shows the links that one function leaves between objects. It uses the usual drivers with two differences.
 * Callees are stepped into, since a summary may drop a link. And code out of view is taken to leave owning links
 * alone: a fault needs the worst assumed of such code, but no logger cuts the parent link of the node that it prints.
 */
import type { Graph } from '../ir/graph';
import { bodyOf } from '../ir/lower/routine';
import type { Routine, Routines } from '../ir/routines';
import { innermost, type Step } from '../ir/step';
import { holdingOf, isOwner } from '../ir/storage';
import { movedOperand } from '../model/calls';
import { soundsLikeSetter } from '../model/hints';
import { blur } from './blur';
import type { EffectTable } from './effect-table';
import type { Event } from './events';
import { stepIn } from './execute';
import { Exploration } from './explore';
import type { Problem } from './faults';
import { entryOf } from './function-facts';
import { TOO_COMPLEX, type Machine } from './machine';
import { escape, put } from './memory';
import { Run } from './run';
import type { State } from './state';
import type { Value } from './values';

/** Once a trial has done this much work, it steps only into small callees. */
const MAX_STEPPING_WORK = 30_000;
const MAX_SMALL_SIZE = 60;
const MAX_ENDLESS_STATES = 8;

/** Is told what the paths of a trial do, while the machine's state is still that of the moment. */
export interface Watcher {
  readonly loads?: (m: Machine, address: Value, step: Step) => void;
  readonly follows?: (m: Machine, pointer: Value, step: Step) => void;
  /** A full expression is over. */
  readonly settles?: (m: Machine, step: Step) => void;
  /** The path has met a problem, and may end with it. */
  readonly reports?: (m: Machine, problem: Problem) => void;
  /** A variable is about to end, or an object to be freed. */
  readonly ends?: (m: Machine, address: Value) => void;
}

export interface Outcome {
  /** Those in which it returns. If it never does, those in which its loops were given up. */
  readonly states: readonly State[];
  /** What each of them returns, where that is a pointer, a reference or a view. */
  readonly results?: ReadonlyMap<State, Value | undefined>;
  /** The cycles that its paths lose on their way, each with the newest event of the moment. */
  readonly lost: readonly (Problem & { readonly kind: 'cycle'; readonly trace: Event | undefined })[];
}

export class Trial {
  private readonly endless: State[] = [];
  /** A callee in view that moves pointers is being blurred, so nothing is spared. */
  private wary = false;

  constructor(
    private readonly routines: Routines,
    private readonly effects: EffectTable,
    readonly watcher: Watcher,
  ) {}

  /** Follows a routine from unknown inputs. */
  explore(routine: Routine, graph: Graph): Outcome {
    const exploration: Exploration = new Exploration(this.routines, graph, this.entryOf(routine), 'allocates', {
      effectsOf: (callee, virtual) => this.effects.of(callee, virtual),
      approach: (callee) => (this.isWorthEntering(callee, budget - machine.budget) ? 'step in' : 'blur'),
    });
    const { machine, exits } = exploration;
    const { budget } = machine;
    machine.trial = this;
    try {
      exploration.run();
    } catch (signal) {
      if (signal !== TOO_COMPLEX && !(signal instanceof RangeError)) throw signal;
    }
    const results = new Map(exits.filter(({ throws }) => !throws).map(({ state, returned }) => [state, returned]));
    return { ...this.outcome(machine, [...results.keys()]), results };
  }

  /** Runs a whole program. */
  run(routine: Routine, graph: Graph): Outcome {
    const run = new Run(this.routines, this.effects, graph, this.entryOf(routine));
    run.machine.trial = this;
    run.run();
    return this.outcome(
      run.machine,
      run.ends.flatMap(({ state, finished }) => (finished ? state : [])),
    );
  }

  /** Whether code out of view leaves these addresses, the first of which it is given, as they are. */
  spares({ state }: Machine, parts: readonly Value[], step: Step): boolean {
    const { body, node } = innermost(step);
    if (this.wary || (node.kind === 'call' && movedOperand(body, node) && state.cellAt(parts[0]!))) return false;
    return parts.some((part) => {
      const holding = state.cellAt(part)?.holding ?? (part.initial && holdingOf(part.initial.type));
      return holding === 'shared' || holding === 'unique' || (!!holding && part !== part.root);
    });
  }

  /** Stands in for `blur`. */
  pass(...call: Parameters<typeof blur>): Value {
    const [m, routine, virtual, self, args, into, step] = call;
    const graph = this.routines.graphOf(routine);
    // An object of unknown class may well be of the one that the call names.
    if (virtual && graph && m.driver.approach(routine) === 'step in' && m.driver.mayStepIn(routine))
      return stepIn(m, graph, self, args, into, step);
    if (!graph) return this.passOutOfView(...call);
    const { wary } = this;
    this.wary ||= this.effects.of(routine, virtual).movesPointers;
    try {
      return blur(...call);
    } finally {
      this.wary = wary;
    }
  }

  givesUpLoop({ state }: Machine): void {
    if (this.endless.length < MAX_ENDLESS_STATES) this.endless.push(state.clone());
  }

  /** A setter is taken at its word, where its class has just one field for a callback. */
  private passOutOfView(...[m, routine, , self, args, into, step]: Parameters<typeof blur>): Value {
    const fn = routine.source.kind === 'function' ? routine.source.fn : undefined;
    const [field, other] = fn?.owner?.fields.filter(({ type }) => type.kind === 'callable') ?? [];
    const takes = args.length === 1 && fn?.parameters[0]?.valueType.kind === 'callable';
    if (self && takes && field && !other && soundsLikeSetter(fn.name))
      put(m, m.values.field(self, field), m.state.read(args[0]!, field.type), 'shared', step);
    for (const each of [self, ...args, into]) if (each) escape(m, each, step);
    if (into && isOwner(routine.result)) put(m, into, m.opaque(), holdingOf(routine.result), step);
    return m.opaque();
  }

  private isWorthEntering(callee: Routine, spent: number): boolean {
    const size = this.routines.graphOf(callee)?.size ?? Infinity;
    if (size <= MAX_SMALL_SIZE || callee.source.kind === 'special') return true;
    const { loads, follows } = this.watcher;
    return spent < MAX_STEPPING_WORK && (!!(loads ?? follows) || this.effects.of(callee, false).movesPointers);
  }

  private entryOf(routine: Routine): Step {
    return entryOf(bodyOf(this.routines, routine)!, routine);
  }

  private outcome({ sightings }: Machine, states: readonly State[]): Outcome {
    const lost = sightings.flatMap(({ problem, trace }) => (problem.kind === 'cycle' ? { ...problem, trace } : []));
    return { states: states.length > 0 ? states : this.endless, lost };
  }
}
