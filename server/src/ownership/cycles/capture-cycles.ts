/** Lambdas and binds that hold an object's `shared_ptr` and are stored in that object. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { transferOf } from '../../model/transfers';
import { contains } from '../../source/span';
import type { Ownership } from '../ownership';
import { copiesIn } from '../rehearsal/closures';
import type { Captured } from '../rehearsal/heap';
import { cutByDestructor, cutsOf, isEmptyValue, type Cut } from './cuts';
import { sightings, withCallers, type Hop } from './sightings';
import { holdsShared } from './type-graph';

const MAX_CALLERS = 8;

export interface CaptureLoop {
  readonly captured: Captured;
  /** From the capture on, so the last one holds the closure. */
  readonly hops: readonly Hop[];
  readonly cut: Cut | undefined;
}

export function captureLoopsIn(ownership: Ownership, body: Body): CaptureLoop[] {
  const captures = body.nodes
    .flatMap((node) =>
      node.kind === 'lambda' || (node.kind === 'call' && body.nodesNamed('bind').includes(node.callee))
        ? copiesIn(body, node)
        : [],
    )
    .filter(({ value, closure }) => holdsShared(body.typeOf(value)) && transferOf(body, closure)?.how !== 'escape');
  if (captures.length === 0) return [];
  // A caller may store the closure, or be the one to give its holder to the captured object.
  const calls = body.fn ? ownership.program.callsTo(body.fn).filter((call) => call.body.fn) : [];
  const sites = [...captures.map(({ closure }) => ({ body, node: closure })), ...calls.slice(0, MAX_CALLERS)];
  const seen = sites.flatMap((site) => ownership.once(sightings).around(site.body, [site.node]));
  return captures.flatMap((captured) => {
    const isIt = (hop: Hop): boolean => hop.captured?.value === captured.value;
    const [found] = seen.filter(({ hops }) => hops.some(isIt)).sort((a, b) => a.hops.length - b.hops.length);
    if (!found) return [];
    const start = found.hops.findIndex(isIt);
    const hops = [...found.hops.slice(start), ...found.hops.slice(0, start)];
    // Two closures on one loop are one fault.
    const earlier = hops.some((hop) => hop.shared && hop.captured && hop.captured.value.start > captured.value.start);
    return earlier || hops.some(({ field }) => isTaskQueue(ownership, field))
      ? []
      : [{ captured, hops, cut: cutOf(ownership, captured, hops) }];
  });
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
