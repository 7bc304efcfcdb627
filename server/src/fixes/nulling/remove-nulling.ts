/** Removing the nulling of a smart link whose node is about to die. */
import { refuse, type Plan } from '../../edit/plan';
import { removeStatement } from '../../edit/statements';
import { POINTER_METHODS } from '../../library/methods';
import { namesIn } from '../../library/table';
import type { Body } from '../../model/body';
import { movedOperand } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { classOf, isPointer } from '../../model/types';
import { names } from '../../ownership/uses/mentions';
import type { Stmt } from '../../syntax/ast';
import { endOf } from '../conditions/destruction';
import { bodiesFrom, destructorsOf } from '../conditions/runs';

/** Safe where the link is empty already, or where nothing can tell that it lets go a little later. */
export function removeNulling(plan: Plan, body: Body, statement: Stmt, node: Variable, link: Variable): void {
  const { program } = body;
  if (!isMovedFromJustBefore(body, statement, node, link)) {
    const dying = bodiesFrom(program, destructorsOf(program, link.owner!.type));
    const read = program.usesOf(link).find((use) => dying.includes(use.body));
    if (read) refuse(`a destructor would still find \`${link.name}\` set`, read.body.place(read.node));
    const ending = isPointer(link.type, 'weak') ? 'quiet' : endOf(program, link.type, link.unit);
    if (ending === 'visible') refuse('a destructor that does something could run later', body.place(statement));
    if (isPointer(node.type, 'shared')) checkNotShared(body, link);
    const watched = namesIn(
      POINTER_METHODS,
      ({ does }) => does === 'count' || does === 'expired' || does === 'lock',
    ).some((word) => program.bodiesMentioning(word, link.unit).length > 0);
    plan.safeOnlyIf(
      ending === 'quiet' && !isPointer(node.type, 'shared') && !(watched && isPointer(link.type, 'shared')),
    );
  }
  removeStatement(plan, body, statement);
}

function isMovedFromJustBefore(body: Body, statement: Stmt, node: Variable, link: Variable): boolean {
  const block = body.parentOf(statement);
  const before = block?.kind === 'block' ? block.body[block.body.indexOf(statement) - 1] : undefined;
  return body.transfers.some(({ site, value, type, target }) => {
    const source = body.statementOf(site) === before ? movedOperand(body, value) : undefined;
    const taken =
      source?.kind === 'member' && body.variableOf(source) === link && body.variableOf(source.object) === node;
    return taken && isPointer(type, 'unique', 'shared') && !(target && names(body, target, node));
  });
}

/** Code outside the structure that copies a pointer to a node may keep the node alive, and read its link. */
function checkNotShared({ program, owner }: Body, link: Variable): void {
  const functions = owner ? program.unitsMeeting(link.unit).flatMap((unit) => program.declaredIn(unit).functions) : [];
  for (const fn of functions.filter((each) => each.owner !== owner && each.owner !== link.owner)) {
    const body = program.bodyOf(fn);
    const copy = body?.transfers.find(
      ({ variable, type }) =>
        variable?.storage !== 'parameter' && isPointer(type, 'shared') && classOf(type.to) === link.owner,
    );
    if (copy) refuse('other code can keep the node alive, and would still find the link set', body!.place(copy.site));
  }
}
