/** The types that library functions and methods return. */
import { lastPart, type ExprOf } from '../syntax/ast';
import type { Body } from './body';
import type { CallTarget } from './calls';
import { objectTypeOf } from './expression-types';
import { ALLOCATORS, CONTAINER_OPERATIONS, MAKERS, POINTER_CASTS, smartPointer } from './library';
import { BOOL, CALLABLE, INT, pointerTo, UNKNOWN, VOID, type Type } from './types';

export function libraryCallType(
  body: Body,
  call: ExprOf<'call'>,
  { name, receiver }: CallTarget & { kind: 'library' },
): Type {
  const [first = UNKNOWN, second = UNKNOWN] = call.args.slice(0, 2).map((arg) => body.typeOf(arg));
  const ref = call.callee.kind === 'name' ? lastPart(call.callee.name).args?.[0] : undefined;
  const written = ref ? body.resolve(ref, call) : UNKNOWN;
  if (MAKERS.has(name))
    return name === 'make_shared'
      ? smartPointer('shared_ptr', 'shared', [written])
      : smartPointer('unique_ptr', 'unique', [written]);
  if (POINTER_CASTS.has(name)) return pointerTo(written, 'shared');
  if (ALLOCATORS.has(name)) return pointerTo(name.startsWith('str') ? { kind: 'builtin', name: 'char' } : VOID);
  switch (name) {
    case 'shared_from_this':
    case 'weak_from_this': {
      const object = receiver ? objectTypeOf(body, receiver) : (body.owner?.type ?? UNKNOWN);
      return pointerTo(object, name === 'shared_from_this' ? 'shared' : 'weak');
    }
    case 'move':
    case 'forward':
      return call.args.length === 1 ? { kind: 'reference', to: first, rvalue: true } : UNKNOWN;
    case 'as_const':
      return { kind: 'reference', to: first };
    case 'ref':
    case 'cref':
      return { kind: 'reference', to: first, wrapper: true };
    case 'addressof':
      return pointerTo(first);
    case 'make_pair':
      return { kind: 'pair', first, second };
    case 'bind':
      return CALLABLE;
    case 'begin':
    case 'end':
      return first.kind === 'container' ? { kind: 'iterator', element: first.element } : UNKNOWN;
    default:
      if (/^(?:exchange|min|max|next|prev|find|find_if|remove|remove_if)$/.test(name)) return first;
      return /^(?:strlen|strcmp|strncmp|memcmp|atoi|count|abs|printf)$/.test(name) ? INT : UNKNOWN;
  }
}

export function libraryMethodType(type: Type, name: string): Type {
  if (type.kind === 'pointer') {
    if (name === 'get' || name === 'release' || name === 'data') return pointerTo(type.to);
    return name === 'lock' ? pointerTo(type.to, 'shared') : /^(?:use_count|expired|unique)$/.test(name) ? INT : UNKNOWN;
  }
  if (type.kind === 'reference' && name === 'get') return { kind: 'reference', to: type.to };
  if (type.kind === 'library' && name === 'c_str') return pointerTo({ kind: 'builtin', name: 'char', const: true });
  if (type.kind === 'library') return /^(?:size|length|empty|joinable)$/.test(name) ? INT : UNKNOWN;
  if (type.kind !== 'container') return UNKNOWN;
  const { element, shape } = type;
  if (shape === 'atomic') return name.startsWith('compare_exchange') ? BOOL : name === 'store' ? VOID : element;
  const iterator: Type = { kind: 'iterator', element };
  switch (CONTAINER_OPERATIONS.get(name)) {
    case 'element':
      return { kind: 'reference', to: shape === 'map' && element.kind === 'pair' ? element.second : element };
    case 'iterator':
      return iterator;
    case 'query':
      return INT;
    case 'remove':
      return name.startsWith('erase') ? iterator : VOID;
    case 'insert':
    case 'emplace':
      if (name === 'emplace_back' || name === 'emplace_front') return { kind: 'reference', to: element };
      return shape === 'sequence' ? iterator : { kind: 'pair', first: iterator, second: BOOL };
    default:
      return name === 'data' ? pointerTo(element) : UNKNOWN;
  }
}
