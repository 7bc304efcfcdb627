/** The pointers that may still lead to an object which a function is about to free, where it freed none before. */
import type { Body } from '../../model/body';
import { areRelated } from '../../model/classes';
import type { ClassInfo, Fn, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { isPointer, isReference, pointersIn } from '../../model/types';
import { targetOf } from '../../ownership/roles';
import type { Place } from '../../source/source-file';
import { someNode, type Node } from '../../syntax/walk';
import { usesAfter } from './later-uses';
import { callsLeadingTo } from './runs';

export interface Borrower {
  readonly variable: Variable;
  readonly place: Place;
}

/**
 * A field or global that may point to a `cls`, or a local of a caller of `fn` that is used after the call.
 * Only the variables that `counts` accepts are looked at.
 */
export function borrowerOf(
  program: Program,
  cls: ClassInfo,
  fn: Fn,
  counts: (variable: Variable) => boolean,
): Borrower | undefined {
  const borrows = (variable: Variable): boolean => {
    const target = targetOf(variable);
    const points = pointersIn(variable.type).some(
      (each) => each.kind === 'reference' || isPointer(each, 'raw', 'shared'),
    );
    return points && !!target && areRelated(target, cls) && counts(variable);
  };
  const members = [...program.classes.flatMap(({ fields }) => fields), ...program.globals];
  const member = members.find((each) => borrows(each) && program.usesOf(each).length > 0);
  if (member) return { variable: member, place: member.place };
  for (const { body, node } of callsLeadingTo(program, fn)) {
    const locals = body.nodes.flatMap((each) => (each.kind === 'variable' ? (body.variableOf(each) ?? []) : []));
    for (const variable of [...(body.fn?.parameters ?? []), ...locals].filter(borrows)) {
      const [use] = isRenewedBy(body, node, variable) ? [] : usesAfter(body, node, variable);
      if (use) return { variable, place: body.place(use) };
    }
  }
  return undefined;
}

/** The call gets the variable by reference or by address, or its result goes there. */
function isRenewedBy(body: Body, call: Node, variable: Variable): boolean {
  return body.transfers.some(({ site, value, type, variable: receiver }) => {
    if (value === call) return receiver === variable;
    const lent = value.kind === 'unary' ? value.op === '&' : isReference(type) && type.to.kind === 'pointer';
    return site === call && lent && someNode(value, (each) => body.variableOf(each) === variable);
  });
}
