/** How values of a type lie in memory. */
import { containerModel } from '../library/types';
import { specialKindOf } from '../model/classes';
import type { ClassInfo } from '../model/entities';
import { isView } from '../model/library-types';
import { bind, isOpaque, substitute, type Holding, type Type, type TypeOf } from '../model/types';

const MAX_NESTING = 6;

/** An `atomic` is one cell, like what it holds. */
export function unboxed(type: Type): Type {
  return type.kind === 'container' && type.shape === 'atomic' ? type.element : type;
}

/** How a cell of this type holds its target; nothing for a number or a type that is not known. */
export function holdingOf(type: Type): Holding | undefined {
  if (type.kind === 'pointer') return type.holding;
  if (type.kind === 'reference' || type.kind === 'iterator' || isView(type)) return 'raw';
  if (type.kind === 'container' && type.shape === 'atomic') return holdingOf(type.element);
  // A `std::function` keeps its closure alive, and with it all that the closure holds.
  return type.kind === 'callable' ? 'shared' : undefined;
}

/** Whether values of the type have parts. */
export function isCompound(type: Type): boolean {
  return type.kind === 'container' ? type.shape !== 'atomic' : type.kind === 'class' || type.kind === 'pair';
}

/** Whether it is one cell that owns its target. */
export function isOwner(type: Type): boolean {
  const holding = holdingOf(type);
  return holding === 'unique' || holding === 'shared';
}

/** Whether values of the type have an identity, so that they are passed and returned by their address. */
export function isObject(type: Type): boolean {
  return isCompound(type) || isOwner(type);
}

export function isArray(type: Type): type is TypeOf<'container'> & { readonly shape: 'array' } {
  return type.kind === 'container' && type.shape === 'array';
}

/** A built-in array or a `std::array`. */
export function hasFixedSize(type: TypeOf<'container'>): boolean {
  return type.shape === 'array' || !!containerModel(type.name)?.fixedSize;
}

/** The type of a base or a field of a class, with the class's template arguments put in. */
export function partType({ cls, args }: TypeOf<'class'>, declared: Type): Type {
  return unboxed(args.length > 0 ? substitute(declared, bind(cls.templateParameters, args)) : declared);
}

function somePart(
  type: Type,
  known: WeakMap<ClassInfo, boolean>,
  test: (part: Type) => boolean,
  depth: number,
): boolean {
  if (test(type)) return true;
  const inner = (part: Type): boolean => somePart(part, known, test, depth + 1);
  if (type.kind === 'container') return inner(type.element);
  if (type.kind === 'pair') return inner(type.first) || inner(type.second);
  if (type.kind !== 'class') return false;
  if (depth > MAX_NESTING) return true;
  const { cls, args } = type;
  let answer = args.length === 0 ? known.get(cls) : undefined;
  if (answer === undefined) {
    answer = [...cls.bases, ...cls.fields].some((part) => inner(partType(type, part.type)));
    if (args.length === 0 && depth === 0) known.set(cls, answer);
  }
  return answer;
}

const destructible = new WeakMap<ClassInfo, boolean>();
const eventful = new WeakMap<ClassInfo, boolean>();

function hasOwnDestructor(type: Type): boolean {
  return type.kind === 'class' ? type.cls.destructor?.form === 'plain' : isOwner(type);
}

export function needsDestruction(type: Type): boolean {
  return somePart(type, destructible, hasOwnDestructor, 0);
}

function isMoreThanNumbers(type: Type): boolean {
  if (type.kind === 'container') return !hasFixedSize(type) && type.shape !== 'atomic';
  if (type.kind !== 'class') return holdingOf(type) !== undefined;
  const { cls } = type;
  return hasOwnDestructor(type) || cls.methods.some((each) => each.form === 'plain' && specialKindOf(each));
}

/** Whether it holds only numbers and text, and is copied without running code. */
export function isPlain(type: Type): boolean {
  return !somePart(type, eventful, isMoreThanNumbers, 0);
}

/** Whether unknown code that is given a value of the type can reach the program's objects through it. */
export function mayLeadToObjects(type: Type): boolean {
  return isOpaque(type) || !isPlain(type);
}
