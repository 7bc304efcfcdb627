/** The fields that a deep copy must duplicate, and the other pointers that must follow them. */
import type { ClassInfo, Variable } from '../../model/entities';
import { describeType, innermostOf } from '../../model/types';
import { destroyedFields, isFreedByLastUser } from '../../ownership/classes/destruction';
import { depthOf } from '../../ownership/classes/reach';
import { soundsLikeObserver } from '../../model/hints';
import type { Ownership } from '../../ownership/ownership';
import { isSelfLink, targetOf } from '../../ownership/roles';
import { someNode } from '../../syntax/walk';
import { refuse } from '../../edit/plan';
import { shapeOf, type Shape } from './shapes';

/** An owning field, with the fields that point into its list, such as `tail`. */
export interface Owned {
  readonly field: Variable;
  readonly shape: Shape;
  readonly cursors: readonly Variable[];
}

/** The fields among `candidates` that own, with their shapes. Refuses where a copy would leave a pointer behind. */
export function ownedAmong(ownership: Ownership, cls: ClassInfo, candidates: readonly Variable[]): Owned[] {
  const flagged = destroyedFields(ownership, cls).find(isFreedByLastUser)?.field;
  if (flagged) refuse(`\`${cls.name}\` does not always own \`${flagged.name}\``, flagged.place);
  const isEnd = (field: Variable): boolean =>
    soundsLikeObserver(field.name) &&
    !!targetOf(field)?.fields.some(isSelfLink) &&
    candidates.some((other) => !soundsLikeObserver(other.name) && targetOf(other) === targetOf(field));
  const owners = new Set(candidates.filter((field) => !isEnd(field)));
  return [...owners].map((field) => {
    if (field.owner !== cls || field.inUnion)
      refuse(`\`${field.displayName}\` is not a plain field of \`${cls.name}\``, field.place);
    const shape = shapeOf(ownership, field);
    if (shape.kind === 'list' && shape.ring)
      refuse(`the nodes behind \`${field.name}\` may form a ring or end in a sentinel`, shape.ring);
    const cursors = cls.fields.filter((other) => other !== field && pointsInto(ownership, other, field, shape, owners));
    const stuck = cursors.find((each) => shape.kind !== 'list' || each.type.kind !== 'pointer' || owners.has(each));
    if (stuck) refuse(`\`${stuck.name}\` would still point into the original`, stuck.place);
    return { field, shape, cursors };
  });
}

function pointsInto(
  { provenance }: Ownership,
  other: Variable,
  field: Variable,
  shape: Shape,
  owners: ReadonlySet<Variable>,
): boolean {
  const linked = shape.kind === 'list' || shape.kind === 'tree';
  if ((owners.has(other) && !linked) || depthOf(other.type) === 0) return false;
  const [a, b] = [other, field].map(({ type }) => describeType({ ...innermostOf(type), const: false }));
  if (owners.has(other)) return a === b;
  if (a === b && targetOf(field)) return true;
  const own = provenance.receivedBy(field);
  return provenance
    .receivedBy(other)
    .some(
      ({ kind, body, node }) =>
        (kind === 'allocation' && own.some((each) => each.node === node)) ||
        someNode(node, (each) => body.variableOf(each) === field),
    );
}
