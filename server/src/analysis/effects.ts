/**
 * What a routine may do on any path, itself or through its callees: an escape analysis that ignores the order of
 * instructions. It stands in for the calls that the machine does not follow.
 */
import type { FieldSet } from './field-set';

/** The masks have two bits for `this` and for each parameter: the object that it points to, and what that leads to. */
export interface Effects {
  /** Stored, freed, or given to unknown code. */
  keeps: number;
  /** Given to unknown code, which may change any of it. */
  exposes: number;
  /** Written other than through a named field. */
  overwrites: number;
  frees: number;
  returns: number;
  /** The fields and globals that it may write. */
  fields: FieldSet;
  /** It may write memory other than its own variables. */
  writes: boolean;
  allocates: boolean;
  /** It may change the size of a container, or the text of a string, that is not its own. */
  resizes: boolean;
  /** It may allocate, free, or store a pointer outside its own variables. */
  movesPointers: boolean;
  /** It may run code that is out of view. */
  unknown: boolean;
}

/** The parameters from this one on share their bits. */
const LAST = 14;
export const WHOLES = 0x15555555;

/** Position 0 is `this`. */
export const itself = (position: number): number => 1 << (2 * Math.min(position, LAST));
export const contentsOf = (position: number): number => itself(position) << 1;
export const deepened = (mask: number): number => (mask & ~WHOLES) | ((mask & WHOLES) << 1);

export function joinFlags(effects: Effects, other: Effects): void {
  effects.allocates ||= other.allocates;
  effects.resizes ||= other.resizes;
  effects.movesPointers ||= other.movesPointers;
  effects.unknown ||= other.unknown;
}
