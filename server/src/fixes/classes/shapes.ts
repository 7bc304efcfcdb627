/** The shape of what a raw field owns, which is all that code to copy or free it needs to know. */
import { innermost } from '../../ir/step';
import type { ClassInfo, Variable } from '../../model/entities';
import { classOf, isPointer, pointeeOf, type Type } from '../../model/types';
import { destroyedFields } from '../../ownership/classes/destruction';
import { depthOf, isInside, depthMadeBy } from '../../ownership/classes/reach';
import { linksBehind } from '../../ownership/classes/unfreed';
import { isLoop } from '../../ownership/uses/execution-order';
import type { Ownership } from '../../ownership/ownership';
import type { Origin } from '../../ownership/provenance';
import { isSelfLink } from '../../ownership/roles';
import type { Place } from '../../source/source-file';
import type { TypeRef } from '../../syntax/ast';
import { refuse } from '../../edit/plan';
import { endingOf } from './endings';
import { commonLength, countFreed, holdsString, type Length } from './lengths';

/** `name` is how the class spells the type that the pointer points to. */
export type Shape =
  | { readonly kind: 'object'; readonly name: string; readonly type: Type; readonly made: readonly ClassInfo[] }
  | { readonly kind: 'malloc' }
  | {
      readonly kind: 'array';
      readonly name: string;
      readonly type: Type;
      readonly length: Length | undefined;
      readonly string: boolean;
      readonly elements: Elements | undefined;
    }
  /** A built-in array that lies in the object. */
  | { readonly kind: 'slots'; readonly elements: Elements }
  /** `access` leads from an element to its pointer: `.second` in a map. */
  | { readonly kind: 'container'; readonly access: string; readonly element: Shape; readonly set: boolean }
  | Nodes;

/** The first `count` elements each own a `shape`. */
export interface Elements {
  readonly shape: Shape;
  readonly count: Length;
}

/** A list has one link, which is a plain pointer. `others` are the node's remaining pointers to nodes. */
export interface Nodes {
  readonly kind: 'list' | 'tree';
  readonly name: string;
  readonly type: Type;
  readonly node: ClassInfo;
  readonly links: readonly Variable[];
  readonly others: readonly Variable[];
  /** Where the code shows that the list may lead back to its first node. */
  readonly ring: Place | undefined;
}

export function shapeOf(ownership: Ownership, field: Variable): Shape {
  const hidden = ownership.program.hiddenUseOf(field);
  if (hidden) refuse(`\`${field.name}\` is used in code that cannot be followed`, hidden);
  const stray = ownership.provenance.receivedBy(field).find(({ kind }) => /^(?:address|this|borrowed)$/.test(kind));
  if (stray) refuse(`\`${field.name}\` can point to something that it does not own`, stray.body.place(stray.node));
  return shapeAt(ownership, field, field.type, field.decl.type);
}

function shapeAt(ownership: Ownership, field: Variable, type: Type, ref: TypeRef | undefined): Shape {
  const inner = ref && ('to' in ref ? ref.to : ref.kind === 'named' ? ref.name.parts.at(-1)!.args?.at(-1) : undefined);
  const unclear = (): never => refuse(`the shape of what \`${field.name}\` owns is not known`, field.place);
  if (type.kind === 'container' && type.shape === 'array') {
    const size = ref?.kind === 'array' && ref.size ? field.unit.file.slice(ref.size) : unclear();
    const elements = elementsOf(ownership, field, type.element, inner, size, !!field.decl.init);
    return { kind: 'slots', elements: elements ?? unclear() };
  }
  if (type.kind === 'container') {
    if (/stack|queue|atomic|optional/i.test(type.name)) unclear();
    const [access, element] = type.element.kind === 'pair' ? ['.second', type.element.second] : ['', type.element];
    const shape = shapeAt(ownership, field, element, type.name === 'array' ? undefined : inner);
    if (
      shape.kind === 'list' &&
      ownership.slots
        .storesTo(field)
        .some(({ transfer }) => transfer.how === 'insert' && transfer.value.kind !== 'null')
    )
      unclear();
    return { kind: 'container', access, element: shape, set: type.shape === 'set' };
  }
  if (!isPointer(type, 'raw') || (type.to.kind === 'container' && type.to.shape === 'array')) return unclear();
  const allocations = allocationsAt(ownership, field, depthOf(type));
  const forms = new Set(
    allocations.map(({ node }) => (node.kind !== 'new' ? 'malloc' : node.length ? 'array' : 'object')),
  );
  if (forms.size > 1 || (forms.size === 0 && !isFreedSingly(ownership, field))) unclear();
  const node = classOf(type.to);
  const links = node && node !== field.owner && !forms.has('array') ? linksBehind(ownership, field) : [];
  const nodeFreesLinks = node && destroyedFields(ownership, node).some((each) => links.includes(each.field));
  if (forms.has('malloc')) return links.length > 0 || depthOf(type) > 1 ? unclear() : { kind: 'malloc' };
  const name = spell(field, type.to, ref?.kind === 'pointer' ? ref.to : undefined) ?? unclear();
  if (node && links.length > 0 && !nodeFreesLinks)
    return nodesOf(ownership, field, { name, type: type.to, node, links });
  if (!forms.has('array')) {
    const made = allocations.flatMap((each) => classOf(pointeeOf(each.body.typeOf(each.node))) ?? []);
    return depthOf(type) > 1 ? unclear() : { kind: 'object', name, type: type.to, made };
  }
  const foreign = ownership.provenance.receivedBy(field).some(({ kind }) => kind === 'caller' || kind === 'unknown');
  const length = foreign && depthOf(type) === 1 ? undefined : commonLength(ownership, field, allocations);
  const zeroed = allocations.every((each) => each.node.kind === 'new' && each.node.init);
  const elements = elementsOf(ownership, field, type.to, inner, length, zeroed);
  return { kind: 'array', name, type: type.to, length, string: name === 'char' && holdsString(allocations), elements };
}

function allocationsAt({ provenance }: Ownership, field: Variable, depth: number): Origin[] {
  return provenance.receivedBy(field).filter((origin) => origin.kind === 'allocation' && depthMadeBy(origin) === depth);
}

function isFreedSingly(ownership: Ownership, field: Variable): boolean {
  const steps = destroyedFields(ownership, field.owner!).find((each) => each.field === field)?.steps ?? [];
  return steps.map(innermost).some(({ node }) => node.kind === 'delete' && !node.array);
}

function elementsOf(
  ownership: Ownership,
  field: Variable,
  type: Type,
  ref: TypeRef | undefined,
  length: Length | undefined,
  zeroed: boolean,
): Elements | undefined {
  const depth = depthOf(type);
  const destroyed = destroyedFields(ownership, field.owner!).find((each) => each.field === field);
  const freed = !!destroyed?.depths.has(depth);
  if (depth === 0) return undefined;
  if (!freed) {
    // Elements that the class neither frees nor makes for the array belong to others.
    const allocations = allocationsAt(ownership, field, depth);
    const own = allocations.filter(({ body }) => isInside(body, field.owner!));
    if (own.length === 0) return undefined;
    const foreign = allocations.find((each) => !own.includes(each));
    if (foreign)
      refuse(
        `\`${field.name}\` also holds objects that \`${field.owner!.name}\` does not make`,
        foreign.body.place(foreign.node),
      );
  }
  const filled = ownership.slots
    .directStoresTo(field)
    .some(({ body, transfer }) =>
      transfer.site.kind === 'member-init'
        ? depthOf(field.type) === depth
        : body.fn?.role === 'constructor' && body.ancestorsOf(transfer.site).some(isLoop),
    );
  const count =
    (freed ? countFreed(destroyed!, depth) : undefined) ??
    (zeroed || filled ? length : undefined) ??
    refuse(`it is not known how many elements of \`${field.name}\` are in use`, field.place);
  return { shape: shapeAt(ownership, field, type, ref), count };
}

function spell(field: Variable, type: Type, ref: TypeRef | undefined): string | undefined {
  if (ref?.kind === 'pointer') {
    const pointee = spell(field, pointeeOf(type), ref.to);
    return pointee && `${pointee}*`;
  }
  if (ref?.kind === 'named') return field.unit.file.slice(ref.name);
  if (ref?.kind === 'builtin') return ref.text;
  const cls = classOf(type);
  const inScope = cls && (cls.outer === field.owner || cls.scope.parent === field.owner!.scope.parent);
  return inScope && cls.decl.templateParameters.length === 0 ? cls.name : undefined;
}

function nodesOf(ownership: Ownership, field: Variable, nodes: Omit<Nodes, 'kind' | 'others' | 'ring'>): Nodes {
  const { node, links } = nodes;
  const others = node.fields.filter((each) => isSelfLink(each) && !links.includes(each));
  const listed = links.length === 1 && links[0]!.type.kind === 'pointer';
  const [ending] = links.flatMap((link) => endingOf(ownership, link, field) ?? []);
  if (ending && !(listed && ending.kind === 'ring' && field.type.kind === 'pointer' && depthOf(field.type) === 1))
    refuse(`the nodes behind \`${field.name}\` may form a ring or end in a sentinel`, ending.place);
  const [derived] = ownership.program.derivedFrom(node);
  if (derived) refuse(`the nodes can be of another class, such as \`${derived.name}\``, derived.place);
  return { ...nodes, others, kind: listed ? 'list' : 'tree', ring: ending?.place };
}
