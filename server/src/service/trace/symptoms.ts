/** Which of the machine's problems bear out a rule's finding. Another problem on the same lines tells another story. */
import type { Problem } from '../../analysis/faults';

type Kinds = readonly Problem['kind'][];

const LOSS: Kinds = ['leak', 'cycle'];
const MISUSE: Kinds = [
  'use-after-free',
  'outlives-temporary',
  'expired-lock',
  'free-of-owned',
  'double-free',
  'bad-free',
  'second-owner',
];

/** With none, the statement itself is the fault. */
const SYMPTOMS: Readonly<Record<string, Kinds>> = {
  leak: LOSS,
  'missing-destructor': LOSS,
  'shared-cycle': LOSS,
  'shared-parent': LOSS,
  'shared-registry': LOSS,
  'non-virtual-destructor': [...LOSS, 'bad-free'],
  'uninitialized-pointer': ['unset-read', 'bad-free'],
  'use-after-move': ['use-after-move'],
  'bad-shared-from-this': ['unshared-this'],
  'destructive-traversal': [],
  'lost-assignment': [],
  'unique-copy': [],
  'unsafe-reclaim': [],
};

export function symptomsOf(rule: string): Kinds {
  return SYMPTOMS[rule] ?? MISUSE;
}
