/**
 * What a function does for its callers, as plain data: a few cases, each with the conditions on its inputs under which
 * it may happen, its events in order, and its result. Everything is a number or a string, so a summary can be hashed,
 * stored or sent to a thread. `summarize.ts` makes one, and `apply-summary.ts` replays it.
 */
import type { Allocator, Deallocator } from '../ir/graph';
import type { Symbols } from '../ir/symbols';
import type { Holding } from '../model/types';
import { cached } from '../source/maps';
import type { Basis } from './assumptions';
import type { Change, PlainAction } from './events';

/** An index into `Summary.terms`. */
export type TermId = number;
/** An index into `Summary.symbols`: a variable, a type, a routine or a step. */
export type SymbolId = number;

/** A value, in terms of what the caller passes. Position -1 is the place of a result that is an object. */
export type Term =
  | { readonly kind: 'constant'; readonly number: number }
  | { readonly kind: 'text' | 'symbol'; readonly text: string }
  | { readonly kind: 'global' | 'function' | 'unset'; readonly symbol: SymbolId }
  | { readonly kind: 'this' | 'fresh' }
  | { readonly kind: 'argument'; readonly position: number }
  | { readonly kind: 'field'; readonly object: TermId; readonly key: SymbolId | string }
  | { readonly kind: 'element'; readonly base: TermId; readonly index: TermId }
  | { readonly kind: 'content'; readonly address: TermId; readonly type: SymbolId }
  | { readonly kind: 'operation'; readonly symbol: string; readonly left: TermId; readonly right: TermId }
  | { readonly kind: 'opaque'; readonly basis: Basis };

export interface Requirement {
  readonly relation: '==' | '<';
  readonly left: TermId;
  readonly right: TermId;
  readonly holds: boolean;
}

export type Effect = { readonly value: TermId; readonly step: SymbolId } & (
  | {
      readonly kind: 'write';
      readonly stored: TermId;
      readonly holding: Holding | null;
      readonly moved: boolean;
      readonly lowered: boolean;
    }
  | { readonly kind: 'allocate'; readonly how: Allocator; readonly type: SymbolId; readonly closure: SymbolId | null }
  | { readonly kind: 'free'; readonly how: Deallocator; readonly type: SymbolId }
  | { readonly kind: 'adopt' | 'copy'; readonly type: SymbolId }
  | { readonly kind: 'remove'; readonly from: TermId }
  | { readonly kind: 'invalidate'; readonly change: Change; readonly type: SymbolId }
  | { readonly kind: 'arrange'; readonly sequence: readonly TermId[] | null }
  | { readonly kind: 'clobber'; readonly routine: SymbolId; readonly virtual: boolean }
  | { readonly kind: PlainAction }
);

export interface Case {
  /** The case may happen where all the requirements of one route hold. */
  readonly routes: readonly (readonly Requirement[])[];
  /** Its routes say less than its paths assumed. */
  readonly loose: boolean;
  readonly effects: readonly Effect[];
  readonly result: TermId | null;
  readonly thrown: { readonly type: SymbolId | null; readonly step: SymbolId } | null;
  /** What a caller can tell the case by. */
  readonly verdict: string;
}

export interface Summary {
  readonly symbols: readonly string[];
  readonly terms: readonly Term[];
  readonly cases: readonly Case[];
  /** The cases give only what all paths of a verdict agree on. The callee's effects stand in for the rest. */
  readonly coarse: boolean;
  /** Every path was followed, so a call that fits no case does not return. */
  readonly complete: boolean;
  /** The inputs that it may follow or free. A fault with one stays latent until a caller passes something dead. */
  readonly uses: readonly TermId[];
  /** The containers among its inputs whose elements or size it touches. */
  readonly containers: readonly TermId[];
  /** The routines whose summary, graph or effects it rests on. */
  readonly lookups: readonly string[];
}

const linked = new WeakMap<Summary, readonly unknown[]>();

/** What the summary's symbols stand for. Its maker passes `known`, which spares the search. */
export function thingsOf(summary: Summary, symbols: Symbols, known?: readonly unknown[]): readonly unknown[] {
  return cached(linked, summary, () => known ?? summary.symbols.map((id) => symbols.resolve(id)));
}
