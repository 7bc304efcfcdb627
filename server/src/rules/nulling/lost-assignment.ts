/** An assignment to a copy of the caller's pointer. */
import { innermost, placeOf } from '../../ir/step';
import { isPointer } from '../../model/types';
import { lostAssignmentsIn, type LostAssignment } from './lost-assignment/lost-assignments';
import { bare, isPure } from '../../ownership/uses/mentions';
import { endOf } from '../../fixes/conditions/destruction';
import { checkCallersLetGo, checkOldValueKept, passByReference } from '../../fixes/nulling/pass-by-reference';
import { refuse, type Plan } from '../../edit/plan';
import { removeStatement } from '../../edit/statements';
import type { Rule } from '../rule';

const RESULTS = {
  null: "the caller's pointer keeps its old address and does not become null",
  allocation: 'the caller never gets the new object, and it is lost',
  other: "the caller's pointer stays as it was",
};

export const lostAssignment: Rule = {
  id: 'lost-assignment',
  severity: 'warning',
  docs: {
    summary: "An assignment changes only the function's own copy of a pointer",
    problem:
      'A pointer that is passed by value is copied, like an `int`. The function can change the object that it ' +
      "points to, but assigning to the parameter itself never reaches the caller's variable.",
    bad: `struct Node { int key; };

void discard(Node* node) {
    delete node;
    node = nullptr;
}`,
    good: `struct Node { int key; };

void discard(Node*& node) {
    delete node;
    node = nullptr;
}`,
    silentOn: [
      'A parameter that is used as a cursor, or is read or returned after the assignment.',
      'An assignment that a macro writes, such as `SAFE_DELETE(p)`.',
      'A null in a deleter or a callback, which cannot choose its signature.',
      'A smart pointer that is dropped early, before other work.',
    ],
    fixes: [
      'Take the pointer by reference, in every declaration, and in callers that only pass their own parameter on (unsafe). It is withheld where a caller would lose an object that it goes on to use or free, or a destructor that does something would run sooner.',
      'Remove the assignment, where it has no side effect (unsafe: its author meant something by it).',
    ],
  },
  *check({ functions, program, analyzer, ownership }) {
    for (const lost of functions.flatMap((fn) => lostAssignmentsIn(ownership, fn))) {
      const { body, parameter, node, value, gives } = lost;
      const { name } = parameter;
      const frees = analyzer.factsOf(body.fn!)!.frees.filter((free) => free.value.origin === parameter);
      const freed = frees.map(({ step }) => placeOf(innermost(step)));
      const made = value && gives === 'allocation' ? [body.place(bare(body, value))] : [];
      yield {
        place: body.place(node),
        message: `\`${name}\` is a copy of the caller's pointer, so this changes only the copy: ${RESULTS[gives]}.`,
        related: [
          { place: parameter.place, message: `\`${name}\` is passed by value.` },
          ...freed.map((place) => ({ place, message: 'The object is freed here, and the caller still points to it.' })),
        ],
        fixes: [
          {
            title: `Take \`${name}\` by reference`,
            safety: 'unsafe',
            build: (plan) => {
              checkNotAField(lost);
              if (gives === 'null') checkCallersLetGo(program, parameter);
              if (gives === 'other') checkOldValueKept(body, parameter);
              passByReference(plan, program, parameter);
            },
          },
          { title: 'Remove the assignment', safety: 'unsafe', build: (plan) => remove(plan, lost) },
        ],
        explains: [...freed, ...made],
      };
    }
  },
};

function checkNotAField({ body, parameter }: LostAssignment): void {
  const field = body.owner?.fields.find(({ name }) => name === parameter.name);
  if (field && body.fn!.role === 'constructor')
    refuse(`the field \`${field.displayName}\` may be what was meant`, field.place);
}

function remove(plan: Plan, lost: LostAssignment): void {
  const { body, parameter, node, value, gives } = lost;
  const statement = body.parentOf(node)!;
  checkNotAField(lost);
  if (value && !isPure(body, value)) refuse('the assigned value has an effect of its own', body.place(value));
  if (!isPointer(parameter.type, 'raw') && endOf(body.program, parameter.type, body.unit) === 'visible')
    refuse('the assignment may destroy an object, whose destructor would then run later', body.place(node));
  if (gives !== 'null' && body.program.callsTo(body.fn!).length > 0)
    refuse('the callers seem to count on it, so removing it would only hide the fault', body.place(node));
  if (statement.kind !== 'expression') refuse('the assignment is part of a larger expression', body.place(node));
  removeStatement(plan, body, statement);
}
