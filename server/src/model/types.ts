/** Resolved C++ types, as far as ownership depends on them. */
import type { ClassInfo } from './entities';

export type Holding = 'raw' | 'unique' | 'shared' | 'weak';

/** `array` is the built-in one; `std::array` is a sequence. A map's element is its pair. */
export type ContainerShape = 'array' | 'sequence' | 'set' | 'map' | 'optional' | 'atomic';

export type Type = { readonly const?: boolean } &
  /** `name` is what the code calls it, where it names a type that no file defines. */
  (
    | { readonly kind: 'unknown'; readonly name?: string }
    /** Numbers, enumerations and `void`. */
    | { readonly kind: 'builtin'; readonly name: string }
    | { readonly kind: 'null' }
    | { readonly kind: 'class'; readonly cls: ClassInfo; readonly args: readonly Type[] }
    | { readonly kind: 'parameter'; readonly name: string }
    | {
        readonly kind: 'pointer';
        readonly holding: Holding;
        readonly to: Type;
        /** `shared_ptr`, `auto_ptr`, `owner`, a project's own; absent for a plain `T*`. */
        readonly template?: string;
        /** `unique_ptr<T[]>` */
        readonly array?: boolean;
        readonly customDeleter?: boolean;
      }
    /** `wrapper` marks a `reference_wrapper`, which is a value that can be stored and reseated. */
    | { readonly kind: 'reference'; readonly to: Type; readonly rvalue?: boolean; readonly wrapper?: boolean }
    | { readonly kind: 'container'; readonly shape: ContainerShape; readonly name: string; readonly element: Type }
    /** A `form` makes it a link of a chain: one part, then the rest, down to `void`. A variant's parts are optionals. */
    | { readonly kind: 'pair'; readonly first: Type; readonly second: Type; readonly form?: 'tuple' | 'variant' }
    | { readonly kind: 'iterator'; readonly element: Type }
    /** `std::function`, a lambda, the result of `bind`, or a function. `result` is that of a written signature. */
    | { readonly kind: 'callable'; readonly result?: Type }
    /** A library class that keeps none of the program's pointers, or that rules know by name. */
    | { readonly kind: 'library'; readonly name: string; readonly args: readonly Type[] }
  );

export type TypeOf<K extends Type['kind']> = Type & { readonly kind: K };

export const UNKNOWN: Type = { kind: 'unknown' };
export const NULL_TYPE: Type = { kind: 'null' };
export const CALLABLE: Type = { kind: 'callable' };
export const INT: Type = { kind: 'builtin', name: 'int' };
export const BOOL: Type = { kind: 'builtin', name: 'bool' };
export const VOID: Type = { kind: 'builtin', name: 'void' };

export function pointerTo(to: Type, holding: Holding = 'raw'): TypeOf<'pointer'> {
  return holding === 'raw'
    ? { kind: 'pointer', holding, to }
    : { kind: 'pointer', holding, to, template: `${holding}_ptr` };
}

export function isPointer(
  type: Type,
  ...holdings: Holding[]
): type is TypeOf<'pointer'> & { readonly isPointer?: true } {
  return type.kind === 'pointer' && (holdings.length === 0 || holdings.includes(type.holding));
}

export function isReference(type: Type): type is TypeOf<'reference'> & { readonly wrapper?: false } {
  return type.kind === 'reference' && !type.wrapper;
}

export function withoutReference(type: Type): Type {
  return type.kind === 'reference' && !type.wrapper ? type.to : type;
}

/** What `*x` or `x->` reaches. */
export function pointeeOf(type: Type): Type {
  if (type.kind === 'pointer' || type.kind === 'reference') return type.to;
  if (type.kind === 'container' && type.shape === 'atomic') return pointeeOf(type.element);
  return type.kind === 'iterator' || type.kind === 'container' ? type.element : UNKNOWN;
}

export function partTypesOf({ first, second, form }: TypeOf<'pair'>): Type[] {
  if (!form) return [first, second];
  return [first, ...(second.kind === 'pair' ? partTypesOf(second) : [])];
}

/** Whether it is a tuple or a variant. Only the machine tells their parts apart. */
export function isChain(type: Type): boolean {
  return type.kind === 'pair' && !!type.form;
}

export function classOf(type: Type): ClassInfo | undefined {
  return type.kind === 'class' ? type.cls : undefined;
}

/** The pointers and references that a value holds itself or in containers and pairs, but not in classes or tuples. */
export function pointersIn(type: Type): TypeOf<'pointer' | 'reference'>[] {
  if (type.kind === 'pointer' || type.kind === 'reference') return type.to.kind === 'callable' ? [] : [type];
  if (type.kind === 'container') return pointersIn(type.element);
  return type.kind === 'pair' && !type.form ? [...pointersIn(type.first), ...pointersIn(type.second)] : [];
}

/** The type under all containers, pointers and references: `Node` for `vector<Node**>` and `map<int, Node*>`. */
export function innermostOf(type: Type): Type {
  if (type.kind === 'pair')
    return innermostOf(pointersIn(type.second).length > 0 || !pointersIn(type.first)[0] ? type.second : type.first);
  const inner = pointeeOf(type);
  return inner === UNKNOWN
    ? type.kind === 'pointer' || type.kind === 'container'
      ? UNKNOWN
      : type
    : innermostOf(inner);
}

/** Whether the analysis cannot tell what the type does with a pointer that it is given. */
export function isOpaque(type: Type): boolean {
  return type.kind === 'unknown' || type.kind === 'parameter';
}

function mentionsParameter(type: Type): boolean {
  if (type.kind === 'class' || type.kind === 'library') return type.args.some(mentionsParameter);
  if (type.kind === 'pointer' || type.kind === 'reference') return mentionsParameter(type.to);
  if (type.kind === 'container' || type.kind === 'iterator') return mentionsParameter(type.element);
  return type.kind === 'pair'
    ? mentionsParameter(type.first) || mentionsParameter(type.second)
    : type.kind === 'parameter';
}

/** Replaces template parameters by their arguments. */
export function substitute(type: Type, bindings: ReadonlyMap<string, Type>): Type {
  if (bindings.size === 0 || !mentionsParameter(type)) return type;
  const each = (inner: Type): Type => substitute(inner, bindings);
  switch (type.kind) {
    case 'parameter': {
      const bound = bindings.get(type.name) ?? type;
      return type.const ? { ...bound, const: true } : bound;
    }
    case 'pointer': {
      const to = each(type.to);
      // `unique_ptr<T>` with `int[]` for `T` is the array form.
      const ofArray = type.holding !== 'raw' && !type.array && to.kind === 'container' && to.shape === 'array';
      return ofArray ? { ...type, to: to.element, array: true } : { ...type, to };
    }
    case 'reference':
      return { ...type, to: each(type.to) };
    case 'container':
    case 'iterator':
      return { ...type, element: each(type.element) };
    case 'pair':
      return { ...type, first: each(type.first), second: each(type.second) };
    case 'class':
    case 'library':
      return { ...type, args: type.args.map(each) };
    default:
      return type;
  }
}

export const NO_BINDINGS: ReadonlyMap<string, Type> = new Map();

export function bind(names: readonly string[], args: readonly Type[]): ReadonlyMap<string, Type> {
  if (names.length === 0 || args.length === 0) return NO_BINDINGS;
  return new Map(args.slice(0, names.length).map((arg, index) => [names[index]!, arg]));
}

/** The type in words, for messages and reports. */
export function describeType(type: Type): string {
  const applied = (name: string, args: readonly Type[]): string =>
    args.length > 0 ? `${name}<${args.map(describeType).join(', ')}>` : name;
  const prefix = type.const && type.kind !== 'pointer' ? 'const ' : '';
  switch (type.kind) {
    case 'pointer':
      if (type.template)
        return `${type.template}<${describeType(type.to)}${type.array ? '[]' : type.holding === 'raw' ? '*' : ''}>`;
      return `${describeType(type.to)}*`;
    case 'reference':
      return type.wrapper
        ? applied('reference_wrapper', [type.to])
        : describeType(type.to) + (type.rvalue ? '&&' : '&');
    case 'container':
      if (type.shape === 'array') return `${describeType(type.element)}[]`;
      return (
        prefix +
        applied(
          type.name,
          type.element.kind === 'pair' && type.shape === 'map'
            ? [type.element.first, type.element.second]
            : [type.element],
        )
      );
    case 'pair':
      return (
        prefix +
        applied(type.form ?? 'pair', type.form === 'variant' ? partTypesOf(type).map(pointeeOf) : partTypesOf(type))
      );
    case 'class':
      return prefix + applied(type.cls.name, type.args.slice(type.cls.inheritedParameterCount));
    case 'library':
      return prefix + applied(type.name, type.args);
    case 'iterator':
      return 'iterator';
    case 'callable':
      return 'function';
    case 'null':
      return 'nullptr_t';
    default:
      return prefix + (type.name ?? 'auto');
  }
}
