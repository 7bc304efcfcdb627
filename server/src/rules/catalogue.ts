/** All rules, by family. */
import { BORROWS } from './borrows';
import { COPIES } from './copies';
import { LIFETIMES } from './lifetimes';
import { NULLING } from './nulling';
import type { Rule } from './rule';
import { STRUCTURE } from './structure';

export const FAMILIES: Readonly<Record<string, readonly Rule[]>> = {
  Structure: STRUCTURE,
  Nulling: NULLING,
  Copies: COPIES,
  Lifetimes: LIFETIMES,
  Borrows: BORROWS,
};

export const RULES: readonly Rule[] = Object.values(FAMILIES).flat();

export function ruleById(id: string): Rule | undefined {
  return RULES.find((rule) => rule.id === id);
}
