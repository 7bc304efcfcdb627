/** Reports an object that is touched after it was freed. */
import { placeOf, type Step } from '../../ir/step';
import type { Rule } from '../rule';
import {
  allocationTrail,
  causesOf,
  faultsIn,
  freeTrail,
  lineOf,
  objectNoun,
  subjectOf,
  trail,
  severityOf,
} from '../stories';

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
    silentOn: [
      'A freed pointer that is only compared, printed or used as a key.',
      'An object that a callee frees only sometimes, where the caller cannot tell when.',
    ],
    fixes: [],
  },
  *check(context) {
    for (const fault of faultsIn(context, 'use-after-free')) {
      const { step, free, allocation } = fault;
      const returned = step.node.kind === 'return' && free.step.node === step.node && !step.inner;
      // A caller that follows the result shows the fault better.
      if (free.how === 'scope' || (returned && context.program.callsTo(step.body.fn!).length > 0)) continue;
      yield {
        place: placeOf(step),
        severity: severityOf(fault),
        message: returned
          ? `This returns a pointer to the ${objectNoun(allocation)} that a local frees as the function ends, so the caller gets a dangling pointer.`
          : `${subjectOf(step)} uses the ${objectNoun(allocation)} that was freed on ${lineOf(free.step, step)}, ` +
            `so it may read garbage or crash.${adviceFor(step)}`,
        related: [...allocationTrail(allocation), ...freeTrail(free), ...trail(step, 'It is used here.').slice(1)],
        consequenceOf: [...causesOf(fault, free.step), placeOf(step)],
      };
    }
  },
};

function adviceFor({ node, inner }: Step): string {
  return node.kind === 'member' && !inner ? ' Take what you need from it before it is freed.' : '';
}
