/** While a class has no moves of its own, `std::move` copies it, and the source stays as it was. */
import { movedOperand } from '../../model/calls';
import type { ClassInfo, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { specialKindOf } from '../../model/classes';
import type { CopySite } from '../../ownership/classes/copy-sites';
import { assignmentTo, isNull } from '../../ownership/uses/mentions';
import type { Place } from '../../source/source-file';
import { contains } from '../../source/span';
import { isExpression } from '../../syntax/walk';
import { refuse } from '../../edit/plan';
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

/** A copy after which the code nulls the source's pointer is a move by hand. A deep one would lose the object. */
export function checkNotHandedOver(program: Program, field: Variable, copies: readonly CopySite[]): void {
  for (const { body, node } of program.usesOf(field)) {
    const store = assignmentTo(body, node);
    const source = node.kind === 'member' && store && isNull(store.value) ? body.variableOf(node.object) : undefined;
    const copied = (use: Place): boolean =>
      copies.some(({ place }) => place.file === use.file && contains(place, use) && use.end <= node.start);
    if (source && body.nodesNamed(source.name).some((use) => copied(body.place(use))))
      refuse(`the program hands \`${field.name}\` over by copying and nulling it`, body.place(node));
  }
}
