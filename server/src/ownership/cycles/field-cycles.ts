/** The cycles of owning fields, each with the field that is best weakened. */
import type { Body } from '../../model/body';
import { areRelated } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { cached } from '../../source/maps';
import { comparePlaces } from '../../source/source-file';
import { soundsLikeBackLink, soundsLikeForwardLink } from '../../model/hints';
import type { Ownership } from '../ownership';
import { cutByDestructor, cutsOf, type Cut } from './cuts';
import { forwardLinksByName, linksOpposite, sourcesOf } from './directions';
import { rotated, type Hop } from './hops';
import { sightings, withCallers, type Sighting } from './sightings';
import { holdsShared, pointeesOf, typeGraph } from './type-graph';

export interface FieldCycle {
  /** The link that is best weakened. */
  readonly field: Variable;
  /** Whether it is a back link opposite a forward one. */
  readonly isBackLink: boolean;
  /** From `field` on. */
  readonly hops: readonly Hop[];
  /** The fields of all cycles that run through `field`. */
  readonly fields: readonly Variable[];
  /** Where the program opens the cycle by hand, so that nothing leaks. */
  readonly cut: Cut | undefined;
}

function cyclesByKnot(): Map<readonly Variable[], FieldCycle[]> {
  return new Map();
}

export function cycleReportedAt(ownership: Ownership, field: Variable): FieldCycle | undefined {
  const isIt = (cycle: FieldCycle): boolean => cycle.field === field;
  return cyclesAround(ownership, field).find(isIt) ?? ownership.once(unforeseenCycles).find(isIt);
}

function cyclesAround(ownership: Ownership, field: Variable): readonly FieldCycle[] {
  const knot = holdsShared(field.type) ? ownership.once(typeGraph).knotOf(field) : [];
  if (knot.length === 0) return [];
  return cached(ownership.once(cyclesByKnot), knot, () => cyclesAmong(ownership, knot));
}

/** The cycles that a run loses though the types gave no reason to look for them, as where a template holds a `T`. */
function unforeseenCycles(ownership: Ownership): FieldCycle[] {
  const seen = ownership.once(sightings).leaked.filter(({ hops }) => hops.every(({ field }) => field));
  const cycles: FieldCycle[] = [];
  for (const { hops: found } of seen) {
    const fields = fieldsOf(found);
    const known = [...cycles, ...fields.flatMap((each) => cyclesAround(ownership, each))];
    if (known.some(({ field }) => fields.includes(field))) continue;
    const scores = found.map(({ field, shared }) => (shared ? backwardness(ownership, field!, seen) : -Infinity));
    const hops = rotated(found, scores.indexOf(Math.max(...scores)));
    cycles.push({ field: hops[0]!.field!, isBackLink: pointsBack(ownership, hops), hops, fields, cut: undefined });
  }
  return cycles;
}

/** The bodies that can change or follow these fields. */
export function bodiesAround(ownership: Ownership, fields: readonly Variable[]): Body[] {
  const { program, slots } = ownership;
  const writers = fields.flatMap((field) => slots.directStoresTo(field));
  const readers = fields.flatMap((field) => program.usesOf(field));
  return withCallers(ownership, [...new Set([...writers, ...readers].map(({ body }) => body))]);
}

function cyclesAmong(ownership: Ownership, knot: readonly Variable[]): FieldCycle[] {
  const links = knot.filter(({ type }) => holdsShared(type));
  const bodies = bodiesAround(ownership, links);
  const seen = bodies
    .flatMap((body) => ownership.once(sightings).around(body, body.lambdas))
    .concat(ownership.once(sightings).leaked)
    .filter(({ hops }) => hops.every(({ field }) => field) && hops.some(({ field }) => links.includes(field!)));
  const scores = new Map(links.map((field) => [field, backwardness(ownership, field, seen)]));
  const candidates = [
    ...seen.map(({ hops }) => hops).sort((a, b) => fieldsOf(b).length - fieldsOf(a).length || a.length - b.length),
    ...links.flatMap((field) => declaredCycles(ownership, field)),
  ];
  // Pairs go first, since a longer cycle often runs through a back link, and a ring of one field is a fault of its own.
  candidates.sort((a, b) => Math.abs(fieldsOf(a).length - 2) - Math.abs(fieldsOf(b).length - 2));
  const cycles: FieldCycle[] = [];
  for (const found of candidates) {
    const own = fieldsOf(found);
    if (cycles.some(({ field }) => own.includes(field))) continue;
    const field = own.filter((each) => scores.has(each)).sort((a, b) => scores.get(b)! - scores.get(a)!)[0]!;
    const hops = rotated(
      found,
      found.findIndex((hop) => hop.field === field),
    );
    const pairs = candidates.filter((other) => other.length === 2 && fieldsOf(other).includes(field));
    const fields = own.length === 1 ? own : fieldsOf([...hops, ...pairs.flat()]);
    const isBackLink = pointsBack(ownership, hops);
    const leaks = ownership.once(sightings).isLeaked(hops.slice(0, 1));
    cycles.push({ field, isBackLink, hops, fields, cut: leaks ? undefined : cutOf(ownership, hops, bodies) });
  }
  return cycles;
}

function fieldsOf(hops: readonly Hop[]): Variable[] {
  return [...new Set(hops.map(({ field }) => field!))];
}

/** How much speaks for weakening this field rather than another. What it is given counts for more than one name. */
function backwardness(ownership: Ownership, field: Variable, seen: readonly Sighting[]): number {
  const sources = sourcesOf(ownership, field);
  const cycles = seen.filter(({ hops }) => hops.some((hop) => hop.field === field));
  const hops = cycles.flatMap((cycle) => cycle.hops.filter((hop) => hop.field === field));
  const share = (test: (hop: Hop) => unknown): number => hops.filter(test).length / Math.max(1, hops.length);
  const partners = fieldsOf(cycles.filter((cycle) => cycle.hops.length === 2).flatMap((cycle) => cycle.hops));
  return (
    -5 * Number(sources.includes('new-object')) +
    3 * Number(sources.includes('self')) +
    3 * Number(soundsLikeBackLink(field.name)) -
    3 * Number(soundsLikeForwardLink(field.name)) -
    4 * Number(field.type.kind === 'container') +
    2 * Number(partners.length > 2) -
    share(({ step }) => !step) +
    share(({ toElder }) => toElder) +
    share(({ closes }) => closes) / 2
  );
}

function pointsBack(ownership: Ownership, hops: readonly Hop[]): boolean {
  const [back, ...rest] = hops.map(({ field }) => field!) as [Variable, ...Variable[]];
  const [forward] = rest;
  if (!forward || rest.includes(back) || hops.filter(({ shared }) => shared).length > 2) return false;
  if (back.type.kind !== 'pointer') return false;
  if (soundsLikeBackLink(back.name)) return true;
  if (rest.length > 1) return false;
  const sources = sourcesOf(ownership, back);
  if (sources.includes('self')) return true;
  // A container of an interface holds listeners rather than parts.
  if (forward.type.kind === 'container') return pointeesOf(forward.type, 'shared', 'unique').includes(back.owner!);
  return back.owner === forward.owner || sourcesOf(ownership, forward).includes('new-object');
}

/** Cycles that the declarations make plain, whether or not the code that closes them is in view. */
function declaredCycles(ownership: Ownership, field: Variable): Hop[][] {
  const named = forwardLinksByName(ownership, field);
  const others = named.length > 0 ? named : mutualLinks(ownership, field);
  return others.map((other) => [field, other].map((each) => ({ field: each, shared: holdsShared(each.type) })));
}

/** Two classes that hold each other directly, in code that never creates one and so cannot show what it does. */
function mutualLinks(ownership: Ownership, field: Variable): Variable[] {
  const { program } = ownership;
  const owner = field.owner!;
  const graph = ownership.once(typeGraph);
  const holds = (link: Variable, other: Variable): boolean => pointeesOf(link.type, 'shared').includes(other.owner!);
  const isMade = (link: Variable): boolean =>
    graph.familyOf(link.owner!).some((cls) => program.constructionsOf(cls).length > 0);
  return linksOpposite(ownership, field).filter(
    (other) =>
      !areRelated(other.owner!, owner) &&
      comparePlaces(other.place, field.place) < 0 &&
      holds(field, other) &&
      holds(other, field) &&
      !isMade(field) &&
      !isMade(other),
  );
}

function cutOf(ownership: Ownership, hops: readonly Hop[], bodies: readonly Body[]): Cut | undefined {
  const { program } = ownership;
  const fields = fieldsOf(hops);
  const manyCycles =
    fields.some(({ type }) => type.kind === 'container') ||
    (fields.length > 1 && fields[0]!.owner === fields[1]!.owner);
  // Emptying a container opens all the cycles through it at once.
  const wholes = fields.length > 1 && fields[0]!.owner !== fields[1]!.owner;
  const cut = cutByDestructor(program, fields, manyCycles && !wholes);
  if (cut) return cut;
  const verdict = ownership.once(sightings).verdictOfMain(bodies, hops);
  if (verdict === 'opened') return fields.flatMap((field) => cutsOf(program, field))[0];
  return verdict === 'left' ? undefined : endOfPendingWork(ownership, fields, hops);
}

/** An object may hold itself on purpose while work is pending: by a field that it resets, or from its own queue. */
function endOfPendingWork(ownership: Ownership, fields: readonly Variable[], hops: readonly Hop[]): Cut | undefined {
  const { program } = ownership;
  const field = fields[0]!;
  if (soundsLikeBackLink(field.name) || !sourcesOf(ownership, field).includes('self')) return undefined;
  if (hops.length === 1) return cutsOf(program, field).find(({ body }) => body.fn?.role === 'function');
  return fields.flatMap((each) => cutsOf(program, each)).find(({ how }) => how === 'dequeue');
}
