/** The related locations and fixes that the findings about cycles of owners have in common. */
import { convertToUnique } from '../../fixes/conversions/to-unique';
import { weakenField } from '../../fixes/weak';
import { innermost, placeOf } from '../../ir/step';
import type { Variable } from '../../model/entities';
import type { Cut } from '../../ownership/cycles/cuts';
import type { FieldCycle } from '../../ownership/cycles/field-cycles';
import type { Hop } from '../../ownership/cycles/hops';
import type { Ownership } from '../../ownership/ownership';
import { samePlace } from '../../source/source-file';
import type { Fix, Related } from '../rule';

/** The other links of the cycle, the statements that set them, and the one that opens the cycle. */
export function storyOf(hops: readonly Hop[], cut: Cut | undefined): Related[] {
  const links = hops.slice(1).flatMap(({ field, captured, shared }) => {
    if (captured)
      return [{ place: captured.body.place(captured.value), message: 'The loop runs through this capture.' }];
    if (!field || field === hops[0]!.field) return [];
    return [
      {
        place: field.place,
        message: `The loop runs through \`${field.displayName}\`${shared ? ', which shares ownership' : ''}.`,
      },
    ];
  });
  const stores = hops.flatMap(({ field, step, closes }) => {
    if (!step || !field) return [];
    const message = `\`${field.name}\` is set here${closes ? ', which closes the loop' : ''}.`;
    const calls = step.inner ? [{ place: placeOf(step), message: `This call sets \`${field.name}\`.` }] : [];
    return [...calls, { place: placeOf(innermost(step)), message }];
  });
  const opened = cut ? [{ place: cut.body.place(cut.node), message: 'The loop is opened by hand here.' }] : [];
  const all = [...links, ...stores, ...opened];
  return all.filter(({ place }, index) => all.findIndex((other) => samePlace(other.place, place)) === index);
}

export function weakFix(ownership: Ownership, field: Variable, { fields }: FieldCycle): Fix {
  return {
    title: `Make \`${field.displayName}\` ${field.type.kind === 'pointer' ? 'a' : 'hold'} \`weak_ptr\``,
    safety: 'unsafe',
    build: (plan) => weakenField(plan, ownership, field, fields),
  };
}

/** None unless the cycle is a pair of links, one of which can own alone. */
export function forwardOwnerFix(ownership: Ownership, { field, hops }: FieldCycle): Fix[] {
  const forward = hops[1]?.field;
  if (hops.length !== 2 || !forward || forward === field || !hops[1]!.shared) return [];
  return [
    {
      title: `Make \`${forward.displayName}\` own by \`unique_ptr\`, and \`${field.name}\` a raw pointer`,
      safety: 'unsafe',
      build: (plan) => convertToUnique(plan, ownership, forward),
    },
  ];
}
