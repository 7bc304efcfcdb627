/** Tells the functions in which something can go wrong from those that only use objects, so that effort goes to the former. */
import {
  CHARACTERS,
  ITEMS,
  RESULT_SLOT,
  type Graph,
  type Instruction,
  type InstructionOf,
  type Intrinsic,
  type Operand,
} from '../ir/graph';
import type { Routine } from '../ir/routines';
import { holdingOf, isObject, isOwner } from '../ir/storage';
import { isText } from '../model/library-types';
import { isPointer, isReference, pointersIn, type Type } from '../model/types';
import { ENDS_BORROWS } from './borrows';
import { contentsOf, itself, type Effects } from './effects';

type EffectsOf = (routine: Routine, virtual: boolean) => Effects;

/** A function up to this size is followed even if only its callees move pointers. */
const MAX_DELEGATING_SIZE = 150;
/** The same for one that has a borrow which its callees may end. */
const MAX_BORROWING_SIZE = 400;
const CHANGES_OWNER = new Set<Intrinsic>(['adopt', 'release', 'reallocate', 'shared-from-this', 'lock']);
const GIVES_POSITION = new Set<Intrinsic>(['find-key', 'obtain', 'insert', 'insert-key']);
const MOVES_ELEMENTS = new Set<Intrinsic>(['swap', 'insert', 'insert-key', 'obtain', 'erase', 'erase-range', 'clear']);

/**
 * The most that a function does itself, or has a callee do to one of its pointers: it `allocates`, it changes `owners`
 * or frees, it `links` objects by storing pointers, or `none` of these.
 */
export type Stake = 'allocates' | 'owners' | 'links' | 'none';

export function stakeOf({ blocks, slots, routine, size }: Graph, effectsOf: EffectsOf): Stake {
  const delegates = size <= MAX_DELEGATING_SIZE;
  const observes =
    holdingOf(routine.result) === 'raw' || slots.some(({ variable, type }) => isObserver(variable, type));
  const borrows = slots.some((slot, index) => index > routine.parameters.length && holdingOf(slot.type) === 'raw');
  // A pointer that is read from a container is a copy of an element, and no borrow of it.
  const takesElement =
    borrows && blocks.some(({ instructions }) => instructions.some((each) => takesBorrow(each, effectsOf)));
  const isOwnAddress = (operand: Operand | undefined): boolean => !!operand && rootOf(operand).kind === 'slot';

  const isTemporary = (operand: Operand): boolean => {
    const root = rootOf(operand);
    return root.kind === 'slot' && !!slots[root.index]!.materialized;
  };

  const ofCall = ({ callee, self, args }: InstructionOf<'call'>): Stake => {
    if (callee.kind === 'closure') return delegates && isOwnAddress(self) ? 'owners' : 'none';
    if (callee.kind === 'intrinsic') {
      if (CHANGES_OWNER.has(callee.name) || (takesElement && ENDS_BORROWS.has(callee.name))) return 'owners';
      const pointers = MOVES_ELEMENTS.has(callee.name) ? pointersIn(callee.type) : [];
      return pointers.some(isOwner) ? 'owners' : pointers.length > 0 ? 'links' : 'none';
    }
    const { allocates, exposes, frees, keeps, returns, movesPointers, resizes } = effectsOf(
      callee.routine,
      callee.kind === 'virtual',
    );
    const { result, parameters } = callee.routine;
    if (takesElement && resizes && size <= MAX_BORROWING_SIZE) return 'owners';
    if ((allocates || (delegates && movesPointers)) && (isPointer(result, 'raw') || parameters.some(isOutput)))
      return 'owners';
    const stakes = [self, ...args].map((given, position): Stake => {
      if (!given) return 'none';
      if (frees & itself(position) || (delegates && movesPointers && isOwnAddress(given))) return 'owners';
      if (delegates && movesPointers && given.kind === 'field') return 'owners';
      if (frees & contentsOf(position) && (observes || given.kind === 'this')) return 'owners';
      const stored = position > 0 && isPointer(parameters[position - 1] ?? result, 'raw') && keeps & itself(position);
      const lent = stored || (observes && returns & (itself(position) | contentsOf(position)));
      if (!isOwnAddress(given)) return 'none';
      const referred =
        position > 0 && isReference(parameters[position - 1] ?? result) && keeps & ~exposes & itself(position);
      return lent ? 'owners' : referred ? 'links' : 'none';
    });
    return highest(stakes);
  };

  const of = (instruction: Instruction): Stake => {
    switch (instruction.op) {
      case 'allocate':
        return 'allocates';
      case 'free':
        return 'owners';
      case 'store': {
        const { address, value, type, moved } = instruction;
        if (!holdingOf(type)) return takesElement && isText(type) ? 'owners' : 'none';
        if (holdingOf(type) === 'raw' && isTemporary(value)) return 'owners';
        if (moved || (isOwnAddress(value) && !isReference(type)) || (observes && isOwner(type))) return 'owners';
        const returned = address.kind === 'slot' && address.index === RESULT_SLOT && routine.parameters.some(isObject);
        return address.kind !== 'slot' || isOwnAddress(value) || returned ? 'links' : 'none';
      }
      case 'set':
        return observes && isOwnAddress(instruction.value) ? 'owners' : 'none';
      case 'destroy':
        return (observes && isOwner(instruction.type)) || instruction.step?.node.kind === 'call' ? 'owners' : 'none';
      default:
        return instruction.op === 'call' ? ofCall(instruction) : 'none';
    }
  };
  return highest(blocks.flatMap(({ instructions }) => instructions.map(of)));
}

/** Whether the instruction may give the function an address in a container or a string. */
function takesBorrow(instruction: Instruction, effectsOf: EffectsOf): boolean {
  if (instruction.op === 'store' || instruction.op === 'set') return liesInElements(instruction.value);
  if (instruction.op !== 'call') return false;
  const { callee } = instruction;
  if (!('routine' in callee)) return callee.kind === 'intrinsic' && GIVES_POSITION.has(callee.name);
  return (
    holdingOf(callee.routine.result) === 'raw' && effectsOf(callee.routine, callee.kind === 'virtual').returns !== 0
  );
}

function liesInElements(operand: Operand): boolean {
  if (operand.kind === 'element') return liesInElements(operand.base);
  return (
    operand.kind === 'field' && (operand.key === ITEMS || operand.key === CHARACTERS || liesInElements(operand.object))
  );
}

function highest(stakes: readonly Stake[]): Stake {
  return (['allocates', 'owners', 'links'] as const).find((each) => stakes.includes(each)) ?? 'none';
}

function isObserver(variable: Graph['slots'][number]['variable'], type: Type): boolean {
  return variable?.storage === 'local' && holdingOf(type) === 'raw';
}

function isOutput(type: Type): boolean {
  return (type.kind === 'pointer' || type.kind === 'reference') && isPointer(type.to, 'raw') && !type.to.const;
}

function rootOf(operand: Operand): Operand {
  return operand.kind === 'field'
    ? rootOf(operand.object)
    : operand.kind === 'element'
      ? rootOf(operand.base)
      : operand;
}
