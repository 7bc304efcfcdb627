import { captureWeakly } from '../../fixes/weak/capture';
import { innermost, placeOf } from '../../ir/step';
import { soundsLikeForwardLink } from '../../model/hints';
import { captureCyclesIn, type CaptureCycle } from '../../ownership/cycles/capture-cycles';
import { cycleReportedAt, type FieldCycle } from '../../ownership/cycles/field-cycles';
import { sightings } from '../../ownership/cycles/sightings';
import type { Ownership } from '../../ownership/ownership';
import type { Finding, Fix, Rule } from '../rule';
import { forwardOwnerFix, storyOf, weakFix } from './cycle-story';

export const sharedCycle: Rule = {
  id: 'shared-cycle',
  severity: 'warning',
  keepsBehaviour: true,
  docs: {
    summary: 'Objects hold each other in a loop of `shared_ptr`, so none is freed',
    problem:
      'A `shared_ptr` counts owners, and in a loop every object has one for ever. The loop may be two objects that hold ' +
      'each other, a ring, two-way edges in a graph, or a callback or coroutine that holds the object in which it is stored. ' +
      'One link of the loop has to stop owning.',
    bad: `#include <functional>
#include <memory>

struct Button {
    int clicks = 0;
    std::function<void()> onClick;
};

void wire(std::shared_ptr<Button> button) {
    button->onClick = [button] { button->clicks++; };
}`,
    good: `#include <functional>
#include <memory>

struct Button {
    int clicks = 0;
    std::function<void()> onClick;
};

void wire(std::shared_ptr<Button> button) {
    std::weak_ptr<Button> weakButton = button;
    button->onClick = [weakButton] {
        if (auto button = weakButton.lock()) button->clicks++;
    };
}`,
    silentOn: [
      'Types that merely could form a loop, such as lists, trees and syntax trees. It takes code that closes the loop or, where no code creates the objects, two classes that hold each other directly.',
      'A `self` capture that is handed to an executor or to code that is not in view, unless running `main` shows that it is left in a queue of the object that it holds.',
      'It is advice rather than a warning where the program opens the loop by hand.',
    ],
    fixes: [
      'Make one link a `weak_ptr`. This is withheld where that link is all that keeps its target alive, as in a ring.',
      'Capture a `weak_ptr`, and lock it at the top of the lambda.',
      'Make one of two links a `unique_ptr` and the other a raw pointer, where nothing else shares the objects.',
    ],
  },
  *check({ classes, functions, program, ownership }) {
    for (const field of classes.flatMap(({ fields }) => fields)) {
      const cycle = cycleReportedAt(ownership, field);
      if (cycle && !cycle.isBackLink) yield fieldFinding(ownership, cycle);
    }
    for (const body of functions.flatMap((fn) => program.bodyOf(fn) ?? []))
      for (const cycle of captureCyclesIn(ownership, body)) yield captureFinding(ownership, cycle);
    for (const { hops } of ownership.once(sightings).leaked) {
      // No field or capture can be named, as where a shared container holds itself.
      const step = hops.every((hop) => !hop.field && !hop.captured) && innermost(hops[0]!.step!);
      if (step && step.body.fn && functions.includes(step.body.fn)) yield { place: placeOf(step), message: UNNAMED };
    }
  },
};

const UNNAMED = 'This closes a loop of `shared_ptr`. The objects keep each other alive, so none is ever freed.';
const CUT_BY_HAND = 'only because the loop is opened by hand; a `weak_ptr` would need no such care';

function fieldFinding(ownership: Ownership, cycle: FieldCycle): Finding {
  const { field, hops, fields, cut } = cycle;
  const others = [...new Set(hops.map((hop) => hop.field!))].slice(1);
  const route = others.map(({ displayName }) => `\`${displayName}\``).join(', then ');
  const fault = route
    ? `\`${field.displayName}\` closes a loop of \`shared_ptr\`: its target leads back here through ${route}`
    : `\`${field.displayName}\` links objects into a loop of \`shared_ptr\``;
  const weakable = others.filter(
    (other) => hops.some((hop) => hop.field === other && hop.shared) && !soundsLikeForwardLink(other.name),
  );
  return {
    place: field.place,
    message: cut
      ? `${fault}. They are freed ${CUT_BY_HAND}.`
      : `${fault}. The objects keep each other alive, so none is ever freed.`,
    related: storyOf(hops, cut),
    fixes: [
      ...[field, ...weakable.slice(0, 2)].map((each) => weakFix(ownership, each, cycle)),
      ...forwardOwnerFix(ownership, cycle),
    ],
    explains: fields.map(({ place }) => place),
    ...(cut ? { severity: 'info' } : { cycle: fields }),
  };
}

function captureFinding(ownership: Ownership, { captured, hops, cut }: CaptureCycle): Finding {
  const { body, form, closure, value, variable } = captured;
  const name = variable?.name ?? body.text(value);
  const fields = hops.flatMap(({ field }) => field ?? []);
  const holder = fields.at(-1);
  const where = holder ? `in \`${holder.displayName}\`, which that object owns` : 'in that very object';
  const fault = `This ${form === 'bind' ? '`bind`' : form} holds \`${name}\`, a \`shared_ptr\`, and is stored ${where}`;
  const capture =
    closure.kind === 'lambda' && (closure.captures.find((each) => each.value === value) ?? closure.captureList);
  const weaken: Fix = {
    title: `Capture \`${name}\` as a \`weak_ptr\``,
    safety: 'unsafe',
    build: (plan) => captureWeakly(plan, ownership, captured),
  };
  return {
    place: body.place(capture || value),
    message: cut
      ? `${fault}. It is freed ${CUT_BY_HAND}.`
      : `${fault}. The object keeps itself alive, so it is never freed.`,
    related: storyOf(hops, cut),
    fixes: form === 'coroutine' ? [] : [weaken],
    ...(cut ? { severity: 'info' } : { cycle: fields }),
  };
}
