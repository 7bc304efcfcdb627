/** An observing field that is read after the owner of its object has destroyed that. */
import { innermost } from '../../ir/step';
import { grouped } from '../../source/maps';
import { kindOfUse, observerBehind } from '../dangling-uses';
import type { Rule } from '../rule';
import { causesOf, faultsAround, freeTrail, lineOf, objectNoun, trail } from '../stories';

const example = (clear: string): string => `#include <memory>

struct Track { int seconds = 200; };

struct Display {
    const Track* showing = nullptr;
    int length() const { return showing ? showing->seconds : 0; }
};

int main() {
    Display display;
    auto track = std::make_unique<Track>();
    display.showing = track.get();
${clear}    track.reset();
    return display.length();
}`;

export const danglingObserver: Rule = {
  id: 'dangling-observer',
  severity: 'warning',
  refines: ['use-after-free'],
  docs: {
    summary: 'An observing field is read after its object was destroyed',
    problem:
      'A raw pointer or a reference that observes does not learn that the owner has destroyed the object. It keeps the ' +
      'address, passes any null test, and the next read touches freed memory.',
    bad: example(''),
    good: example('    display.showing = nullptr;\n'),
    silentOn: [
      'An observer that is cleared first, or dies first.',
      'A listener that leaves in its destructor.',
      'A field that no code in view reads after the object is gone.',
      'A second pointer in the class that frees the object, which `missing-null` reports.',
    ],
    fixes: [],
  },
  *check(context) {
    const { classes, ownership } = context;
    const uses = classes.length > 0 ? faultsAround(context) : [];
    const observed = uses.flatMap((fault) => {
      const field =
        fault.kind === 'use-after-free' && kindOfUse(fault) === 'object' && observerBehind(ownership, fault);
      return field && classes.includes(field.owner!) ? { field, fault } : [];
    });
    for (const [first] of grouped(observed, ({ field }) => field)) {
      const { field, fault } = first!;
      const { borrow, free, step, allocation } = fault;
      const here = { body: { unit: field.unit } };
      yield {
        place: field.place,
        message:
          `\`${field.displayName}\` still points to the ${objectNoun(allocation)} that is destroyed on ` +
          `${lineOf(innermost(free.step), here)}, and is read on ${lineOf(innermost(step), here)}, so that may read garbage or crash. ` +
          'Clear it when the object goes, or hold a `weak_ptr`.',
        related: [
          ...trail(innermost(borrow!.step), 'It gets the object here.'),
          ...freeTrail(free),
          ...trail(step, 'It is read here.'),
        ],
        explains: [field.place],
        consequenceOf: causesOf(fault, free.step),
      };
    }
  },
};
