/** Whether a caller goes on to use a node whose links are stale. */
import { soundsLikeSpareNodes } from '../../../model/hints';
import type { Body } from '../../../model/body';
import type { Variable } from '../../../model/entities';
import type { CallSite, Program } from '../../../model/program';
import { transferOf } from '../../../model/transfers';
import type { Place } from '../../../source/source-file';
import type { Node } from '../../../syntax/walk';
import { inRunningOrder, nodesAfter } from '../../../ownership/uses/execution-order';
import { exposedReads } from '../../../ownership/uses/exposed-reads';
import { bare } from '../../../ownership/uses/mentions';
import { anchorsOf, nextUse, type Anchor } from '../../../ownership/uses/next-use';
import { isSelfLink } from '../../../ownership/roles';
import type { StaleNode } from '../../../ownership/fields/stale-links';

/** Nothing where every caller destroys the node, links it anew, or hands it to unknown code. */
export function harmOfStale(program: Program, stale: StaleNode): { read?: Place; site?: Place } | undefined {
  const fn = stale.body.fn!;
  if (stale.links.every((link) => exposedReads(program, link, []).length === 0)) return undefined;
  const calls = program.callsTo(fn).filter(({ body }) => body.fn !== fn);
  const spare = isFromPool(stale);
  if (calls.length === 0) return fn.access === 'public' && !spare && !program.hiddenUseOf(fn) ? {} : undefined;
  for (const call of calls) {
    const anchor = anchorAfter(call, stale);
    if (!anchor) continue;
    // A result that is passed straight on lives as the parameter of the next function.
    const receiver =
      anchor !== 'this' && anchor.fn && anchor.fn !== call.body.fn ? program.bodyOf(anchor.fn) : undefined;
    const body = receiver ?? call.body;
    const after = receiver
      ? receiver.roots.flatMap((root) => inRunningOrder(root))
      : nodesAfter(body, call.node, false);
    const uses = stale.links.map((link) => nextUse(body, after, link, anchor));
    const read = uses.find((use) => use?.kind === 'read');
    if (read) return { read: read.place, site: body.place(read.site) };
    if (!spare && uses.every((use) => !use) && isKept(body, after, anchor)) return {};
  }
  return undefined;
}

/** A function that makes a new node where it has no old one to hand out is an allocator. Else only names can tell. */
function isFromPool({ body, detaches, links, returned }: StaleNode): boolean {
  const makesOne = body.constructions.some(({ cls, node }) => node.kind === 'new' && cls === links[0]!.owner);
  const sources = detaches.flatMap((node) => (node.kind === 'assign' ? (body.variableOf(node.target) ?? []) : []));
  return (
    (!!returned && makesOne) ||
    [body.fn, body.owner, ...sources].some((each) => each && soundsLikeSpareNodes(each.name))
  );
}

function anchorAfter(
  { body, node, args }: CallSite,
  { holder, returned, body: callee }: StaleNode,
): Anchor | undefined {
  if (node.kind !== 'call') return undefined;
  const result = returned && transferOf(body, node);
  if (result && (result.how === 'initialize' || result.how === 'assign' || result.how === 'argument'))
    return result.variable;
  if (holder !== 'this' && holder.storage === 'local') return undefined;
  const target = body.callOf(node);
  const object =
    holder !== 'this'
      ? args[callee.fn!.parameters.indexOf(holder)]
      : target.kind === 'function'
        ? target.receiver?.object
        : undefined;
  return object && anchorsOf(body, object)[0];
}

/** Whether the caller puts the node somewhere that lasts, as it is. */
function isKept(body: Body, after: readonly Node[], anchor: Anchor): boolean {
  return body.transfers.some(({ value, site, how, variable }) => {
    if (!after.includes(site) || body.variableOf(bare(body, value)) !== anchor || !variable) return false;
    return how === 'argument'
      ? isLinkedIn(body.program, variable)
      : how === 'assign' && variable.storage === 'field' && isSelfLink(variable);
  });
}

function isLinkedIn(program: Program, parameter: Variable): boolean {
  const callee = parameter.fn && program.bodyOf(parameter.fn);
  return !!callee?.transfers.some(
    ({ value, how, variable }) =>
      how === 'assign' && !!variable && isSelfLink(variable) && callee.variableOf(bare(callee, value)) === parameter,
  );
}
