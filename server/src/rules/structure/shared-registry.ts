import { joinsForGood } from './shared-registry/registries';
import type { Rule } from '../rule';

export const sharedRegistry: Rule = {
  id: 'shared-registry',
  severity: 'info',
  docs: {
    summary: 'A static container of `shared_ptr` keeps every object that joins it',
    problem:
      'A static or global container lives until the program ends. If it holds `shared_ptr` and nothing is ever removed, ' +
      'every object that joins lives that long too, and memory grows. Leak checkers do not see it, since the objects ' +
      'can still be reached. Hold `weak_ptr` instead, or erase each object when it is done.',
    bad: `#include <memory>
#include <vector>

struct Session { int id = 0; };

std::vector<std::shared_ptr<Session>> sessions;

std::shared_ptr<Session> open() {
    auto session = std::make_shared<Session>();
    sessions.push_back(session);
    return session;
}`,
    good: `#include <memory>
#include <vector>

struct Session { int id = 0; };

std::vector<std::weak_ptr<Session>> sessions;

std::shared_ptr<Session> open() {
    auto session = std::make_shared<Session>();
    sessions.push_back(session);
    return session;
}`,
    silentOn: [
      'A container that is erased from, cleared or assigned anywhere, or that is handed to code which could do so.',
      'A table that is filled once, by its initialiser.',
    ],
    fixes: [],
  },
  *check({ globals, functions, program, ownership }) {
    const statics = functions.flatMap((fn) => {
      const body = program.bodyOf(fn);
      return (
        body?.nodes.flatMap((node) => (node.kind === 'variable' && node.static ? (body.variableOf(node) ?? []) : [])) ??
        []
      );
    });
    for (const variable of new Set([...globals, ...statics])) {
      const joins = joinsForGood(ownership, variable);
      if (joins.length === 0) continue;
      yield {
        place: variable.place,
        message: `Objects join \`${variable.displayName}\` and never leave it, so its \`shared_ptr\` keeps each one alive until the program ends.`,
        related: joins.map(({ body, transfer }) => ({
          place: body.place(transfer.site),
          message: 'An object joins here.',
        })),
      };
    }
  },
};
