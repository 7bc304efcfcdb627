import { makeCopiesDeep } from '../../fixes/classes/deep-copy';
import { emptySource } from '../../fixes/classes/mend-copy';
import { forbidCopies } from '../../fixes/classes/special-members';
import { innermost, placeOf } from '../../ir/step';
import type { SpecialMember } from '../../model/classes';
import type { ClassInfo, Fn } from '../../model/entities';
import { copySitesOf, type CopySite } from '../../ownership/classes/copy-sites';
import { firstFreeOf, type Destroyed } from '../../ownership/classes/destruction';
import { implicitShallowCopy, operationAt } from '../../ownership/classes/implicit-copies';
import { reachOf } from '../../ownership/classes/reach';
import { writtenShallowCopy } from '../../ownership/classes/written-copies';
import { freeSitesIn } from '../../ownership/frees';
import type { Ownership } from '../../ownership/ownership';
import type { Place } from '../../source/source-file';
import type { Finding, Related, Rule } from '../rule';
import { implicitStaleParts, writtenStaleParts, type BackPointer } from './shallow-copy/back-pointers';
import { drainedCopiesIn } from './shallow-copy/drained-copies';

const MAX_SITES = 5;

export const shallowCopy: Rule = {
  id: 'shallow-copy',
  severity: 'warning',
  docs: {
    summary: 'A copy shares a pointer that each object will free',
    problem: `Copying a raw pointer copies the address, not the object. When a class frees a pointer in its destructor and
its copy constructor or copy assignment merely copies that pointer, the original and the copy free the same memory,
and whichever lives longer uses it after it is gone. The operations that the compiler writes do just that.

The rule also reports a move that leaves the pointer in its source, a written copy that shares what the class
allocated, and a copy whose parts still point back at the original. It is an error where the code makes such a copy,
and only advice for a class that is private to one file or class and never copied there.`,
    bad: `class Scores {
public:
    explicit Scores(int count) : count(count), values(new int[count]()) {}
    ~Scores() { delete[] values; }

private:
    int count;
    int* values;
};`,
    good: `#include <vector>

class Scores {
public:
    explicit Scores(int count) : values(count) {}

private:
    std::vector<int> values;
};`,
    silentOn: [
      'Copy operations that are deleted or private, or that a base, a member or a declared move rules out.',
      'Deep copies, copy-and-swap, and pointers that the class only observes.',
      'A written copy of a pointer whose free depends on a count of users or an ownership flag.',
      'A class with a base that is out of view, or one that outside code cannot create, until a copy is seen.',
    ],
    fixes: [
      'Write a deep copy and moves, or mend the written copy (unsafe). It knows single objects, arrays whose length the class keeps, containers, lists and trees. Where the program uses an object after `std::move`, it writes no moves, so that the source keeps its value.',
      'Null the pointer in the source of a move. It is safe where the destructor only tests and deletes it, and no object is used after it was moved from.',
      'Delete the copy operations, where nothing copies the class (unsafe).',
    ],
  },
  *check(context) {
    const { classes, functions, ownership } = context;
    const drained = drainedCopiesIn(context);
    for (const cls of classes)
      yield* implicitFinding(ownership, cls) ?? implicitPartsFinding(ownership, cls) ?? drained.get(cls) ?? [];
    for (const fn of functions) yield* writtenFinding(ownership, fn) ?? writtenPartsFinding(ownership, fn) ?? [];
  },
};

function implicitFinding(ownership: Ownership, cls: ClassInfo): [Finding] | undefined {
  const found = implicitShallowCopy(ownership, cls);
  if (!found) return undefined;
  const { kinds, destroyed, sites, dormant } = found;
  const fields = listOf(destroyed.map(({ field }) => `\`${field.displayName}\``));
  const operations = listOf(kinds.map(describe));
  return [
    {
      place: cls.place,
      severity: sites.length > 0 ? 'error' : dormant ? 'info' : 'warning',
      message:
        `\`${cls.name}\` frees ${fields} in its destructor, but the ${operations} that the compiler writes ` +
        `${kinds.length > 1 ? 'copy' : 'copies'} only the address. ` +
        `${sites.length > 0 ? 'The copy and the original' : 'If an object is ever copied, both'} will free the same memory.`,
      related: [...destroyed.flatMap(storyOf), ...copiesOf(cls, sites)],
      explains: explained(ownership, cls, destroyed),
      fixes: [
        {
          title: `Give \`${cls.name}\` a deep copy`,
          safety: 'unsafe',
          build: (plan) => makeCopiesDeep(plan, ownership, cls),
          handwritten: true,
        },
        {
          title: `Forbid copies of \`${cls.name}\``,
          safety: 'unsafe',
          build: (plan) => forbidCopies(plan, ownership, cls, kinds),
          handwritten: true,
        },
      ],
    },
  ];
}

function writtenFinding(ownership: Ownership, fn: Fn): [Finding] | undefined {
  const found = writtenShallowCopy(ownership, fn);
  if (!found) return undefined;
  const { kind, body, source, sharings } = found;
  const cls = fn.owner!;
  const earlier = cls.methods.slice(0, cls.methods.indexOf(fn));
  if (body.fn !== fn && earlier.some((each) => writtenShallowCopy(ownership, each)?.body === body)) return undefined;
  const destroyed = sharings.flatMap((each) => each.destroyed ?? []);
  const sites = copySitesOf(ownership, cls).filter((site) => site.certain && operationAt(cls, site) === kind);
  const fields = listOf(sharings.map(({ field }) => `\`${field.displayName}\``));
  const fault = kind.startsWith('move')
    ? `takes ${fields} but leaves the pointer in \`${source.name}\` too`
    : sharings.every(({ behindFirst }) => behindFirst)
      ? `copies only the first node of ${fields}, and shares the others`
      : `copies only the address in ${fields}, not what it points to`;
  const outcome =
    destroyed.length > 0 ? 'Both objects will free the same memory.' : 'A change to one object will show in the other.';
  const others = sharings.filter(({ node }) => node !== sharings[0]!.node);
  return [
    {
      place: body.place(sharings[0]!.node),
      severity: sites.length > 0 ? 'error' : 'warning',
      message: `The ${describe(kind)} of \`${cls.name}\` ${fault}. ${outcome}`,
      related: [
        ...others.map(({ node, field }) => ({ place: body.place(node), message: `\`${field.name}\` is shared here.` })),
        ...sharings.flatMap(({ field, destroyed: freed }) =>
          freed
            ? storyOf(freed)
            : { place: field.place, message: `\`${cls.name}\` allocates \`${field.name}\` itself.` },
        ),
        ...copiesOf(cls, sites),
      ],
      explains: explained(ownership, cls, destroyed),
      fixes: [
        kind.startsWith('move')
          ? { title: `Leave \`${source.name}\` empty`, safety: 'safe', build: (plan) => emptySource(plan, found) }
          : { title: 'Make the copy deep', safety: 'unsafe', build: (plan) => makeCopiesDeep(plan, ownership, cls) },
      ],
    },
  ];
}

function implicitPartsFinding(ownership: Ownership, cls: ClassInfo): [Finding] | undefined {
  const found = implicitStaleParts(ownership, cls);
  return found && [partsFinding(cls, found, cls.place, found.sites)];
}

function writtenPartsFinding(ownership: Ownership, fn: Fn): [Finding] | undefined {
  const found = writtenStaleParts(ownership, fn);
  return found && [partsFinding(fn.owner!, found, found.place, [])];
}

function partsFinding(
  cls: ClassInfo,
  { parts, back, given }: BackPointer,
  place: Place,
  sites: readonly CopySite[],
): Finding {
  return {
    place,
    severity: sites.length > 0 ? 'error' : 'warning',
    message:
      `When \`${cls.name}\` is copied or moved, \`${back.displayName}\` in the new object's \`${parts.name}\` ` +
      'still points at the original, and dangles once that is gone.',
    related: [
      { place: back.place, message: `\`${back.name}\` points back at the \`${cls.name}\`.` },
      { place: given, message: 'It gets the address of the original here.' },
      ...copiesOf(cls, sites),
    ],
    explains: [cls.place],
  };
}

function storyOf(destroyed: Destroyed): Related[] {
  const { name, place } = destroyed.field;
  return [
    { place, message: `\`${name}\` owns what it points to.` },
    { place: placeOf(firstFreeOf(destroyed)), message: `Each object frees its \`${name}\` here.` },
  ];
}

function copiesOf(cls: ClassInfo, sites: readonly CopySite[]): Related[] {
  return sites.slice(0, MAX_SITES).map(({ place, kind }) => ({
    place,
    message: `\`${cls.name}\` is ${kind === 'copy-assignment' ? 'assigned' : 'copied'} here.`,
  }));
}

function explained({ program }: Ownership, cls: ClassInfo, destroyed: readonly Destroyed[]): Place[] {
  const sites = cls.destructor ? reachOf(program, cls.destructor).flatMap(freeSitesIn) : [];
  return [
    cls.place,
    ...sites.map(({ body, node }) => body.place(node)),
    ...destroyed.flatMap(({ steps }) => steps.map((step) => placeOf(innermost(step)))),
  ];
}

function describe(kind: SpecialMember): string {
  return kind.replace('-', ' ');
}

function listOf(items: readonly string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items.at(-1)!}` : items[0]!;
}
