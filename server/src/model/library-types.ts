/** Makes types from the rows of `library/types.ts`. */
import { NUMBER_TYPES, pointerModel, typeIs, TYPES } from '../library/types';
import { CALLABLE, INT, UNKNOWN, VOID, type Holding, type Type } from './types';

/** A project's own smart pointer templates, by name. */
export type CustomPointers = Readonly<Record<string, Exclude<Holding, 'raw'>>>;

/** The library type of that name, for a name that the project does not declare. */
export function libraryType(name: string, args: readonly Type[]): Type | undefined {
  const [first = UNKNOWN, second = UNKNOWN] = args;
  const row = TYPES.get(name);
  const applied = (type: Type | undefined): Type | undefined => (args.length > 0 ? type : undefined);
  switch (row?.is) {
    case undefined:
      return NUMBER_TYPES.test(name) ? INT : name === 'nullptr_t' ? { kind: 'null' } : undefined;
    case 'pointer':
      return smartPointer(name, row.holding, args);
    case 'container': {
      const element: Type = row.shape === 'map' ? { kind: 'pair', first, second } : first;
      return applied({ kind: 'container', shape: row.shape, name, element });
    }
    case 'pair':
      return applied({ kind: 'pair', first, second });
    case 'tuple':
    case 'variant':
      return applied(chainOf(row.is, args));
    case 'function':
      return applied(first.kind === 'callable' ? first : CALLABLE);
    case 'wrapper':
      return applied({ kind: 'reference', to: first, wrapper: true });
    case 'owner':
      return first.kind === 'pointer' ? { ...first, template: 'owner' } : undefined;
    default:
      return { kind: 'library', name, args };
  }
}

export function smartPointer(template: string, holding: Holding, args: readonly Type[]): Type {
  const [to = UNKNOWN] = args;
  const ofArray = to.kind === 'container' && to.shape === 'array';
  const array = ofArray || !!pointerModel(template)?.array;
  return { kind: 'pointer', holding, template, to: ofArray ? to.element : to, array, customDeleter: args.length > 1 };
}

export function optionalOf(element: Type): Type {
  return { kind: 'container', shape: 'optional', name: 'optional', element };
}

/** Nothing where a part is a template parameter, which may stand for any number of them. */
export function chainOf(form: 'tuple' | 'variant', parts: readonly Type[]): Type | undefined {
  if (parts.some(({ kind }) => kind === 'parameter')) return undefined;
  return parts.reduceRight(
    (second, part): Type => ({ kind: 'pair', form, first: form === 'variant' ? optionalOf(part) : part, second }),
    VOID,
  );
}

/** `vector<T>::iterator`, `shared_ptr<T>::element_type` and the like. */
export function libraryMemberType(type: Type, name: string): Type {
  if (type.kind === 'pointer' && name === 'element_type') return type.to;
  if (name === 'size_type' || name === 'difference_type') return INT;
  if (isText(type) && name.endsWith('iterator')) return { kind: 'iterator', element: INT };
  if (type.kind !== 'container') return UNKNOWN;
  if (name.endsWith('iterator')) return { kind: 'iterator', element: type.element };
  return name === 'value_type' ? type.element : UNKNOWN;
}

export function isText(type: Type): boolean {
  return type.kind === 'library' && typeIs(type.name, 'text');
}

/** A `string_view` or a `span`, which is a pointer into what something else owns. */
export function isView(type: Type): boolean {
  return type.kind === 'library' && typeIs(type.name, 'view');
}
