/** The cycles of owners that functions leave behind, and those that running the program shows to leak. */
import { isEntryPoint } from '../../analysis/analyzer';
import { assumptionsOf } from '../../analysis/assumptions';
import type { Cell, Event } from '../../analysis/events';
import type { State } from '../../analysis/state';
import type { Value } from '../../analysis/values';
import { chainOf, innermost } from '../../ir/step';
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { cached } from '../../source/maps';
import type { ExprOf } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import type { Ownership } from '../ownership';
import { hopsOf, runsThrough, type Hop } from './hops';
import { cyclesIn, type Link } from './links';

const MAX_CALLER_LEVELS = 4;
const MAX_BODIES = 120;

export interface Sighting {
  readonly hops: readonly Hop[];
  /** The path may have missed code that opens it again. */
  readonly doubtful: boolean;
}

interface Tried {
  readonly sightings: readonly Sighting[];
  /** The fields in which a path nulled a pointer or removed an element. */
  readonly emptied: ReadonlySet<Variable>;
}

export class Sightings {
  private readonly tried = new Map<Body | Node, Tried>();
  private leaks: Sighting[] | undefined;

  constructor(private readonly ownership: Ownership) {}

  /** The cycles that a run of the program loses. Each is a leak, whatever else the code suggests. */
  get leaked(): readonly Sighting[] {
    return (this.leaks ??= distinct(
      this.ownership.analyzer
        .faultsOfRuns()
        .flatMap((fault) => (fault.kind === 'cycle' ? lostCycle(fault.links, fault.witness) : [])),
    ));
  }

  /** Those of the body, and of these lambdas in it. */
  around(body: Body, lambdas: readonly ExprOf<'lambda'>[]): Sighting[] {
    return [undefined, ...lambdas].flatMap((lambda) => this.tryOut(body, lambda).sightings);
  }

  /** Whether a run of the program is known to lose such a cycle. */
  isLeaked(hops: readonly Hop[]): boolean {
    return this.leaked.some((sighting) => runsThrough(sighting.hops, hops));
  }

  /** Whether a `main` or a test among the bodies ends with such a cycle left, or opens it; nothing where none shows. */
  verdictOfMain(bodies: readonly Body[], hops: readonly Hop[]): 'left' | 'opened' | undefined {
    const mains = bodies.filter(isMain).map((body) => this.tryOut(body));
    const leaves = ({ sightings }: Tried): boolean => {
      const same = sightings.filter((sighting) => runsThrough(sighting.hops, hops));
      return same.length > 0 && !same.some(({ doubtful }) => doubtful);
    };
    if (mains.some(leaves)) return 'left';
    return mains.some(({ emptied }) => hops.some(({ field }) => field && emptied.has(field))) ? 'opened' : undefined;
  }

  private tryOut(body: Body, lambda?: ExprOf<'lambda'>): Tried {
    return cached(this.tried, lambda ?? body, () => {
      const { states, lost } = this.ownership.analyzer.tryOut(body, lambda);
      const emptied = new Set<Variable>();
      const sightings = states.flatMap((state) => {
        const cuts = !lambda && isMain(body) ? cutsIn(state) : [];
        for (const { value } of cuts) emptied.add(value.variable!);
        const partly = partlyEmptied(state, cuts);
        return cyclesIn(state).map((cycle) => {
          const hops = hopsOf(cycle, state.path.trace);
          return { hops, doubtful: hops.some(({ field }) => field && partly.has(field)) };
        });
      });
      const onTheWay = lost.map(({ links, trace }) => ({ ...lostCycle(links, trace), doubtful: true }));
      const isNew = ({ hops }: Sighting): boolean => !sightings.some((each) => runsThrough(each.hops, hops));
      const all = [...sightings, ...onTheWay.filter(isNew)];
      return { sightings: distinct(all.filter(({ hops }) => hops.some(({ shared }) => shared))), emptied };
    });
  }
}

export function sightings(ownership: Ownership): Sightings {
  return new Sightings(ownership);
}

export function isMain({ fn }: Body): boolean {
  return !!fn && isEntryPoint(fn);
}

/** The bodies, then those that call them, and so on for a few levels: a cycle is often closed by two setters. */
export function withCallers({ program }: Ownership, bodies: readonly Body[]): Body[] {
  const found = new Set(bodies.filter(({ fn }) => fn).slice(0, MAX_BODIES));
  let level = [...found];
  for (let depth = 0; depth < MAX_CALLER_LEVELS && found.size < MAX_BODIES; depth++) {
    const callers = new Set(level.flatMap(({ fn }) => program.callsTo(fn!).map(({ body }) => body)));
    level = [...callers].filter((body) => body.fn && !found.has(body)).slice(0, MAX_BODIES - found.size);
    for (const body of level) found.add(body);
  }
  return [...found];
}

function lostCycle(links: readonly (readonly [Value, Cell])[], trace: Event | undefined): Sighting {
  const cycle = links.map(([address, cell]): Link => ({ address, cell, to: cell.value.root }));
  return { hops: hopsOf(cycle, trace), doubtful: false };
}

function distinct(all: readonly Sighting[]): Sighting[] {
  const kept: Sighting[] = [];
  for (const sighting of all) {
    const { hops, doubtful } = sighting;
    const repeats = (other: Sighting): boolean =>
      other.doubtful === doubtful &&
      other.hops.length === hops.length &&
      runsThrough(other.hops, hops) &&
      runsThrough(hops, other.hops);
    if (!kept.some(repeats)) kept.push(sighting);
  }
  return kept;
}

/** The events by which the program's own statements, rather than the end of an object, empty a field. */
function cutsIn(state: State): Event[] {
  const set = new Set<Value>();
  return state.events.filter(({ action, value, step, derived }) => {
    const stored = action.kind === 'write' && action.cell.holding ? action.cell.value : undefined;
    const empties = action.kind === 'shuffle' || (stored?.kind === 'constant' && set.delete(value));
    if (stored && stored.kind !== 'constant') set.add(value);
    if (!empties || derived || value.variable?.storage !== 'field') return false;
    const { atEnd, node } = innermost(step);
    return !atEnd && node.kind !== 'return';
  });
}

/** The fields that were emptied in a loop on a path that guessed, so that the program may empty more of them. */
function partlyEmptied(state: State, cuts: readonly Event[]): Set<Variable | undefined> {
  if (cuts.length === 0 || assumptionsOf(state.path.assumption).length === 0) return new Set();
  const isLoop = ({ kind }: Node): boolean => kind === 'loop' || kind === 'range-for';
  const repeats = ({ step }: Event): boolean =>
    chainOf(step).some(({ body, node }) => body.ancestorsOf(node).some(isLoop));
  return new Set(cuts.filter(repeats).map(({ value }) => value.variable));
}
