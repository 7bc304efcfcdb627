/** Signs that a program counts on the links of a node which it has taken out of its structure. */
import { fieldReturnedBy } from '../../edit/accessors';
import { refuse } from '../../edit/plan';
import { containerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import { callsLibrary } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { classOf, isPointer } from '../../model/types';
import { targetOf } from '../../ownership/roles';
import { isLoop, nodesAfter } from '../../ownership/uses/execution-order';
import { assignmentTo, bare, isFollowed, isNullTest, methodCallOn, names } from '../../ownership/uses/mentions';
import { slotOf } from '../../ownership/uses/slots';
import { contains } from '../../source/span';
import type { Expr } from '../../syntax/ast';
import { isExpression, walk, type Node } from '../../syntax/walk';
import { endOf } from './destruction';
import { usesAfter } from './later-uses';
import { bodiesRunBy, callsLeadingTo, functionsRunAt } from './runs';

/** `body` takes the node in `holder` out. */
export function checkLinksUnneeded(body: Body, holder: Variable | 'this', links: readonly Variable[]): void {
  const { program } = body;
  const strong = links.find(
    ({ type, unit }) => isPointer(type, 'unique', 'shared') && endOf(program, type, unit) === 'visible',
  );
  if (strong) refuse(`\`${strong.name}\` keeps an object alive whose destructor does something`, strong.place);
  for (const { body: caller, node } of callsLeadingTo(program, body.fn!)) {
    const needed = (read: Node, home = caller): never =>
      refuse('the old link is still needed here, after the node is taken out', home.place(read));
    const walking = stepAround(caller, node, links);
    if (walking) needed(walking.node, walking.body);
    const lambda = caller.lambdaAround(node);
    const given = variablesAround(caller, node, links);
    if (lambda && holder !== 'this' && given.some(({ decl }) => lambda.parameters.includes(decl)))
      refuse('a callback takes the node out, and the walk that calls it may go on from there', caller.place(node));
    const result = isExpression(node) && isPointer(caller.typeOf(node)) ? [node] : [];
    for (const use of [...result, ...given.flatMap((variable) => usesAfter(caller, node, variable))]) {
      const read = linkReadFrom(caller, use, links);
      if (read && !isOnlyChecked(caller, read)) needed(read);
      const user = caller.ancestorsOf(use).find((each) => each.kind === 'call');
      for (const callee of user && (use === node || !contains(user, node)) ? bodiesRunBy(caller, user) : []) {
        const blind = callee === body ? undefined : blindFollowIn(callee, links);
        if (blind) needed(blind, callee);
      }
    }
  }
}

/** The variables that may be or hold the node: those in the call, and the one that gets its result. */
function variablesAround(body: Body, call: Node, links: readonly Variable[]): Variable[] {
  const variables = body.transfers.flatMap(({ value, variable }) => (value === call && variable ? [variable] : []));
  walk(call, (node) => void variables.push(...(node.kind === 'name' ? [body.variableOf(node) ?? []].flat() : [])));
  const isNode = ({ valueType }: Variable): boolean => links.some(({ owner }) => owner === classOf(valueType));
  return [...new Set(variables)].filter((each) => (targetOf(each) || isNode(each)) && each.storage !== 'return');
}

/** `node->link`, or its getter. */
function linkReadFrom(body: Body, node: Expr, links: readonly Variable[]): Expr | undefined {
  const [member, call] = body.ancestorsOf(node);
  if (member?.kind !== 'member') return undefined;
  if (links.includes(body.variableOf(member)!)) return assignmentTo(body, member) ? undefined : member;
  const [getter] = call?.kind === 'call' ? functionsRunAt(body, call) : [];
  return getter && links.includes(fieldReturnedBy(body.program, getter)!) ? (call as Expr) : undefined;
}

function isOnlyChecked(body: Body, read: Expr): boolean {
  return body.ancestorsOf(read).some((each) => callsLibrary(body, each, 'assert'));
}

/** A function that goes through a link of its node without a test, as one does that puts the node back. */
function blindFollowIn(body: Body, links: readonly Variable[]): Node | undefined {
  for (const link of links) {
    const uses = body.nodesNamed(link.name).filter((use) => body.variableOf(use) === link);
    const follow = uses.find((use) => isFollowed(body, use));
    const sets = (use: Node): boolean => !!assignmentTo(body, use) && body.text(use) === body.text(follow!);
    const tests = (use: Node): boolean => isNullTest(body, use) && isNullAnswered(body, use);
    if (follow && !uses.some((use) => use.start < follow.start && (sets(use) || tests(use)))) return follow;
  }
  return undefined;
}

/** `if (n->prev) n->prev->next = n;` tests the link only to put the node back by it. */
function isNullAnswered(body: Body, link: Node): boolean {
  const node = link.kind === 'member' ? body.text(link.object) : 'this';
  return !body.transfers.some(
    ({ target, value }) =>
      target?.kind === 'member' && body.text(target.object) === body.text(link) && body.text(value) === node,
  );
}

/** A loop around the call moves a cursor along a link afterwards, and the cursor may stand on the node. */
function stepAround(body: Body, call: Node, links: readonly Variable[]): { body: Body; node: Node } | undefined {
  const loop = body.ancestorsOf(call).findLast(isLoop);
  if (!loop) return undefined;
  const later = nodesAfter(body, call, false).filter((node) => contains(loop, node));
  const callees = later.flatMap((node) =>
    node.kind === 'update' || node.kind === 'call' ? functionsRunAt(body, node) : [],
  );
  const stepsIn = (home: Body, nodes: readonly Node[]): { body: Body; node: Node }[] =>
    nodes.flatMap((node) => {
      const cursor = node.kind === 'assign' ? home.variableOf(node.target) : undefined;
      if (node.kind !== 'assign' || !cursor || links.includes(cursor)) return [];
      const value = bare(home, node.value);
      const steps = value.kind === 'member' && links.includes(home.variableOf(value)!) && names(home, value, cursor);
      // In a callee, only a cursor that lasts from call to call counts.
      const lasts = home === body ? usesAfter(body, call, cursor).some((use) => contains(value, use)) : !cursor.fn;
      return steps && lasts && !isAheadOf(home, cursor, call) ? [{ body: home, node }] : [];
    });
  const inner = callees.flatMap((fn) =>
    fn.name === 'operator++' || fn.name === 'operator--' ? (body.program.bodyOf(fn) ?? []) : [],
  );
  return [...stepsIn(body, later), ...inner.flatMap((each) => stepsIn(each, each.nodes))][0];
}

/** `doomed = at; at = at->next; unlink(doomed);` has moved the cursor on already. */
function isAheadOf(body: Body, cursor: Variable, call: Node): boolean {
  const block = body.ancestorsOf(call).find(({ kind }) => kind === 'block');
  const moved = (node: Node): boolean =>
    !!block && contains(block, node) && node.end <= call.start && !!assignmentTo(body, node);
  return !names(body, call, cursor) && body.nodesNamed(cursor.name).some(moved);
}

/** Leaving one of several containers says nothing about a link that was not set on joining that container. */
export function checkLinksBelong(body: Body, detach: Node, links: readonly Variable[]): void {
  const { program } = body;
  const target = detach.kind === 'call' ? body.callOf(detach) : undefined;
  const container = target?.kind === 'method' ? slotOf(body, target.receiver.object) : undefined;
  const isRival = (other: Variable): boolean =>
    other !== container && other.type.kind === 'container' && targetOf(other) === targetOf(container!);
  if (container?.type.kind !== 'container' || !container.owner?.fields.some(isRival)) return;
  const joins = program
    .usesOf(container)
    .filter(({ body: home, node }) => containerMethodDoes(methodCallOn(home, node)?.name, 'insert'));
  const setIn = (home: Body, link: Variable): boolean =>
    [home, ...bodiesRunBy(home, home.roots.at(-1)!)].some(({ transfers }) =>
      transfers.some(({ variable }) => variable === link),
    );
  const stray = links.find((link) => !joins.some(({ body: home }) => setIn(home, link)));
  if (stray)
    refuse(
      `\`${stray.name}\` is not set when a node joins \`${container.name}\`, so it may still be right`,
      stray.place,
    );
}
