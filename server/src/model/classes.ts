/** Questions about a class that its declaration alone answers. */
import { isNonCopyable, pointerModel } from '../library/types';
import type { ClassInfo, Fn, Variable } from './entities';
import { bind, classOf, isOpaque, NO_BINDINGS, substitute, withoutReference, type Type } from './types';

/** The class and all its known bases, nearest first. */
export function lineageOf(cls: ClassInfo): ClassInfo[] {
  const lineage = [cls];
  for (const each of lineage)
    for (const base of each.bases) if (base.cls && !lineage.includes(base.cls)) lineage.push(base.cls);
  return lineage;
}

export function isOrDerivesFrom(cls: ClassInfo, base: ClassInfo): boolean {
  return cls === base || (cls.bases.length > 0 && lineageOf(cls).includes(base));
}

/** Whether one of the two classes is the other or a base of it. */
export function areRelated(a: ClassInfo, b: ClassInfo): boolean {
  return isOrDerivesFrom(a, b) || isOrDerivesFrom(b, a);
}

export function allFieldsOf(cls: ClassInfo): Variable[] {
  return lineageOf(cls).flatMap((each) => each.fields);
}

/** A base that no file defines may forbid copies, have a virtual destructor, or hand the object to a parent. */
export function hasUnknownBase(cls: ClassInfo): boolean {
  return lineageOf(cls).some((each) => each.bases.some(({ type }) => isOpaque(type)));
}

export function enablesSharedFromThis(cls: ClassInfo): boolean {
  return lineageOf(cls).some((each) =>
    each.bases.some(({ type }) => type.kind === 'library' && type.name === 'enable_shared_from_this'),
  );
}

/** The template arguments that `holder` has as a part of `type`. */
export function bindingsFor(type: Type, holder: ClassInfo): ReadonlyMap<string, Type> {
  if (type.kind !== 'class') return NO_BINDINGS;
  const own = bind(type.cls.templateParameters, type.args);
  const base = type.cls === holder ? undefined : type.cls.bases.find(({ cls }) => cls && isOrDerivesFrom(cls, holder));
  return base ? bindingsFor(substitute(base.type, own), holder) : own;
}

/** Whether it is virtual by its own word or by overriding. */
export function isVirtual(fn: Fn): boolean {
  if (!fn.owner || fn.role === 'constructor') return false;
  return lineageOf(fn.owner).some((cls) => overlappedIn(cls, fn).some((other) => other.declarations[0]!.decl.virtual));
}

/** Whether one method would override the other, were it virtual. */
export function overlapsWith(a: Fn, b: Fn): boolean {
  if (a.role === 'destructor') return b.role === 'destructor';
  return a.name === b.name && a.site.decl.parameters.length === b.site.decl.parameters.length;
}

/** The methods of the class that overlap with `fn`. */
export function overlappedIn(cls: ClassInfo, fn: Fn): Fn[] {
  if (fn.role === 'destructor') return cls.destructor ? [cls.destructor] : [];
  return cls.methodsNamed(fn.name).filter((method) => overlapsWith(method, fn));
}

export function hasVirtualDestructor(cls: ClassInfo): boolean {
  return lineageOf(cls).some((each) => each.destructor?.declarations[0]!.decl.virtual);
}

export type SpecialMember = 'copy-constructor' | 'move-constructor' | 'copy-assignment' | 'move-assignment';

export function specialKindOf(fn: Fn): SpecialMember | undefined {
  const operation = fn.role === 'constructor' ? 'constructor' : fn.name === 'operator=' ? 'assignment' : undefined;
  const type = operation && fn.requiredParameterCount <= 1 ? fn.parameters[0]?.type : undefined;
  if (!type || !fn.owner || classOf(withoutReference(type)) !== fn.owner) return undefined;
  if (fn.declarations[0]!.decl.templateParameters.length > 0) return undefined;
  return `${type.kind === 'reference' && type.rvalue ? 'move' : 'copy'}-${operation!}`;
}

export function specialMember(cls: ClassInfo, kind: SpecialMember): Fn | undefined {
  const candidates = kind.endsWith('constructor') ? cls.constructors : cls.methodsNamed('operator=');
  return candidates.find((method) => specialKindOf(method) === kind);
}

/** Whether braces initialise its fields one by one. */
export function isAggregate(cls: ClassInfo): boolean {
  return (
    cls.constructors.every(({ form }) => form !== 'plain') && cls.fields.every(({ decl }) => decl.access === 'public')
  );
}

export type CopyKind = 'copy-constructor' | 'copy-assignment';

/** Whether the copy would compile; `undefined` where an unknown type or a hidden member decides it. */
export function isCopyable(type: Type, kind: CopyKind, open: readonly ClassInfo[] = []): boolean | undefined {
  switch (type.kind) {
    case 'pointer':
      return type.holding !== 'unique' || !!pointerModel(type.template)?.copyMoves;
    case 'reference':
      return kind === 'copy-constructor' || !!type.wrapper;
    case 'container':
      return type.shape !== 'atomic' && isCopyable(type.element, kind, open);
    case 'pair':
      return allCopyable([type.first, type.second], kind, open);
    case 'library':
      return !isNonCopyable(type.name);
    case 'class':
      return open.includes(type.cls) || isClassCopyable(type, kind, [...open, type.cls]);
    case 'unknown':
      return undefined;
    default:
      return true;
  }
}

function isClassCopyable(
  type: Type & { kind: 'class' },
  kind: CopyKind,
  open: readonly ClassInfo[],
): boolean | undefined {
  const { cls } = type;
  const declared = specialMember(cls, kind);
  if (declared?.form === 'delete' || declared?.access === 'private') return false;
  if (declared?.form === 'plain') return isLeftUndefined(declared) ? undefined : true;
  if (!declared && (specialMember(cls, 'move-constructor') || specialMember(cls, 'move-assignment'))) return false;
  if (kind === 'copy-assignment' && cls.fields.some((field) => field.type.const)) return false;
  const bindings = bind(cls.templateParameters, type.args);
  const bases = cls.bases.map((base): Type =>
    base.type.kind === 'parameter' && !bindings.has(base.type.name) ? { kind: 'unknown' } : base.type,
  );
  const parts = [...bases, ...cls.fields.map((field) => field.type)].map((part) => substitute(part, bindings));
  const openBase = parts.slice(0, bases.length).some(({ kind }) => kind === 'parameter');
  const copyable = allCopyable(parts, kind, open);
  return copyable && (cls.decl.partial || openBase) ? undefined : copyable;
}

/** A copy that is declared and never defined, in a class that defines all else, is how older code forbids it. */
export function isLeftUndefined(copy: Fn): boolean {
  const others = copy.owner!.methods.filter((method) => method.form === 'plain' && !specialKindOf(method));
  return copy.form === 'plain' && !copy.definition && others.length > 0 && others.every((each) => each.definition);
}

function allCopyable(types: readonly Type[], kind: CopyKind, open: readonly ClassInfo[]): boolean | undefined {
  const answers = types.map((type) => isCopyable(type, kind, open));
  return answers.includes(false) ? false : answers.includes(undefined) ? undefined : true;
}

export function isBitField({ storage, unit, decl }: Variable): boolean {
  return storage === 'field' && /^\s*:/.test(unit.file.text.slice(decl.nameSpan.end, decl.statement.end));
}
