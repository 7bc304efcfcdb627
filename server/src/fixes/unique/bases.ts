/** A `unique_ptr` destroys its object through its own type, which a derived object needs a virtual destructor for. */
import type { Plan } from '../../edit/plan';
import { libraryCallName } from '../../model/calls';
import { hasVirtualDestructor } from '../../model/classes';
import type { Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { isOpaque, pointeeOf, type Type } from '../../model/types';
import type { Ownership } from '../../ownership/ownership';
import { targetOf } from '../../ownership/roles';
import type { Expr } from '../../syntax/ast';
import { makeDestructorVirtual } from '../classes/virtual-destructor';
import type { Structure } from './structure';

/** `made` are the types of the objects that the field may get. */
export function makeDeletable(plan: Plan, ownership: Ownership, field: Variable, made: readonly Type[]): void {
  if (lacksVirtualDestructor(ownership.program, field, made)) makeDestructorVirtual(plan, ownership, targetOf(field)!);
}

export function lacksVirtualDestructor(program: Program, field: Variable, made: readonly Type[]): boolean {
  const target = targetOf(field);
  const heirs = target && !hasVirtualDestructor(target) ? program.derivedFrom(target) : [];
  const derives = (type: Type): boolean => (type.kind === 'class' ? heirs.includes(type.cls) : isOpaque(type));
  return heirs.length > 0 && made.some(derives);
}

/** The types of the objects that the structure's functions make. */
export function typesMadeFor(structure: Structure): Type[] {
  return structure.bodies.flatMap((body) =>
    body.nodes.flatMap((node) => {
      const makes =
        node.kind === 'new' ? !node.length : node.kind === 'call' && libraryCallName(body, node) === 'make_shared';
      const made = makes ? pointeeOf(body.typeOf(node as Expr)) : undefined;
      return made && (made.kind === 'class' || structure.tracks(body, node as Expr)) ? made : [];
    }),
  );
}
