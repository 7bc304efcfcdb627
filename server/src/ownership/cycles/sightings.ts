/** The loops of owners that rehearsed functions leave behind. */
import type { Step } from '../../ir/step';
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { cached } from '../../source/maps';
import type { ExprOf } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import type { Ownership } from '../ownership';
import { variableAt, type Captured, type Link, type Thing } from '../rehearsal/heap';
import { isMain, rehearse, type Path } from '../rehearsal/path';

const MAX_CALLER_LEVELS = 4;
const MAX_BODIES = 120;
const MAX_HOPS = 16;

/** One step of a loop: a field, with the containers in it, or a capture. */
export interface Hop {
  readonly field?: Variable | undefined;
  readonly captured?: Captured | undefined;
  readonly shared: boolean;
  /** The code that sets it; absent where it is only read. */
  readonly step?: Step | undefined;
  /** Its holder was created later than its target. */
  readonly toElder?: boolean;
  /** It was the last to be set. */
  readonly closes?: boolean;
}

export interface Sighting {
  readonly hops: readonly Hop[];
  readonly body: Body;
  /** The path may have missed code that opens it again. */
  readonly doubtful: boolean;
}

interface Rehearsed {
  readonly sightings: readonly Sighting[];
  readonly emptied: ReadonlySet<Variable>;
}

export class Sightings {
  private readonly rehearsed = new Map<Body | Node, Rehearsed>();

  /** Those of the body, and of the lambdas in which these nodes lie. */
  around(body: Body, nodes: readonly Node[]): Sighting[] {
    const lambdas = new Set([undefined, ...nodes.map((node) => body.lambdaAround(node))]);
    return [...lambdas].flatMap((lambda) => this.rehearse(body, lambda).sightings);
  }

  /** Whether a `main` among the bodies ends with such a loop left, or opens it; nothing where none shows. */
  verdictOfMain(bodies: readonly Body[], hops: readonly Hop[]): 'left' | 'opened' | undefined {
    const same = (sighting: Sighting): boolean => hops.every((hop) => sighting.hops.some((each) => sameHop(each, hop)));
    const mains = bodies.filter(isMain).map((body) => this.rehearse(body));
    const leaves = ({ sightings }: Rehearsed): boolean =>
      sightings.some(same) && !sightings.some((sighting) => sighting.doubtful && same(sighting));
    if (mains.some(leaves)) return 'left';
    return mains.some(({ emptied }) => hops.some(({ field }) => field && emptied.has(field))) ? 'opened' : undefined;
  }

  private rehearse(body: Body, lambda?: ExprOf<'lambda'>): Rehearsed {
    return cached(this.rehearsed, lambda ?? body, () => {
      const paths = rehearse(body, lambda);
      const sightings: Sighting[] = [];
      for (const sighting of paths.flatMap((path) => loopsLeftBy(path, body))) {
        const repeats = (other: Sighting): boolean =>
          other.doubtful === sighting.doubtful && sameLoop(other.hops, sighting.hops);
        if (!sightings.some(repeats)) sightings.push(sighting);
      }
      return { sightings, emptied: new Set(paths.flatMap(({ heap }) => heap.emptied)) };
    });
  }
}

export function sightings(): Sightings {
  return new Sightings();
}

function sameHop(a: Hop, b: Hop): boolean {
  return a.field === b.field && a.captured?.value === b.captured?.value;
}

function sameLoop(a: readonly Hop[], b: readonly Hop[]): boolean {
  const within = (hops: readonly Hop[]) => (hop: Hop) => hops.some((other) => sameHop(hop, other));
  return a.length === b.length && a.every(within(b)) && b.every(within(a));
}

/** The bodies, then those that call them, and so on for a few levels: a loop is often closed by two setters. */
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

export function loopsLeftBy({ heap, partlyEmptied }: Path, body: Body): Sighting[] {
  return heap.written.flatMap((link) => {
    const links = link.holder.links.get(link.key) === link && link.to.links.size > 0 ? loopThrough(link) : undefined;
    if (!links?.some(({ grip }) => grip === 'shared')) return [];
    const hops = hopsOf(links);
    return [{ hops, body, doubtful: hops.some(({ field }) => field && partlyEmptied.has(field)) }];
  });
}

/** The shortest one. */
function loopThrough(first: Link): Link[] | undefined {
  const routes = new Map<Thing, Link[]>([[first.to, [first]]]);
  for (const [thing, route] of routes) {
    if (thing === first.holder) return route;
    if (route.length >= MAX_HOPS * 2) break;
    for (const link of thing.links.values())
      if (link.grip !== 'none' && !routes.has(link.to)) routes.set(link.to, [...route, link]);
  }
  return undefined;
}

function hopsOf(loop: readonly Link[]): Hop[] {
  const opens = (link: Link): boolean => !!(variableAt(link) ?? link.captured);
  const start = Math.max(0, loop.findIndex(opens));
  const groups: Link[][] = [];
  for (const link of [...loop.slice(start), ...loop.slice(0, start)]) {
    if (opens(link) || groups.length === 0) groups.push([link]);
    else groups.at(-1)!.push(link);
  }
  const latest = Math.max(...loop.map(({ step, time }) => (step ? time : 0)));
  return groups.map((group) => {
    const [first, last] = [group[0]!, group.at(-1)!];
    return {
      field: variableAt(first),
      captured: first.captured,
      shared: group.some(({ grip }) => grip === 'shared'),
      step: last.step,
      toElder: (first.holder.born ?? 0) > (last.to.born ?? 0),
      closes: group.some(({ time }) => time === latest),
    };
  });
}
