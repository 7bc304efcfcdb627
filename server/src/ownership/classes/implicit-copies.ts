/** The copy and move operations that the compiler writes for a class, and whether they can be used. */
import { soundsLikeUncopyable } from '../../model/hints';
import {
  hasUnknownBase,
  isCopyable,
  isLeftUndefined,
  lineageOf,
  specialKindOf,
  specialMember,
} from '../../model/classes';
import type { CopyKind, SpecialMember } from '../../model/classes';
import type { ClassInfo } from '../../model/entities';
import type { Type } from '../../model/types';
import { contains, type Span } from '../../source/span';
import type { Decl } from '../../syntax/ast';
import type { Ownership } from '../ownership';
import { copySitesOf, type CopySite } from './copy-sites';
import { destroyedFields, isCountedByMember, isCountedOutside, type Destroyed } from './destruction';

const COPY_KINDS: readonly CopyKind[] = ['copy-constructor', 'copy-assignment'];
const MOVE_KINDS: readonly SpecialMember[] = ['move-constructor', 'move-assignment'];

export interface ImplicitCopy {
  /** The operations that copy the pointers. */
  readonly kinds: readonly SpecialMember[];
  readonly destroyed: readonly Destroyed[];
  /** The places that run one of them. */
  readonly sites: readonly CopySite[];
  /** All code that could copy the class is in view, and none of it does. */
  readonly dormant: boolean;
}

/** The operations that the compiler writes, and that duplicate a pointer which the destructor frees. */
export function implicitShallowCopy(
  ownership: Ownership,
  cls: ClassInfo,
  assumeCopied = false,
): ImplicitCopy | undefined {
  if (!cls.destructor?.definition || cls.decl.key === 'union') return undefined;
  const copies = generatedCopies(cls);
  const moves = MOVE_KINDS.filter((kind) => specialMember(cls, kind)?.form === 'default');
  if (copies.length + moves.length === 0) return undefined;
  const destroyed = destroyedFields(ownership, cls).filter(
    (each) => !isCountedByMember(each) && !isCopiedByBase(cls, each.field.owner!),
  );
  // A container that is moved from is left empty.
  const pointers = destroyed.filter(({ field: { type } }) => type.kind !== 'container' || type.shape === 'array');
  const kinds = [...copies, ...(pointers.length > 0 ? moves : [])];
  if (destroyed.length === 0 || kinds.length === 0) return undefined;
  const possible = copySitesOf(ownership, cls).filter((site) => kinds.includes(operationAt(cls, site)));
  const sites = possible.filter(({ certain }) => certain);
  if (sites.length === 0 && !assumeCopied && (destroyed.every(isCountedOutside) || !isOpenToCopies(ownership, cls)))
    return undefined;
  return {
    kinds,
    destroyed: copies.length > 0 ? destroyed : pointers,
    sites,
    dormant: possible.length === 0 && isInternal(ownership, cls),
  };
}

/** A class that is no part of an interface: private to another, or kept in one source file of a larger program. */
function isInternal({ program }: Ownership, cls: ClassInfo): boolean {
  const { unit, outer, decl } = cls;
  if (cls.scope.parent?.kind === 'block' || isInUnnamedNamespace(unit.tree.declarations, decl)) return true;
  if (outer?.unit === unit && outer.decl.members.includes(decl)) {
    const label = outer.decl.labels.findLast(({ end }) => end <= decl.start);
    if ((label?.access ?? (outer.decl.key === 'class' ? 'private' : 'public')) !== 'public') return true;
  }
  if (
    !/\.(?:cc|cpp|cxx)$/.test(unit.file.path) ||
    program.declaredIn(unit).functions.some(({ name }) => name === 'main')
  )
    return false;
  return (
    program.includes.filesSeenFrom(unit.file.path).length > 1 &&
    program.includes.filesSeeing(unit.file.path).length <= 1
  );
}

function isInUnnamedNamespace(declarations: readonly Decl[], cls: Span): boolean {
  const around = declarations.find((each) => contains(each, cls));
  return around?.kind === 'namespace' && (around.path.length === 0 || isInUnnamedNamespace(around.members, cls));
}

/** The copy operations that are implicit or defaulted, and not known to be unusable. */
export function generatedCopies(cls: ClassInfo): CopyKind[] {
  return COPY_KINDS.filter((kind) => {
    const declared = specialMember(cls, kind);
    const generated = declared ? declared.form === 'default' && declared.access === 'public' : !hasOddCopy(cls, kind);
    return generated && isCopyable(cls.type, kind) !== false;
  });
}

/** A member that takes the class under a name that does not resolve is most likely the operation. */
function hasOddCopy(cls: ClassInfo, kind: CopyKind): boolean {
  return cls.methods.some((method) => {
    const [only, second] = method.parameters;
    const fits = kind === 'copy-constructor' ? method.role === 'constructor' : method.name === 'operator=';
    const type = only?.valueType;
    return fits && !second && type?.kind === 'unknown' && (type.name === cls.name || method.form === 'delete');
  });
}

export function operationAt(cls: ClassInfo, { kind, moves }: CopySite): SpecialMember {
  const mover = kind === 'copy-constructor' ? 'move-constructor' : 'move-assignment';
  return moves && specialMember(cls, mover) ? mover : kind;
}

function isCopiedByBase(cls: ClassInfo, holder: ClassInfo): boolean {
  return holder !== cls && !!specialMember(holder, 'copy-constructor');
}

/** Whether a copy that nobody has written yet would compile, as far as the code shows. */
function isOpenToCopies({ program }: Ownership, cls: ClassInfo): boolean {
  if (hasUnknownBase(cls) || mayForbidCopies(cls.type, [])) return false;
  const canBeMade = (each: ClassInfo): boolean =>
    !each.methods.some(({ form }) => form === 'pure') &&
    (each.destructor?.access ?? 'public') === 'public' &&
    (each.constructors.length === 0 || each.constructors.some(({ access }) => access === 'public'));
  // What an excerpt leaves out may well be its `public:`.
  if (cls.decl.partial || canBeMade(cls)) return true;
  return program.derivedFrom(cls).some((each) => canBeMade(each) && generatedCopies(each).length > 0);
}

function mayForbidCopies(type: Type, open: readonly ClassInfo[]): boolean {
  if (type.kind === 'unknown') return soundsLikeUncopyable(type.name ?? '');
  if (type.kind === 'container') return mayForbidCopies(type.element, open);
  if (type.kind !== 'class' || open.includes(type.cls)) return false;
  const copy = specialMember(type.cls, 'copy-constructor');
  if (open.length > 0 && copy) return isLeftUndefined(copy);
  return lineageOf(type.cls).some(
    (each) =>
      each.decl.broken ||
      // An excerpt that shows how the class is made and destroyed would show how it is copied.
      (each.decl.partial && (each.constructors.length === 0 || !each.destructor)) ||
      each.methods.some((method) => specialKindOf(method) === 'copy-constructor' && isLeftUndefined(method)) ||
      each.bases.some((base) => base.type.kind !== 'class' && mayForbidCopies(base.type, open)) ||
      each.fields.some((field) => mayForbidCopies(field.type, [...open, type.cls])),
  );
}
