import { freeInDestructor } from '../../fixes/classes/destructor';
import { unfreedFields, type Unfreed } from '../../ownership/classes/unfreed';
import type { Rule } from '../rule';
import { signaturesFix, uniqueFix } from '../unique-fixes';

const MAX_ALLOCATIONS = 3;

export const missingDestructor: Rule = {
  id: 'missing-destructor',
  severity: 'warning',
  keepsBehaviour: true,
  docs: {
    summary: 'A class allocates into a raw field and does not free it when it dies',
    problem: `A raw pointer does nothing when it is destroyed. If a class stores the result of \`new\` in a raw field, and it has
no destructor or its destructor forgets that field, every object leaks what it holds. A list or tree is reported once,
at its head. A destructor that frees only the first node, or a table but not its rows, is reported too.`,
    bad: `class Buffer {
public:
    explicit Buffer(int size) : bytes(new char[size]) {}

private:
    char* bytes;
};`,
    good: `#include <memory>

class Buffer {
public:
    explicit Buffer(int size) : bytes(std::make_unique<char[]>(size)) {}

private:
    std::unique_ptr<char[]> bytes;
};`,
    silentOn: [
      'Nodes that their container or a free function frees, and classes whose users call a method to free them or pop until they are empty.',
      'Objects in an arena, objects that a parent owns (Qt), and objects that count their users.',
      'Objects that are handed to another owner, to unknown code, or to a function listed in `takesOwnership`.',
      'A field that each public method which fills it frees again before it returns.',
      'What a class puts into a container that it was lent.',
      'It is only advice where the whole program is in view, and frees everything by hand before the object dies.',
      'Singletons, classes without a destructor whose objects are all static, and classes whose destructor is defined in a file that is not checked.',
    ],
    fixes: [
      'Make the field a `unique_ptr`, with all its uses (unsafe).',
      'Free the field in the destructor, and forbid copies (unsafe).',
    ],
  },
  *check({ classes, ownership }) {
    for (const unfreed of classes.flatMap((cls) => unfreedFields(ownership, cls))) {
      const { field, allocations, links, partly } = unfreed;
      const { destructor } = field.owner!;
      const forgetful = partly ?? destructor?.place;
      yield {
        place: field.place,
        message: messageFor(unfreed),
        ...(unfreed.emptied ? { severity: 'info' } : {}),
        related: [
          ...allocations.slice(0, MAX_ALLOCATIONS).map((place) => ({ place, message: 'Allocated here.' })),
          ...links.map(({ place, name }) => ({ place, message: `The nodes behind \`${name}\` are lost too.` })),
          ...(forgetful
            ? [{ place: forgetful, message: partly ? 'Only this is freed.' : 'The destructor does not free it.' }]
            : []),
        ],
        explains: [field, ...links].map(({ place }) => place),
        fixes: [
          uniqueFix(ownership, field),
          {
            title: `Free \`${field.name}\` in the destructor`,
            safety: 'unsafe',
            build: (plan) => freeInDestructor(plan, ownership, unfreed),
            handwritten: true,
          },
          signaturesFix(ownership, field),
        ],
      };
    }
  },
};

function messageFor({ field, partly, links }: Unfreed): string {
  const { name, destructor } = field.owner!;
  const outcome = `Each \`${name}\` leaks that memory when it is destroyed.`;
  if (partly) {
    const missed = links.length > 0 ? 'the nodes that it leads to' : 'the objects that its elements point to';
    return `\`~${name}\` frees \`${field.displayName}\`, but not ${missed}. ${outcome}`;
  }
  const fault = destructor ? 'its destructor does not free it' : 'it has no destructor to free it';
  return `\`${name}\` allocates memory for \`${field.displayName}\`, but ${fault}. ${outcome}`;
}
