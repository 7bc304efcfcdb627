/** Moves the temporary that a declaration borrows from into a variable of its own. */
import { refuse, type Plan } from '../../edit/plan';
import { addAround } from '../../edit/statements';
import { isObject } from '../../ir/storage';
import type { Body } from '../../model/body';
import { isLvalue } from '../../model/expression-types';
import { isText, isView } from '../../model/library-types';
import { transferOf } from '../../model/transfers';
import { isReference } from '../../model/types';
import { isPure } from '../../ownership/uses/mentions';
import { contains } from '../../source/span';
import type { Expr, VariableDecl } from '../../syntax/ast';
import { childrenOf, isExpression, type Node } from '../../syntax/walk';
import { freeName } from '../weak/spelling';

export function nameTemporary(plan: Plan, body: Body, decl: VariableDecl): void {
  const place = body.place(decl);
  const statement = body.statementOf(decl);
  const alone = statement?.kind === 'declaration' && statement.declarations.length === 1;
  if (!alone || body.parentOf(statement)?.kind !== 'block' || decl.static)
    refuse('the declaration does not stand by itself in a block', place);
  if (body.nodes.some(({ kind }) => kind === 'goto' || kind === 'switch'))
    refuse('a jump might pass over the new variable', place);
  if (plan.std < 2011) refuse('`auto` needs C++11', place);
  const [temporary, other] = decl.init!.args.flatMap((arg) => temporariesIn(body, arg));
  if (!temporary || other) refuse('it is not clear which temporary is borrowed from', place);
  if (!mayBecomeVariable(body, temporary))
    refuse('a variable in its place would be passed differently', body.place(temporary));
  const sides = body.ancestorsOf(temporary).filter((each) => contains(decl, each));
  if (sides.some((each) => each.kind === 'conditional' || each.kind === 'lambda' || each.kind === 'binary'))
    refuse('the temporary is not always made', body.place(temporary));
  const outside = (node: Node): boolean => isExpression(node) && contains(decl, node) && node.end <= temporary.start;
  if (body.nodes.some((node) => outside(node) && !isPure(body, node as Expr)))
    refuse('it would be made before other work of the statement', body.place(temporary));
  const name = freeName(decl.name, 'owner', (each) => body.fn!.site.decl.words.has(each));
  addAround(plan, body, statement, { before: `auto ${name} = ${body.text(temporary)};` });
  plan.overwrite(body.unit, temporary.outer ?? temporary, name);
}

/** The outermost expressions that make an object which owns something. */
function temporariesIn(body: Body, expr: Expr): Expr[] {
  const type = body.typeOf(expr);
  const owns = isText(type) || (isObject(type) && type.kind !== 'callable');
  if (owns && !isLvalue(body, expr) && expr.kind !== 'member' && expr.kind !== 'list') return [expr];
  return childrenOf(expr).flatMap((child) => (isExpression(child) ? temporariesIn(body, child) : []));
}

function mayBecomeVariable(body: Body, temporary: Expr): boolean {
  const parent = body.parentOf(temporary);
  if (parent?.kind === 'member') {
    const [method] = body.entitiesOf(parent);
    return method?.kind !== 'function' || !method.declarations[0]!.decl.consuming;
  }
  if (parent?.kind === 'index' || parent?.kind === 'unary') return true;
  const wanted = transferOf(body, temporary)?.type;
  return !!wanted && (isView(wanted) || (isReference(wanted) && !wanted.rvalue));
}
