/** Lambdas, binds and coroutines that hold an object's `shared_ptr` and are stored in that object. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { transferOf } from '../../model/transfers';
import { contains } from '../../source/span';
import type { Ownership } from '../ownership';
import { copiesIn, type Captured } from './captures';
import { cutByDestructor, cutsOf, isEmptyValue, type Cut } from './cuts';
import { rotated, type Hop } from './hops';
import { sightings, withCallers, type Sighting } from './sightings';
import { holdsShared } from './type-graph';

const MAX_CALLERS = 8;

export interface CaptureCycle {
  readonly captured: Captured;
  /** From the capture on, so the last one holds the closure. */
  readonly hops: readonly Hop[];
  readonly cut: Cut | undefined;
}

export function captureCyclesIn(ownership: Ownership, body: Body): CaptureCycle[] {
  const { leaked } = ownership.once(sightings);
  const copies = body.nodes.flatMap((node) => copiesIn(body, node));
  const stored = copies.filter(
    ({ value, closure }) => holdsShared(body.typeOf(value)) && transferOf(body, closure)?.how !== 'escape',
  );
  const seen = stored.length > 0 ? sightingsAround(ownership, body, stored) : [];
  return copies.flatMap((captured): CaptureCycle[] => {
    const lost = cycleFrom(captured, leaked);
    if (lost) return [{ captured, hops: lost, cut: undefined }];
    const hops = cycleFrom(captured, seen);
    if (!hops || hops.some(({ field }) => isTaskQueue(ownership, field))) return [];
    return [{ captured, hops, cut: cutOf(ownership, captured, hops) }];
  });
}

/** A caller may store the closure, or be the one to give its holder to the captured object. */
function sightingsAround(ownership: Ownership, body: Body, captures: readonly Captured[]): Sighting[] {
  const calls = body.fn ? ownership.program.callsTo(body.fn).filter((call) => call.body.fn) : [];
  const sites = [...captures.map(({ closure }) => ({ body, node: closure })), ...calls.slice(0, MAX_CALLERS)];
  return sites.flatMap((site) => {
    const lambda = site.body.lambdaAround(site.node);
    return ownership.once(sightings).around(site.body, lambda ? [lambda] : []);
  });
}

/** The shortest cycle through the capture. Two closures on one cycle are one fault, which the later one reports. */
function cycleFrom(captured: Captured, seen: readonly Sighting[]): Hop[] | undefined {
  const isIt = (hop: Hop): boolean => hop.captured?.value === captured.value;
  const [found] = seen.filter(({ hops }) => hops.some(isIt)).sort((a, b) => a.hops.length - b.hops.length);
  const hops = found && rotated(found.hops, found.hops.findIndex(isIt));
  const isLater = (hop: Hop): boolean =>
    hop.shared && !!hop.captured && hop.captured.value.start > captured.value.start;
  return hops?.[0]!.shared && !hops.some(isLater) ? hops : undefined;
}

/** An executor takes each task out to run it. */
function isTaskQueue({ program }: Ownership, field: Variable | undefined): boolean {
  return field?.type.kind === 'container' && cutsOf(program, field).some(({ how }) => how !== 'drop');
}

function cutOf(ownership: Ownership, { body, closure, variable }: Captured, hops: readonly Hop[]): Cut | undefined {
  const { program } = ownership;
  const fields = hops.flatMap(({ field }) => field ?? []);
  const cuts = fields.flatMap((field) => cutsOf(program, field));
  const holder = hops.at(-1)!.field;
  const isRun = ({ body: { fn } }: Cut): boolean => !!fn && fn.role === 'function' && program.callsTo(fn).length > 0;
  const certain =
    cuts.find((cut) => cut.body === body && contains(closure, cut.node)) ??
    cutByDestructor(program, fields, false) ??
    (!holder && variable ? releaseOf(ownership, variable) : undefined);
  if (certain) return certain;
  const verdict = ownership.once(sightings).verdictOfMain(withCallers(ownership, [body]), hops);
  if (verdict) return verdict === 'opened' ? (cuts[0] ?? { body, node: closure, how: 'drop' }) : undefined;
  return holder && cutsOf(program, holder).find(isRun);
}

/** `*self = nullptr` or `self.reset()`, for a shared function that holds itself. */
function releaseOf({ program }: Ownership, variable: Variable): Cut | undefined {
  for (const { body, node: use } of program.usesOf(variable)) {
    const [star, node] = body.ancestorsOf(use);
    if (star?.kind === 'unary' && node?.kind === 'assign' && node.target === star && isEmptyValue(body, node.value))
      return { body, node, how: 'drop' };
  }
  return cutsOf(program, variable).find(({ body, node, how }) => how === 'drop' && body.lambdaAround(node));
}
