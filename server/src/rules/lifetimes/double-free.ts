/** Reports an object that is freed twice. */
import { innermost, placeOf, type Step } from '../../ir/step';
import { isPointer } from '../../model/types';
import { twinFieldsIn, type TwinFields } from './double-free/twin-fields';
import type { Finding, Rule } from '../rule';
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

export const doubleFree: Rule = {
  id: 'double-free',
  severity: 'error',
  docs: {
    summary: 'An object is freed twice',
    problem:
      'Freeing an object a second time corrupts the heap, and usually ends the program. It happens when two pointers ' +
      'lead to one object, or when you `delete` what a destructor or a smart pointer frees anyway. A ' +
      'destructor that frees two fields gets a warning where a method leaves one object in both.',
    bad: `struct Node { int value; };

void drop(Node* head) {
    Node* tail = head;
    delete head;
    delete tail;
}`,
    good: `struct Node { int value; };

void drop(Node* head) {
    delete head;
}`,
    silentOn: [
      'A pointer that is set to null between the two, since deleting null does nothing.',
      'Two frees on branches that exclude each other.',
      'A `delete` of `get()` that is followed by `release()`.',
    ],
    fixes: [],
  },
  *check(context) {
    yield* context.functions.flatMap((fn) => twinFieldsIn(context.ownership, fn)).map(freedThroughBoth);
    for (const fault of faultsIn(context, 'double-free')) {
      const { step, first, allocation, how, value } = fault;
      // Two smart pointers whose objects the path never saw can only have been assumed to be equal.
      if (how === 'smart' && first.how === 'smart' && !allocation && isPointer(value.type, 'unique')) continue;
      yield {
        place: placeOf(step),
        severity: severityOf(fault),
        message:
          `${secondFree(step)} frees the ${objectNoun(allocation)} that was already freed on ` +
          `${lineOf(first.step, step)}. Freeing it twice corrupts the heap or crashes.`,
        related: [
          ...allocationTrail(allocation),
          ...freeTrail(first),
          ...trail(step, 'It is freed again here.').slice(1),
        ],
        consequenceOf: [...causesOf(fault, first.step), ...(endsTwin(step, first.step) ? causesOf(fault, step) : [])],
      };
    }
    for (const fault of faultsIn(context, 'free-of-owned')) {
      const { step, owner, value } = fault;
      const holder = value.origin ? `\`${value.origin.name}\`` : 'a smart pointer';
      yield {
        place: placeOf(step),
        severity: severityOf(fault),
        message:
          `${subjectOf(step)} frees an object that ${holder} still owns and will free again, which corrupts the heap ` +
          'or crashes. Leave it to the smart pointer, or call `reset()` on that.',
        related: [
          ...trail(owner?.step, 'The smart pointer takes it here.'),
          ...trail(step, 'It is freed here.').slice(1),
        ],
      };
    }
  },
};

function freedThroughBoth({ first, second, joined }: TwinFields): Finding {
  return {
    place: placeOf(second),
    severity: 'warning',
    message:
      `\`${second.body.fn!.name}\` frees both \`${first.field.name}\` and \`${second.field.name}\`, but ` +
      `${lineOf(joined, second)} leaves one object in the two. Freeing it twice corrupts the heap or crashes.`,
    related: [
      { place: placeOf(joined), message: 'Both hold the object from here on.' },
      { place: placeOf(first), message: 'It is freed here first.' },
    ],
  };
}

/** A destructor frees what a method of its class has freed, as happens to the copy of an object. */
function endsTwin(second: Step, first: Step): boolean {
  const { fn, owner } = innermost(second).body;
  return fn?.role === 'destructor' && owner === innermost(first).body.owner;
}

function secondFree(step: Step): string {
  const { fn } = innermost(step).body;
  const byDestructor = step.node.kind === 'delete' && step.inner && fn?.role === 'destructor';
  return byDestructor ? `${subjectOf(step)} runs \`${fn.name}\`, which` : subjectOf(step);
}
