/** Owning pointers, and references to them, that a loop walks along, which overwrites the pointer at each step. */
import type { Body } from '../../model/body';
import type { Fn, Variable } from '../../model/entities';
import { soundsLikeFront, soundsLikeLooking, soundsLikeRemoving } from '../../model/hints';
import { isPointer, isReference } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { objectOf } from '../classes/reach';
import { freeSitesIn } from '../frees';
import type { Ownership } from '../ownership';
import { seemsToObserve } from '../pointer-kinds';
import { isSelfLink } from '../roles';
import { isLoop, nodesAfter, repeats } from '../uses/execution-order';
import { assignmentTo, bare, isFollowed, isNull, isNullTest, names } from '../uses/mentions';
import { branchesOf, slotOf } from '../uses/slots';

export interface ReferenceCursor {
  readonly body: Body;
  readonly cursor: Variable;
  /** The pointer that it is another name for, or the cursor itself where that is a field or global. */
  readonly owner: Variable;
  readonly steps: readonly ExprOf<'assign'>[];
}

export function referenceCursorsIn(ownership: Ownership, fn: Fn): ReferenceCursor[] {
  const body = fn.role === 'destructor' ? undefined : ownership.program.bodyOf(fn);
  if (!body || body.broken) return [];
  const steps = body.nodes.filter((node): node is ExprOf<'assign'> => node.kind === 'assign' && isStep(body, node));
  return [...new Set(steps.map(({ target }) => body.variableOf(target)!))].flatMap((cursor) => {
    const owner = isReference(cursor.type) ? ownerBehind(ownership, body, cursor) : cursor;
    const found = owner && {
      body,
      cursor,
      owner,
      steps: steps.filter(({ target }) => body.variableOf(target) === cursor),
    };
    return found && isWalk(found) && (isReference(cursor.type) || losesItsNodes(ownership, found)) ? [found] : [];
  });
}

/** `cur = cur->next`, in a loop that comes round to it again. */
function isStep(body: Body, node: ExprOf<'assign'>): boolean {
  const named =
    node.op === '=' &&
    (node.target.kind === 'name' || (node.target.kind === 'member' && objectOf(body, node.target) === 'this'));
  const cursor = named ? body.variableOf(node.target) : undefined;
  if (!cursor || !isPointer(cursor.valueType, 'raw', 'unique', 'shared')) return false;
  if (isReference(cursor.type) ? cursor.storage === 'field' : cursor.storage !== 'field' && cursor.storage !== 'global')
    return false;
  const follows = (link: Expr): boolean => {
    const field = link.kind === 'member' || link.kind === 'index' ? slotOf(body, link) : undefined;
    return !!field && isSelfLink(field) && names(body, link, cursor);
  };
  return linksOf(body, node).every(follows) && repeats(body, node);
}

function linksOf(body: Body, step: ExprOf<'assign'>): Expr[] {
  return branchesOf(bare(body, step.value)).map((branch) => bare(body, branch));
}

function ownerBehind(ownership: Ownership, body: Body, cursor: Variable): Variable | undefined {
  const isOwner = (variable: Variable | undefined): variable is Variable => {
    if (!variable || seemsToObserve(ownership, variable) || variable.storage === 'return') return false;
    const front = soundsLikeFront(variable.name);
    if (variable.storage !== 'field' && variable.storage !== 'global')
      return front || isPointer(variable.valueType, 'unique');
    const role = ownership.roleOf(variable);
    return role === 'owning' || role === 'shared' || front;
  };
  if (cursor.storage === 'local') {
    const [init] = cursor.decl.init?.args ?? [];
    const source = init && slotOf(body, init);
    return isOwner(source) && (source.storage !== 'parameter' || isReference(source.type)) ? source : undefined;
  }
  const index = body.fn!.parameters.indexOf(cursor);
  const passed = ownership.program
    .callsTo(body.fn!)
    .map((call) => call.args[index] && slotOf(call.body, call.args[index]));
  return [...passed, cursor].find(isOwner);
}

/**
 * Whether a field or global that is walked is all that holds the nodes. A member that serves as a cursor is set from
 * the head, a head that is saved can be put back, and a ring is only turned.
 */
function losesItsNodes(ownership: Ownership, { body, cursor, steps }: ReferenceCursor): boolean {
  const { provenance, slots } = ownership;
  const loop = body.ancestorsOf(steps[0]!).find(isLoop)!;
  const test = loop.kind === 'loop' ? loop.condition?.test : undefined;
  const endsAtNull = (node: Node): boolean => names(body, node, cursor) && isNullTest(body, node);
  if (!test || !someNode(test, endsAtNull) || isSelfLink(cursor) || seemsToObserve(ownership, cursor)) return false;
  const links = steps.flatMap((step) => linksOf(body, step).map((link) => slotOf(body, link)!));
  if (![cursor, ...links].every((each) => ['owning', 'shared'].includes(ownership.roleOf(each)))) return false;
  const followsAnother = provenance
    .receivedBy(cursor)
    .some(
      (origin) =>
        origin.kind === 'member' &&
        origin.variable !== cursor &&
        (!isSelfLink(origin.variable) || ownership.roleOf(origin.variable) === 'observing'),
    );
  const saved = slots
    .readsOf(cursor)
    .some(
      ({ body: reader, transfer: { how, value, variable } }) =>
        reader === body &&
        value.start < loop.end &&
        how !== 'return' &&
        !(how === 'argument' && ownership.roleOf(variable!) === 'observing'),
    );
  const seated = slots
    .directStoresTo(cursor)
    .some(
      ({ body: writer, transfer: { site } }) =>
        writer === body && site.end <= steps[0]!.start && nodesAfter(body, site, false).includes(steps[0]!),
    );
  return !followsAnother && !saved && !seated;
}

/** Unlinking nodes on purpose looks the same, so something else has to show that the code means to look or to add. */
function isWalk({ body, cursor, steps }: ReferenceCursor): boolean {
  const { name } = body.fn!;
  const loop = body.ancestorsOf(steps[0]!).find(isLoop)!;
  const inLoop = (node: Node): boolean => node.start >= loop.start && node.end <= loop.end;
  const saves = body.transfers.some(
    ({ value, how, type }) =>
      inLoop(value) &&
      how !== 'return' &&
      type.kind === 'pointer' &&
      how !== 'argument' &&
      body.variableOf(bare(body, value)) === cursor,
  );
  if (freeSitesIn(body).some(({ node }) => node.kind !== 'new' && inLoop(node))) return false;
  const links = new Set(steps.flatMap((step) => linksOf(body, step).map((link) => slotOf(body, link))));
  if (links.size > 1 || searches(body, loop, cursor)) return true;
  // Nothing frees the nodes that a raw pointer passes, so that is never how they are removed.
  if (!saves && (appends(body, loop, cursor) || isPointer(cursor.valueType, 'raw'))) return true;
  if (soundsLikeRemoving(name)) return false;
  if (soundsLikeLooking(name)) return true;
  if (saves) return false;
  const returnsNothing = body.fn!.result.type.kind === 'builtin' && body.fn!.result.type.name === 'void';
  return (!returnsNothing && cursor.storage === 'local') || !!body.fn!.site.decl.const;
}

/** The loop runs up to a node that the code then unlinks: the nodes before it were meant to stay. */
function searches(body: Body, loop: Node, cursor: Variable): boolean {
  const unlinks = (node: Node): boolean =>
    node.kind === 'assign' &&
    body.variableOf(node.target) === cursor &&
    names(body, node.value, cursor) &&
    !repeats(body, node);
  return someNode(loop, unlinks) || nodesAfter(body, loop, false).some(unlinks);
}

/** After the loop something is hung on where it stopped. */
function appends(body: Body, loop: Node, cursor: Variable): boolean {
  return nodesAfter(body, loop, false).some((node) => {
    if (body.variableOf(node) !== cursor) return false;
    const slot = isFollowed(body, node) ? body.parentOf(node)! : node;
    const assignment = assignmentTo(body, slot);
    return (
      !!assignment &&
      !isNull(assignment.value) &&
      body.typeOf(assignment.target).kind === 'pointer' &&
      (slot === node || stopsOnLast(body, loop))
    );
  });
}

/** Whether the loop stops on the last node, as opposed to running off the end. */
function stopsOnLast(body: Body, loop: Node): boolean {
  const test = loop.kind === 'loop' ? loop.condition?.test : undefined;
  return !!test && someNode(test, (node) => node.kind === 'member' && body.typeOf(node).kind === 'pointer');
}
