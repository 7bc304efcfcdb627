/** Reports an object that is touched after it was freed. */
import { readFirst } from '../../fixes/frees/read-first';
import { chainOf, placeOf, type Step } from '../../ir/step';
import type { Place } from '../../source/source-file';
import { lastPart } from '../../syntax/ast';
import { danglingUsesIn, observerBehind, type DanglingUse } from '../dangling-uses';
import type { Fix, Rule } from '../rule';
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
    fixes: [
      '**Read the field before the `delete`** (unsafe), where the next statement or the step of a loop reads it. It is withheld where a destructor uses the field.',
    ],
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
        fixes: fixesFor(fault),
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

function fixesFor({ step, free }: DanglingUse): Fix[] {
  const { body, node: read } = step;
  const { node: freeing } = free.step;
  if (read.kind !== 'member' || !read.arrow || freeing.kind !== 'delete' || step.inner || free.step.inner) return [];
  if (free.step.body !== body || !body.variableOf(read)) return [];
  const title = `Read \`${lastPart(read.name).text}\` before the \`delete\``;
  return [{ title, safety: 'unsafe', build: (plan) => readFirst(plan, body, freeing, read) }];
}

function adviceFor({ node, inner }: Step): string {
  return node.kind === 'member' && !inner ? ' Take what you need from it before it is freed.' : '';
}

/** The assignment operators in which the free happens. */
function selfAssignmentsBehind({ free }: DanglingUse): Place[] {
  return chainOf(free.step).flatMap(({ body: { fn } }) => (fn?.name === 'operator=' ? fn.place : []));
}
