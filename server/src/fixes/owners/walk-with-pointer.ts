/** Replacing a reference that is used as a cursor by something that can be moved without writing to the structure. */
import { movedOperand } from '../../model/calls';
import { isPointer } from '../../model/types';
import { assignmentTo, isFollowed, isNullTest, methodCallOn } from '../../ownership/uses/mentions';
import type { ReferenceCursor } from '../../ownership/sites/reference-cursors';
import { branchesOf } from '../../ownership/uses/slots';
import type { Expr } from '../../syntax/ast';
import { refuse, type Plan } from '../../edit/plan';
import { addAround } from '../../edit/statements';

export function walkWithPointer(plan: Plan, found: ReferenceCursor): void {
  const { body, cursor, steps } = found;
  const { unit } = body;
  const uses = body.program.usesOf(cursor).map(({ node }) => node as Expr);
  const captured = uses.find((use) => body.lambdaAround(use));
  if (captured) refuse(`a lambda captures \`${cursor.name}\``, body.place(captured));
  const { type, init, specifiers } = cursor.decl;
  if (type.kind !== 'reference') refuse('the reference is part of an alias', cursor.place);
  const looks = uses.every(
    (use) => steps.includes(assignmentTo(body, use)!) || isFollowed(body, use) || isNullTest(body, use),
  );
  const moves = steps.some(({ value }) => [value, ...branchesOf(value)].some((each) => movedOperand(body, each)));
  // A copy of a raw or shared pointer walks just as well.
  if (looks && !moves && cursor.storage === 'local' && !isPointer(cursor.valueType, 'unique'))
    return plan.replace(unit, type, '');
  let name = cursor.name;
  if (cursor.storage === 'local') {
    plan.replace(unit, type, '*');
    pointAt(plan, found, init!.args[0]!);
  } else {
    name =
      ['link', 'slot', 'cursor'].find((word) => !body.fn!.site.decl.words.has(word)) ??
      refuse('no free name is at hand for the cursor');
    const declared = plan.std < 2011 ? body.text({ start: specifiers.start, end: type.start }) : 'auto';
    addAround(plan, body, body.fn!.site.decl.body!.body[0]!, { before: `${declared}* ${name} = &${cursor.name};` });
  }
  for (const use of uses) {
    const stepping = steps.includes(assignmentTo(body, use)!);
    const tight =
      (isFollowed(body, use) && body.parentOf(use)!.kind !== 'unary') || body.parentOf(use)!.kind === 'member';
    const method = methodCallOn(body, use);
    if (method) plan.replace(unit, { start: use.start, end: body.parentOf(use)!.end }, `${name}->${method.name}`);
    else plan.replace(unit, use, stepping ? name : tight ? `(*${name})` : `*${name}`);
  }
  for (const { value } of steps) pointAt(plan, found, value);
}

function pointAt(plan: Plan, found: ReferenceCursor, value: Expr): void {
  const { body } = found;
  const moved = movedOperand(body, value);
  if (moved) {
    plan.replace(body.unit, { start: value.start, end: (moved.outer ?? moved).start }, '');
    plan.replace(body.unit, { start: (moved.outer ?? moved).end, end: value.end }, '');
    pointAt(plan, found, moved);
  } else if (value.kind === 'conditional') {
    for (const branch of [value.whenTrue, value.whenFalse]) pointAt(plan, found, branch);
  } else if (
    body.typeOf(value).kind === 'pointer' &&
    value.kind !== 'cast' &&
    (value.kind !== 'call' || body.parentOf(value)!.kind === 'variable')
  ) {
    plan.wrap(body.unit, value, '&', '');
  } else {
    refuse(`\`${body.text(value)}\` is not a link whose address can be taken`, body.place(value));
  }
}
