/** The result of `lock()` is followed although nothing owns the object. */
import { testLock } from '../../fixes/borrows/test-lock';
import { innermost, placeOf } from '../../ir/step';
import type { Rule } from '../rule';
import { factsIn, faultsAround, faultsIn, lineOf, quote, severityOf, trail } from '../stories';
import { soleWeakLinksIn, untestedLockOf } from './expired-lock/weak-links';

const example = (use: string): string => `#include <memory>

struct Session { int user = 7; };

int main() {
    auto session = std::make_shared<Session>();
    std::weak_ptr<Session> watched = session;
    session.reset();
    ${use}
}`;

export const expiredLock: Rule = {
  id: 'expired-lock',
  severity: 'error',
  docs: {
    summary: 'The result of `lock()` is followed although the object is gone',
    problem:
      'A `weak_ptr` keeps nothing alive. Once the last `shared_ptr` is gone, `lock()` gives null, and following that ' +
      'crashes. A weak link that is given an object which nothing else holds is expired from the start, which is a warning.',
    bad: example('watched.lock()->user = 0;'),
    good: example('if (auto locked = watched.lock()) locked->user = 0;'),
    silentOn: ['A result that is tested.', 'An object whose owner is alive, or is not in view.'],
    fixes: [
      'Test the result (unsafe: the statements that use it are skipped). It is withheld where they give a value.',
    ],
  },
  *check(context) {
    const { program } = context;
    const faults = faultsIn(context, 'expired-lock');
    for (const fault of faults) {
      const { step, lock, free } = fault;
      const call = innermost(lock);
      yield {
        place: placeOf(step),
        severity: severityOf(fault),
        message:
          `${quote(call.body, call.node)} gives null, because the last \`shared_ptr\` let go of the object on ` +
          `${lineOf(free.step, step)}, so following it crashes. Keep an owner alive, or test the result.`,
        related: [
          ...trail(free.step, 'The object dies here.'),
          ...trail(call, 'It is locked here.'),
          ...trail(step, 'It is followed here.').slice(1),
        ],
        fixes: [
          {
            title: 'Test the result of `lock()`',
            safety: 'unsafe',
            build: (plan) => testLock(plan, call.body, call.node),
          },
        ],
      };
    }
    const known = faultsAround(context).filter(({ kind }) => kind === 'expired-lock');
    for (const { link, step } of factsIn(context).flatMap(soleWeakLinksIn)) {
      const follow = untestedLockOf(program, link);
      const told = known.some((each) => 'lock' in each && innermost(each.lock).node === follow?.node);
      if (!follow || told) continue;
      yield {
        place: placeOf(step),
        severity: 'warning',
        message:
          `\`${link.displayName}\` is a \`weak_ptr\`, and nothing else keeps this object, so it is gone at once and ` +
          `\`lock()\` gives null on ${lineOf(follow, step)}. Make the link a \`shared_ptr\`, or give the object an owner.`,
        related: [
          { place: link.place, message: `\`${link.name}\` keeps nothing alive.` },
          ...trail(follow, 'The result is followed here, untested.'),
        ],
      };
    }
  },
};
