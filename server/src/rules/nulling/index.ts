import type { Rule } from '../rule';
import { lostAssignment } from './lost-assignment';
import { missingNull } from './missing-null';
import { redundantNull } from './redundant-null';
import { staleLink } from './stale-link';
import { uninitializedPointer } from './uninitialized-pointer';

export const NULLING: readonly Rule[] = [missingNull, lostAssignment, staleLink, uninitializedPointer, redundantNull];
