/** Reads a field before the `delete` of its object, where the code reads it just after. */
import { refuse, type Plan } from '../../edit/plan';
import { addAround } from '../../edit/statements';
import type { Body } from '../../model/body';
import { isPointer, pointeeOf } from '../../model/types';
import { isPure } from '../../ownership/uses/mentions';
import type { ExprOf, Stmt, StmtOf } from '../../syntax/ast';
import { someNode } from '../../syntax/walk';
import { bodiesFrom, destructorsOf } from '../conditions/runs';
import { freeName } from '../weak/spelling';

export function readFirst(plan: Plan, body: Body, free: ExprOf<'delete'>, read: ExprOf<'member'>): void {
  const { unit, program } = body;
  const place = body.place(read);
  const field = body.variableOf(read);
  if (!field || !(isPointer(field.type, 'raw') || field.type.kind === 'builtin'))
    refuse('only a raw pointer or a number can be kept beyond its object', place);
  if (!isPure(body, free.operand) || body.text(free.operand) !== body.text(read.object))
    refuse('the object is freed through another pointer', body.place(free));
  if (plan.std < 2011) refuse('`auto` needs C++11', place);
  const destructors = bodiesFrom(program, destructorsOf(program, pointeeOf(body.typeOf(free.operand))));
  const meddling = destructors.find((each) => each.nodes.some((node) => each.variableOf(node) === field));
  if (meddling) refuse(`a destructor uses \`${field.name}\`, and may free or change it`, meddling.fn!.place);

  const freeing = body.statementOf(free)!;
  const user = body.parentOf(read);
  const whole =
    user?.kind === 'assign'
      ? user.op === '=' && user.value === read && user.target.kind === 'name'
      : user?.kind === 'variable'
        ? user.type.kind !== 'reference'
        : user?.kind === 'return';
  if (!user || !whole || freeing.kind !== 'expression' || freeing.expr !== free)
    refuse('the statement does more than keep the field', place);
  if (body.ancestorsOf(free).some(({ kind }) => kind === 'switch' || kind === 'label'))
    refuse('a jump might pass over the new variable', place);
  const name = freeName(field.name, 'saved', (each) => body.fn!.site.decl.words.has(each));
  const before = `auto ${name} = ${body.text(read)};`;
  const loop = body.parentOf(user);
  if (user.kind === 'assign' && loop?.kind === 'loop' && loop.step === user) {
    if (!endsEveryRound(loop, freeing)) refuse('the `delete` does not end every round of the loop', body.place(free));
    const afterCondition = unit.file.text.slice(0, user.start).trimEnd().length;
    plan.overwrite(unit, { start: afterCondition, end: user.end }, '');
    addAround(plan, body, freeing, { before, after: `${body.text(user.target)} = ${name};` });
    return;
  }
  const next = body.statementAfter(freeing);
  if (!next || next !== body.statementOf(read)) refuse('other code runs between the `delete` and the read', place);
  addAround(plan, body, freeing, { before });
  plan.overwrite(unit, read, name);
}

function endsEveryRound({ body }: StmtOf<'loop'>, statement: Stmt): boolean {
  const last = body.kind === 'block' ? body.body.at(-1) : body;
  return last === statement && !someNode(body, ({ kind }) => kind === 'continue');
}
