import { destroyInLoop } from '../../fixes/classes/unchain';
import { recursiveChain } from '../../ownership/classes/chains';
import type { Rule } from '../rule';

export const recursiveDestruction: Rule = {
  id: 'recursive-destruction',
  severity: 'info',
  keepsBehaviour: true,
  docs: {
    summary: 'A list is destroyed by recursion, which overflows the stack when it is long',
    problem: `When each node owns the next, destroying the first destroys the second from inside its destructor, and so on to the
end. That takes stack space for every node, so a list of some ten thousand nodes can crash the program as it dies.`,
    bad: `#include <memory>

struct Node {
    int value;
    std::unique_ptr<Node> next;
};`,
    good: `#include <memory>

struct Node {
    int value;
    std::unique_ptr<Node> next;

    ~Node() {
        while (next) next = std::move(next->next);
    }
};`,
    silentOn: ['A list whose owner or node unlinks it in a loop.', 'Trees, and chains that lead up to a parent.'],
    fixes: [
      "Destroy the nodes in a loop. It is safe where their members only free memory as they die, and unsafe where a member's type is not known.",
      'It is withheld where the new order would show, or a destructor uses a link.',
    ],
  },
  *check({ classes, ownership }) {
    for (const chain of classes.flatMap((cls) => recursiveChain(ownership, cls) ?? [])) {
      const { link, recursion } = chain;
      yield {
        place: link.place,
        message:
          `Each \`${link.owner!.name}\` is destroyed from inside the destruction of the one before it, through ` +
          `\`${link.displayName}\`. A long list will overflow the stack.`,
        related: recursion ? [{ place: recursion.body.place(recursion.node), message: 'The recursion is here.' }] : [],
        fixes: [
          {
            title: 'Destroy the nodes in a loop',
            safety: 'safe',
            build: (plan) => destroyInLoop(plan, ownership, chain),
          },
        ],
      };
    }
  },
};
