/** A pointer field that starts out as garbage. */
import type { Step } from '../../ir/step';
import type { Variable } from '../../model/entities';
import { earlyReadsIn, type EarlyRead } from './uninitialized-pointer/early-reads';
import { unsetFieldsOf } from '../../ownership/fields/unset-fields';
import { initializeField } from '../../fixes/nulling/initialize-field';
import { trail, faultsAround } from '../stories';
import type { Finding, Rule } from '../rule';

const MAX_SITES = 3;

export const uninitializedPointer: Rule = {
  id: 'uninitialized-pointer',
  severity: 'warning',
  docs: {
    summary: 'A raw pointer field is left without a value',
    problem:
      'A raw pointer does not start out as null. Unless a constructor or an initialiser sets it, it holds whatever ' +
      'was in that memory before. The program may work for a while, since fresh memory is often zero. A constructor ' +
      'that follows the pointer before it sets it, itself or through a method, is reported too.',
    bad: `struct Node {
    int key;
    Node* next;
    Node(int k) : key(k) {}
};

bool isLast(const Node& node) { return node.next == nullptr; }`,
    good: `struct Node {
    int key;
    Node* next = nullptr;
    Node(int k) : key(k) {}
};

bool isLast(const Node& node) { return node.next == nullptr; }`,
    silentOn: [
      '`new T()`, `T{}` and objects with static storage, which start as zeroes.',
      'A field that a delegated constructor, an `init` method or a `memset` sets.',
      'A field that every creation sets before the object is handed on.',
      'A field that is always assigned before it is read, or is only read under a flag that is set with it.',
    ],
    fixes: [
      'Add `= nullptr` to the field. Before C++11, add it to the initialisers of each constructor. It is safe unless a global of the class could be filled before its constructor runs.',
      'It is withheld where the class must stay plain data, for a union, a jump, a trait or C code, and where an earlier initialiser sets the field.',
    ],
  },
  *check(context) {
    const { classes, program, ownership } = context;
    const unsetFields = classes.flatMap((cls) => unsetFieldsOf(ownership, cls));
    const early = classes.flatMap((cls) => earlyReadsIn(ownership, cls));
    const told = new Set(unsetFields.map(({ field }) => field));
    for (const read of early) if (!told.has(read.field)) yield followedEarly(read);
    for (const { field } of early) told.add(field);
    for (const { kind, value, step } of classes.length > 0 ? faultsAround(context) : []) {
      const field = kind === 'unset-read' ? value.variable! : undefined;
      if (!field || told.has(field) || !classes.includes(field.owner!)) continue;
      told.add(field);
      yield readUnset(field, step);
    }
    for (const unset of unsetFields) {
      const { field, constructors, sites, read } = unset;
      const cls = (constructors[0] ?? field).owner!.name;
      const cause = constructors[0] ? `A constructor of \`${cls}\` leaves` : `A \`${cls}\` is created with`;
      yield {
        place: field.place,
        message: `${cause} \`${field.displayName}\` unset. It holds a garbage address, not null, so a null check passes and following it can crash.`,
        related: [
          ...constructors.map(({ place }) => ({
            place,
            message: `This constructor can end without setting \`${field.name}\`.`,
          })),
          ...sites
            .slice(0, MAX_SITES)
            .map((place) => ({ place, message: `Created here, without a value for \`${field.name}\`.` })),
          ...(read ? [{ place: read, message: 'This can read the garbage.' }] : []),
        ],
        fixes: [
          {
            title: `Start \`${field.name}\` as null`,
            safety: 'safe',
            build: (plan) => initializeField(plan, program, unset),
          },
        ],
      };
    }
  },
};

function followedEarly({ field, step }: EarlyRead): Finding {
  return {
    place: field.place,
    message: `A constructor of \`${field.owner!.name}\` follows \`${field.displayName}\` before it sets it. It still holds a garbage address there, so this can crash. Set it first.`,
    related: trail(step, 'This follows the garbage.'),
  };
}

function readUnset(field: Variable, step: Step): Finding {
  return {
    place: field.place,
    message: `\`${field.displayName}\` is used before anything has set it. It holds a garbage address, not null, so this can crash.`,
    related: trail(step, 'This uses the garbage.'),
  };
}
