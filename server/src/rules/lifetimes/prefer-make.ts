/** A `new` that a maker function can replace. */
import { useMaker } from '../../fixes/owners/use-maker';
import { adoptedNewsIn } from '../../ownership/sites/adopted-news';
import type { Rule } from '../rule';

const example = (value: string): string => `#include <memory>

struct Pad { explicit Pad(int sheets); };

std::shared_ptr<Pad> freshPad() {
    return ${value};
}`;

export const preferMake: Rule = {
  id: 'prefer-make',
  severity: 'hint',
  keepsBehaviour: true,
  docs: {
    summary: 'A smart pointer is built from `new`',
    problem:
      '`make_unique` and `make_shared` name the type once, and the object is owned from its first moment. ' +
      '`make_shared` also puts the object and its reference count in one allocation.',
    bad: example('std::shared_ptr<Pad>(new Pad(50))'),
    good: example('std::make_shared<Pad>(50)'),
    silentOn: [
      'Private or protected constructors and destructors.',
      'Custom deleters, placement and `nothrow` forms, and classes with their own `operator new`.',
      'Aggregates and containers that are filled from a braced list.',
    ],
    fixes: [
      'Call `make_unique` (C++14) or `make_shared`. It is safe where the constructor is in view.',
      'It is withheld where forwarding would change or copy an argument, or the order of evaluation would show.',
    ],
  },
  *check({ functions, program }) {
    for (const fn of functions.filter(({ definition }) => definition?.decl.words.has('new'))) {
      for (const adopted of adoptedNewsIn(program.bodyOf(fn)!)) {
        const { body, node, maker } = adopted;
        const gain = maker === 'make_shared' ? 'with one allocation instead of two' : 'without a raw `new`';
        yield {
          place: body.place(node),
          message: `\`${maker}\` creates this \`${body.text(node.type)}\` and its owner in one step, ${gain}.`,
          fixes: [{ title: `Use \`${maker}\``, safety: 'safe', build: (plan) => useMaker(plan, adopted) }],
        };
      }
    }
  },
};
