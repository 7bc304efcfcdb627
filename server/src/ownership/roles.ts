/** What a role is, what counts as evidence for one, and the roles that a declaration states. */
import { areRelated } from '../model/classes';
import type { ClassInfo, Variable } from '../model/entities';
import { isView } from '../model/library-types';
import { classOf, innermostOf, pointersIn, type Type } from '../model/types';
import type { Place } from '../source/source-file';

export type Role = 'owning' | 'shared' | 'observing' | 'unknown';

export type Reason =
  | 'declared'
  | 'annotated'
  | 'freed'
  | 'allocated'
  | 'linked'
  | 'this'
  | 'address'
  | 'borrowed'
  /** It gets a copy of `other`, or an object that `other` or its maker keeps. */
  | 'copied'
  | 'kept-elsewhere'
  /** Outside code makes the object, and gives it to several holders. */
  | 'lent'
  /** A parameter that is stored in the owner `other`. */
  | 'stored'
  | 'looked-at'
  | 'named';

export interface Evidence {
  readonly reason: Reason;
  readonly place: Place;
  readonly other?: Variable | undefined;
}

export interface Verdict {
  readonly role: Role;
  readonly evidence: readonly Evidence[];
}

export const NO_VERDICT: Verdict = { role: 'unknown', evidence: [] };

/** The role that the type or an `// ownlint:` comment states. */
export function statedRole(variable: Variable): Verdict | undefined {
  const { unit, decl, place } = variable;
  const line = unit.file.lineAround(decl.nameSpan.start);
  const annotation = /(?:\/\/|\/\*)\s*ownlint:\s*(owning|observing)\b/.exec(
    unit.file.slice({ start: decl.nameSpan.end, end: line.end }),
  );
  const role = roleOfType(
    variable.storage === 'parameter' || variable.storage === 'return' ? viewedType(variable) : variable.type,
  );
  if (role) return { role, evidence: [{ reason: 'declared', place }] };
  return annotation ? { role: annotation[1] as Role, evidence: [{ reason: 'annotated', place }] } : undefined;
}

/** A `Node*&` parameter is judged as the pointer that it refers to. */
function viewedType({ type, valueType }: Variable): Type {
  return pointersIn(valueType).some((each) => each.kind === 'pointer' && each.holding === 'raw') ? valueType : type;
}

function roleOfType(type: Type): Role | undefined {
  if (holdsView(type)) return 'observing';
  const roles = pointersIn(type).map((each): Role | undefined => {
    if (each.kind === 'reference' || each.holding === 'weak') return 'observing';
    if (each.holding === 'raw') return each.template === 'owner' ? 'owning' : undefined;
    return each.holding === 'unique' ? 'owning' : 'shared';
  });
  return (
    (['owning', 'shared'] as const).find((role) => roles.includes(role)) ??
    (roles.includes(undefined) ? undefined : roles[0])
  );
}

/** The class that the variable's pointers point to. */
export function targetOf(variable: Variable): ClassInfo | undefined {
  return classOf(innermostOf(variable.type));
}

/** Whether the field leads from an object to more of its own kind, like `next` and `children`. */
export function isSelfLink(variable: Variable): boolean {
  const target = targetOf(variable);
  return variable.storage === 'field' && !!target && areRelated(target, variable.owner!);
}

/** Whether it is a view or an iterator, or a container of those. */
export function holdsView(type: Type): boolean {
  if (type.kind === 'container') return holdsView(type.element);
  return isView(type) || type.kind === 'iterator' || classOf(type)?.decl.gsl === 'Pointer';
}
