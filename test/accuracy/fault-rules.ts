/** Which findings count as the report of which fault. */
import type { Finding } from './linting';

const CYCLES = ['shared-cycle', 'shared-parent'];
const LOST = ['leak', 'missing-destructor'];
const DANGLING = [
  'use-after-free',
  'escaping-local',
  'dangling-observer',
  'dangling-temporary',
  'dangling-capture',
  'invalidated-reference',
];
const FREED_TWICE = ['double-free', 'double-owner', 'unique-parent'];

export const RULES_FOR_BUG: Record<string, string[]> = {
  leak: LOST,
  'use-after-free': [...DANGLING, 'self-assignment', 'missing-null'],
  'double-free': [...FREED_TWICE, 'use-after-free', 'shallow-copy'],
  'mismatched-delete': ['bad-delete'],
  'dangling-member': ['missing-null', 'dangling-observer', 'use-after-free', 'double-free'],
  'shallow-copy': ['shallow-copy'],
  cycle: CYCLES,
  'non-virtual-destructor': ['non-virtual-destructor'],
};

const MEMORY_ERRORS = [...DANGLING, ...FREED_TWICE, 'bad-delete', 'use-after-move', 'expired-lock'];

export function claimsLeak({ rule }: Finding): boolean {
  return [...LOST, ...CYCLES, 'non-virtual-destructor'].includes(rule);
}

/**
 * Warnings of a risk, such as a member left unnulled or a class that must not be copied, can be true of a program
 * that runs cleanly. They neither accuse a clean program nor earn a faulty one. A copy that is seen is an error.
 */
export function claimsMemoryError({ rule, severity }: Finding): boolean {
  return (
    [...MEMORY_ERRORS, 'non-virtual-destructor'].includes(rule) || (rule === 'shallow-copy' && severity === 'error')
  );
}

/** The sanitizer sees a delete through a non-virtual base only where the sizes differ, so a clean run refutes none. */
export function accuses(finding: Finding): boolean {
  return finding.rule !== 'non-virtual-destructor' && (claimsLeak(finding) || claimsMemoryError(finding));
}
