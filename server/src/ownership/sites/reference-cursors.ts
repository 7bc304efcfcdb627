/** References to an owning pointer that a loop walks along, which overwrites that pointer at each step. */
import type { Body } from '../../model/body';
import type { Fn, Variable } from '../../model/entities';
import { isPointer, isReference } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { isLoop, nodesAfter, repeats } from '../uses/execution-order';
import { freeSitesIn } from '../frees';
import { assignmentTo, bare, isFollowed, isNull, names } from '../uses/mentions';
import { soundsLikeObserver, wordsOf } from '../../model/hints';
import type { Ownership } from '../ownership';
import { isSelfLink } from '../roles';
import { branchesOf, slotOf } from '../uses/slots';

const REMOVES =
  /^(?:pop|erase|remove|clear|drop|delete|del|destroy|free|trim|prune|purge|drain|flush|consume|dequeue|take|discard|release|reset|expire|evict|skip|advance|unlink|cleanup|shrink)$/;
const LOOKS =
  /^(?:print|show|display|dump|size|length|count|find|contains|has|get|search|lookup|sum|total|last|at|max|min|traverse|append|insert|add|push)$/;
const FRONT = /^(?:head|root|first|front|start|top|list|tree)$/;

export interface ReferenceCursor {
  readonly body: Body;
  readonly cursor: Variable;
  /** The pointer that it is another name for. */
  readonly owner: Variable;
  readonly steps: readonly ExprOf<'assign'>[];
}

export function referenceCursorsIn(ownership: Ownership, fn: Fn): ReferenceCursor[] {
  const body = fn.role === 'destructor' ? undefined : ownership.program.bodyOf(fn);
  if (!body || body.broken) return [];
  const steps = body.nodes.filter((node): node is ExprOf<'assign'> => node.kind === 'assign' && isStep(body, node));
  return [...new Set(steps.map(({ target }) => body.variableOf(target)!))].flatMap((cursor) => {
    const owner = ownerBehind(ownership, body, cursor);
    const found = owner && {
      body,
      cursor,
      owner,
      steps: steps.filter(({ target }) => body.variableOf(target) === cursor),
    };
    return found && isWalk(found) ? [found] : [];
  });
}

/** `cur = cur->next`, in a loop that comes round to it again. */
function isStep(body: Body, node: ExprOf<'assign'>): boolean {
  const cursor = node.op === '=' && node.target.kind === 'name' ? body.variableOf(node.target) : undefined;
  if (
    !cursor ||
    cursor.storage === 'field' ||
    !isReference(cursor.type) ||
    !isPointer(cursor.valueType, 'raw', 'unique', 'shared')
  )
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
    if (!variable || soundsLikeObserver(variable.name) || variable.storage === 'return') return false;
    const front = wordsOf(variable.name).some((word) => FRONT.test(word));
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

/** Unlinking nodes on purpose looks the same, so something else has to show that the code means to look or to add. */
function isWalk({ body, cursor, steps }: ReferenceCursor): boolean {
  const words = wordsOf(body.fn!.name);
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
  if (words.some((word) => REMOVES.test(word))) return false;
  if (words.some((word) => LOOKS.test(word))) return true;
  if (saves) return false;
  if (appends(body, loop, cursor)) return true;
  const returnsNothing = body.fn!.result.type.kind === 'builtin' && body.fn!.result.type.name === 'void';
  return (
    isPointer(cursor.valueType, 'raw') || (!returnsNothing && cursor.storage === 'local') || !!body.fn!.site.decl.const
  );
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
