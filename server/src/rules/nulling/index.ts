import type { Rule } from '../rule';

export const NULLING: readonly Rule[] = [];
