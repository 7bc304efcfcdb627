/** Frees a node after the statement that unlinks it. */
import type { Body } from '../../model/body';
import { allFieldsOf, specialKindOf, specialMember } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { isPointer, isReference } from '../../model/types';
import { copySitesOf } from '../../ownership/classes/copy-sites';
import { objectOf } from '../../ownership/classes/reach';
import type { LostObject } from '../../ownership/fields/lost-objects';
import { isNull } from '../../ownership/uses/mentions';
import type { Ownership } from '../../ownership/ownership';
import { formsRing } from '../../ownership/rings';
import { isSelfLink, targetOf } from '../../ownership/roles';
import { branchesOf } from '../../ownership/uses/slots';
import type { Expr, Stmt } from '../../syntax/ast';
import { someNode } from '../../syntax/walk';
import { borrowerOf } from '../conditions/borrowers';
import { refuse, type Plan } from '../../edit/plan';
import { addAround } from '../../edit/statements';

export function freeUnlinked(plan: Plan, ownership: Ownership, { step, field, always }: LostObject): void {
  const { body, node } = step;
  const here = body.place(node);
  const statement = body.parentOf(node);
  const cls = targetOf(field);
  if (step.inner || node.kind !== 'assign' || statement?.kind !== 'expression' || !cls)
    refuse('the node is not unlinked by a plain assignment', here);
  if (
    !always ||
    someNode(node.value, ({ kind }) => kind === 'call' || kind === 'new') ||
    someNode(node.target, ({ kind }) => kind === 'update' || kind === 'assign')
  )
    refuse('the statement does not always unlink a node', here);
  const links = allFieldsOf(cls).filter(isSelfLink);
  if (
    links.some((link) => !isPointer(link.type, 'raw')) ||
    (cls.destructor && ownership.analyzer.factsOf(cls.destructor)?.frees.length !== 0)
  )
    refuse(`destroying a \`${cls.name}\` may free the nodes that it links to`, cls.destructor?.place ?? cls.place);
  const ring = links.find((link) => formsRing(ownership, link));
  if (ring) refuse('the nodes form a ring, which may still hold this one', ring.place);
  const { written } = ownership.analyzer.factsOf(body.fn!)!;
  const pointers = [...(body.owner?.fields ?? []), ...links].filter((each) => targetOf(each) === cls);
  const stale = pointers.find((each) => !written.has(each) && ownership.roleOf(each) !== 'owning');
  if (stale) refuse(`\`${stale.displayName}\` may still point to the node`, stale.place);
  const origins = ownership.provenance.receivedBy(field);
  const odd = origins.find(
    ({ kind, node: made }) => kind === 'address' || (kind === 'allocation' && (made.kind !== 'new' || made.length)),
  );
  if (odd) refuse('not every node is made with `new`', odd.body.place(odd.node));
  const borrower = borrowerOf(body.program, cls, body.fn!, (each) => !pointers.includes(each));
  if (borrower) refuse(`\`${borrower.variable.displayName}\` may still lead to the node`, borrower.place);
  checkNodesNotShared(ownership, body, pointers);
  checkNotRelinked(body, node.target);
  const name =
    ['unlinked', 'unlinkedNode', 'removed'].find((each) => !body.fn!.site.decl.words.has(each)) ??
    refuse('no name is free for it');
  const type = plan.std >= 2011 ? 'auto*' : `${cls.name}*`;
  const before = `${type} ${name} = ${body.text(node.target)};`;
  const after = `delete ${name};`;
  const last = lastReader(body, statement);
  checkNotReadLater(body, node.target, last);
  if (last === statement) return addAround(plan, body, statement, { before, after });
  addAround(plan, body, statement, { before });
  addAround(plan, body, last, { after });
}

/** Copies of a structure that share its nodes, as a persistent list does, still use a node that one of them drops. */
function checkNodesNotShared(ownership: Ownership, { owner }: Body, pointers: readonly Variable[]): void {
  if (!owner) return;
  const [copy] = specialMember(owner, 'copy-constructor')
    ? []
    : copySitesOf(ownership, owner).filter(({ moves }) => !moves);
  if (copy) refuse(`a copy of the \`${owner.name}\` shares its nodes`, copy.place);
  for (const head of pointers.filter((each) => each.owner === owner && !isSelfLink(each))) {
    for (const { body, transfer } of ownership.slots.directStoresTo(head)) {
      const { value, target } = transfer;
      const objects = [value, target].map((each) => (each ? objectOf(body, each) : 'this'));
      const moves = !!body.fn && !!specialKindOf(body.fn)?.startsWith('move');
      if (body.variableOf(value) === head && objects[0] !== objects[1] && !moves)
        refuse(`another \`${owner.name}\` shares its nodes`, body.place(value));
    }
  }
}

/** A function that stores the node in another link, as a rotation does, has moved it and not dropped it. */
function checkNotRelinked(body: Body, link: Expr): void {
  const aliases = new Set<Variable | undefined>();
  const isNode = (value: Expr): boolean =>
    (value.end <= link.start && body.text(value) === body.text(link)) || aliases.has(body.variableOf(value));
  for (const { value, variable, site, how, target } of body.transfers) {
    if (target?.kind === 'member' && isNode(target.object) && variable && isSelfLink(variable) && !isNull(value))
      refuse('the node gets a new link, so it is meant to stay', body.place(site));
    if (!branchesOf(value).some(isNode)) continue;
    if (variable?.storage === 'local' && !isReference(variable.type) && how !== 'insert') aliases.add(variable);
    else if (how === 'assign' || how === 'insert' || variable?.storage === 'field')
      refuse('the node is linked in another place', body.place(site));
  }
}

/** A local that points to the node, or into it, must not be used after the place of the new `delete`. */
function checkNotReadLater(body: Body, link: Expr, last: Stmt): void {
  for (const { value, variable, site } of body.transfers) {
    if (variable?.storage !== 'local' || site.end > link.start || !/^(?:pointer|reference)$/.test(variable.type.kind))
      continue;
    const onward = value.kind === 'member' && body.text(value) !== body.text(link) && isPointer(body.typeOf(value));
    if (onward || !someNode(value, (each) => body.text(each) === body.text(link))) continue;
    const use = body
      .nodesNamed(variable.name)
      .find((each) => each.start >= last.end && body.variableOf(each) === variable);
    if (use) refuse(`\`${variable.name}\` may still lead to the node here`, body.place(use));
  }
}

/** The last of the statements that follow in the block, before any jump, since those may still read the node. */
function lastReader(body: Body, statement: Stmt): Stmt {
  const block = body.parentOf(statement);
  if (block?.kind === 'switch' || block?.kind === 'label')
    refuse('a jump could skip the new variable', body.place(statement));
  let last = statement;
  for (const next of block?.kind === 'block' ? block.body.slice(block.body.indexOf(statement) + 1) : []) {
    if (someNode(next, ({ kind }) => /^(?:return|break|continue|goto|throw|label)$/.test(kind))) break;
    if (someNode(next, (each) => each.kind === 'member' && each.arrow)) last = next;
  }
  return last;
}
