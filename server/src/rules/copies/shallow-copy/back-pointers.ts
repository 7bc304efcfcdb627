/** Copies whose parts go on pointing at the object that they were copied from. */
import { allFieldsOf, isOrDerivesFrom, specialKindOf, specialMember } from '../../../model/classes';
import type { ClassInfo, Fn, Variable } from '../../../model/entities';
import { pointersIn, type Type } from '../../../model/types';
import type { Place } from '../../../source/source-file';
import { someNode } from '../../../syntax/walk';
import type { Ownership } from '../../../ownership/ownership';
import { targetOf } from '../../../ownership/roles';
import { copySitesOf, type CopySite } from '../../../ownership/classes/copy-sites';
import { operationAt } from '../../../ownership/classes/implicit-copies';
import { isInside, objectOf, reachOf } from '../../../ownership/classes/reach';

export interface BackPointer {
  /** The field that holds the parts. */
  readonly parts: Variable;
  /** The parts' pointer to the whole. */
  readonly back: Variable;
  /** Where the whole gives them `this`. */
  readonly given: Place;
}

/** The copies and moves that the compiler writes and the code runs, with the pointer that they leave behind. */
export function implicitStaleParts(
  ownership: Ownership,
  cls: ClassInfo,
): (BackPointer & { readonly sites: readonly CopySite[] }) | undefined {
  const [found] = backPointersOf(ownership, cls);
  if (!found) return undefined;
  const sites = copySitesOf(ownership, cls).filter(
    (site) => site.certain && (specialMember(cls, operationAt(cls, site))?.form ?? 'default') === 'default',
  );
  return sites.length > 0 ? { ...found, sites } : undefined;
}

/** Where a written copy or move takes the parts over, and never hands them `this`. */
export function writtenStaleParts(ownership: Ownership, fn: Fn): (BackPointer & { readonly place: Place }) | undefined {
  const { program } = ownership;
  const pointers = fn.owner && fn.definition && specialKindOf(fn) ? backPointersOf(ownership, fn.owner) : [];
  if (pointers.length === 0) return undefined;
  const reach = reachOf(program, fn);
  const mayRepoint = reach.some(
    (body) =>
      body.broken ||
      body.transfers.some(
        ({ value, how }) => how !== 'return' && isThis(value.kind === 'unary' ? value.operand : value),
      ) ||
      body.nodes.some((node) => node.kind === 'call' && body.callOf(node).kind === 'unknown'),
  );
  const body = reach[0]!;
  if (mayRepoint || body.constructions.some(({ node, cls }) => node.kind === 'member-init' && cls === fn.owner))
    return undefined;
  for (const pointer of pointers) {
    const read = body
      .nodesNamed(pointer.parts.name)
      .some((node) => body.variableOf(node) === pointer.parts && objectOf(body, node) === fn.parameters[0]);
    const store = body.transfers.find(
      ({ variable, target, value }) =>
        value.kind !== 'null' &&
        (variable === pointer.parts ||
          (!!target && someNode(target, (node) => body.variableOf(node) === pointer.parts))),
    );
    if (read && store) return { ...pointer, place: body.place(store.site) };
  }
  return undefined;
}

function isThis({ kind }: { kind: string }): boolean {
  return kind === 'this';
}

function backPointersOf(ownership: Ownership, cls: ClassInfo): BackPointer[] {
  return cls.fields.flatMap((parts) => {
    const part = targetOf(parts);
    const backs = part ? allFieldsOf(part).filter((field) => field !== parts && pointsAt(field, cls)) : [];
    return backs.flatMap((back) => {
      const given = ownership.provenance.receivedBy(back).find(({ body, node, kind }) => {
        const self = kind === 'this' || (node.kind === 'unary' && isThis(node.operand));
        return self && isInside(body, cls) && body.nodesNamed(parts.name).length > 0;
      });
      const held = given && (holdsByValue(parts.type) || ownership.roleOf(parts) === 'owning');
      return held && ownership.roleOf(back) !== 'owning' ? [{ parts, back, given: given.body.place(given.node) }] : [];
    });
  });
}

function holdsByValue(type: Type): boolean {
  return pointersIn(type).length === 0;
}

function pointsAt(field: Variable, cls: ClassInfo): boolean {
  const { type } = field;
  const target = type.kind === 'reference' || (type.kind === 'pointer' && type.holding === 'raw') ? type.to : undefined;
  return target?.kind === 'class' && isOrDerivesFrom(cls, target.cls);
}
