/** Reasons why a field cannot be a `unique_ptr`, whatever its uses are. */
import { refuse } from '../../edit/plan';
import { lineageOf, specialKindOf } from '../../model/classes';
import type { ClassInfo, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { classOf, innermostOf, isPointer, pointersIn, type Type } from '../../model/types';
import { reachOf } from '../../ownership/classes/reach';
import type { Ownership } from '../../ownership/ownership';
import { isSelfLink } from '../../ownership/roles';
import { isDeleteThis } from '../../ownership/uses/mentions';
import { checkNotOutlived } from '../conditions/lasting-objects';
import { checkMayConstruct, checkMayDestroy } from '../conditions/plain-classes';

/** `observable` says that destroying its object does more than free memory. */
export function checkField(ownership: Ownership, field: Variable, observable: boolean): void {
  const { program } = ownership;
  const { owner } = field;
  if (owner) checkDefinitions(owner);
  const copier = owner?.methods.find((fn) => fn.form === 'default' && specialKindOf(fn)?.startsWith('copy'));
  if (copier) refuse(`\`${owner!.name}\` is declared to be copied as it is`, copier.place);
  checkDestructible(program, field);
  if (pointersIn(field.type).some((each) => isPointer(each, 'shared'))) return;
  checkNotOutlived(ownership, field);
  // A `unique_ptr` has to be constructed and destroyed, which plain data is not.
  if (owner) checkMayConstruct(program, owner);
  if (owner) checkMayDestroy(program, owner);
  if (observable) checkLookingBack(program, field);
  if (observable && field.storage === 'global')
    refuse(`\`${field.name}\` would destroy its object at exit, which does more than free memory`, field.place);
}

/** The type that a `unique_ptr` in the field destroys. The elements of a container that it points to stay raw. */
export function ownedTypeOf({ type }: Variable): Type {
  const [pointer] = pointersIn(type).slice(-1);
  return pointer?.to.kind === 'container' ? pointer.to : innermostOf(type);
}

function checkDestructible(program: Program, field: Variable): void {
  const target = classOf(ownedTypeOf(field));
  if (target?.destructor && target.destructor.access !== 'public')
    refuse(`the destructor of \`${target.name}\` is not public`, target.destructor.place);
  for (const fn of target ? lineageOf(target).flatMap((cls) => cls.methods) : []) {
    const body = fn.definition?.decl.words.has('delete') ? program.bodyOf(fn) : undefined;
    const suicide = body?.nodes.find(isDeleteThis);
    if (suicide) refuse('the object deletes itself', body!.place(suicide));
  }
}

/** A header that is read without its source file hides the code that uses the field. */
function checkDefinitions(cls: ClassInfo): void {
  const missing = cls.methods.find((fn) => fn.form === 'plain' && !fn.definition && !specialKindOf(fn));
  const apart = cls.methods.some((fn) => fn.declarations.length > 1);
  if (missing && (missing.role === 'destructor' || (!apart && !/\.(?:c|cc|cpp|cxx)$/i.test(cls.unit.file.path))))
    refuse(`the definition of \`${missing.displayName}\` is not in view`, missing.place);
}

/** A `unique_ptr` is null already, or its container half changed, while the destructor of its object runs. */
function checkLookingBack(program: Program, field: Variable): void {
  const target = isSelfLink(field) ? undefined : classOf(ownedTypeOf(field));
  const family = target ? [...lineageOf(target), ...program.derivedFrom(target)] : [];
  const dying = reachOf(program, ...family.flatMap(({ destructor }) => destructor ?? []));
  const use = program.usesOf(field).find(({ body }) => dying.includes(body) && body.fn?.role !== 'constructor');
  if (use) refuse(`\`${field.name}\` is used while its object is being destroyed`, use.body.place(use.node));
}
