/** What one path knows about one value. Every instance has all the fields, which keeps reading them quick. */
import type { Variable } from '../model/entities';
import type { ExprOf } from '../syntax/ast';
import type { Adoption, Allocation, Free, Step } from './facts';
import type { Value } from './values';

const NONE: readonly never[] = [];

export class Traits {
  allocation: Allocation | undefined;
  freed: Free | undefined;
  owner: Adoption | undefined;
  /** Its smart pointer let go of it, here. */
  released: Step | undefined;
  escaped: boolean;
  /** A fault was reported for it, so later ones are mere consequences. */
  spoiled: boolean;
  used: boolean;
  /** The address that it was last written to. */
  holder: Value | undefined;
  /** The fields and globals that have held it. */
  keepers: readonly Variable[];
  /** The latest write over a field or element that held it. */
  dropped: Step | undefined;
  /** For a local variable: where its address was last given to something older. */
  lent: Step | undefined;
  /** The call that picked it out of a structure. */
  soughtBy: ExprOf<'call'> | undefined;
  /** Unknown code changed what lies at this address: unwritten cells under it hold contents of this number. */
  epoch: number;
  sameAs: Value | undefined;
  differsFrom: readonly Value[];
  low: number | undefined;
  high: number | undefined;

  constructor(old?: Readonly<Traits>) {
    this.allocation = old?.allocation;
    this.freed = old?.freed;
    this.owner = old?.owner;
    this.released = old?.released;
    this.escaped = old?.escaped ?? false;
    this.spoiled = old?.spoiled ?? false;
    this.used = old?.used ?? false;
    this.holder = old?.holder;
    this.keepers = old?.keepers ?? NONE;
    this.dropped = old?.dropped;
    this.lent = old?.lent;
    this.soughtBy = old?.soughtBy;
    this.epoch = old?.epoch ?? 0;
    this.sameAs = old?.sameAs;
    this.differsFrom = old?.differsFrom ?? NONE;
    this.low = old?.low;
    this.high = old?.high;
  }

  /** Takes over what is known only of a value that turned out to be equal. */
  inherit(other: Readonly<Traits>): void {
    this.allocation ??= other.allocation;
    this.freed ??= other.freed;
    if (!this.owner && !this.released) [this.owner, this.released] = [other.owner, other.released];
    this.escaped ||= other.escaped;
    this.spoiled ||= other.spoiled;
    this.used ||= other.used;
    this.holder ??= other.holder;
    if (this.keepers.length === 0) this.keepers = other.keepers;
    this.dropped ??= other.dropped;
    this.lent ??= other.lent;
    this.epoch ||= other.epoch;
    this.low ??= other.low;
    this.high ??= other.high;
  }
}
