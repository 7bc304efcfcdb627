/** Reports a shared object that gives a detached thread nothing but `this`. */
import { enablesSharedFromThis } from '../../model/classes';
import { detachedUsesOfThis } from '../../ownership/threads';
import type { Rule } from '../rule';

const example = (capture: string): string => `#include <memory>
#include <thread>

class Job : public std::enable_shared_from_this<Job> {
public:
    void start() {
        std::thread([${capture}] { done = true; }).detach();
    }

private:
    bool done = false;
};`;

export const unownedThis: Rule = {
  id: 'unowned-this',
  severity: 'warning',
  docs: {
    summary: 'A detached thread is given raw `this`',
    problem:
      'A detached thread runs on by itself, and `this` does not keep the object alive. When the last `shared_ptr` ' +
      'goes away, the thread works on a destroyed object.',
    bad: example('this'),
    good: example('this, self = shared_from_this()'),
    silentOn: [
      'Threads that are joined.',
      'A thread that also gets a `shared_ptr` or `weak_ptr` to the object.',
      'Classes without `shared_from_this`.',
    ],
    fixes: [],
  },
  *check({ functions, program }) {
    for (const fn of functions) {
      if (!fn.owner || !fn.definition?.decl.words.has('detach') || !enablesSharedFromThis(fn.owner)) continue;
      const body = program.bodyOf(fn)!;
      for (const { given, detach } of body.broken ? [] : detachedUsesOfThis(body)) {
        yield {
          place: body.place(given),
          message:
            `The detached thread gets raw \`this\`, which does not keep the \`${fn.owner.name}\` alive: it may run on ` +
            'after the last `shared_ptr` destroyed the object. Give it `shared_from_this()` too.',
          related: [{ place: body.place(detach), message: 'The thread is detached here.' }],
        };
      }
    }
  },
};
