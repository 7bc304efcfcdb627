/** Children that are taken from their parent and keep their way back to it. */
import { functionDoes } from '../../library/functions';
import { containerMethodDoes, removesElements } from '../../library/methods';
import type { Body } from '../../model/body';
import { movedOperand } from '../../model/calls';
import { allFieldsOf, areRelated } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { soundsLikeBackLink, soundsLikePrevious } from '../../model/hints';
import { transferOf } from '../../model/transfers';
import { isPointer } from '../../model/types';
import type { Expr } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import type { Ownership } from '../ownership';
import { targetOf } from '../roles';
import { nodesAfter, precedes } from '../uses/execution-order';
import { assignmentTo, bare, isNull } from '../uses/mentions';
import { anchorsOf, nextUse, type Anchor } from '../uses/next-use';
import { slotOf, type Store } from '../uses/slots';
import type { StaleNode } from './stale-links';

interface Removal {
  readonly node: Node;
  /** The container or link that held the child. */
  readonly field: Variable;
}

export function takenFromParent(
  ownership: Ownership,
  body: Body,
  holder: Anchor,
  links: readonly Variable[],
): StaleNode | undefined {
  const { program, provenance, analyzer } = ownership;
  if (!body.nodes.some((node) => removedFrom(body, node)) || body.nodes.some(({ kind }) => kind === 'delete'))
    return undefined;
  const upward = links.filter(
    (link) => (soundsLikeBackLink(link.name) || isSetOnAdoption(ownership, link)) && !soundsLikePrevious(link.name),
  );
  if (upward.length === 0) return undefined;
  const returned = body.nodes.findLast(
    (node) => node.kind === 'return' && !!node.value && isHolder(body, node.value, holder),
  );
  const removals = removalsOf(body, holder, upward, !!returned);
  const [first] = removals;
  if (!first || isHandedOn(body, holder, first.node)) return undefined;
  if (staysWithOwner(ownership, removals)) return undefined;
  if (analyzer.factsOf(body.fn!)!.frees.some(({ value: { origin } }) => origin === holder || origin === first.field))
    return undefined;
  const stale = upward.filter(
    (link) =>
      areRelated(targetOf(link)!, first.field.owner!) &&
      provenance.receivedBy(link).some(({ kind }) => kind !== 'null') &&
      !analyzer.factsOf(body.fn!)!.written.has(link) &&
      body.nodesNamed(link.name).every((node) => !assignmentTo(body, node)) &&
      !nextUse(body, nodesAfter(body, removals.at(-1)!.node, false), link, holder) &&
      !program.hiddenUseOf(link),
  );
  return { body, holder, links: stale, detaches: removals.map(({ node }) => node), returned };
}

/** The child only leaves a side list of its parent's, while another container of the parent goes on owning it. */
function staysWithOwner(ownership: Ownership, removals: readonly Removal[]): boolean {
  const { field } = removals[0]!;
  const owns = (each: Variable): boolean => {
    const target = each.type.kind === 'container' ? targetOf(each) : undefined;
    return !!target && areRelated(target, targetOf(field)!) && ['owning', 'shared'].includes(ownership.roleOf(each));
  };
  return !removals.some((each) => owns(each.field)) && allFieldsOf(field.owner!).some(owns);
}

/** `child->link = this`, in each method that sets it, beside an insertion of that child into a container field. */
function isSetOnAdoption({ slots }: Ownership, link: Variable): boolean {
  const stores = slots.directStoresTo(link).filter(({ transfer }) => !isNull(transfer.value));
  const adopts = ({ body, transfer: { value, target } }: Store): boolean => {
    const child = value.kind === 'this' && target?.kind === 'member' ? body.variableOf(target.object) : undefined;
    return (
      !!child &&
      body.transfers.some(
        (each) => each.how === 'insert' && each.variable?.storage === 'field' && isHolder(body, each.value, child),
      )
    );
  };
  return stores.length > 0 && stores.every(adopts);
}

function isHolder(body: Body, expr: Expr, holder: Anchor): boolean {
  const pointer = bare(body, expr);
  return holder === 'this' ? pointer.kind === 'this' : body.variableOf(pointer) === holder;
}

function removalsOf(body: Body, holder: Anchor, upward: readonly Variable[], returned: boolean): Removal[] {
  const local = holder !== 'this' && holder.storage === 'local';
  if (local ? !returned : !isSought(body, holder)) return [];
  const sources = body.transfers.flatMap(({ variable, value }) =>
    variable === holder ? (slotOf(body, bare(body, value)) ?? []) : [],
  );
  return body.nodes.flatMap((node) => {
    const from = removedFrom(body, node);
    const field =
      from && (node.kind === 'call' && movedOperand(body, node) ? slotOf(body, from) : body.variableOf(from));
    const held = field?.storage === 'field' ? targetOf(field) : undefined;
    if (!from || !field || !held || !areRelated(held, upward[0]!.owner!) || soundsLikeBackLink(field.name)) return [];
    if (local) return sources.some((each) => each === field || each.type.kind === 'iterator') ? [{ node, field }] : [];
    const anchors = anchorsOf(body, from);
    const ofItsParent = anchors.at(-1) === holder && upward.some((link) => anchors.includes(link));
    const { type } = field;
    const link = type.kind === 'container' ? type.element : type;
    // Dropping a smart pointer destroys the child, unless the caller is seen to share it.
    const survives =
      isPointer(link, 'raw') ||
      (isPointer(link, 'shared') && holder !== 'this' && isPointer(holder.valueType, 'shared'));
    return survives && (ofItsParent || (holder !== 'this' && type.kind === 'container')) ? [{ node, field }] : [];
  });
}

/** The holder says which child is to go: it is compared, or searched for. */
function isSought(body: Body, holder: Anchor): boolean {
  return body.nodes.some((node) => {
    if (node.kind === 'binary') {
      const sides = node.op === '==' ? [node.left, node.right] : [];
      return !sides.some(isNull) && sides.some((side) => isHolder(body, side, holder));
    }
    if (node.kind !== 'call' || !node.args.some((arg) => isHolder(body, arg, holder))) return false;
    const target = body.callOf(node);
    return (
      (target.kind === 'library' || target.kind === 'method') &&
      (functionDoes(target.name, 'find', 'remove', 'erase') || removesElements(target.name))
    );
  });
}

/** The container or link that the node empties. */
function removedFrom(body: Body, node: Node): Expr | undefined {
  if (node.kind === 'assign') return isNull(node.value) ? node.target : undefined;
  if (node.kind !== 'call') return undefined;
  const target = body.callOf(node);
  if (target.kind === 'method')
    return containerMethodDoes(target.name, 'erase', 'erase-matches') ? target.receiver.object : undefined;
  const moved = movedOperand(body, node);
  if (!moved || transferOf(body, node)?.variable?.storage !== 'local') return undefined;
  return body.nodes.some((each) => each.kind === 'assign' && body.text(each.target) === body.text(moved))
    ? undefined
    : moved;
}

/** Whether the child goes on to a new home, or to code that may give it one. */
function isHandedOn(body: Body, holder: Anchor, removal: Node): boolean {
  return body.transfers.some(({ value, how, variable }) => {
    const lasts =
      how === 'assign' ? variable?.storage !== 'local' : how === 'insert' || how === 'argument' || how === 'escape';
    return lasts && precedes(body, removal, value) && isHolder(body, value, holder);
  });
}
