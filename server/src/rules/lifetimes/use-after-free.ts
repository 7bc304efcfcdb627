import { innermost, placeOf } from '../../flow/facts';
import type { Rule } from '../rule';

export const useAfterFree: Rule = {
  id: 'use-after-free',
  severity: 'error',
  docs: {
    summary: 'An object is used after it was freed',
    problem: 'Freeing an object leaves every pointer to it dangling. Following one reads memory that may be reused.',
    bad: `struct Node { int value; };

int take(Node* node) {
    delete node;
    return node->value;
}`,
    good: `struct Node { int value; };

int take(Node* node) {
    int value = node->value;
    delete node;
    return value;
}`,
    silentOn: ['A freed pointer that is only compared, printed or used as a key.'],
    fixes: [],
  },
  *check({ functions, flow }) {
    for (const { faults } of functions.flatMap((fn) => flow.factsWithin(fn))) {
      for (const fault of faults) {
        if (fault.kind !== 'use-after-free' || fault.free.how === 'scope') continue;
        const freed = placeOf(innermost(fault.free.step));
        yield {
          place: placeOf(fault.step),
          message: `\`${fault.step.body.text(fault.step.node)}\` uses an object that was already freed.`,
          related: [{ place: freed, message: 'Freed here.' }],
          consequenceOf: [freed],
        };
      }
    }
  },
};
