/** What a path does to memory. Its events, in order, are the witness of a fault and the stuff of a summary. */
import type { Allocator, Deallocator } from '../ir/graph';
import type { Routine } from '../ir/routines';
import type { Step } from '../ir/step';
import type { Holding, Type, TypeOf } from '../model/types';
import type { Moment } from './assumptions';
import type { Value } from './values';

export interface Allocation {
  readonly how: Allocator;
  readonly type: Type;
  readonly step: Step;
  /** The code of a closure. */
  readonly closure?: Routine | undefined;
  readonly moment: Moment;
}

/** How a container or a string ends the borrows of its elements. `may-grow` does so only where it has no room. */
export type Invalidation = 'grow' | 'may-grow' | 'erase' | 'may-erase' | 'replace';

/** Why an address became invalid. `scope` is the end of a variable or a temporary. */
export interface Free {
  readonly how: Deallocator | 'scope' | Invalidation;
  /** It came with the end of a temporary. */
  readonly temporary?: boolean;
  readonly step: Step;
  readonly moment: Moment;
  /** Its destructor ran code that is out of view. */
  readonly unseen?: boolean;
  /** For the end of a variable or a borrow: the writes that had stored the address. */
  readonly lent?: readonly Step[];
}

/** A smart pointer took a raw pointer over. */
export interface Adoption {
  readonly type: TypeOf<'pointer'>;
  readonly step: Step;
}

/** What an address holds after a write. */
export interface Cell {
  readonly value: Value;
  /** Absent for a number or a value of unknown type. A reference is `raw`. */
  readonly holding: Holding | undefined;
  readonly step: Step;
  /** It is null because `step` moved from it. */
  readonly moved: boolean;
  /** It is a number that `step` took one off. */
  readonly lowered?: boolean;
  /** It is the null that `lock()` gives once the object is gone, for this reason. */
  readonly expired?: Free | undefined;
}

export type Change = 'insert' | 'erase' | 'clear' | 'reserve';

/**
 * The actions that need no detail, and that callers see. `escape`: code that is not followed may keep or free the object.
 * `forget`: it may have changed what lies there. `shuffle`: the container's elements changed places.
 */
export type PlainAction =
  'release' | 'escape' | 'escape-contents' | 'forget' | 'forget-globals' | 'zero' | 'shuffle' | 'shared-from-this';

export type Action =
  /** `old` is what a raw pointer of the caller's held until then. */
  | { readonly kind: 'write'; readonly cell: Cell; readonly old: Value | undefined }
  | { readonly kind: 'allocate'; readonly allocation: Allocation }
  /** `type` is the one that the freeing code knows. */
  | { readonly kind: 'free'; readonly how: Deallocator; readonly type: Type }
  | { readonly kind: 'adopt'; readonly type: TypeOf<'pointer'> }
  /** A member that the compiler wrote copies or moves the object, field by field. */
  | { readonly kind: 'copy'; readonly type: Type }
  /** The raw pointer was erased from the container that `from` lies in. */
  | { readonly kind: 'remove'; readonly from: Value }
  /** The container has exactly these elements, or else they are not known. */
  | { readonly kind: 'arrange'; readonly sequence: readonly Value[] | undefined }
  /** A container of this type does this at the position, which may end the borrows of its elements. */
  | { readonly kind: 'invalidate'; readonly change: Change; readonly type: TypeOf<'container'> }
  /** A call that is not followed may have changed what the routine can. */
  | { readonly kind: 'clobber'; readonly routine: Routine; readonly virtual: boolean }
  /** `end`: a variable's life ended. */
  | { readonly kind: PlainAction | 'end' };

/** `value` is the object or the address concerned. */
export interface Event {
  readonly action: Action;
  readonly value: Value;
  readonly step: Step;
  /** It follows from another event, as a destructor's work does from a free, and is not replayed by itself. */
  readonly derived: boolean;
  readonly earlier: Event | undefined;
}

export type EventOf<K extends Action['kind']> = Event & { readonly action: Action & { readonly kind: K } };

/** Oldest first. */
export function eventsOf(newest: Event | undefined, until?: Event): Event[] {
  const list: Event[] = [];
  for (let each = newest; each && each !== until; each = each.earlier) list.push(each);
  return list.reverse();
}
