import type { Rule } from '../rule';
import { lostAssignment } from './lost-assignment';
import { missingNull } from './missing-null';
import { uninitializedPointer } from './uninitialized-pointer';

export const NULLING: readonly Rule[] = [missingNull, lostAssignment, uninitializedPointer];
