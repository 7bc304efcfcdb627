/** What the flow analysis learns about a function. Rules present these facts; no message is made here. */
import type { Body } from '../model/body';
import type { Variable } from '../model/entities';
import type { Holding, Type } from '../model/types';
import type { Place } from '../source/source-file';
import type { Node } from '../syntax/walk';
import type { State } from './state';
import type { Value, Values } from './values';

/** A node that ran. Where it is a call, `inner` is the node in the callee that did the work. */
export interface Step {
  readonly body: Body;
  readonly node: Node;
  readonly inner?: Step | undefined;
  /** It happened as `node`, a block, ended. */
  readonly atEnd?: boolean | undefined;
}

/** The step of a callee, as seen from the call. */
export function within({ body, node, atEnd }: Step, inner: Step): Step {
  return { body, node, inner, atEnd };
}

export function placeOf({ body, node, atEnd }: Step): Place {
  return body.place(atEnd ? { start: node.end - 1, end: node.end } : node);
}

export function innermost(step: Step): Step {
  return step.inner ? innermost(step.inner) : step;
}

/** The step and those inside it, outermost first. */
export function chainOf(step: Step): Step[] {
  return step.inner ? [step, ...chainOf(step.inner)] : [step];
}

export interface Allocation {
  /** `make` is `make_unique` or `make_shared`. */
  readonly how: 'new' | 'new[]' | 'malloc' | 'make';
  readonly type: Type;
  readonly step: Step;
}

export interface Free {
  /** `smart` is by a smart pointer; `scope` is the end of a local variable. */
  readonly how: 'delete' | 'delete[]' | 'free' | 'smart' | 'scope';
  readonly step: Step;
}

/** A smart pointer took a raw pointer over. */
export interface Adoption {
  readonly type: Type & { readonly kind: 'pointer' };
  readonly step: Step;
}

/** What an address holds after a write. */
export interface Cell {
  readonly value: Value;
  /** Absent for a number or a value of unknown type. A reference is `raw`. */
  readonly holding: Holding | undefined;
  readonly step: Step;
  /** It is null because `step` moved from it. */
  readonly moved?: boolean | undefined;
}

/** What a path did to an object, in order. A function's callers replay these. */
export type Event = { readonly value: Value; readonly step: Step } & (
  | { readonly kind: 'allocate'; readonly allocation: Allocation }
  /** With `unknownType`, its destructor was not followed. */
  | { readonly kind: 'free'; readonly how: Free['how']; readonly unknownType: boolean }
  | { readonly kind: 'adopt'; readonly type: Adoption['type'] }
  /** `release()` on its `unique_ptr`. */
  | { readonly kind: 'release' }
  /** Unknown code may keep, change or free it. With `loan`, it may do that only to what the object holds. */
  | { readonly kind: 'escape'; readonly loan?: boolean }
  /** The container's elements changed places. */
  | { readonly kind: 'shuffle' }
  /** The raw pointer was erased from the container that `from` lies in. */
  | { readonly kind: 'remove'; readonly from: Value }
  | { readonly kind: 'shared-from-this' }
);

export function isLoan(event: Event): boolean {
  return event.kind === 'escape' && !!event.loan;
}

/** Something that goes wrong at `step`, on a path that the code shows. */
export type Fault = { readonly value: Value; readonly step: Step } & (
  | {
      readonly kind: 'use-after-free';
      readonly free: Free;
      readonly allocation: Allocation | undefined;
      /** For a local whose scope ended: where its address was stored. */
      readonly lent: Step | undefined;
    }
  /** It is freed by hand while a smart pointer, which may have taken it at `owner`, still holds it. */
  | { readonly kind: 'free-of-owned'; readonly owner: Adoption | undefined }
  | {
      readonly kind: 'double-free';
      readonly how: Free['how'];
      readonly first: Free;
      readonly allocation: Allocation | undefined;
    }
  /** Without an allocation, the value is the address of a variable or lies inside another object. */
  | { readonly kind: 'bad-free'; readonly how: Free['how']; readonly allocation: Allocation | undefined }
  /** The value is a local's address, which `step` put in an object that is returned by value. */
  | { readonly kind: 'returned-view'; readonly holder: Value }
  | { readonly kind: 'use-after-move'; readonly move: Step }
  /** `first` is absent where the value was read from a smart pointer, is `this`, or is a variable's address. */
  | { readonly kind: 'second-owner'; readonly adoption: Adoption; readonly first: Adoption | undefined }
  /** `holder` is the address that last held it. `thrown` says that an exception took the path. */
  | {
      readonly kind: 'leak';
      readonly allocation: Allocation | undefined;
      readonly holder: Value | undefined;
      readonly thrown: Step | undefined;
      /** The fields and globals that have held it, or what is lost with it, from outside. */
      readonly keepers: readonly Variable[];
      /** The write, at `step` or in a callee, that lost it. */
      readonly dropped: Step | undefined;
      readonly released: Step | undefined;
      /** The end of the object that held it. */
      readonly holderFreed: Free | undefined;
    }
  /** The value is what an uninitialised field holds, and it is tested, followed or freed. */
  | { readonly kind: 'unset-read' }
  | { readonly kind: 'unshared-this'; readonly allocation: Allocation | undefined }
);

export type FaultOf<K extends Fault['kind']> = Fault & { readonly kind: K };

/** An object that came from outside the function, and that some path frees, here or in a callee. */
export interface Freeing extends Free {
  readonly value: Value;
}

/** How one path left the function, after its locals died. */
export interface Exit {
  readonly state: State;
  /** The `return` or `throw`, or the end of the body. */
  readonly step: Step;
  readonly result: Value | undefined;
  readonly throws: boolean;
}

export interface FunctionFacts {
  readonly body: Body;
  readonly values: Values;
  readonly faults: readonly Fault[];
  readonly frees: readonly Freeing[];
  /** A sample of real paths, not all of them. Empty for a function that neither moves nor frees a pointer. */
  readonly exits: readonly Exit[];
  /** The fields and globals that it may write a pointer to, itself or through callees. */
  readonly written: ReadonlySet<Variable>;
  /** The containers from which some path took a pointer, to free it or hand it on. */
  readonly drained: ReadonlySet<Value>;
  /** It outgrew the budget, so nothing is known about it. */
  readonly tooComplex: boolean;
}
