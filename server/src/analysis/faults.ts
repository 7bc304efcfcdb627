/** What goes wrong on a path. Rules present these; no message is made here. */
import type { Step } from '../ir/step';
import type { Variable } from '../model/entities';
import type { Assumption, Moment } from './assumptions';
import type { Adoption, Allocation, Cell, Event, Free } from './events';
import type { Value } from './values';

/** A field or a capture that holds a dangling pointer, and the write that put it there. */
export interface Borrow {
  readonly address: Value;
  readonly step: Step;
  readonly captured: boolean;
}

export type Problem = { readonly value: Value; readonly step: Step } & (
  | {
      readonly kind: 'use-after-free';
      readonly free: Free;
      readonly allocation: Allocation | undefined;
      /** For a variable that has ended: where its address was stored. */
      readonly lent: Step | undefined;
      readonly borrow: Borrow | undefined;
      /** It is only seen to be given to a function. */
      readonly passed: boolean;
    }
  /** The value is the address of a cell, which `step` points at a temporary that has ended, or returns so. */
  | { readonly kind: 'outlives-temporary'; readonly free: Free }
  /** The value is the address of the null that `lock` gave, and it is followed. */
  | { readonly kind: 'expired-lock'; readonly lock: Step; readonly free: Free }
  /** It is freed by hand while a smart pointer, which may have taken it at `owner`, still holds it. */
  | { readonly kind: 'free-of-owned'; readonly owner: Adoption | undefined }
  | {
      readonly kind: 'double-free';
      readonly how: Free['how'];
      readonly first: Free;
      readonly allocation: Allocation | undefined;
    }
  /** Without an allocation, the value is the address of a variable, a text, or lies inside another object. */
  | { readonly kind: 'bad-free'; readonly how: Free['how']; readonly allocation: Allocation | undefined }
  /** The value is the address of the smart pointer. */
  | { readonly kind: 'use-after-move'; readonly move: Step }
  /** `first` is absent where the value was read from a smart pointer, is `this`, or is a variable's address. */
  | { readonly kind: 'second-owner'; readonly adoption: Adoption; readonly first: Adoption | undefined }
  /** `holder` is the address that last held it. `thrown` says that an exception took the path. */
  | {
      readonly kind: 'leak';
      readonly allocation: Allocation | undefined;
      readonly holder: Value | undefined;
      readonly thrown: Step | undefined;
      /** What only it led to, oldest first. */
      readonly along: readonly Allocation[];
      /** The fields and globals that have held it. */
      readonly keepers: readonly Variable[];
      /** The write, at `step` or in a callee, that lost it. */
      readonly dropped: Step | undefined;
      readonly released: Step | undefined;
      /** The end of the object that held it. */
      readonly holderFreed: Free | undefined;
    }
  /** Objects that own each other are out of everyone's reach. The links are the cells that close the cycle. */
  | { readonly kind: 'cycle'; readonly links: readonly (readonly [address: Value, cell: Cell])[] }
  /** The value is what an uninitialised field holds, and it is tested, followed or freed. */
  | { readonly kind: 'unset-read' }
  | { readonly kind: 'unshared-this'; readonly allocation: Allocation | undefined }
);

/** A problem as one path met it. */
export interface Sighting {
  readonly problem: Problem;
  /** The moment of what led to it, such as the free or the allocation. */
  readonly cause: Moment;
  readonly moment: Moment;
  readonly assumption: Assumption | undefined;
  /** The path had taken two pointers for one. */
  readonly aliased: boolean;
  readonly trace: Event | undefined;
}

export type Certainty = 'certain' | 'likely';

/** A problem that is worth reporting. `witness` is the newest event of a path that shows it. */
export type Fault = Problem & {
  readonly certainty: Certainty;
  readonly witness: Event | undefined;
  /** It takes a run of the whole program to show it. */
  readonly inRun?: true;
};

export type FaultOf<K extends Fault['kind']> = Fault & { readonly kind: K };
