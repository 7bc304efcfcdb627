/** Fields that a class allocates into, and whose objects nothing frees when the class's object dies. */
import type { Body } from '../../model/body';
import { areRelated, hasUnknownBase, isVirtual, lineageOf } from '../../model/classes';
import type { ClassInfo, Fn, Variable } from '../../model/entities';
import { classOf, innermostOf, isPointer, pointeeOf, pointersIn } from '../../model/types';
import type { Place } from '../../source/source-file';
import { contains } from '../../source/span';
import { someNode, type Node } from '../../syntax/walk';
import { isLoop } from '../uses/execution-order';
import type { FreeSite } from '../frees';
import { isNull, names, testsForNull } from '../uses/mentions';
import type { Ownership } from '../ownership';
import type { Origin } from '../provenance';
import { isSelfLink, statedRole, targetOf } from '../roles';
import { slotOf } from '../uses/slots';
import { destroyedFields, firstFreeOf, type Destroyed } from './destruction';
import { isHandedOn } from './handovers';
import { isOwnContainer, lostInOwnContainer } from './own-containers';
import { alsoBorrows, deletesThis } from './plain-owners';
import { bare, calleeOf, calleesIn, depthOf, isInside, reachOf } from './reach';

export interface Unfreed {
  readonly field: Variable;
  readonly allocations: readonly Place[];
  /** The links along which more objects are lost with the field's own. */
  readonly links: readonly Variable[];
  /** Where the destructor frees the outer array or the first node, and nothing behind it. */
  readonly partly: Place | undefined;
}

export function unfreedFields(ownership: Ownership, cls: ClassInfo): Unfreed[] {
  const fields = cls.fields.filter((field) => (depthOf(field.type) > 0 || isOwnContainer(field)) && !field.inUnion);
  if (fields.length === 0 || !canDieInView(cls)) return [];
  const found = fields.flatMap((field) => unfreedField(ownership, cls, field) ?? []);
  // The links of one node class are one fault.
  const firstLink = found.find(({ field }) => isSelfLink(field));
  return found.filter((each) => each === firstLink || !isSelfLink(each.field));
}

/** A class that nobody may make or destroy from outside is a singleton, or manages its own end. */
function canDieInView({ decl, destructor, constructors }: ClassInfo): boolean {
  const closed = (fn: Fn): boolean => fn.access === 'private' && !decl.hasFriends;
  if (decl.partial || (constructors.length > 0 && constructors.every(closed))) return false;
  if (!destructor) return true;
  const { definition, form } = destructor;
  return !closed(destructor) && (definition ? !definition.decl.broken : form === 'default');
}

function unfreedField(ownership: Ownership, cls: ClassInfo, field: Variable): Unfreed | undefined {
  const { program } = ownership;
  if (isOwnContainer(field)) {
    const allocations = lostInOwnContainer(ownership, field);
    return allocations.length > 0 ? { field, allocations, links: [], partly: undefined } : undefined;
  }
  const made = allocationsBy(ownership, cls, field);
  if (made.length === 0 || statedRole(field)?.role === 'observing') return undefined;
  const links = linksBehind(ownership, field);
  const destroyed = [cls, ...program.derivedFrom(cls)]
    .flatMap((each) => destroyedFields(ownership, each))
    .find((each) => each.field === field);
  const table = destroyed ? [] : tablesNeverFreed(ownership, field, made);
  const lost = destroyed ? lostBehind(ownership, destroyed, made, links) : table.length > 0 ? table : made;
  if (lost.length === 0 || ownership.roleOf(field) === 'observing' || program.hiddenUseOf(field)) return undefined;
  if (lost.some((origin) => mayFreeItself(origin)) || isHandedOn(ownership, field, lost)) return undefined;
  if (!destroyed && alsoBorrows(ownership, field)) return undefined;
  const mayBeFreed = !destroyed && table.length === 0;
  if (mayBeFreed && (isFreedAnotherWay(ownership, field, links) || livesWithinOneCall(ownership, field)))
    return undefined;
  if (isSelfLink(field) && hasHead(ownership, cls)) return undefined;
  const free = destroyed && firstFreeOf(destroyed);
  return {
    field,
    allocations: lost.map(({ body, node }) => body.place(node)),
    links: links.filter((link) => link !== field),
    partly: free?.body.place(free.node),
  };
}

/** The allocations that the field gets from the class's own code, or from what that code calls. */
function allocationsBy({ program, provenance, slots }: Ownership, cls: ClassInfo, field: Variable): Origin[] {
  const made = provenance.receivedBy(field).filter(({ kind }) => kind === 'allocation');
  if (made.every(({ body }) => isInside(body, cls))) return made;
  const storers = slots.storesTo(field).flatMap(({ body }) => (body.fn && isInside(body, cls) ? body.fn : []));
  const reach = reachOf(program, ...storers);
  return made.filter(({ body }) => isInside(body, cls) || reach.includes(body));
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
    return freed || (repeats && deletes.length > 1) || deletes.length === 0 ? [] : rows;
  }
  const alone = links.length > 0 && !isSelfLink(field) && !targetOf(field)!.destructor && !repeats;
  const siblings = field.owner!.fields.filter((other) => targetOf(other) === targetOf(field));
  const grows = links.some((link) => frees.teardownsOf(link).length === 0);
  return alone && grows && deletes.length > 0 && siblings[0] === field && reach.length === 1 ? [...made] : [];
}

/** An object that is not fully known, counts its users or comes from a pool needs no `delete` from its holder. */
function mayFreeItself({ body, node }: Origin): boolean {
  const type = node.kind === 'new' ? pointeeOf(body.typeOf(node)) : undefined;
  if (node.kind === 'new' && innermostOf(body.typeOf(node)).kind === 'unknown') return !node.length;
  const cls = type && classOf(type);
  if (!cls) return false;
  const selfManaged = (method: Fn): boolean =>
    /^operator ?new/.test(method.name) ||
    (method.role === 'destructor' && method.access === 'private') ||
    (deletesThis(body.program, method) && method.result.type.kind !== 'pointer');
  return (
    hasUnknownBase(cls) || joinsArgument(body, node) || lineageOf(cls).some(({ methods }) => methods.some(selfManaged))
  );
}

/** Whether the new object's constructor gives `this` to an object that it is passed: `parent->add(this)`. */
function joinsArgument(creator: Body, creation: Node): boolean {
  const constructor = creator.constructionOf(creation)?.constructor;
  const body = constructor && creator.program.bodyOf(constructor);
  return !!body?.nodes.some(
    (node) =>
      node.kind === 'call' &&
      node.args.some(({ kind }) => kind === 'this') &&
      node.callee.kind === 'member' &&
      body.variableOf(node.callee.object)?.storage === 'parameter',
  );
}

/** Whether code outside the class frees the objects, or a method that its users call for that purpose does. */
function isFreedAnotherWay(ownership: Ownership, field: Variable, links: readonly Variable[]): boolean {
  const { program, frees } = ownership;
  const cls = field.owner!;
  const bodies = new Set([field, ...links].flatMap((each) => frees.sitesOf(each).map(({ body }) => body)));
  const inDestructor = cls.destructor ? reachOf(program, cls.destructor) : [];
  const viaOthers = cls.fields.some(
    (other) => other !== field && !!targetOf(field) && targetOf(other) === targetOf(field),
  );
  return [...bodies].some((body) => {
    if (!body.fn || (inDestructor.includes(body) && (viaOthers || links.length > 0))) return true;
    const own = frees.sitesOf(field).some((site) => site.body === body);
    if (!own) return false;
    const disposers =
      links.length === 0 || freesMany(ownership, body, links) ? [body.fn] : drainersOf(ownership, body.fn);
    return disposers.some((fn) => isCalledToDispose(ownership, field, fn, new Set()));
  });
}

/** Whether each function that fills the field goes on to free it, so that it is empty between calls. */
function livesWithinOneCall({ frees, slots }: Ownership, field: Variable): boolean {
  const fills = slots.storesTo(field).filter(({ transfer }) => !isNull(transfer.value));
  return fills.every(({ body, transfer: { site } }) =>
    frees.sitesOf(field).some(({ body: freer, node, pointer }) => {
      if (freer !== body || body.variableOf(pointer) !== field || node.start < site.end) return false;
      const choices = body.ancestorsOf(node).filter((each) => !contains(each, site));
      return choices.every((each) => each.kind !== 'if' || testsForNull(body, each, field));
    }),
  );
}

/** The functions that call one which frees a single node for as long as a test holds: `while (!empty()) pop();`. */
function drainersOf({ program }: Ownership, remover: Fn): Fn[] {
  return program.callsTo(remover).flatMap(({ body, node }) => {
    const drains = body
      .ancestorsOf(node)
      .some(
        (each) =>
          each.kind === 'loop' &&
          each.style === 'while' &&
          someNode(
            each.condition!.test,
            (part) => calleeOf(body, part)?.owner === remover.owner || body.variableOf(part)?.owner === remover.owner,
          ) &&
          !!remover.owner,
      );
    return drains && body.fn ? [body.fn] : [];
  });
}

function freesMany({ frees, analyzer }: Ownership, body: Body, links: readonly Variable[]): boolean {
  if (body.fn!.role === 'destructor' || links.some((link) => frees.teardownsOf(link).some(({ fn }) => fn === body.fn)))
    return true;
  const { exits } = analyzer.factsOf(body.fn!)!;
  return exits.length === 0 || exits.some(({ state }) => state.did('free').length > 1);
}

/** A function that frees the field in order to fill it again is no way to get rid of the object. */
function isCalledToDispose(ownership: Ownership, field: Variable, fn: Fn, seen: Set<Fn>): boolean {
  const { program, provenance } = ownership;
  const body = program.bodyOf(fn)!;
  if (seen.has(fn)) return false;
  seen.add(fn);
  if (!isInside(body, field.owner!) || fn.role === 'destructor') return true;
  const reach = reachOf(program, fn);
  const made = provenance.receivedBy(field).filter(({ kind }) => kind === 'allocation');
  if (made.some((origin) => reach.includes(origin.body))) return false;
  if (storesArgument(body) && made.every((origin) => isMadeOnDemand(origin, field))) return false;
  const calls = program.callsTo(fn).filter((call) => call.body.fn !== fn);
  if (isVirtual(fn) || program.hiddenUseOf(fn)) return true;
  if (calls.length === 0) return fn.access !== 'private' && !isUsedByMain(ownership, field.owner!);
  return calls.some(({ body: caller }) => !caller.fn || isCalledToDispose(ownership, field, caller.fn, seen));
}

/** A method that puts its argument into the object, and drops a cache on the way, leaves the object in use. */
function storesArgument(body: Body): boolean {
  return body.transfers.some(
    ({ target, value }) =>
      !!target &&
      slotOf(body, target)?.owner === body.owner &&
      body.variableOf(bare(body, value))?.storage === 'parameter',
  );
}

function isMadeOnDemand({ body, node }: Origin, field: Variable): boolean {
  return body.ancestorsOf(node).some((each) => each.kind === 'if' && names(body, each.branches[0]!.test, field));
}

/** Then the class's users are in view, so a method without callers is really never called. */
function isUsedByMain({ program }: Ownership, cls: ClassInfo): boolean {
  return program.bodiesMentioning(cls.name, cls.unit).some(({ fn }) => fn?.name === 'main');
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
