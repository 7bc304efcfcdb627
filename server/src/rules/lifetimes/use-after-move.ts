/** Reports a smart pointer that is followed after it was moved from. */
import { placeOf } from '../../ir/step';
import { pointerFollowedBy } from '../dangling-uses';
import type { Rule } from '../rule';
import { faultsIn, lineOf, quote, severityOf, trail } from '../stories';

export const useAfterMove: Rule = {
  id: 'use-after-move',
  severity: 'error',
  docs: {
    summary: 'A smart pointer is followed after it was moved from',
    problem:
      '`std::move` hands the object to another smart pointer and leaves the first one null. Following that one crashes.',
    bad: `#include <memory>
#include <vector>

struct Node { int depth = 0; };

void add(std::vector<std::unique_ptr<Node>>& nodes, std::unique_ptr<Node> node) {
    nodes.push_back(std::move(node));
    node->depth = 1;
}`,
    good: `#include <memory>
#include <vector>

struct Node { int depth = 0; };

void add(std::vector<std::unique_ptr<Node>>& nodes, std::unique_ptr<Node> node) {
    node->depth = 1;
    nodes.push_back(std::move(node));
}`,
    silentOn: [
      'A moved-from pointer that is tested for null, reset or given a new value.',
      'A `std::move` into a function that ownlint cannot see, which may leave the pointer alone.',
    ],
    fixes: [],
  },
  *check(context) {
    for (const fault of faultsIn(context, 'use-after-move')) {
      const { step, move, value } = fault;
      const { body, node } = step;
      const pointer = step.inner ? undefined : pointerFollowedBy(node);
      const name = pointer ? quote(body, pointer) : `\`${value.variable?.name ?? 'The pointer'}\``;
      yield {
        place: placeOf(step),
        severity: severityOf(fault),
        message:
          `${name} is null here, because it was moved from on ${lineOf(move, step)}, so following it crashes. ` +
          'Use it before the move, or use the pointer that it was moved to.',
        related: [...trail(move, 'It is moved from here.'), ...trail(step, 'It is followed here.').slice(1)],
      };
    }
  },
};
