/** An assignment operator that frees what it then copies from, when both sides are one object. */
import { testIdentity } from '../../fixes/borrows/test-identity';
import { placeOf } from '../../ir/step';
import type { Rule } from '../rule';
import { lineOf, trail } from '../stories';
import { earlyFreeIn } from './self-assignment/early-frees';

const example = (test: string): string => `class Counter {
    int* count = new int(0);
public:
    Counter() = default;
    Counter(const Counter& other) : count(new int(*other.count)) {}
    ~Counter() { delete count; }
    Counter& operator=(const Counter& other) {
${test}        delete count;
        count = new int(*other.count);
        return *this;
    }
};`;

export const selfAssignment: Rule = {
  id: 'self-assignment',
  severity: 'warning',
  refines: ['use-after-free'],
  docs: {
    summary: 'An assignment operator frees what it then copies from',
    problem:
      'In `a = a`, or `items[i] = items[j]` with equal indexes, both sides are one object. An operator that frees its ' +
      'own data first has then freed the data that it is about to copy.',
    bad: example(''),
    good: example('        if (this == &other) return *this;\n'),
    silentOn: [
      'An operator that compares the two objects, or their members, first.',
      'Copy-and-swap, and an operator that copies before it frees.',
      'A move assignment.',
    ],
    fixes: [
      'Return early where both sides are one object. It is safe unless the operator calls or prints something, which it then skips.',
    ],
  },
  *check({ functions, ownership }) {
    for (const fn of functions) {
      const found = fn.name === 'operator=' && earlyFreeIn(ownership, fn);
      if (!found) continue;
      const { field, free, read } = found;
      const source = fn.parameters[0]!.name;
      yield {
        place: placeOf(free),
        message:
          `When an object is assigned to itself, \`${source}\` is this very object, so this frees the \`${field.name}\` ` +
          `that ${lineOf(read, free)} copies from. Return early if \`this == &${source}\`.`,
        related: [
          ...trail(free, 'It is freed here.').slice(1),
          ...trail(read, `\`${source}.${field.name}\` is read here.`),
        ],
        explains: [fn.place],
        fixes: [
          { title: 'Return early on self-assignment', safety: 'safe', build: (plan) => testIdentity(plan, free.body) },
        ],
      };
    }
  },
};
