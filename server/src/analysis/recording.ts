/** Follows a function once more, and keeps the machine's state after each statement, for a picture. */
import type { Graph } from '../ir/graph';
import type { Routines } from '../ir/routines';
import type { Step } from '../ir/step';
import { append } from '../source/maps';
import { assumptionsOf } from './assumptions';
import type { EffectTable } from './effect-table';
import type { Event } from './events';
import type { Problem } from './faults';
import type { Frame } from './machine';
import { State } from './state';
import { Trial } from './trial';
import type { Value } from './values';

/** Each takes a copy of the state. */
const MAX_SNAPSHOTS = 12_000;
/** A loop that only counts would take them all. */
const MAX_PER_EVENT = 12;

export interface Snapshot {
  readonly state: State;
  readonly step: Step;
  /** The call that is under way. Absent once the function has returned. */
  readonly frame: Frame | undefined;
  /** What the function has returned. */
  readonly result?: Value | undefined;
}

/** One path, from the start of the function to a problem or to its end. */
export interface Recording {
  readonly snapshots: () => Snapshot[];
  readonly last: Snapshot;
  readonly problem: Problem | undefined;
}

/** With `closed` the function is run as a program, and else from unknown inputs. */
export function record(
  routines: Routines,
  effects: EffectTable,
  graph: Graph,
  entry: Step,
  closed: boolean,
): Recording[] {
  /** By the latest event. Paths that part without one share an entry, and their assumptions tell them apart. */
  const after = new Map<Event | undefined, Snapshot[]>();
  const recordings: Recording[] = [];
  let start: Snapshot | undefined;
  let count = 0;
  const add = (last: Snapshot, problem?: Problem): void => {
    const between = (): Snapshot[] => {
      const assumed = new Set([undefined, ...assumptionsOf(last.state.path.assumption)]);
      const all = [undefined, ...last.state.events].flatMap((event) => after.get(event) ?? []);
      return all.filter(({ state }) => assumed.has(state.path.assumption));
    };
    recordings.push({ last, problem, snapshots: () => [...(start ? [start] : []), ...between(), last] });
  };
  const trial = new Trial(routines, effects, {
    settles({ state, frame, values }, step) {
      const { trace } = state.path;
      let outermost = frame;
      while (outermost.caller) outermost = outermost.caller;
      if (!closed) start ??= { state: new State(values), step: entry, frame: outermost };
      const known = after.get(trace) ?? [];
      const hasRoom = known.length < MAX_PER_EVENT || known.at(-1)!.frame!.depth > frame.depth;
      if (hasRoom && count++ < MAX_SNAPSHOTS) append(after, trace, { state: state.clone(), step, frame });
    },
    reports({ state, frame }, problem) {
      if (recordings.length < MAX_SNAPSHOTS) add({ state: state.clone(), step: problem.step, frame }, problem);
    },
  });
  const { states, results } = closed ? trial.run(graph.routine, graph) : trial.explore(graph.routine, graph);
  for (const state of states)
    add({ state, step: { ...entry, atEnd: true }, frame: undefined, result: results?.get(state) });
  return recordings;
}
