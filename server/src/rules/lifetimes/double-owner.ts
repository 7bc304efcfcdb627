/** Reports a smart pointer that takes over an object which has an owner already. */
import { innermost, placeOf } from '../../ir/step';
import type { FaultOf } from '../../analysis/faults';
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { transferOf } from '../../model/transfers';
import { isLentAndReleased } from '../../ownership/lending';
import { lentToOwnersIn, type LentToOwner } from './double-owner/lent-to-owners';
import { slotOf } from '../../ownership/uses/slots';
import { shareFirstOwner } from '../../fixes/owners/share-owner';
import { isExpression } from '../../syntax/walk';
import type { Finding, Rule } from '../rule';
import { faultsIn, lineOf, quote, trail, severityOf } from '../stories';

const example = (second: string): string => `#include <memory>

int twice() {
    int* raw = new int(21);
    std::shared_ptr<int> first(raw);
    std::shared_ptr<int> second(${second});
    return *first + *second;
}`;

export const doubleOwner: Rule = {
  id: 'double-owner',
  severity: 'error',
  docs: {
    summary: 'One object is given two independent owners',
    problem:
      'A smart pointer that is made from a raw pointer believes that it is the only owner. If the object has one ' +
      'already (another smart pointer, or the scope of a variable), both will free it.',
    bad: example('raw'),
    good: example('first'),
    silentOn: [
      'A smart pointer with a deleter of its own, such as one that does nothing.',
      'The aliasing constructor, `shared_ptr<T>(owner, part)`.',
      'A first owner that calls `release()` afterwards.',
      '`get()` that goes into a raw field which is freed only under a flag, or which some method forgets.',
      'A local `unique_ptr` with which an object deletes itself.',
    ],
    fixes: [
      '**Share the first owner**: copies the `shared_ptr` that owns the object. It is safe where the copy is a local, and unsafe where it is kept, since it may close a cycle.',
      '**Use `shared_from_this()`** (unsafe), where the pointer is `this`: a `shared_ptr` must own the object by then.',
    ],
  },
  *check(context) {
    for (const fault of faultsIn(context, 'second-owner')) {
      const lent = receiversOf(fault).some((each) => isLentAndReleased(context.ownership, each));
      if (!lent && !deletesItself(fault)) yield { ...describe(fault), severity: severityOf(fault) };
    }
    for (const fn of context.functions.filter(({ definition }) => definition?.decl.words.has('get'))) {
      const { body, faults } = context.analyzer.factsOf(fn)!;
      // A path that shows the second free tells it better.
      if (body.broken || faults.some(({ kind }) => kind === 'double-free' || kind === 'free-of-owned')) continue;
      yield* lentToOwnersIn(context.ownership, body).map((lent) => givenToField(body, lent));
    }
  },
};

function givenToField(body: Body, { view, owner, field, free }: LentToOwner): Finding {
  return {
    place: body.place(view),
    message:
      `${quote(body, view)} goes into \`${field.displayName}\`, which its destructor frees, while \`${owner.name}\` ` +
      'still owns the object, so it is freed twice. Hand it over with `release()`.',
    related: [
      { place: field.place, message: `\`${field.displayName}\` owns what it points to.` },
      ...trail(free, 'It is freed here.'),
    ],
  };
}

function deletesItself({ value, adoption, step }: FaultOf<'second-owner'>): boolean {
  if (value.kind !== 'this' || adoption.type.holding !== 'unique') return false;
  const { body, node } = step;
  return body.ancestorsOf(node).some(({ kind }) => kind === 'variable' || kind === 'return');
}

/** The variables and fields that the second owner ends up in. */
function receiversOf({ step }: FaultOf<'second-owner'>): Variable[] {
  const { body, node } = innermost(step);
  const transfer = isExpression(node) ? transferOf(body, node) : undefined;
  const around = transfer && isExpression(transfer.site) ? transferOf(body, transfer.site) : undefined;
  return [transfer, around].flatMap((each) => (each?.target ? slotOf(body, each.target) : each?.variable) ?? []);
}

function describe(fault: FaultOf<'second-owner'>): Finding {
  const { step, value, adoption, first } = fault;
  const { body, node } = innermost(step);
  const pointer = `\`${adoption.type.template}\``;
  const variable = value.root.kind === 'variable' ? value.root.variable : value.variable;
  const shared = adoption.type.holding === 'shared';
  const self = value.kind === 'this';
  const message = variable
    ? `This ${pointer} will \`delete\` \`${variable.name}\`, which was not made with \`new\`, so the program crashes.`
    : self
      ? `This ${pointer} becomes a second owner of \`this\`, so the object is freed twice.${shared ? ' Use `shared_from_this()`.' : ''}`
      : `This ${pointer} takes over ${step.inner ? 'an object' : quote(body, node)}, which ` +
        `${first ? `the smart pointer on ${lineOf(first.step, step)}` : value.origin ? `\`${value.origin.name}\`` : 'another smart pointer'} ` +
        `owns already, so it is freed twice. ${shared ? 'Copy' : 'Move'} the first owner instead.`;
  const title = self ? 'Use `shared_from_this()`' : 'Share the first owner';
  return {
    place: placeOf(step),
    message,
    related: [
      ...(variable ? [{ place: variable.place, message: `\`${variable.name}\` is declared here.` }] : []),
      ...trail(first?.step, 'The first owner takes it here.'),
      ...trail(step, 'The second owner takes it here.').slice(1),
    ],
    fixes:
      shared && !variable
        ? [{ title, safety: self ? 'unsafe' : 'safe', build: (plan) => shareFirstOwner(plan, fault) }]
        : [],
    // A back link that owns is the cause; one that is shared is a cycle only once this is mended.
    consequenceOf: shared ? [] : receiversOf(fault).map(({ place }) => place),
  };
}
