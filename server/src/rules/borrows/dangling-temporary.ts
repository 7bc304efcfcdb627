/** A borrow of a temporary that outlives its statement. */
import { nameTemporary } from '../../fixes/borrows/name-temporary';
import { innermost, placeOf, type Step } from '../../ir/step';
import { grouped } from '../../source/maps';
import { borrowerIn, danglingUsesIn } from '../dangling-uses';
import type { Fix, Rule } from '../rule';
import { causesOf, faultsIn, lineOf, severityOf, subjectOf, trail } from '../stories';

const example = (lines: string): string => `#include <cstdio>
#include <string>

std::string label(int page) { return "This is page number " + std::to_string(page); }

void show(int page) {
${lines}
    std::puts(text);
}`;

export const danglingTemporary: Rule = {
  id: 'dangling-temporary',
  severity: 'error',
  refines: ['use-after-free', 'escaping-local'],
  docs: {
    summary: 'A pointer, reference or view of a temporary outlives its statement',
    problem:
      'An object without a name dies at the end of the statement that makes it. What `c_str()`, `get()`, a view or a ' +
      'reference member took from it then dangles. Only a reference that is bound to the temporary itself keeps it alive.',
    bad: example('    const char* text = label(page).c_str();'),
    good: example('    std::string whole = label(page);\n    const char* text = whole.c_str();'),
    silentOn: [
      'A temporary whose life a reference or a range-based `for` extends.',
      'A borrow that is used within the statement.',
      'A function out of view, unless `[[clang::lifetimebound]]`, `[[gsl::Owner]]` or `[[gsl::Pointer]]` says what its result borrows.',
    ],
    fixes: ['Give the temporary a name, in a statement of its own (unsafe: it lives to the end of the block).'],
  },
  *check(context) {
    const used = danglingUsesIn(context, 'temporary');
    for (const [fault] of grouped(used, ({ free }) => innermost(free.step).node)) {
      const { step, free, lent } = fault!;
      const returned = step.node.kind === 'return' && free.step.node === step.node;
      yield {
        place: placeOf(step),
        severity: severityOf(fault!),
        message: returned
          ? 'This returns a borrow of a temporary, which dies as the function ends, so the caller reads garbage. Return the object itself.'
          : `${borrowerIn(fault!) ?? subjectOf(step)} points into a temporary that died at the end of ${lineOf(free.step, step)}, so this may read garbage or crash. ${ADVICE}`,
        related: returned
          ? []
          : [
              ...(lent && lent.node !== free.step.node ? trail(lent, 'It is borrowed here.') : []),
              ...trail(free.step, 'The temporary dies at the end of this statement.'),
              ...trail(step, 'It is used here.').slice(1),
            ],
        fixes: fixesAt(free.step),
        consequenceOf: causesOf(fault!, free.step),
      };
    }
    for (const fault of faultsIn(context, 'outlives-temporary')) {
      const { step, free, value } = fault;
      if (used.some((each) => innermost(each.free.step).node === innermost(free.step).node)) continue;
      yield {
        place: placeOf(step),
        severity: severityOf(fault),
        message:
          step.node.kind === 'return'
            ? `What this returns points into a temporary, which is gone by then, so the caller reads garbage. ${ADVICE}`
            : `${value.variable ? `\`${value.variable.name}\`` : 'This'} points into a temporary that dies at the end of this statement, so any use of it reads garbage. ${ADVICE}`,
        fixes: fixesAt(free.step),
      };
    }
  },
};

const ADVICE = 'Give the temporary a name, or keep a copy.';

function fixesAt({ body, node }: Step): Fix[] {
  if (node.kind !== 'variable') return [];
  return [{ title: 'Name the temporary', safety: 'unsafe', build: (plan) => nameTemporary(plan, body, node) }];
}
