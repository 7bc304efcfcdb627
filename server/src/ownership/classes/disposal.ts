/** Whether a field that no destructor frees is emptied in another way before its object dies. */
import type { Body } from '../../model/body';
import { isVirtual } from '../../model/classes';
import type { ClassInfo, Fn, Variable } from '../../model/entities';
import { contains } from '../../source/span';
import { someNode, type Node } from '../../syntax/walk';
import type { Ownership } from '../ownership';
import type { Origin } from '../provenance';
import { targetOf } from '../roles';
import { isLoop } from '../uses/execution-order';
import { isNull, names, testsForNull } from '../uses/mentions';
import { slotOf } from '../uses/slots';
import { bare, calleeOf, isInside, reachOf } from './reach';

const MAX_CALL_DEPTH = 5;

/** Whether code outside the class frees the objects, or a method that its users call for that purpose does. */
export function isFreedAnotherWay(ownership: Ownership, field: Variable, links: readonly Variable[]): boolean {
  const { program, frees } = ownership;
  const cls = field.owner!;
  const bodies = new Set([field, ...links].flatMap((each) => frees.sitesOf(each).map(({ body }) => body)));
  const inDestructor = cls.destructor ? reachOf(program, cls.destructor) : [];
  const viaOthers = cls.fields.some(
    (other) => other !== field && !!targetOf(field) && targetOf(other) === targetOf(field),
  );
  return [...bodies].some((body) => {
    if (!body.fn || (inDestructor.includes(body) && (viaOthers || links.length > 0))) return true;
    const own = frees.sitesOf(field).some((site) => site.body === body);
    if (!own) return false;
    const disposers =
      links.length === 0 || freesMany(ownership, body, links) ? [body.fn] : drainersOf(ownership, body.fn);
    return disposers.some((fn) => isCalledToDispose(ownership, field, fn, new Set()));
  });
}

/** Whether each call from outside that fills the field goes on to free it, so that it is empty between calls. */
export function livesWithinOneCall(ownership: Ownership, field: Variable): boolean {
  const fills = ownership.slots.storesTo(field).filter(({ transfer }) => !isNull(transfer.value));
  return fills.every(({ body, transfer }) => isFreedAfter(ownership, field, body, transfer.site, []));
}

/** In the function itself or, where that is no way into the class, in each of its callers. */
function isFreedAfter(ownership: Ownership, field: Variable, body: Body, site: Node, open: readonly Fn[]): boolean {
  const { program } = ownership;
  const follows = (node: Node): boolean => node.start >= site.end && isUnconditional(body, node, field, site);
  if (emptyingsIn(ownership, field, body, true).some(follows)) return true;
  const { fn } = body;
  if (!fn || fn.access === 'public' || fn.role === 'constructor' || program.hiddenUseOf(fn)) return false;
  if (open.includes(fn)) return true;
  const calls = open.length < MAX_CALL_DEPTH ? program.callsTo(fn) : [];
  return calls.length > 0 && calls.every((call) => isFreedAfter(ownership, field, call.body, call.node, [...open, fn]));
}

/** The frees of the field, or of its elements in a loop, and the calls of methods that always make one. */
function emptyingsIn(ownership: Ownership, field: Variable, body: Body, withCalls: boolean): Node[] {
  const sites = ownership.frees.sitesOf(field);
  const own = sites.filter(
    ({ body: freer, node, pointer }) =>
      freer === body &&
      (body.variableOf(pointer) === field ||
        (field.type.kind === 'container' &&
          body.ancestorsOf(node).some((each) => isLoop(each) && names(body, each, field)))),
  );
  const helpers = [...new Set(withCalls ? sites.map((site) => site.body) : [])].filter((helper) =>
    emptyingsIn(ownership, field, helper, false).some((node) => isUnconditional(helper, node, field)),
  );
  const calls = helpers.flatMap(({ fn }) => (fn ? body.nodes.filter((node) => calleeOf(body, node) === fn) : []));
  return [...own.map(({ node }) => node), ...calls];
}

function isUnconditional(body: Body, node: Node, field: Variable, since?: Node): boolean {
  return body
    .ancestorsOf(node)
    .every((each) => (since && contains(each, since)) || each.kind !== 'if' || testsForNull(body, each, field));
}

/** The functions that call one which frees a single node for as long as a test holds: `while (!empty()) pop();`. */
function drainersOf({ program }: Ownership, remover: Fn): Fn[] {
  return program.callsTo(remover).flatMap(({ body, node }) => {
    const drains = body
      .ancestorsOf(node)
      .some(
        (each) =>
          each.kind === 'loop' &&
          each.style === 'while' &&
          someNode(
            each.condition!.test,
            (part) => calleeOf(body, part)?.owner === remover.owner || body.variableOf(part)?.owner === remover.owner,
          ) &&
          !!remover.owner,
      );
    return drains && body.fn ? [body.fn] : [];
  });
}

function freesMany({ frees, analyzer }: Ownership, body: Body, links: readonly Variable[]): boolean {
  if (body.fn!.role === 'destructor' || links.some((link) => frees.teardownsOf(link).some(({ fn }) => fn === body.fn)))
    return true;
  const { exits } = analyzer.factsOf(body.fn!)!;
  return exits.length === 0 || exits.some(({ state }) => state.did('free').length > 1);
}

/** A function that frees the field in order to fill it again is no way to get rid of the object. */
function isCalledToDispose(ownership: Ownership, field: Variable, fn: Fn, seen: Set<Fn>): boolean {
  const { program, provenance } = ownership;
  const body = program.bodyOf(fn)!;
  if (seen.has(fn)) return false;
  seen.add(fn);
  if (fn.role === 'destructor') return true;
  if (!isInside(body, field.owner!)) return !refills(ownership, field, body);
  const reach = reachOf(program, fn);
  const made = provenance.receivedBy(field).filter(({ kind }) => kind === 'allocation');
  if (made.some((origin) => reach.includes(origin.body))) return false;
  if (storesArgument(body) && made.every((origin) => isMadeOnDemand(origin, field))) return false;
  const calls = program.callsTo(fn).filter((call) => call.body.fn !== fn);
  if (isVirtual(fn) || program.hiddenUseOf(fn)) return true;
  if (calls.length === 0) return fn.access !== 'private' && !isUsedByMain(ownership, field.owner!);
  return calls.some(({ body: caller }) => !caller.fn || isCalledToDispose(ownership, field, caller.fn, seen));
}

/** Whether the code frees the field's object only before it assigns a new one. */
function refills({ frees, slots }: Ownership, field: Variable, body: Body): boolean {
  const sites = frees.sitesOf(field).filter((site) => site.body === body);
  const fills = slots
    .directStoresTo(field)
    .filter((store) => store.body === body && store.transfer.value.kind === 'new');
  return sites.length > 0 && sites.every(({ node }) => fills.some(({ transfer }) => transfer.site.start >= node.end));
}

/** A method that puts its argument into the object, and drops a cache on the way, leaves the object in use. */
function storesArgument(body: Body): boolean {
  return body.transfers.some(
    ({ target, value }) =>
      !!target &&
      slotOf(body, target)?.owner === body.owner &&
      body.variableOf(bare(body, value))?.storage === 'parameter',
  );
}

function isMadeOnDemand({ body, node }: Origin, field: Variable): boolean {
  return body.ancestorsOf(node).some((each) => each.kind === 'if' && names(body, each.branches[0]!.test, field));
}

/** Then the class's users are in view, so a method without callers is really never called. */
function isUsedByMain({ program }: Ownership, cls: ClassInfo): boolean {
  return program.bodiesMentioning(cls.name, cls.unit).some(({ fn }) => fn?.name === 'main');
}
