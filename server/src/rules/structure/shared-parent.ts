import { cycleReportedAt } from '../../ownership/cycles/field-cycles';
import type { Rule } from '../rule';
import { forwardOwnerFix, storyOf, weakFix } from './cycle-story';

export const sharedParent: Rule = {
  id: 'shared-parent',
  severity: 'warning',
  keepsBehaviour: true,
  docs: {
    summary: 'A back link is a `shared_ptr`, so parent and child keep each other alive',
    problem:
      'A `shared_ptr` frees its object when the last owner lets go. If a parent owns its child and the child owns its ' +
      'parent, each always has an owner left, so neither is freed and neither destructor runs. The same goes for ' +
      '`next` and `prev` in a list, and for a part that points to its whole. Ownership should run one way only.',
    bad: `#include <memory>

struct Node {
    std::shared_ptr<Node> next;
    std::shared_ptr<Node> prev;
};

void link(std::shared_ptr<Node> first, std::shared_ptr<Node> second) {
    first->next = second;
    second->prev = first;
}`,
    good: `#include <memory>

struct Node {
    std::shared_ptr<Node> next;
    std::weak_ptr<Node> prev;
};

void link(std::shared_ptr<Node> first, std::shared_ptr<Node> second) {
    first->next = second;
    second->prev = first;
}`,
    silentOn: [
      'Chains that only lead up, such as a scope that holds the scope around it.',
      'It is advice rather than a warning where the destructor of the structure, or `main`, cuts the links by hand.',
    ],
    fixes: [
      'Make the back link a `weak_ptr` and read it through `lock()`. This is withheld where the back link is all that keeps its target alive.',
      'Make the forward link a `unique_ptr` and the back link a raw pointer, where nothing else shares the objects.',
    ],
  },
  *check({ classes, ownership }) {
    for (const field of classes.flatMap(({ fields }) => fields)) {
      const cycle = cycleReportedAt(ownership, field);
      if (!cycle?.isBackLink) continue;
      const { hops, fields, cut } = cycle;
      const forward = hops.findLast((hop) => hop.field !== field && hop.shared)?.field ?? hops[1]!.field!;
      const fault = `\`${field.displayName}\` is a \`shared_ptr\` back to the object that owns this one through \`${forward.displayName}\``;
      yield {
        place: field.place,
        message: cut
          ? `${fault}. They are freed only because the links are cut by hand; a \`weak_ptr\` would need no such care.`
          : `${fault}. Each keeps the other alive, so neither is ever freed.`,
        related: storyOf(hops, cut),
        fixes: [weakFix(ownership, field, cycle), ...forwardOwnerFix(ownership, cycle)],
        explains: fields.map(({ place }) => place),
        ...(cut ? { severity: 'info' } : { cycle: fields }),
      };
    }
  },
};
