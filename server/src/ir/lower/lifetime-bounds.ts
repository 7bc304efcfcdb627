/**
 * What annotations say of code that is out of view: `[[clang::lifetimebound]]`, `[[gsl::Owner]]` and `[[gsl::Pointer]]`.
 * Code in view shows by itself what it borrows.
 */
import type { ClassInfo, Fn } from '../../model/entities';
import { isText } from '../../model/library-types';
import { classOf, isReference, pointerTo, UNKNOWN, type Type } from '../../model/types';
import type { Builder } from '../builder';
import type { Operand } from '../graph';
import { field, THIS } from '../operands';
import type { Step } from '../step';
import { holdingOf } from '../storage';
import type { Lowered } from './expressions';

/** The member under which a borrow of an unseen part lies in its owner, and under which a pointer class holds it. */
const BORROWED = 'borrowed';
const BORROW = pointerTo(UNKNOWN);

/** Adds to a call the borrow that its result, or the object that it builds, takes. `self` is absent for a free function. */
export function bindResult(
  b: Builder,
  fn: Fn,
  self: Operand | undefined,
  args: readonly Operand[],
  result: Lowered,
  type: Type,
  step: Step,
): Lowered {
  const source = fn.definition ? undefined : sourceOf(b, fn, self, args, type, step);
  if (!source) return result;
  // In a register it is no part of a temporary, so a reference that binds to it extends no life.
  if (type.kind !== 'class') return { operand: b.fixed(source), place: isReference(type) };
  b.store(field(result.operand, BORROWED), source, BORROW, step);
  return result;
}

/** A method of a pointer class follows what the object holds. */
export function followPointerClass(b: Builder, fn: Fn, self: Operand | undefined, step: Step): void {
  if (!self || fn.definition || fn.role !== 'function' || fn.owner?.decl.gsl !== 'Pointer' || fn.name === 'operator=')
    return;
  b.mark('use', b.load(field(self, BORROWED), BORROW, step), step);
}

function sourceOf(
  b: Builder,
  fn: Fn,
  self: Operand | undefined,
  args: readonly Operand[],
  result: Type,
  step: Step,
): Operand | undefined {
  const views = holdingOf(result) === 'raw' || (result.kind === 'class' && result.cls.decl.gsl === 'Pointer');
  if (!views && result.kind !== 'class') return undefined;
  const index = fn.parameters.findIndex(({ valueType }, position) => {
    if (fn.declarations.some(({ decl }) => decl.parameters[position]?.lifetimeBound)) return true;
    return views && fn.role === 'constructor' && (isText(valueType) || classOf(valueType)?.decl.gsl === 'Owner');
  });
  const given = args[index];
  if (given) {
    const { type } = fn.parameters[index]!;
    if (classOf(type)?.decl.gsl === 'Pointer') return b.load(field(given, BORROWED), BORROW, step);
    return isReference(type) ? field(given, BORROWED) : holdingOf(type) === 'raw' ? given : undefined;
  }
  const ofSelf = fn.declarations.some(({ decl }) => decl.lifetimeBound) || (views && fn.owner?.decl.gsl === 'Owner');
  return self && ofSelf && fn.role === 'function' ? field(self, BORROWED) : undefined;
}

/** A copy of a pointer class borrows the same. */
export function copyBorrow(b: Builder, cls: ClassInfo, source: Operand): void {
  if (cls.decl.gsl !== 'Pointer') return;
  b.store(field(THIS, BORROWED), b.load(field(source, BORROWED), BORROW, undefined), BORROW, undefined);
}
