/** Checks marked programs against the Lifetimes and Borrows rules alone, so that no other family explains a finding away. */
import { BORROWS } from '../../server/src/rules/borrows';
import { LIFETIMES } from '../../server/src/rules/lifetimes';
import { expectMarked } from './project';

const select = [...LIFETIMES, ...BORROWS].filter(({ severity }) => severity !== 'hint').map(({ id }) => id);

export function expectLifetimes(program, options = {}) {
  expectMarked(program, { select, ...options });
}
