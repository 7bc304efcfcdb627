/** A raw pointer field that owns its object. */
import { isSecondEnd } from '../../fixes/unique/structure';
import { describeType, innermostOf, isPointer, pointersIn } from '../../model/types';
import { isPlainOwner } from '../../ownership/classes/plain-owners';
import type { Rule } from '../rule';
import { signaturesFix, uniqueFix } from '../unique-fixes';

export const owningRaw: Rule = {
  id: 'owning-raw',
  severity: 'info',
  keepsBehaviour: true,
  docs: {
    summary: 'A raw pointer field owns its object',
    problem:
      'A raw pointer does not say that it owns, and frees nothing by itself. Each early return, exception and copy ' +
      'is a chance to leak the object or to free it twice. A `unique_ptr` frees it exactly once.',
    bad: `struct Engine { int power = 0; };

class Car {
public:
    Car() : engine(new Engine) {}
    ~Car() { delete engine; }
    Car(const Car&) = delete;
    Car& operator=(const Car&) = delete;

private:
    Engine* engine;
};`,
    good: `#include <memory>

struct Engine { int power = 0; };

class Car {
public:
    Car() : engine(std::make_unique<Engine>()) {}

private:
    std::unique_ptr<Engine> engine;
};`,
    silentOn: [
      'Back links, tails and cursors, which own nothing.',
      'A pointer whose objects are also handed to a container or another owner, or are freed only under a flag.',
      'A pointer whose role the code does not show.',
      'A field that is declared as `gsl::owner`, or that is an `atomic` or a member of a union.',
      'Memory from `malloc` or behind a `void*`, which `unique_ptr` would free the wrong way.',
    ],
    fixes: [
      'Make the field a `unique_ptr` (unsafe, since its type changes). Reads get `get()`, stores `reset()` and ' +
        'hand-overs `release()`, so that no signature changes. Clean-up code that is no longer needed goes.',
      'A list or a tree is converted whole: `new` becomes `make_unique`, a hand-over becomes `std::move`, cursors and ' +
        'back links stay raw, and a list gets a destructor that frees its nodes in a loop. A function whose ' +
        'hand-overs cannot be followed keeps its logic through `release()` and `reset()`.',
      'Also change the public signatures that pass its objects. `--fix` leaves this one out.',
      'It is withheld where an object has two owners, as in a ring, where a class that would stop being copyable ' +
        'is copied, and before C++11.',
    ],
  },
  *check({ classes, ownership }) {
    for (const field of classes.flatMap((cls) => cls.fields)) {
      const raw = pointersIn(field.type).some((each) => isPointer(each, 'raw') && !each.template);
      const atomic = field.type.kind === 'container' && field.type.shape === 'atomic';
      if (!raw || atomic || field.inUnion || describeType({ ...innermostOf(field.type), const: false }) === 'void')
        continue;
      const { role, evidence } = ownership.verdictOf(field);
      if (role !== 'owning' || isSecondEnd(ownership, field) || !isPlainOwner(ownership, field)) continue;
      yield {
        place: field.place,
        message: `\`${field.displayName}\` owns what it points to, but a raw pointer frees nothing by itself: one missed \`delete\` leaks, and one too many crashes. A \`unique_ptr\` frees it exactly once.`,
        related: evidence
          .filter(({ reason }) => reason !== 'annotated')
          .map(({ reason, place }) => ({
            place,
            message: reason === 'freed' ? 'Freed here.' : 'It gets its object here.',
          })),
        fixes: [uniqueFix(ownership, field), signaturesFix(ownership, field)],
      };
    }
  },
};
