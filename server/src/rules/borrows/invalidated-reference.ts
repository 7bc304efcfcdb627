/** A borrow of an element that its container has moved or destroyed. */
import type { Invalidation } from '../../analysis/events';
import { innermost, placeOf, type Step } from '../../ir/step';
import type { Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { methodCallOn } from '../../ownership/uses/mentions';
import { borrowerIn, danglingUsesIn } from '../dangling-uses';
import type { Rule } from '../rule';
import { lineOf, severityOf, subjectOf, trail } from '../stories';

const example = (first: string, use: string): string => `#include <vector>

int firstAfterAdding(std::vector<int>& scores) {
    ${first}
    scores.push_back(0);
    return ${use};
}`;

const CHANGES: Readonly<Record<Invalidation, string>> = {
  grow: 'moves the elements of',
  'may-grow': 'may move the elements of',
  erase: 'removes or moves that element of',
  'may-erase': 'may remove or move that element of',
  replace: 'replaces the contents of',
};

export const invalidatedReference: Rule = {
  id: 'invalidated-reference',
  severity: 'error',
  refines: ['use-after-free'],
  docs: {
    summary: 'A pointer, reference, iterator or view is used after its container changed',
    problem:
      'A `vector` or a `string` that outgrows its room moves its elements to a new block, and any container destroys ' +
      'the elements that it erases. What pointed at them is left on the old place. A range-based `for` holds ' +
      'iterators too. It is a warning where the container may still have had room.',
    bad: example('int& first = scores.front();', 'first'),
    good: example('int first = scores.front();', 'first'),
    silentOn: [
      'A `list`, a `map` or a `set` that keeps the element, and references into an unordered container or a `deque` that grows at an end.',
      'A container that has reserved room.',
      'An index, the iterator that `erase` returns, and the object behind an element that is itself a pointer.',
      'A callee that changes the container only at times, where the caller cannot tell when.',
    ],
    fixes: [],
  },
  *check(context) {
    for (const fault of danglingUsesIn(context, 'element')) {
      const { step, free, value, lent } = fault;
      const how = free.how as Invalidation;
      const container = value.variable ?? containerNamedAt(free.step);
      if (how === 'may-grow' && !fault.inRun && container && !container.fn && isReserved(context.program, container))
        continue;
      const name = container ? `\`${container.name}\`` : 'its container';
      const walked = lent?.node.kind === 'range-for' || (lent && lent.body.parentOf(lent.node)?.kind === 'range-for');
      const borrower = walked ? 'The loop' : (borrowerIn(fault) ?? subjectOf(step));
      yield {
        place: placeOf(step),
        severity: how.startsWith('may') ? 'warning' : severityOf(fault),
        message:
          `${borrower} ${walked ? 'goes on through' : 'still points into'} ${name}, but ${subjectOf(free.step)} on ` +
          `${lineOf(free.step, step)} ${CHANGES[how]} ${name}, so this may read garbage or crash. ${adviceFor(how, !!walked)}`,
        related: [
          ...trail(lent, 'It is borrowed here.'),
          ...trail(free.step, `${container ? name : 'The container'} changes here.`),
          ...trail(step, 'It is used here.').slice(1),
        ],
      };
    }
  },
};

function adviceFor(how: Invalidation, walked: boolean): string {
  if (how.endsWith('erase'))
    return walked
      ? 'Use an iterator, and go on from the one that `erase` returns.'
      : 'Copy what you need first, or go on from the iterator that `erase` returns.';
  return walked ? 'Loop by index, or over a copy.' : 'Keep an index or a copy, or look it up again.';
}

/** A container that came by reference has no name of its own in the machine. */
function containerNamedAt(step: Step): Variable | undefined {
  const { body, node } = innermost(step);
  const changed =
    node.kind === 'call' && node.callee.kind === 'member'
      ? node.callee.object
      : node.kind === 'assign'
        ? node.target
        : undefined;
  return changed && body.variableOf(changed);
}

/** Some code reserves room in it, which no single function need show. */
function isReserved(program: Program, container: Variable): boolean {
  return program.usesOf(container).some(({ body, node }) => methodCallOn(body, node)?.name === 'reserve');
}
