/** A walk that overwrites the structure it walks. */
import { isPointer, isReference } from '../../model/types';
import { referenceCursorsIn } from '../../ownership/sites/reference-cursors';
import { walkWithPointer } from '../../fixes/owners/walk-with-pointer';
import type { Rule } from '../rule';

const example = (cursor: string): string => `#include <memory>

struct Node { std::shared_ptr<Node> next; };

struct List {
    std::shared_ptr<Node> head;
    int length() {
        int n = 0;
        for (${cursor} at = head; at; at = at->next) n++;
        return n;
    }
};`;

export const destructiveTraversal: Rule = {
  id: 'destructive-traversal',
  severity: 'warning',
  docs: {
    summary: 'An owning pointer, or a reference to one, is used as a cursor',
    problem:
      'A reference cannot be moved to something else. It is another name for the pointer that it was bound to, so ' +
      '`at = at->next` overwrites the head of the list, and every node that the loop passes is lost. A method that ' +
      'walks with the head itself does the same.',
    bad: example('auto&'),
    good: example('auto'),
    silentOn: [
      'Deliberate unlinking: a destructor, a `pop` or `erase`, a loop that frees the nodes that it passes.',
      "A reference to another cursor, such as a parser's position.",
      'A member that is a cursor of its own, a head that is saved first, and a ring that is turned.',
    ],
    fixes: [
      'Walk with a copy of the pointer or, where links are changed too, with a pointer to the link (unsafe: the nodes live on, and only the author knows that this was meant).',
    ],
  },
  *check({ functions, ownership }) {
    for (const found of functions.flatMap((fn) => referenceCursorsIn(ownership, fn))) {
      const { body, cursor, owner, steps } = found;
      const aliased = isReference(cursor.type);
      const bound = owner === cursor && aliased ? "the caller's pointer" : `\`${owner.displayName}\``;
      const cause = aliased ? `\`${cursor.name}\` is a reference, so this` : 'This';
      const fate = isPointer(cursor.valueType, 'raw') ? 'lost' : 'destroyed';
      yield {
        place: body.place(steps[0]!),
        message: `${cause} step overwrites ${bound} itself. Each node that the loop passes is ${fate}.`,
        related: [
          ...(aliased ? [{ place: cursor.place, message: `\`${cursor.name}\` is another name for ${bound}.` }] : []),
          ...(owner === cursor && aliased ? [] : [{ place: owner.place, message: `${bound} holds the structure.` }]),
          ...steps.slice(1).map((step) => ({ place: body.place(step), message: 'This step overwrites it too.' })),
        ],
        fixes: [{ title: 'Walk with a pointer', safety: 'unsafe', build: (plan) => walkWithPointer(plan, found) }],
        explains: steps.map((step) => body.place(step)),
      };
    }
  },
};
