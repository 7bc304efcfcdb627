/** A freed pointer that stays within reach. */
import { innermost, placeOf } from '../../ir/step';
import { danglingAfter, type Dangling } from '../../ownership/fields/dangling';
import { harmOf, type Harm } from './missing-null/dangling-harm';
import { addNulling } from '../../fixes/nulling/add-nulling';
import { append } from '../../source/maps';
import type { Node } from '../../syntax/walk';
import type { Finding, Related, Rule } from '../rule';

export const missingNull: Rule = {
  id: 'missing-null',
  severity: 'warning',
  docs: {
    summary: 'A pointer that outlives the function still holds a freed object',
    problem:
      '`delete` frees the object and leaves the pointer as it was. Where the pointer is a field, a global or a ' +
      "caller's variable, later code finds it not null, and uses or frees the object again. The same goes for a " +
      "second pointer to the object, such as a list's `tail` or a neighbour's `prev`.",
    bad: `class Cache {
    int* total = nullptr;
public:
    void forget() { delete total; }
    int get() const { return total ? *total : 0; }
};`,
    good: `class Cache {
    int* total = nullptr;
public:
    void forget() {
        delete total;
        total = nullptr;
    }
    int get() const { return total ? *total : 0; }
};`,
    silentOn: [
      'Destructors, and private helpers that only destructors call. A static member that other code tests for null is still reported.',
      'A pointer that is assigned again before it is used, here or by every caller. A public method is reported whatever its callers do, if anything reads the member.',
      'A call that frees the object only at times, as one does that counts references.',
      'A pointer whose holder is freed too, or is about to die.',
      'A pointer that is only read under a flag or a count which the function changes too.',
      'A `tail` that is only used after a test of the head.',
    ],
    fixes: [
      'Set the pointer to null after the free. A `tail` or `prev` is moved to the node before.',
      'It is safe where the overwritten pointer is freed on every path, and unsafe where that is not shown, as for most tails and for `clear()`.',
      'It is withheld where the pointer may have got a new value meanwhile, from a destructor or a callback too, or a call frees it only at times.',
    ],
  },
  *check({ functions, ownership }) {
    for (const fn of functions) {
      const byFree = new Map<Node, Dangling[]>();
      for (const each of danglingAfter(ownership, fn)) append(byFree, each.step.node, each);
      for (const all of byFree.values()) {
        const harms = new Map<string, Harm | undefined>();
        const keyOf = ({ variable, kind, guards }: Dangling): string =>
          [variable.displayName, kind, ...guards.map(({ name }) => name)].join();
        for (const each of all) if (!harms.has(keyOf(each))) harms.set(keyOf(each), harmOf(ownership, each));
        const harmful = all.filter((each) => harms.get(keyOf(each)));
        // Moving the tail would be half a fix while the head stays on the freed nodes too.
        const withTail = harmful.some(({ kind }) => kind === 'tail');
        const held = all.filter((each) => each.kind === 'held' && (harmful.includes(each) || (withTail && each.plain)));
        const others = harmful.filter(({ variable }) => !held.some((each) => each.variable === variable));
        const left = [...held, ...others];
        if (left[0]) yield findingFor(left, harms.get(keyOf(left[0])) ?? harms.get(keyOf(harmful[0]!))!);
      }
    }
  },
};

function findingFor(left: readonly Dangling[], { read, call }: Harm): Finding {
  const { step, variable } = left[0]!;
  const freed = placeOf(innermost(step));
  const pointers = [...new Set(left.map((each) => each.variable))];
  const related: Related[] = pointers.map(({ place, displayName }) => ({
    place,
    message: `\`${displayName}\` is declared here.`,
  }));
  if (step.inner) related.push({ place: freed, message: 'The object is freed here.' });
  for (const { unlink } of left) {
    if (unlink && !related.some(({ place }) => place.start === unlink.node.start))
      related.push({ place: placeOf(unlink), message: 'The node is unlinked here.' });
  }
  if (call) related.push({ place: call, message: `Nothing sets \`${variable.name}\` after this call.` });
  if (read) related.push({ place: read, message: 'This would find the old address.' });
  const title =
    left[0]!.kind === 'held' ? `Set \`${variable.name}\` to null` : `Move \`${variable.name}\` off the freed node`;
  return {
    place: placeOf(step),
    message: messageFor(
      left[0]!,
      pointers.map(({ displayName }) => `\`${displayName}\``).join(' and '),
      pointers.length > 1,
    ),
    related,
    fixes: [{ title, safety: 'safe', build: (plan) => addNulling(plan, left) }],
    explains: [freed, ...(left[0]!.kind === 'held' ? [] : pointers.map(({ place }) => place))],
    consequenceOf: step.inner ? [freed] : [],
  };
}

function messageFor({ kind, step, variable, element }: Dangling, pointers: string, several: boolean): string {
  const fn = `\`${step.body.fn!.name}\``;
  const result = 'so the next use touches freed memory';
  if (kind === 'tail')
    return `When the node freed here is the last one, ${pointers} still point${several ? '' : 's'} to it after ${fn} returns, ${result}.`;
  if (kind === 'head')
    return `When the node freed here is the only one, ${pointers} still points to it after ${fn} returns, ${result}.`;
  if (kind === 'neighbour')
    return `The node that takes the freed one's place still points to it through ${pointers}, so following that link touches freed memory.`;
  if (kind === 'alias')
    return `${pointers} can point to the object freed here, and ${fn} does not clear ${several ? 'them' : 'it'}, ${result}.`;
  const subject =
    variable.storage === 'parameter'
      ? `The caller's pointer, passed as ${pointers},`
      : element
        ? `An element of ${pointers}`
        : pointers;
  return `${subject} still point${several ? '' : 's'} to freed memory when ${fn} returns. A null check will not catch that, so the next use reads it or frees it again.`;
}
