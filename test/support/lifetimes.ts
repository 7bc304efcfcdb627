/** Checks marked programs against the Lifetimes rules alone, so that no other family explains a finding away. */
import { LIFETIMES } from '../../server/src/rules/lifetimes';
import { expectMarked } from './project';

const select = LIFETIMES.filter(({ severity }) => severity !== 'hint').map(({ id }) => id);

export function expectLifetimes(program, options = {}) {
  expectMarked(program, { select, ...options });
}
