/** While a class has no moves of its own, `std::move` copies it, and the source stays as it was. */
import { movedOperand } from '../../model/calls';
import type { ClassInfo } from '../../model/entities';
import type { Program } from '../../model/program';
import { specialKindOf } from '../../model/classes';
import type { Place } from '../../source/source-file';
import { isExpression } from '../../syntax/walk';
import { usesAfter } from './later-uses';
import { partsOf } from './runs';

/** A place that may use an object with this class in it after it was moved from, other than by assigning to it. */
export function useAfterMoveOf(program: Program, cls: ClassInfo): Place | undefined {
  for (const body of program.bodiesMentioning('move', cls.unit)) {
    if (body.fn && specialKindOf(body.fn)) continue;
    for (const node of body.nodes.filter(isExpression)) {
      const source = movedOperand(body, node);
      const type = source && body.typeOf(source);
      if (type?.kind !== 'class' || !partsOf(program, type).classes.includes(cls)) continue;
      const variable = body.variableOf(source!);
      // What becomes of a field, an element or a caller's object is not followed.
      const [use] = variable?.fn && variable.type.kind === 'class' ? usesAfter(body, node, variable) : [source!];
      const forwarded = variable?.type.kind === 'reference' && variable.type.rvalue;
      if (use && !forwarded) return body.place(use);
    }
  }
  return undefined;
}
