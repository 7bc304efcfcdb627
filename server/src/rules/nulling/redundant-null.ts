/** Nulling that a smart pointer's destructor does anyway. */
import { removeNulling } from '../../fixes/nulling/remove-nulling';
import type { Rule } from '../rule';
import { needlessNullsIn } from './redundant-null/needless-nulls';

const example = (nulling: string): string => `#include <memory>

struct Node { std::unique_ptr<Node> next; };

void pop(std::unique_ptr<Node>& head) {
    std::unique_ptr<Node> old = std::move(head);
    head = std::move(old->next);${nulling}
}`;

export const redundantNull: Rule = {
  id: 'redundant-null',
  severity: 'hint',
  keepsBehaviour: true,
  docs: {
    summary: 'A smart link is nulled on a node that dies right after',
    problem:
      'When a node is destroyed, its smart pointers let go of their objects by themselves. Nulling them first is a ' +
      'habit from raw pointers, and makes the reader look for a reason.',
    bad: example('\n    old->next = nullptr;'),
    good: example(''),
    silentOn: [
      'A node that is returned, stored, or may have another owner.',
      'Links that form a cycle or a ring, where the null is what lets the node die.',
      'A node whose destructor uses the link.',
    ],
    fixes: [
      'Remove the statement. It is safe where the link is empty already, or the node has one owner and what it links to only frees memory as it dies.',
      'It is withheld where a destructor that does something would run later.',
    ],
  },
  *check({ functions, ownership }) {
    for (const { body, statement, node, link } of functions.flatMap((fn) => needlessNullsIn(ownership, fn))) {
      yield {
        place: body.place(statement.expr),
        message: `The node in \`${node.name}\` is about to be destroyed, and \`${link.displayName}\` lets go by itself then. This line changes nothing.`,
        related: [{ place: link.place, message: `\`${link.displayName}\` is a smart pointer.` }],
        redundant: true,
        fixes: [
          {
            title: 'Remove the nulling',
            safety: 'safe',
            build: (plan) => removeNulling(plan, body, statement, node, link),
          },
        ],
      };
    }
  },
};
