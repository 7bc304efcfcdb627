/** A `shared_ptr` field whose objects never have a second owner. */
import { hasOneOwner } from '../../fixes/unique';
import { isPointer, pointersIn } from '../../model/types';
import type { Rule } from '../rule';
import { signaturesFix, uniqueFix } from '../unique-fixes';
import { soleAllocationOf } from './needless-shared/sole-owner';

export const needlessShared: Rule = {
  id: 'needless-shared',
  severity: 'info',
  keepsBehaviour: true,
  docs: {
    summary: 'A `shared_ptr` field whose objects have only one owner',
    problem:
      'A `shared_ptr` tells the reader that the object may outlive its holder, and counts references on every ' +
      'copy. Where the only copies are local cursors, a `unique_ptr` and raw cursors say who owns, and cost nothing.',
    bad: `#include <memory>

struct Score { int points = 0; };

class Game {
public:
    void restart() { score = std::make_shared<Score>(); }
    int points() const { return score ? score->points : 0; }

private:
    std::shared_ptr<Score> score;
};`,
    good: `#include <memory>

struct Score { int points = 0; };

class Game {
public:
    void restart() { score = std::make_unique<Score>(); }
    int points() const { return score ? score->points : 0; }

private:
    std::unique_ptr<Score> score;
};`,
    silentOn: [
      'An object that comes from a caller, or that goes to one, to a lambda or to unknown code as a `shared_ptr`.',
      'An object that a `weak_ptr` watches, or whose class uses `shared_from_this`.',
      'A class that is copied, or is meant to be, like a function object: its copies share the object.',
      'A back link that is a `shared_ptr`, which `shared-parent` reports.',
    ],
    fixes: ['Make the structure `unique_ptr`, with raw cursors (unsafe, since types and signatures change).'],
  },
  *check({ classes, ownership }) {
    for (const field of classes.flatMap((cls) => cls.fields)) {
      if (!pointersIn(field.type).some((each) => isPointer(each, 'shared') && each.template === 'shared_ptr')) continue;
      const allocation = soleAllocationOf(ownership, field);
      if (!allocation || !hasOneOwner(ownership, field)) continue;
      yield {
        place: field.place,
        message: `\`${field.displayName}\` is a \`shared_ptr\`, but its object never has a second owner, so the counting on each copy buys nothing. A \`unique_ptr\` says who owns it.`,
        related: [{ place: allocation, message: 'The object is made here.' }],
        fixes: [uniqueFix(ownership, field), signaturesFix(ownership, field)],
      };
    }
  },
};
