import type { Rule } from '../rule';
import { useAfterFree } from './use-after-free';

export const LIFETIMES: readonly Rule[] = [useAfterFree];
