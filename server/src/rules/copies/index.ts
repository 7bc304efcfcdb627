import type { Rule } from '../rule';

export const COPIES: readonly Rule[] = [];
