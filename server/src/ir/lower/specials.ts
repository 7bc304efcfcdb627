/** Lowers the members that the compiler writes. They have no source, so their instructions have no steps. */
import { specialMember } from '../../model/classes';
import { isOpaque, pointerTo, type Type, type TypeOf } from '../../model/types';
import type { Builder } from '../builder';
import type { Operand } from '../graph';
import { field, THIS } from '../operands';
import type { Special } from '../routines';
import { partType } from '../storage';
import { assignInto, copyInto } from './copies';
import { copyBorrow } from './lifetime-bounds';
import { initializeParts } from './members';
import { defaultConstructorOf, initializeDefault } from './objects';

export function lowerSpecial(b: Builder, special: Special, type: Type): void {
  if (special === 'default') {
    if (type.kind === 'class' && !defaultConstructorOf(type.cls)) initializeParts(b, type, undefined);
    else initializeDefault(b, THIS, type, true, undefined);
  } else if (special === 'destroy') {
    if (type.kind === 'class') destroyObject(b, type);
  } else {
    const source = b.load(b.slot(pointerTo(type)), pointerTo(type), undefined);
    const move = special.startsWith('move') && (type.kind !== 'class' || hasImplicitMove(type));
    const parts = type.kind === 'class' ? partsOf(type) : [{ type, at: (whole: Operand) => whole }];
    if (type.kind === 'class' && hasHiddenParts(type)) b.mark('lend', source, undefined);
    if (type.kind === 'class' && type.cls.methods.length > 0) b.intrinsic('copied', type, [source], undefined);
    if (type.kind === 'class') copyBorrow(b, type.cls, source);
    for (const part of parts) {
      if (special.endsWith('assign')) assignInto(b, part.at(THIS), part.at(source), part.type, move, undefined);
      else copyInto(b, part.at(THIS), part.type, part.at(source), part.type, move, undefined);
    }
  }
}

function destroyObject(b: Builder, type: TypeOf<'class'>): void {
  const { destructor } = type.cls;
  if (hasHiddenParts(type)) b.mark('lend', THIS, undefined);
  if (destructor?.form === 'plain') b.run(b.routines.of(destructor, type), THIS, []);
  for (const part of partsOf(type).toReversed()) if (!part.inUnion) b.destroy(part.at(THIS), part.type, undefined);
}

interface Part {
  readonly type: Type;
  readonly at: (whole: Operand) => Operand;
  readonly inUnion?: boolean;
}

/** A base lies at the address of the whole, since no two classes have a field in common. */
function partsOf(type: TypeOf<'class'>): Part[] {
  const { bases, fields } = type.cls;
  return [
    ...bases
      .filter(({ cls }) => cls)
      .map((base) => ({ type: partType(type, base.type), at: (whole: Operand) => whole })),
    ...fields.map((each) => ({
      type: partType(type, each.type),
      at: (whole: Operand) => field(whole, each),
      inUnion: each.inUnion,
    })),
  ];
}

function hasHiddenParts({ cls }: TypeOf<'class'>): boolean {
  return cls.decl.partial || cls.bases.some(({ type }) => isOpaque(type));
}

function hasImplicitMove({ cls }: TypeOf<'class'>): boolean {
  if (specialMember(cls, 'move-constructor') || specialMember(cls, 'move-assignment')) return true;
  return !cls.destructor && !specialMember(cls, 'copy-constructor') && !specialMember(cls, 'copy-assignment');
}
