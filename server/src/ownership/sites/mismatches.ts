/** Frees that do not match the allocations which can reach them, through any number of functions and fields. */
import type { Allocation } from '../../analysis/events';
import type { Step } from '../../ir/step';
import { FUNCTIONS, MATCHING_FREE } from '../../library/functions';
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import { areRelated } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { transferOf } from '../../model/transfers';
import { classOf, describeType, isPointer, pointeeOf, type Type } from '../../model/types';
import type { Expr } from '../../syntax/ast';
import { isHandedOn } from '../classes/handovers';
import { bare, objectOf } from '../classes/reach';
import type { FreeSite } from '../frees';
import type { Ownership } from '../ownership';
import type { Origin } from '../provenance';
import { argumentsAt, testsForNull } from '../uses/mentions';

export type FreeForm = (typeof MATCHING_FREE)[Allocation['how']];

export interface Source {
  readonly body: Body;
  readonly node: Expr;
  readonly how: Allocation['how'];
}

/** Where a freed pointer may come from. */
export interface Sources {
  readonly allocations: readonly Source[];
  /** The addresses of variables. */
  readonly addresses: readonly Origin[];
  /** Nothing else can reach it. */
  readonly complete: boolean;
}

/** Nothing for a smart pointer with a deleter of its own. */
export function formOf({ body, node, pointer }: FreeSite): FreeForm | undefined {
  if (node !== pointer) return node.kind === 'delete' ? (node.array ? 'delete[]' : 'delete') : 'free';
  const transfer = transferOf(body, pointer);
  if (!transfer) return undefined;
  const { type, site } = transfer;
  if (!isPointer(type) || type.customDeleter || type.template === 'intrusive_ptr' || argumentsAt(site).length > 1)
    return undefined;
  // A template's `T` may be an array type, unless the pointer is a `T*`.
  if (type.to.kind === 'parameter' && describeType(pointeeOf(body.typeOf(pointer))) !== type.to.name) return undefined;
  // A template's parameter may itself be an array type.
  if (type.to.kind === 'parameter' && pointeeOf(body.typeOf(pointer)).kind === 'unknown') return undefined;
  return type.array ? 'delete[]' : 'delete';
}

export function sourcesOf({ provenance, program }: Ownership, { body, pointer }: FreeSite): Sources {
  const type = body.typeOf(pointer);
  const origins = provenance.originsOf(body, pointer);
  const members = new Set<Variable>();
  const allocations: Source[] = [];
  const addresses: Origin[] = [];
  let complete = true;
  for (const origin of origins) {
    if (origin.kind === 'member') {
      if (members.has(origin.variable)) continue;
      members.add(origin.variable);
      origins.push(...provenance.receivedBy(origin.variable));
    } else if (origin.kind === 'allocation') {
      // An array of pointers and its elements are one slot, so only the type tells their allocations apart.
      const fit = fits(allocatedType(origin), type);
      if (fit) allocations.push({ body: origin.body, node: origin.node, how: howOf(origin) });
      complete &&= fit !== undefined;
    } else if (origin.kind === 'address' && origin.node.kind === 'unary') {
      addresses.push(origin);
    } else {
      complete &&= origin.kind === 'null';
    }
  }
  complete &&= [...members].every((member) => !program.hiddenUseOf(member));
  return { allocations, addresses, complete };
}

/** The allocations that reach the free, if it matches none of them. */
export function mismatchesAt(ownership: Ownership, site: FreeSite): readonly Source[] {
  const form = formOf(site);
  const { allocations } = form ? sourcesOf(ownership, site) : { allocations: [] };
  return allocations.every(({ how }) => MATCHING_FREE[how] !== form) ? allocations : [];
}

/**
 * Where a destructor frees a field in the way that suits most of its allocations: the others, which code stores
 * straight in the field although nothing frees it in their way.
 */
export function straysAt(ownership: Ownership, site: FreeSite): Source[] {
  const field = fieldAlwaysFreedAt(site);
  if (!field) return [];
  const form = formOf(site);
  const strays = sourcesOf(ownership, site).allocations.filter(
    (each) => MATCHING_FREE[each.how] !== form && transferOf(each.body, each.node)?.variable === field,
  );
  if (strays.length === 0 || ownership.frees.sitesOf(field).some((other) => formOf(other) !== form)) return [];
  return isHandedOn(ownership, field, []) ? [] : strays;
}

/** Where a destructor frees a field: the write by which a public constructor leaves a string literal in it. */
export function literalAt({ analyzer, slots }: Ownership, site: FreeSite): Step | undefined {
  const field = fieldAlwaysFreedAt(site);
  if (!field || site.body.nodes.some(({ kind }) => kind === 'return')) return undefined;
  for (const { body, transfer } of slots.directStoresTo(field)) {
    const { fn } = body;
    const text = bare(body, transfer.value);
    if (fn?.role !== 'constructor' || fn.access !== 'public' || text.kind !== 'literal' || !text.string) continue;
    const stays = analyzer.factsOf(fn)!.exits.some(({ state }) => {
      const held = state.peek(state.values.field(state.values.this, field));
      return !!held && held.kind === 'text';
    });
    if (stays) return { body, node: transfer.site };
  }
  return undefined;
}

/** The object's own field, where a destructor frees it after nothing but a null test. */
function fieldAlwaysFreedAt(site: FreeSite): Variable | undefined {
  const { body, node, pointer } = site;
  const field = body.fn?.role === 'destructor' && node !== pointer ? body.variableOf(pointer) : undefined;
  if (!field?.owner || field.inUnion || objectOf(body, pointer) !== 'this') return undefined;
  return asksFirst(site) ? undefined : field;
}

/** A path may also take a pointer for a literal because it was compared with one. */
export function mayFreeLiteral({ provenance }: Ownership, site: FreeSite): boolean {
  const origins = provenance.originsOf(site.body, site.pointer);
  const stored = origins.flatMap((origin) =>
    origin.kind === 'member' ? provenance.receivedBy(origin.variable) : origin,
  );
  return !asksFirst(site) && stored.some(({ kind, node }) => kind === 'address' && node.kind === 'literal');
}

/** Whether the free waits for a test that is more than one for null. */
function asksFirst({ body, node, pointer }: FreeSite): boolean {
  const variable = body.variableOf(pointer);
  return body.ancestorsOf(node).some((each) => each.kind === 'if' && !(variable && testsForNull(body, each, variable)));
}

function howOf({ body, node }: Origin): Allocation['how'] {
  if (node.kind !== 'new') {
    const row = FUNCTIONS.get(libraryCallName(body, node)!);
    return row?.does === 'allocate' ? row.with : row?.does === 'reallocate' ? 'malloc' : 'make';
  }
  const made = pointeeOf(body.typeOf(node));
  return node.length || (made.kind === 'container' && made.shape === 'array') ? 'new[]' : 'new';
}

function allocatedType({ body, node }: Origin): Type {
  const parent = body.parentOf(node);
  return body.typeOf(parent?.kind === 'cast' ? parent : node);
}

function fits(made: Type, freed: Type): boolean | undefined {
  if (!isPointer(made, 'raw') || !isPointer(freed, 'raw')) return undefined;
  const [a, b] = [made.to, freed.to];
  if (isPointer(a, 'raw') && isPointer(b, 'raw')) return fits(a, b);
  if ([a, b].some((each) => each.kind === 'builtin' && each.name === 'void')) return undefined;
  if (a.kind === 'pointer' || b.kind === 'pointer') return a.kind === b.kind;
  const [one, other] = [classOf(a), classOf(b)];
  return (one && other ? areRelated(one, other) : a.kind === b.kind) || undefined;
}
