import type { Rule } from '../rule';
import { missingDestructor } from './missing-destructor';
import { needlessShared } from './needless-shared';
import { nonVirtualDestructor } from './non-virtual-destructor';
import { owningRaw } from './owning-raw';
import { recursiveDestruction } from './recursive-destruction';
import { sharedCycle } from './shared-cycle';
import { sharedParent } from './shared-parent';
import { sharedRegistry } from './shared-registry';
import { uniqueParent } from './unique-parent';

export const STRUCTURE: readonly Rule[] = [
  sharedParent,
  sharedCycle,
  uniqueParent,
  missingDestructor,
  nonVirtualDestructor,
  owningRaw,
  needlessShared,
  recursiveDestruction,
  sharedRegistry,
];
