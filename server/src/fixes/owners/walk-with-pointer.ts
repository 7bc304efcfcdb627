/** Replacing an owner, or a reference to one, that is used as a cursor by something that can be moved without writing to the structure. */
import type { Body } from '../../model/body';
import { calleesIn, objectOf, reachOf } from '../../ownership/classes/reach';
import { movedOperand } from '../../model/calls';
import { isPointer, isReference } from '../../model/types';
import { assignmentTo, isFollowed, isNullTest, methodCallOn } from '../../ownership/uses/mentions';
import type { ReferenceCursor } from '../../ownership/sites/reference-cursors';
import { branchesOf } from '../../ownership/uses/slots';
import type { Expr } from '../../syntax/ast';
import { refuse, type Plan } from '../../edit/plan';
import { addAround } from '../../edit/statements';

export function walkWithPointer(plan: Plan, found: ReferenceCursor): void {
  const { body, cursor, steps } = found;
  const { unit } = body;
  const uses = body.program.usesOf(cursor).flatMap((use) => (use.body === body ? [use.node as Expr] : []));
  const captured = uses.find((use) => body.lambdaAround(use));
  if (captured) refuse(`a lambda captures \`${cursor.name}\``, body.place(captured));
  const { type, init, specifiers } = cursor.decl;
  const aliased = isReference(cursor.type);
  if (!aliased) checkWalksAlone(plan, found, uses);
  else if (type.kind !== 'reference') refuse('the reference is part of an alias', cursor.place);
  const looks = uses.every(
    (use) => steps.includes(assignmentTo(body, use)!) || isFollowed(body, use) || isNullTest(body, use),
  );
  const moves = steps.some(({ value }) => [value, ...branchesOf(value)].some((each) => movedOperand(body, each)));
  // A copy of a raw or shared pointer walks just as well.
  const copies = looks && !moves && !isPointer(cursor.valueType, 'unique');
  if (copies && cursor.storage === 'local') return plan.replace(unit, type, '');
  if (copies && !aliased) {
    const copy = freeName(body, ['at', 'cursor', 'walker']);
    addAround(plan, body, body.fn!.site.decl.body!.body[0]!, { before: `auto ${copy} = ${body.text(uses[0]!)};` });
    return uses.forEach((use) => plan.replace(unit, use, copy));
  }
  let name = cursor.name;
  if (cursor.storage === 'local') {
    plan.replace(unit, type, '*');
    pointAt(plan, found, init!.args[0]!);
  } else {
    name = freeName(body, ['link', 'slot', 'cursor']);
    const declared = plan.std < 2011 ? body.text({ start: specifiers.start, end: type.start }) : 'auto';
    addAround(plan, body, body.fn!.site.decl.body!.body[0]!, {
      before: `${declared}* ${name} = &${body.text(uses[0]!)};`,
    });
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

function freeName({ fn }: Body, words: readonly string[]): string {
  return words.find((word) => !fn!.site.decl.words.has(word)) ?? refuse('no free name is at hand for the cursor');
}

/** A local can only stand in for a field or global if no other code reads how far the walk has come. */
function checkWalksAlone(plan: Plan, { body, cursor }: ReferenceCursor, uses: readonly Expr[]): void {
  if (plan.std < 2011) refuse('the cursor would be declared with `auto`, which needs C++11');
  if (body.fn!.role === 'constructor') refuse('a constructor sets it', body.fn!.place);
  const foreign = uses.find((use) => cursor.storage === 'field' && objectOf(body, use) !== 'this');
  if (foreign) refuse(`the function also uses another object's \`${cursor.name}\``, body.place(foreign));
  const called = reachOf(body.program, ...calleesIn(body));
  const reader = body.program.usesOf(cursor).find((use) => called.includes(use.body));
  if (reader) refuse(`a function that it calls uses \`${cursor.name}\``, reader.body.place(reader.node));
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
