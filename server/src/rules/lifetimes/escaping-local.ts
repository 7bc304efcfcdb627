/** Reports the address of a local variable that outlives the variable. */
import { placeOf } from '../../ir/step';
import { isView } from '../../model/library-types';
import { escapingLocalsIn, type EscapingLocal } from '../../ownership/sites/escaping-locals';
import { danglingUsesIn } from '../dangling-uses';
import type { Finding, Rule } from '../rule';
import { factsIn, lineOf, trail } from '../stories';
import { returnedWholesIn } from './escaping-local/returned-wholes';

export const escapingLocal: Rule = {
  id: 'escaping-local',
  severity: 'warning',
  docs: {
    summary: 'The address of a local variable outlives it',
    problem:
      'A local variable dies at the end of its block. A pointer, reference, iterator or view of it that is returned, by itself or in an object, or stored in ' +
      'something that lives longer, then points at memory which the next call overwrites.',
    bad: `struct Node { int value = 0; };

Node* makeNode(int value) {
    Node node;
    node.value = value;
    return &node;
}`,
    good: `#include <memory>

struct Node { int value = 0; };

std::unique_ptr<Node> makeNode(int value) {
    auto node = std::make_unique<Node>();
    node->value = value;
    return node;
}`,
    silentOn: [
      'A holder that dies first, or is never followed after the variable died.',
      'A holder that is reset before the function returns.',
      'An address that is stored for the functions that are called next, unless a caller reads it afterwards.',
      'A detached thread, where the function goes on to call or loop, and so may wait for it.',
      'The locals of `main` that live until it ends.',
    ],
    fixes: [],
  },
  *check(context) {
    const reported = new Set<unknown>();
    for (const facts of factsIn(context)) {
      for (const escape of escapingLocalsIn(context.ownership, facts)) {
        reported.add(escape.local);
        if (!escape.captured) yield describe(escape);
      }
    }
    for (const fn of context.functions.filter(({ result }) => result.type.kind === 'class')) {
      const body = context.program.bodyOf(fn);
      for (const { local, address, holder, returned } of body && !body.broken
        ? returnedWholesIn(context.ownership, body)
        : []) {
        if (reported.has(local)) continue;
        reported.add(local);
        yield {
          place: body!.place(address),
          message:
            `\`${holder.displayName}\` keeps the address of the local \`${local.name}\`, which is returned by value. ` +
            'Wherever the compiler copies or moves it, the parts of the new object still point at the dead original.',
          related: [
            { place: holder.place, message: `\`${holder.name}\` is not updated by a copy.` },
            { place: body!.place(returned), message: 'It is returned here.' },
          ],
        };
      }
    }
    for (const { step, free, value, lent } of danglingUsesIn(context, 'local')) {
      const local = value.variable;
      if (!local || !lent || reported.has(local)) continue;
      reported.add(local);
      yield {
        place: placeOf(lent),
        message:
          `The address of \`${local.name}\` is kept here, but \`${local.name}\` dies on ${lineOf(free.step, lent)}, ` +
          `and the dangling pointer is followed on ${lineOf(step, lent)}. Declare it further out, or on the heap.`,
        related: [
          { place: local.place, message: `\`${local.name}\` is declared here.` },
          ...trail(lent, 'Its address is stored here.').slice(1),
          { place: placeOf(free.step), message: 'It dies here.' },
          ...trail(step, 'It is used here.'),
        ],
      };
    }
  },
};

function describe({ local, step, holder, returned, ended }: EscapingLocal): Finding {
  const name = `\`${local.name}\``;
  const kind = local.storage === 'parameter' ? 'by-value parameter' : 'local';
  const how = holder
    ? `\`${holder.displayName}\` keeps the address of the ${kind} ${name}`
    : returned && step.node.kind === 'return'
      ? `This returns ${isView(step.body.fn!.result.type) ? 'a view' : 'the address'} of the ${kind} ${name}`
      : `This keeps a reference to the ${kind} ${name}`;
  const dies = ended ? `at the end of its block on ${lineOf(ended, step)}` : `when \`${step.body.fn!.name}\` returns`;
  return {
    place: placeOf(step),
    message: `${how}, which dies ${dies}, so using it later reads garbage. Keep a copy, or allocate it on the heap.`,
    related: [
      { place: local.place, message: `${name} is declared here.` },
      ...trail(step, 'Its address is stored here.').slice(1),
      ...(holder ? [{ place: holder.place, message: `\`${holder.name}\` outlives it.` }] : []),
    ],
  };
}
