import type { Rule } from '../rule';
import { badDelete } from './bad-delete';
import { badSharedFromThis } from './bad-shared-from-this';
import { doubleFree } from './double-free';
import { doubleOwner } from './double-owner';
import { escapingLocal } from './escaping-local';
import { leak } from './leak';
import { preferMake } from './prefer-make';
import { unownedThis } from './unowned-this';
import { unsafeReclaim } from './unsafe-reclaim';
import { useAfterFree } from './use-after-free';
import { useAfterMove } from './use-after-move';

export const LIFETIMES: readonly Rule[] = [
  leak,
  useAfterFree,
  doubleFree,
  badDelete,
  useAfterMove,
  escapingLocal,
  doubleOwner,
  badSharedFromThis,
  unownedThis,
  unsafeReclaim,
  preferMake,
];
