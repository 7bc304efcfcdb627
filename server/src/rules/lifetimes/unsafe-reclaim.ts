/** Reports a node of a lock-free structure that is freed while other threads may still read it. */
import { eagerReclaimsIn } from './unsafe-reclaim/eager-reclaims';
import type { Rule } from '../rule';

const example = (declare: string, dispose: string): string => `#include <atomic>

struct Node { int value; Node* next; };
${declare}
int pop(std::atomic<Node*>& top) {
    Node* node = top.load();
    while (node && !top.compare_exchange_weak(node, node->next)) {}
    if (!node) return 0;
    int value = node->value;
    ${dispose};
    return value;
}`;

export const unsafeReclaim: Rule = {
  id: 'unsafe-reclaim',
  severity: 'warning',
  docs: {
    summary: 'A node of a lock-free structure is freed while other threads may read it',
    problem:
      'Winning the compare-exchange takes the node off the structure, but the threads that lost may have loaded the ' +
      'same pointer and be about to follow it. Freeing it must wait until none can: use hazard pointers or epochs, ' +
      'or keep retired nodes until the structure is destroyed.',
    bad: example('', 'delete node'),
    good: example('void retire(Node* node);\n', 'retire(node)'),
    silentOn: [
      'A free that depends on a test, such as of hazard pointers or of a count of active threads.',
      'Nodes that are put on a list to be freed later.',
      'Functions that hold a lock, and destructors.',
    ],
    fixes: [],
  },
  *check({ functions, program, ownership }) {
    for (const fn of functions) {
      for (const { free, pointer, exchange, read } of eagerReclaimsIn(ownership, fn)) {
        const body = program.bodyOf(fn)!;
        yield {
          place: body.place(free),
          message:
            `\`${pointer.name}\` is freed as soon as it is taken off, but another thread in \`${fn.name}\` may be about ` +
            `to read \`${read.file.slice(read)}\` from the same node. Put off freeing it until no thread can hold it.`,
          related: [
            { place: read, message: 'Another thread may be here.' },
            { place: body.place(exchange), message: 'The node is taken off here.' },
          ],
        };
      }
    }
  },
};
