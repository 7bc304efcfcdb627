/** A closure that outlives what it captured by reference or by pointer. */
import { captureByValue, captureSelfWeakly } from '../../fixes/borrows/recapture';
import { innermost, placeOf, type Step } from '../../ir/step';
import type { Variable } from '../../model/entities';
import { escapingLocalsIn } from '../../ownership/sites/escaping-locals';
import type { Node } from '../../syntax/walk';
import { kindOfUse } from '../dangling-uses';
import type { Fix, Rule } from '../rule';
import { factsIn, faultsAround, lineOf, trail } from '../stories';

const example = (capture: string): string => `#include <functional>

std::function<int(int)> adder(int amount) {
    return [${capture}](int n) { return n + amount; };
}`;

export const danglingCapture: Rule = {
  id: 'dangling-capture',
  severity: 'warning',
  refines: ['use-after-free', 'escaping-local'],
  docs: {
    summary: 'A closure outlives what it captured by reference',
    problem:
      'A lambda that captures by reference, or captures `this`, holds only an address. Where it is returned or stored, ' +
      'and runs after the variable or the object has died or moved, it works on garbage.',
    bad: example('&amount'),
    good: example('amount'),
    silentOn: [
      'A closure that is used at once, or dies first.',
      'A closure that its object removes in its destructor.',
      'A function that goes on to wait for the closure to run.',
    ],
    fixes: [
      'Capture the variable by value (unsafe). It is withheld where the lambda or later code changes the variable, or it cannot be copied.',
      'Capture `this` weakly, in a class that has `shared_from_this` (unsafe: the lambda then does nothing once the object is gone).',
    ],
  },
  *check(context) {
    const { unit, ownership } = context;
    const told = new Set<Node>();
    for (const { local, step, captured } of factsIn(context).flatMap((facts) => escapingLocalsIn(ownership, facts))) {
      const capture = innermost(step);
      if (!captured || told.has(capture.node)) continue;
      told.add(capture.node);
      const kind = local.storage === 'parameter' ? 'parameter' : 'local';
      yield {
        place: placeOf(step),
        message: `This closure holds only the address of the ${kind} \`${local.name}\`, and is kept after that has died, so running it reads garbage. Capture it by value.`,
        related: [
          { place: local.place, message: `\`${local.name}\` is declared here.` },
          ...trail(step, 'It is captured here.').slice(1),
        ],
        fixes: fixesFor(capture, local),
      };
    }
    for (const fault of faultsAround(context)) {
      if (fault.kind !== 'use-after-free' || kindOfUse(fault) !== 'capture') continue;
      const { borrow, free, step, value } = fault;
      const capture = innermost(borrow!.step);
      // A run may come from another file, and the capture's own file tells of it then.
      const place = capture.body.unit === unit ? capture : !fault.inRun && step.body.unit === unit ? step : undefined;
      if (!place || told.has(capture.node)) continue;
      told.add(capture.node);
      const { key, variable } = borrow!.address;
      const name = key === 'this' ? key : (variable ?? value.variable)?.name;
      const subject = name ? `the address in \`${name}\`` : 'an address';
      const fate = value.kind === 'dead' && free.how !== 'scope' ? 'moves' : 'dies';
      yield {
        place: placeOf(place),
        message:
          `This closure holds only ${subject}, but its object ${fate} on ${lineOf(free.step, place)} and ` +
          `the closure runs on ${lineOf(step, place)}, so it may read garbage or crash.`,
        related: [
          ...(place === capture ? [] : trail(capture, 'It is captured here.')),
          ...trail(free.step, `The object ${fate} here.`),
          ...trail(step, 'The closure uses it here.'),
        ],
        fixes: key === 'this' || variable === value.variable ? fixesFor(capture, variable) : [],
      };
    }
  },
};

/** Without a variable, the capture is `this`. */
function fixesFor({ body, node }: Step, variable: Variable | undefined): Fix[] {
  const lambda = node.kind === 'lambda' ? node : body.ancestorsOf(node).find((each) => each.kind === 'lambda');
  if (!lambda) return [];
  if (!variable)
    return [
      { title: 'Capture `this` weakly', safety: 'unsafe', build: (plan) => captureSelfWeakly(plan, body, lambda) },
    ];
  return [
    {
      title: `Capture \`${variable.name}\` by value`,
      safety: 'unsafe',
      build: (plan) => captureByValue(plan, body, lambda, variable),
    },
  ];
}
