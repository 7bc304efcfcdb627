/**
 * The control-flow graph that each function is lowered to, once. All that C++ leaves implicit is an instruction here:
 * destructors, copies, moves, short circuits and exception edges. `routines.ts` hands out the graphs, the files in
 * `lower/` build them, `print.ts` shows them, and `dominance.ts` and `liveness.ts` answer questions about them.
 */
import type { Variable } from '../model/entities';
import type { Type } from '../model/types';
import type { Routine } from './routines';
import type { Step } from './step';

/** A declared field or a captured variable; a string names a member of a library type or of an unknown class. */
export type FieldKey = Variable | string;

/** The member under which an array or a container has its elements, and the one that counts them. */
export const ITEMS = 'items';
export const SIZE = 'size';
/** What a container has reserved room for, and where a string has its characters. */
export const CAPACITY = 'capacity';
export const CHARACTERS = 'characters';

/** A value that takes no memory access to work out. A variable stands for its address. */
export type Operand =
  | { readonly kind: 'register' | 'slot'; readonly index: number }
  | { readonly kind: 'constant'; readonly number: number }
  /** A `symbol` has one value throughout, which is not known: a macro, a `sizeof`, a fraction. */
  | { readonly kind: 'text' | 'symbol'; readonly text: string }
  /** `unset` is what the field holds before anything initialises it. */
  | { readonly kind: 'global' | 'unset'; readonly variable: Variable }
  | { readonly kind: 'function'; readonly routine: Routine }
  /** `input` comes from the world outside, and may be anything; `unknown` is a value that ownlint cannot work out. */
  | { readonly kind: 'this' | 'unknown' | 'input' }
  | { readonly kind: 'field'; readonly object: Operand; readonly key: FieldKey }
  /** The address `index` elements on from `base`, which is a pointer, an iterator or the `ITEMS` of something. */
  | { readonly kind: 'element'; readonly base: Operand; readonly index: Operand }
  | { readonly kind: 'operation'; readonly symbol: string; readonly left: Operand; readonly right: Operand };

/** `make` is `make_unique`, `make_shared` or a closure. */
export type Allocator = 'new' | 'new[]' | 'malloc' | 'make';
/** `smart` is whatever a smart pointer does to its object. */
export type Deallocator = 'delete' | 'delete[]' | 'free' | 'smart';

/** The library operations that the machine carries out itself. `analysis/intrinsics.ts` says what each does. */
export type Intrinsic =
  | 'adopt'
  | 'release'
  | 'lock'
  | 'count-owners'
  | 'shared-from-this'
  | 'downcast'
  | 'swap'
  | 'zero'
  | 'copy-plain'
  | 'copied'
  | 'overwrite'
  | 'construct-elements'
  | 'reallocate'
  | 'inside'
  | 'unlisted'
  | 'unknown-call'
  | 'may-fail'
  | 'pass-variable'
  | 'elided'
  | 'first-time'
  | 'create'
  | 'insert'
  | 'insert-key'
  | 'obtain'
  | 'find-key'
  | 'has-key'
  | 'splice'
  | 'end-of'
  | 'erase'
  | 'erase-range'
  | 'clear'
  | 'resize'
  | 'reserve'
  | 'copy-elements'
  | 'move-elements'
  | 'reorder';

export type Callee =
  | { readonly kind: 'direct' | 'virtual'; readonly routine: Routine }
  /** `self` is the closure or function, and each argument is the address of a value of the given type. */
  | { readonly kind: 'closure'; readonly types: readonly Type[] }
  | { readonly kind: 'intrinsic'; readonly name: Intrinsic; readonly type: Type };

/** The step is absent in the members that the compiler writes, which have no source. */
export type Instruction = { readonly step: Step | undefined } & (
  | { readonly op: 'load'; readonly to: number; readonly address: Operand; readonly type: Type }
  /** `moved` marks the null that a move leaves in a smart pointer. */
  | {
      readonly op: 'store';
      readonly address: Operand;
      readonly value: Operand;
      readonly type: Type;
      readonly moved: boolean;
    }
  | { readonly op: 'set'; readonly to: number; readonly value: Operand }
  /** `closure` is the code that the new object runs when it is called. */
  | {
      readonly op: 'allocate';
      readonly to: number;
      readonly how: Allocator;
      readonly type: Type;
      readonly closure: Routine | undefined;
    }
  /** Runs the destructor of a `type`, then frees the memory. */
  | { readonly op: 'free'; readonly value: Operand; readonly how: Deallocator; readonly type: Type }
  | { readonly op: 'destroy'; readonly address: Operand; readonly type: Type }
  /** An object is passed by its address, and returned by being built at `into`. `unwind` is the exception edge. */
  | {
      readonly op: 'call';
      readonly to: number;
      readonly callee: Callee;
      readonly self: Operand | undefined;
      readonly args: readonly Operand[];
      readonly into: Operand | undefined;
      readonly unwind: Block | undefined;
    }
  /**
   * `use` touches an object. Unknown code may keep or free what `escape`s, and do that to the contents of what is
   * `lend`-ed. `havoc` leaves an unknown value. `end` ends a variable's life.
   */
  | { readonly op: 'use' | 'escape' | 'lend' | 'havoc' | 'end'; readonly value: Operand }
  | { readonly op: 'throw'; readonly type: Type | undefined }
  /** A full expression is over: its registers die, and what only they held is lost. */
  | { readonly op: 'settle' }
);

export type InstructionOf<Op extends Instruction['op']> = Instruction & { readonly op: Op };

export type Terminator = { readonly step: Step | undefined } & (
  | { readonly op: 'jump'; readonly target: Block }
  /** `loop` marks the test of a loop's condition. */
  | {
      readonly op: 'branch';
      readonly test: Operand;
      readonly whenTrue: Block;
      readonly whenFalse: Block;
      readonly loop: boolean;
    }
  /** Picks the handler for the exception under way. One without a type catches all. */
  | {
      readonly op: 'catch';
      readonly handlers: readonly { readonly type: Type | undefined; readonly target: Block }[];
      readonly otherwise: Block;
    }
  /** `unwind` leaves the function by an exception, and `stop` ends the program. */
  | { readonly op: 'return' | 'unwind' | 'stop' }
);

export interface Block {
  /** Its place in `Graph.blocks`. */
  index: number;
  readonly instructions: Instruction[];
  terminator: Terminator;
  /** How many registers hold a value on entry. It is 0 between statements. */
  registers: number;
  /** For the head of a loop, the index of the loop's last block; else -1. */
  loopEnd: number;
}

/** A parameter, a local or a temporary. */
export interface Slot {
  readonly variable: Variable | undefined;
  readonly type: Type;
  /** It is surely a temporary of the program. Any other slot without a variable may stand in for what lies elsewhere. */
  materialized?: true;
}

export interface Graph {
  readonly routine: Routine;
  /** In reverse postorder, with each loop's blocks before those that follow the loop. */
  readonly blocks: readonly Block[];
  /** The result, then the parameters, then the rest. */
  readonly slots: readonly Slot[];
  /** The routines that it calls by name, and the destructors that it runs. */
  readonly callees: readonly Routine[];
  readonly size: number;
}

export const RESULT_SLOT = 0;

export function successorsOf({ instructions, terminator }: Block): Block[] {
  const next: Block[] = [];
  if (terminator.op === 'jump') next.push(terminator.target);
  else if (terminator.op === 'branch') next.push(terminator.whenTrue, terminator.whenFalse);
  else if (terminator.op === 'catch')
    next.push(...terminator.handlers.map(({ target }) => target), terminator.otherwise);
  for (const each of instructions)
    if (each.op === 'call' && each.unwind && !next.includes(each.unwind)) next.push(each.unwind);
  return next;
}

/** The operands that an instruction reads. */
export function operandsOf(instruction: Instruction | Terminator): readonly Operand[] {
  switch (instruction.op) {
    case 'load':
    case 'destroy':
      return [instruction.address];
    case 'store':
      return [instruction.address, instruction.value];
    case 'call':
      return [instruction.self, ...instruction.args, instruction.into].filter((each) => each !== undefined);
    case 'branch':
      return [instruction.test];
    default:
      return 'value' in instruction ? [instruction.value] : [];
  }
}
