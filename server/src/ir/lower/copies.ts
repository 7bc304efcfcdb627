/** Lowers copies and moves from one place to another. */
import { pointerModel } from '../../library/types';
import { isOrDerivesFrom, specialMember } from '../../model/classes';
import type { Fn } from '../../model/entities';
import { isText, isView } from '../../model/library-types';
import { isOpaque, isPointer, isReference, type Type, type TypeOf } from '../../model/types';
import type { Builder } from '../builder';
import { CHARACTERS, type Operand } from '../graph';
import { field, NULL, UNKNOWN_VALUE } from '../operands';
import type { Step } from '../step';
import { hasFixedSize, isCompound, isOwner, isPlain, unboxed } from '../storage';
import { haveSameParts } from './tuples';

/** Initialises the place `to` from the value of the type `given` at `from`. */
export function copyInto(
  b: Builder,
  to: Operand,
  type: Type,
  from: Operand,
  given: Type,
  move: boolean,
  step: Step | undefined,
): void {
  if (isCompound(type) !== isCompound(given) || (isCompound(type) && !isAlike(type, given))) {
    b.mark('escape', isCompound(given) ? from : b.load(from, given, step), step);
    b.mark('havoc', to, step);
  } else if (type.kind === 'pair' && given.kind === 'pair') {
    for (const key of ['first', 'second'] as const)
      copyInto(b, field(to, key), unboxed(type[key]), field(from, key), unboxed(given[key]), move, step);
  } else if (isCompound(type) && isPlain(type)) {
    b.intrinsic('copy-plain', type, [to, from], step);
  } else if (type.kind === 'container') {
    b.intrinsic(move && !hasFixedSize(type) ? 'move-elements' : 'copy-elements', type, [to, from], step);
  } else if (type.kind === 'class') {
    const own = copierOf(type, 'constructor', move);
    b.run(own ? b.routines.of(own, type) : b.routines.special(move ? 'move' : 'copy', type), to, [from], step);
  } else if (isView(type) && isText(given)) {
    b.store(to, field(from, CHARACTERS), type, step);
  } else if (isView(given) && !isView(type)) {
    b.mark('use', b.load(from, given, step), step);
    b.mark('havoc', to, step);
  } else {
    const value = isOwner(given) && isOwner(type) ? takeFrom(b, from, given, move, step) : b.load(from, given, step);
    if (isOpaque(type) && !isOpaque(given)) b.mark('escape', value, step);
    if (type.kind === 'pointer' && isOwner(type) && isPointer(given) && given.holding !== type.holding)
      transferOwner(b, value, type, given, step);
    b.store(to, value, type, step);
  }
}

/** Assigns to the place `to` from a value of the same type. */
export function assignInto(
  b: Builder,
  to: Operand,
  from: Operand,
  type: Type,
  move: boolean,
  step: Step | undefined,
): void {
  if (type.kind === 'pair') {
    for (const key of ['first', 'second'] as const)
      assignInto(b, field(to, key), field(from, key), unboxed(type[key]), move, step);
  } else if (type.kind === 'class' && !isPlain(type)) {
    const own = copierOf(type, 'assignment', move);
    const routine = own ? b.routines.of(own, type) : b.routines.special(move ? 'move-assign' : 'copy-assign', type);
    const byValue = own && !isReference(own.parameters[0]!.type);
    const source = byValue ? b.temporary(type, (copy) => copyInto(b, copy, type, from, type, move, step)) : from;
    if (isCompound(routine.result)) b.temporary(routine.result, (result) => b.run(routine, to, [source], step, result));
    else b.run(routine, to, [source], step);
  } else if (isOwner(type)) {
    replaceOwned(b, to, takeFrom(b, from, type, move, step), type, step);
  } else {
    if (type.kind === 'container' && !hasFixedSize(type)) b.intrinsic('clear', type, [to], step);
    copyInto(b, to, type, from, type, move, step);
  }
}

/** The pointer in a smart pointer. A move leaves null there, and so does any copy of a sole owner that compiles. */
export function takeFrom(b: Builder, from: Operand, type: Type, move: boolean, step: Step | undefined): Operand {
  const value = b.load(from, type, step);
  const copiesSole = !move && isPointer(type, 'unique');
  if (copiesSole && !pointerModel(type.template)?.copyMoves) {
    // This does not compile, so nothing follows from it.
    b.mark('escape', value, step);
    return UNKNOWN_VALUE;
  }
  if ((move || copiesSole) && type.kind === 'pointer') b.store(from, NULL, type, step, true);
  return value;
}

/** A smart pointer of one kind gets the object of another, or of a raw pointer. */
export function transferOwner(
  b: Builder,
  value: Operand,
  type: TypeOf<'pointer'>,
  given: TypeOf<'pointer'>,
  step: Step | undefined,
): void {
  if (given.holding === 'unique') b.intrinsic('release', given, [value], step);
  if (given.holding === 'raw' || given.holding === 'unique')
    b.intrinsic('adopt', given.holding === 'unique' ? { ...given, holding: type.holding } : type, [value], step);
}

/** Puts a pointer into a smart pointer, which lets go of its old object. */
export function replaceOwned(b: Builder, address: Operand, value: Operand, type: Type, step: Step | undefined): void {
  if (!isPointer(type, 'unique')) return b.store(address, value, type, step);
  const old = b.load(address, type, step);
  b.store(address, value, type, step);
  if (type.customDeleter) b.mark('escape', old, step);
  else b.free(old, 'smart', type.to, step);
}

function isAlike(type: Type, given: Type): boolean {
  if (type.kind === 'class') return given.kind === 'class' && isOrDerivesFrom(given.cls, type.cls);
  return type.kind === 'pair' ? haveSameParts(type, given) : type.kind === given.kind;
}

/** The written member that a copy or a move runs. A class with a written copy has no implicit move. */
function copierOf({ cls }: TypeOf<'class'>, operation: 'constructor' | 'assignment', move: boolean): Fn | undefined {
  const own = (move ? specialMember(cls, `move-${operation}`) : undefined) ?? specialMember(cls, `copy-${operation}`);
  return own?.form === 'default' ? undefined : own;
}
