/** Fields that a class allocates into, and whose objects nothing frees when the class's object dies. */
import { areRelated } from '../../model/classes';
import type { ClassInfo, Variable } from '../../model/entities';
import { classOf, isPointer, pointersIn } from '../../model/types';
import { grouped } from '../../source/maps';
import type { Place } from '../../source/source-file';
import type { FreeSite } from '../frees';
import type { Ownership } from '../ownership';
import type { Origin } from '../provenance';
import { isSelfLink, statedRole, targetOf } from '../roles';
import { isLoop } from '../uses/execution-order';
import { destroyedFields, firstFreeOf, type Destroyed } from './destruction';
import { isFreedAnotherWay, livesWithinOneCall } from './disposal';
import { isHandedOn } from './handovers';
import { isOwnContainer, lostInOwnContainer } from './own-containers';
import { alsoBorrows } from './plain-owners';
import { calleesIn, depthMadeBy, depthOf, isInside, reachOf } from './reach';
import { diesInView, isImmortal, mayFreeItself } from './self-managed';

export interface Unfreed {
  readonly field: Variable;
  readonly allocations: readonly Place[];
  /** The links along which more objects are lost with the field's own. */
  readonly links: readonly Variable[];
  /** Where the destructor frees the outer array or the first node, and nothing behind it. */
  readonly partly: Place | undefined;
  /** The array or container is lost, but its elements are freed or belong to others. */
  readonly outerOnly: boolean;
  /** The program in view happens to free all of it by hand first. */
  readonly emptied: boolean;
}

export function unfreedFields(ownership: Ownership, cls: ClassInfo): Unfreed[] {
  const fields = cls.fields.filter((field) => (depthOf(field.type) > 0 || isOwnContainer(field)) && !field.inUnion);
  if (fields.length === 0 || !diesInView(ownership.program, cls)) return [];
  const found = fields.flatMap((field) => unfreedField(ownership, cls, field) ?? []);
  if (found.length > 0 && isImmortal(ownership.program, cls)) return [];
  // The links of one node class are one fault.
  const firstLink = found.find(({ field }) => isSelfLink(field));
  return found.filter((each) => each === firstLink || !isSelfLink(each.field));
}

function unfreedField(ownership: Ownership, cls: ClassInfo, field: Variable): Unfreed | undefined {
  const { program } = ownership;
  if (isOwnContainer(field)) {
    const allocations = lostInOwnContainer(ownership, field);
    return allocations.length > 0
      ? { field, allocations, links: [], partly: undefined, outerOnly: false, emptied: false }
      : undefined;
  }
  const made = allocationsBy(ownership, cls, field);
  if (made.length === 0 || statedRole(field)?.role === 'observing') return undefined;
  const links = linksBehind(ownership, field);
  const destroyed = [cls, ...program.derivedFrom(cls)]
    .flatMap((each) => destroyedFields(ownership, each))
    .find((each) => each.field === field);
  const table = destroyed ? [] : tablesNeverFreed(ownership, field, made);
  const unfreed = destroyed ? lostBehind(ownership, destroyed, made, links) : table.length > 0 ? table : made;
  if (unfreed.length === 0 || ownership.roleOf(field) === 'observing' || program.hiddenUseOf(field, 'hiddenValues'))
    return undefined;
  const lost = keptToItself(
    ownership,
    field,
    unfreed.filter((origin) => !mayFreeItself(origin)),
  );
  if (lost.length === 0) return undefined;
  if (!destroyed && alsoBorrows(ownership, field)) return undefined;
  const mayBeFreed = !destroyed && table.length === 0;
  if (mayBeFreed && (isFreedAnotherWay(ownership, field, links) || livesWithinOneCall(ownership, field)))
    return undefined;
  if (isSelfLink(field) && hasHead(ownership, cls)) return undefined;
  const isOuter = (origin: Origin): boolean => depthMadeBy(origin) === depthOf(field.type);
  const outerOnly = lost.every(isOuter) && (!made.every(isOuter) || (!!destroyed && links.length === 0));
  const free = destroyed && !outerOnly ? firstFreeOf(destroyed) : undefined;
  return {
    field,
    allocations: lost.map(({ body, node }) => body.place(node)),
    links: links.filter((link) => link !== field),
    partly: free?.body.place(free.node),
    outerOnly,
    emptied: !field.owner!.destructor && ownership.analyzer.freesAllFrom(made.map(({ node }) => node)),
  };
}

/** Elements may be handed on without their table, but a table takes its elements along. */
function keptToItself(ownership: Ownership, field: Variable, allocations: readonly Origin[]): Origin[] {
  const handed = grouped(allocations, depthMadeBy).filter((level) => isHandedOn(ownership, field, level));
  const depth = Math.max(0, ...handed.map(([first]) => depthMadeBy(first!)));
  return allocations.filter((origin) => depthMadeBy(origin) > depth);
}

/**
 * The allocations that the field gets from the class's own code, or from what that code calls. A class with a
 * destructor also answers for what others allocate straight into the field.
 */
function allocationsBy(ownership: Ownership, cls: ClassInfo, field: Variable): Origin[] {
  const { program, provenance, slots } = ownership;
  const made = provenance.receivedBy(field).filter(({ kind }) => kind === 'allocation');
  const stores = slots.storesTo(field);
  const storers = stores.flatMap(({ body }) => (body.fn && isInside(body, cls) ? body.fn : []));
  const reach = made.every(({ body }) => isInside(body, cls)) ? [] : reachOf(program, ...storers);
  const isPutIn = ({ body }: Origin): boolean =>
    !!cls.destructor?.definition && !isSelfLink(field) && stores.some((store) => store.body === body);
  const own = made.filter((origin) => isInside(origin.body, cls) || reach.includes(origin.body) || isPutIn(origin));
  // What it puts into a container that it is lent is the lender's.
  const lent =
    field.type.kind !== 'container' &&
    depthOf(field.type) + (field.type.kind === 'reference' ? 1 : 0) > 1 &&
    !own.some((origin) => field.type.kind === 'pointer' && depthMadeBy(origin) === depthOf(field.type)) &&
    !destroyedFields(ownership, cls).some((each) => each.field === field);
  return lent ? [] : own;
}

/** The outer arrays of a `T**` field, where code frees the rows and nothing else. */
function tablesNeverFreed({ frees }: Ownership, field: Variable, made: readonly Origin[]): Origin[] {
  const depth = depthOf(field.type);
  if (field.type.kind !== 'pointer' || depth < 2) return [];
  const isRow = ({ body, pointer }: FreeSite): boolean =>
    pointer.kind === 'index' && depthOf(body.typeOf(pointer)) < depth;
  const sites = frees.sitesOf(field);
  if (sites.length === 0 || !sites.every(isRow)) return [];
  return made.filter(({ body, node }) => depthOf(body.typeOf(node)) === depth);
}

/** The raw links that own the further nodes of the structure that the field leads to. */
export function linksBehind(ownership: Ownership, field: Variable): Variable[] {
  return (targetOf(field)?.fields ?? []).filter(
    (link) => isSelfLink(link) && depthOf(link.type) > 0 && ownership.roleOf(link) === 'owning',
  );
}

/** The allocations that a destructor misses although it frees the field: the rows of a table, the rest of a list. */
function lostBehind(
  { program, frees }: Ownership,
  { field, depths }: Destroyed,
  made: readonly Origin[],
  links: readonly Variable[],
): Origin[] {
  const rows = made.filter(({ body, node }) => node.kind === 'new' && !depths.has(depthOf(body.typeOf(node))));
  if (rows.length === 0 && links.length === 0) return [];
  const { destructor } = field.owner!;
  const reach = destructor ? reachOf(program, destructor) : [];
  const repeats = reach.some((body) => body.nodes.some(isLoop) || calleesIn(body).includes(body.fn!));
  const deletes = reach.flatMap((body) => body.nodes.filter(({ kind }) => kind === 'delete'));
  if (rows.length > 0) {
    const freed = frees
      .sitesOf(field)
      .some(
        ({ body, pointer }) => !depths.has(depthOf(body.typeOf(pointer))) && (repeats || !isInside(body, field.owner!)),
      );
    if (freed || deletes.length === 0) return [];
    // Rows may be freed through pointers that nothing traces to the field, but the table is not.
    const table = rows.filter((row) => field.type.kind === 'pointer' && depthMadeBy(row) === depthOf(field.type));
    return repeats && deletes.length > 1 ? table : rows;
  }
  const alone = links.length > 0 && !isSelfLink(field) && !targetOf(field)!.destructor && !repeats;
  const siblings = field.owner!.fields.filter((other) => targetOf(other) === targetOf(field));
  const grows = links.some((link) => frees.teardownsOf(link).length === 0);
  return alone &&
    grows &&
    made.some((origin) => depthMadeBy(origin) === 1) &&
    deletes.length > 0 &&
    siblings[0] === field &&
    reach.length === 1
    ? [...made]
    : [];
}

/** Whether another class holds the first node, and so answers for the others. */
function hasHead(ownership: Ownership, node: ClassInfo): boolean {
  const { program } = ownership;
  return program.classes.some(
    (cls) =>
      !areRelated(cls, node) &&
      program.canMeet(cls.unit, node.unit) &&
      cls.fields.some(
        (field) =>
          pointersIn(field.type).some((each) => isPointer(each, 'raw') && classOf(each.to) === node) &&
          ownership.roleOf(field) === 'owning',
      ),
  );
}
