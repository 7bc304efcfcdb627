/** Nulling the links of a node that was taken out of its structure. */
import type { Body } from '../../model/body';
import { isPointer, isReference } from '../../model/types';
import { nodesAfter } from '../../ownership/uses/execution-order';
import type { StaleNode } from '../../ownership/fields/stale-links';
import { contains } from '../../source/span';
import type { Stmt } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { checkLinksBelong, checkLinksUnneeded } from '../conditions/unlinked-nodes';
import { refuse, type Plan } from '../../edit/plan';
import { nullWord } from '../../edit/spelling';
import { addAround } from '../../edit/statements';

/** Never safe: reading a stale link is defined behaviour, and the finding rests on code that reads or keeps it. */
export function clearLinks(plan: Plan, stale: StaleNode): void {
  const { body, holder, links } = stale;
  const hidden = links.find(
    (link) => link.decl.access !== 'public' && link.owner !== body.owner && !isNamedIn(body, link.name),
  );
  if (hidden) refuse(`\`${hidden.displayName}\` is not accessible here`, hidden.place);
  if (holder !== 'this' && (holder.valueType.kind === 'pointer' ? holder.valueType.to : holder.valueType).const)
    refuse(`\`${holder.name}\` points to a const node`, holder.place);
  const last = lastStatementOf(stale);
  const isLink = (node: Node): boolean => links.includes(body.variableOf(node)!);
  const later = nodesAfter(body, last).find(isLink);
  if (later) refuse('the link is still used after the node is taken out', body.place(later));
  if (holder !== 'this' && holder.decl.end > last.end)
    refuse(`\`${holder.name}\` is not yet declared where the node is taken out`, holder.place);
  checkLinksUnneeded(body, holder, links);
  for (const detach of stale.detaches) checkLinksBelong(body, detach, links);
  const object = holder === 'this' ? '' : holder.name + (holder.valueType.kind === 'pointer' ? '->' : '.');
  const lines = links.map(
    ({ name, type }) => object + name + (isPointer(type, 'weak') ? '.reset();' : ` = ${nullWord(plan, body.unit)};`),
  );
  // A link that was moved out of, or an empty slot, may have held nothing.
  const mayBeNull =
    holder !== 'this' && !isFollowedIn(body, holder.name) && stale.detaches.some((node) => !isErase(body, node));
  const code = mayBeNull ? `if (${holder.name}) {\n\t${lines.join('\n\t')}\n}` : lines.join('\n');
  // A reference parameter may be the very element that is erased.
  const first =
    holder !== 'this' &&
    isReference(holder.type) &&
    holder.valueType.kind === 'pointer' &&
    stale.detaches.every((node) => isErase(body, node));
  if (first && someNode(last, isLink)) refuse('the link is needed to take the node out', body.place(last));
  addAround(plan, body, last, first ? { before: code } : { after: code });
}

function isNamedIn(body: Body, word: string): boolean {
  return (
    body.owner?.methods.some((method) => method.definition?.decl.words.has(word)) ?? body.nodesNamed(word).length > 0
  );
}

function isFollowedIn(body: Body, name: string): boolean {
  return body.nodesNamed(name).some((node) => body.parentOf(node)?.kind === 'member');
}

function isErase(body: Body, node: Node): boolean {
  return node.kind === 'call' && body.callOf(node).kind === 'method';
}

/** The statement after which the node is out on every path that takes it out, and its links have been read. */
function lastStatementOf({ body, detaches, links }: StaleNode): Stmt {
  const first = body.statementOf(detaches[0]!)!;
  const around = body.ancestorsOf(first);
  if (
    detaches.length === 1 &&
    around[0]!.kind !== 'block' &&
    !around.some(
      (each) =>
        each.kind === 'if' &&
        someNode(each, (node) => node.end <= first.start && links.includes(body.variableOf(node)!)),
    )
  )
    return first;
  const mentions = (node: Node): boolean => detaches.includes(node) || links.includes(body.variableOf(node)!);
  const blocks = around
    .filter((each) => each.kind === 'block')
    .filter((block) => detaches.every((node) => contains(block, node)));
  const candidates = blocks.map((block) => block.body.findLast((stmt) => someNode(stmt, mentions))!);
  const last =
    candidates.find((stmt) => !nodesAfter(body, stmt).some((node) => links.includes(body.variableOf(node)!))) ??
    candidates[0]!;
  if (someNode(last, ({ kind }) => kind === 'return' || kind === 'break' || kind === 'loop'))
    refuse('the node is taken out on several separate paths', body.place(last));
  return last;
}
