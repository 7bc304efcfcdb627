import type { Rule } from '../rule';
import { missingDestructor } from './missing-destructor';
import { nonVirtualDestructor } from './non-virtual-destructor';
import { recursiveDestruction } from './recursive-destruction';

export const STRUCTURE: readonly Rule[] = [missingDestructor, nonVirtualDestructor, recursiveDestruction];
