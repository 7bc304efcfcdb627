/** The types that the library's functions and methods return, by their rows. */
import { FUNCTIONS } from '../library/functions';
import {
  ATOMIC_METHODS,
  CONTAINER_METHODS,
  measures,
  pointerMethodDoes,
  TEXT_METHODS,
  VARIANT_METHODS,
} from '../library/methods';
import { containerModel, typeIs } from '../library/types';
import { lastPart, type ExprOf, type TypeRef } from '../syntax/ast';
import type { Body } from './body';
import type { CallTarget } from './calls';
import { isLvalue, objectTypeOf } from './expression-types';
import { chainOf, optionalOf, smartPointer } from './library-types';
import {
  BOOL,
  CALLABLE,
  describeType,
  INT,
  isOpaque,
  isPointer,
  partTypesOf,
  pointeeOf,
  pointerTo,
  UNKNOWN,
  VOID,
  withoutReference,
  type Type,
  type TypeOf,
} from './types';

const CHAR: Type = { kind: 'builtin', name: 'char' };
const STRING: Type = { kind: 'library', name: 'string', args: [] };

export function libraryCallType(
  body: Body,
  call: ExprOf<'call'>,
  { name, receiver }: CallTarget & { kind: 'library' },
): Type {
  const row = FUNCTIONS.get(name)!;
  const first = call.args[0] ? body.typeOf(call.args[0]) : UNKNOWN;
  const ref = firstTemplateArgument(call);
  const written = ref ? body.resolve(ref, call) : UNKNOWN;
  switch (row.does) {
    case 'make':
      return smartPointer(`${row.holding}_ptr`, row.holding, [written]);
    case 'cast-pointer':
      return pointerTo(written, 'shared');
    case 'allocate':
    case 'reallocate':
      return pointerTo('text' in row ? CHAR : VOID);
    case 'own-pointer':
      return pointerTo(receiver ? objectTypeOf(body, receiver) : (body.owner?.type ?? UNKNOWN), row.holding);
    case 'move':
      return call.args.length === 1 ? { kind: 'reference', to: first, rvalue: true } : UNKNOWN;
    case 'first-argument':
      return isLvalue(body, call.args[0] ?? call.callee) ? { kind: 'reference', to: first } : first;
    case 'wrap':
      return { kind: 'reference', to: first, wrapper: true };
    case 'address':
      return pointerTo(first);
    case 'group':
      return groupType(
        row.into,
        call.args.map((arg) => decayed(body.typeOf(arg))),
        ref && written,
      );
    case 'part': {
      const part = partNamedBy(body, call)?.type;
      if (!part || row.returns === 'presence') return part ? BOOL : UNKNOWN;
      if (row.returns === 'pointer') return pointerTo(part);
      return { kind: 'reference', to: withoutReference(part), rvalue: !isLvalue(body, call.args[0]!) };
    }
    case 'bind':
      return CALLABLE;
    case 'position':
      return first.kind === 'container' ? { kind: 'iterator', element: first.element } : UNKNOWN;
    case 'exchange':
      return first;
    case 'choose':
      return first.kind === 'builtin' && call.args.length === 2
        ? { kind: 'reference', to: { ...first, const: true } }
        : first;
    case 'advance':
    case 'find':
    case 'locate':
    case 'remove':
      return decayed(first);
    case 'reorder':
    case 'overwrite':
      return row.returns ? decayed(first) : UNKNOWN;
    case 'inspect':
    case 'count':
    case 'distance':
      return INT;
    case 'borrow':
      if (row.returns === 'text') return STRING;
      return row.returns === 'length' || row.returns === 'order' || row.returns === 'number' ? INT : UNKNOWN;
    default:
      return UNKNOWN;
  }
}

function firstTemplateArgument({ callee }: ExprOf<'call'>): TypeRef | undefined {
  return callee.kind === 'name' || callee.kind === 'member' ? lastPart(callee.name).args?.[0] : undefined;
}

function decayed(type: Type): Type {
  return type.kind === 'container' && type.shape === 'array' ? pointerTo(type.element) : type;
}

function groupType(into: string, parts: readonly Type[], written: Type | undefined): Type {
  const [first = UNKNOWN, second = UNKNOWN] = parts;
  if (into === 'pair') return { kind: 'pair', first, second };
  if (into === 'optional') return optionalOf(written ?? first);
  return into === 'tuple' && parts.length > 0 && !written ? (chainOf('tuple', parts) ?? UNKNOWN) : UNKNOWN;
}

/** The part of a pair, a tuple or a variant that `get<1>` or `get<T>` names. `whole` is the first argument, by default. */
export function partNamedBy(
  body: Body,
  call: ExprOf<'call'>,
  whole = call.args[0] ? body.typeOf(call.args[0]) : UNKNOWN,
): { whole: TypeOf<'pair'>; index: number; type: Type } | undefined {
  const chain = isPointer(whole, 'raw') ? whole.to : whole;
  const ref = firstTemplateArgument(call);
  if (chain.kind !== 'pair' || !ref) return undefined;
  const parts = chain.form === 'variant' ? partTypesOf(chain).map(pointeeOf) : partTypesOf(chain);
  const index = /^\d+$/.test(body.text(ref)) ? Number(body.text(ref)) : onlyLike(parts, body.resolve(ref, call));
  return index === undefined || !parts[index] ? undefined : { whole: chain, index, type: parts[index] };
}

/** The place of the type among these, where exactly one is the same. */
export function onlyLike(parts: readonly Type[], type: Type): number | undefined {
  const spell = (each: Type): string => describeType({ ...each, const: false });
  const found = parts.flatMap((part, index) => (spell(part) === spell(type) ? index : []));
  return found.length === 1 && !isOpaque(type) ? found[0] : undefined;
}

export function libraryMethodType(type: Type, name: string): Type {
  switch (type.kind) {
    case 'pointer':
      if (pointerMethodDoes(name, 'get', 'release')) return pointerTo(type.to);
      if (pointerMethodDoes(name, 'lock')) return pointerTo(type.to, 'shared');
      return pointerMethodDoes(name, 'count', 'expired') ? INT : UNKNOWN;
    case 'reference':
      return pointerMethodDoes(name, 'get') ? { kind: 'reference', to: type.to } : UNKNOWN;
    case 'library': {
      const does = TEXT_METHODS.get(name)?.does;
      const element = elementOfText(type);
      if (does === 'characters') return pointerTo({ ...element, const: type.name !== 'span' });
      if (typeIs(type.name, 'text', 'view')) {
        if (does === 'position') return { kind: 'iterator', element };
        if (does === 'element') return { kind: 'reference', to: element };
        if (does === 'part') return { ...type, const: false };
      }
      if (does === 'text') return STRING;
      return does === 'length' || does === 'empty' ? INT : UNKNOWN;
    }
    case 'pair':
      return VARIANT_METHODS.get(name)?.does === 'index' ? INT : UNKNOWN;
    case 'container': {
      if (type.shape !== 'atomic') return containerMethodType(type, name);
      const does = ATOMIC_METHODS.get(name)?.does;
      return does === 'compare-exchange' ? BOOL : does === 'store' ? VOID : type.element;
    }
    default:
      return UNKNOWN;
  }
}

/** What a string or a view is made of. */
export function elementOfText({ name, args }: TypeOf<'library'>): Type {
  return name === 'span' ? (args[0] ?? UNKNOWN) : CHAR;
}

function containerMethodType({ element, shape, name: container }: TypeOf<'container'>, name: string): Type {
  const row = CONTAINER_METHODS.get(name);
  const iterator: Type = { kind: 'iterator', element };
  switch (row?.does) {
    case 'element':
      return { kind: 'reference', to: shape === 'map' && element.kind === 'pair' ? element.second : element };
    case 'element-or':
      return element;
    case 'position':
      return iterator;
    case 'data':
      return pointerTo(element);
    case 'erase':
      if (row.yields) return row.yields === 'element' ? element : UNKNOWN;
      return !row.at || row.at === 'after' ? iterator : VOID;
    case 'erase-matches':
      return VOID;
    case 'insert':
      if (row.builds && (row.at === 'back' || row.at === 'front' || shape === 'optional'))
        return { kind: 'reference', to: element };
      if (shape === 'sequence' || row.hinted || containerModel(container)?.duplicates) return iterator;
      return { kind: 'pair', first: iterator, second: BOOL };
    default:
      return measures(name) ? INT : UNKNOWN;
  }
}
