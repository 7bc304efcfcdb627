/** A copy of a pointer that cannot be copied. */
import type { Body } from '../../model/body';
import { isPointer } from '../../model/types';
import { uniqueCopiesIn, type UniqueCopy } from '../../ownership/sites/unique-copies';
import { lookInstead, moveInstead } from '../../fixes/owners/mend-unique-copy';
import type { Finding, Rule } from '../rule';

const ACTS = {
  initialize: 'this copies it',
  assign: 'this assignment copies it',
  argument: 'passing it by value copies it',
  return: 'returning it by value copies it',
  insert: 'putting it in a container copies it',
  iterate: 'the loop variable copies each element',
  adopt: 'this copies it',
  escape: 'this copies it',
};

const example = (value: string): string => `#include <memory>

struct Engine {};

struct Car {
    std::unique_ptr<Engine> engine;
    void fit(std::unique_ptr<Engine> spare) { engine = ${value}; }
};`;

export const uniqueCopy: Rule = {
  id: 'unique-copy',
  severity: 'error',
  docs: {
    summary: 'A `unique_ptr` is copied',
    problem:
      'A `unique_ptr` is the only owner of its object, so it cannot be copied, and the compiler says so at great ' +
      'length. Either the object changes hands, which is a move, or the code only looks at it, which takes a ' +
      'reference or a raw pointer.',
    bad: example('spare'),
    good: example('std::move(spare)'),
    silentOn: [
      'Moves, temporaries and swaps.',
      'A local or a parameter that is returned.',
      '`auto_ptr`, whose copy is a move.',
    ],
    fixes: [
      'Where the copy is only looked at, make it a reference, a raw cursor or a raw result (unsafe).',
      'Where it is kept, and the source is not used again, add `std::move` (unsafe).',
    ],
  },
  *check({ functions, program }) {
    const bodies = functions.flatMap((fn): Body[] => [program.bodyOf(fn) ?? []].flat());
    for (const copy of bodies.flatMap(uniqueCopiesIn)) yield findingFor(copy);
  },
};

function findingFor(copy: UniqueCopy): Finding {
  const { body, value, transfer } = copy;
  const text = body.text(value);
  const source = body.variableOf(value);
  const what = isPointer(body.typeOf(value)) ? 'is a `unique_ptr`' : 'holds a `unique_ptr`';
  const receiver = transfer?.how === 'argument' ? transfer.variable : undefined;
  return {
    place: body.place(value),
    message: `\`${text}\` ${what}, and ${transfer ? ACTS[transfer.how] : 'capturing it by value copies it'}, which does not compile. Move it to hand the object over, or use a reference or \`get()\` to look at it.`,
    related: [
      ...(source ? [{ place: source.place, message: `\`${source.displayName}\` is the only owner.` }] : []),
      ...(receiver ? [{ place: receiver.place, message: 'This parameter takes ownership.' }] : []),
    ],
    fixes: [
      { title: `Look at \`${text}\` without owning it`, safety: 'unsafe', build: (plan) => lookInstead(plan, copy) },
      { title: `Move \`${text}\``, safety: 'unsafe', build: (plan) => moveInstead(plan, copy) },
    ],
    consequenceOf: transfer ? [body.place(transfer.site)] : [],
  };
}
