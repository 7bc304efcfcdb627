/** What one path knows about one value. Every instance has all the fields, which keeps reading them quick. */
import type { Step } from '../ir/step';
import type { Variable } from '../model/entities';
import type { Adoption, Allocation, Free } from './events';
import type { Value } from './values';

const NONE: readonly never[] = [];

/** How an object last lost a pointer. */
export interface Loss {
  readonly address: Value;
  readonly step: Step;
  readonly overwritten: boolean;
}

export class Attributes {
  allocation: Allocation | undefined;
  freed: Free | undefined;
  owner: Adoption | undefined;
  /** Its smart pointer let go of it, here. */
  released: Step | undefined;
  escaped: boolean;
  /** A fault was reported for it, so later ones are mere consequences. */
  spoiled: boolean;
  /** The written addresses that point into it. */
  holders: readonly Value[];
  /** The fields and globals that have held it. */
  keepers: readonly Variable[];
  loss: Loss | undefined;
  /** What lies at this address changed unseen: unwritten cells under it hold contents of this number, or zero. */
  epoch: number;
  zeroed: boolean;
  /** For the `ITEMS` of a container whose elements are all known: their indexes, in order. */
  sequence: readonly Value[] | undefined;
  sameAs: Value | undefined;
  differsFrom: readonly Value[];
  low: number;
  high: number;

  constructor(old?: Readonly<Attributes>) {
    this.allocation = old?.allocation;
    this.freed = old?.freed;
    this.owner = old?.owner;
    this.released = old?.released;
    this.escaped = old?.escaped ?? false;
    this.spoiled = old?.spoiled ?? false;
    this.holders = old?.holders ?? NONE;
    this.keepers = old?.keepers ?? NONE;
    this.loss = old?.loss;
    this.epoch = old?.epoch ?? 0;
    this.zeroed = old?.zeroed ?? false;
    this.sequence = old?.sequence;
    this.sameAs = old?.sameAs;
    this.differsFrom = old?.differsFrom ?? NONE;
    this.low = old?.low ?? -Infinity;
    this.high = old?.high ?? Infinity;
  }

  /** Takes over what is known only of a value that turned out to be equal. */
  inherit(other: Readonly<Attributes>): void {
    this.allocation ??= other.allocation;
    this.freed ??= other.freed;
    if (!this.owner && !this.released) [this.owner, this.released] = [other.owner, other.released];
    this.escaped ||= other.escaped;
    this.spoiled ||= other.spoiled;
    this.holders = [...this.holders, ...other.holders];
    this.epoch ||= other.epoch;
    this.differsFrom = [...this.differsFrom, ...other.differsFrom];
    this.low = Math.max(this.low, other.low);
    this.high = Math.min(this.high, other.high);
  }
}
