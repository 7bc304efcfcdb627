/** Frees a node after the statement that unlinks it. */
import type { Body } from '../model/body';
import { allFieldsOf } from '../model/classes';
import { isPointer } from '../model/types';
import type { LostObject } from '../ownership/lost-objects';
import type { Ownership } from '../ownership/ownership';
import { isSelfLink, targetOf } from '../ownership/roles';
import type { Expr, Stmt } from '../syntax/ast';
import { someNode } from '../syntax/walk';
import { refuse, type Plan } from './plan';
import { addAround } from './statements';

export function freeUnlinked(plan: Plan, ownership: Ownership, { step, field, always }: LostObject): void {
  const { body, node } = step;
  const here = body.place(node);
  const statement = body.parentOf(node);
  const cls = targetOf(field);
  if (step.inner || node.kind !== 'assign' || statement?.kind !== 'expression' || !cls)
    refuse('the node is not unlinked by a plain assignment', here);
  if (
    !always ||
    node.value.kind === 'call' ||
    someNode(node.target, ({ kind }) => kind === 'update' || kind === 'assign')
  )
    refuse('the statement does not always unlink a node', here);
  const links = allFieldsOf(cls).filter(isSelfLink);
  if (
    links.some((link) => !isPointer(link.type, 'raw')) ||
    (cls.destructor && ownership.flow.factsOf(cls.destructor)?.frees.length !== 0)
  )
    refuse(`destroying a \`${cls.name}\` may free the nodes that it links to`, cls.destructor?.place ?? cls.place);
  const { written } = ownership.flow.factsOf(body.fn!)!;
  const pointers = [...(body.owner?.fields ?? []), ...links].filter((each) => targetOf(each) === cls);
  const stale = pointers.find((each) => !written.has(each) && ownership.roleOf(each) !== 'owning');
  if (stale) refuse(`\`${stale.displayName}\` may still point to the node`, stale.place);
  const origins = ownership.provenance.receivedBy(field);
  const odd = origins.find(
    ({ kind, node: made }) => kind === 'address' || (kind === 'allocation' && (made.kind !== 'new' || made.length)),
  );
  if (odd) refuse('not every node is made with `new`', odd.body.place(odd.node));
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
