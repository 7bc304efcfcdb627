/** Reports an object that is touched after it was freed. */
import { chainOf, placeOf, type Step } from '../../ir/step';
import type { Place } from '../../source/source-file';
import { danglingUsesIn, observerBehind, type DanglingUse } from '../dangling-uses';
import type { Rule } from '../rule';
import { allocationTrail, causesOf, freeTrail, lineOf, objectNoun, severityOf, subjectOf, trail } from '../stories';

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
    for (const fault of danglingUsesIn(context, 'object')) {
      const { step, free, allocation } = fault;
      const observer = observerBehind(context.ownership, fault);
      const returned = step.node.kind === 'return' && free.step.node === step.node && !step.inner;
      // A caller that follows the result shows the fault better.
      if (step.node.kind === 'return' && !step.inner && context.program.callsTo(step.body.fn!).length > 0) continue;
      yield {
        place: placeOf(step),
        severity: severityOf(fault),
        message: returned
          ? `This returns a pointer to the ${objectNoun(allocation)} that a local frees as the function ends, so the caller gets a dangling pointer.`
          : `${subjectOf(step)} uses the ${objectNoun(allocation)} that was freed on ${lineOf(free.step, step)}, ` +
            `so it may read garbage or crash.${adviceFor(step)}`,
        related: [...allocationTrail(allocation), ...freeTrail(free), ...trail(step, 'It is used here.').slice(1)],
        consequenceOf: [
          ...causesOf(fault, free.step),
          placeOf(step),
          ...selfAssignmentsBehind(fault),
          ...(observer ? [observer.place] : []),
        ],
      };
    }
  },
};

function adviceFor({ node, inner }: Step): string {
  return node.kind === 'member' && !inner ? ' Take what you need from it before it is freed.' : '';
}

/** The assignment operators in which the free happens. */
function selfAssignmentsBehind({ free }: DanglingUse): Place[] {
  return chainOf(free.step).flatMap(({ body: { fn } }) => (fn?.name === 'operator=' ? fn.place : []));
}
