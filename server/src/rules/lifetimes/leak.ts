/** Reports the place where the last pointer to an allocation is lost. */
import type { FaultOf } from '../../analysis/faults';
import type { Plan } from '../../edit/plan';
import { convertToUnique } from '../../fixes/conversions/to-unique';
import { dropAllocation, isNeverUsed } from '../../fixes/leaks/drop-allocation';
import { freeUnlinked } from '../../fixes/leaks/free-unlinked';
import { holdLocal, localHolding } from '../../fixes/leaks/hold-local';
import { chainOf, innermost, placeOf, type Step } from '../../ir/step';
import type { Fn, Variable } from '../../model/entities';
import { classOf } from '../../model/types';
import { destroyedFields } from '../../ownership/classes/destruction';
import { linksBehind } from '../../ownership/classes/unfreed';
import { bypassesIn, isReportedInCallee, lostObjectsIn, type LostObject } from '../../ownership/fields/lost-objects';
import { isLentAndReleased } from '../../ownership/lending';
import type { Ownership } from '../../ownership/ownership';
import { targetOf } from '../../ownership/roles';
import { grouped } from '../../source/maps';
import type { Finding, Fix, Rule } from '../rule';
import { allocationTrail, faultsIn, lineOf, objectNoun, quote, subjectOf, trail } from '../stories';
import { incompleteTeardownsIn, walkOf, type IncompleteTeardown } from './leak/incomplete-teardowns';

const MAX_ALONG = 3;

export const leak: Rule = {
  id: 'leak',
  severity: 'warning',
  keepsBehaviour: true,
  docs: {
    summary: 'The last pointer to an allocation is lost',
    problem:
      'Memory from `new` stays allocated until it is deleted. Once its last pointer goes out of scope, is overwritten, ' +
      'or is unlinked from its list, nothing can delete it, and its destructor never runs.',
    bad: `bool allPositive(const int* values, int count) {
    int* copy = new int[count];
    for (int i = 0; i < count; ++i) {
        copy[i] = values[i];
        if (copy[i] <= 0) return false;
    }
    delete[] copy;
    return true;
}`,
    good: `#include <memory>

bool allPositive(const int* values, int count) {
    auto copy = std::make_unique<int[]>(count);
    for (int i = 0; i < count; ++i) {
        copy[i] = values[i];
        if (copy[i] <= 0) return false;
    }
    return true;
}`,
    silentOn: [
      'A pointer that is handed to code which ownlint cannot see, or to a function listed in `takesOwnership`. A buffer of plain data that the caller frees further on is only lent.',
      'Placement `new`, objects kept in a static or a global, and objects that are given a parent, as in Qt.',
      'A node that is unlinked and returned, or that the caller passed in.',
      'An output parameter, on the branch that the status of the call selects and that never names it.',
    ],
    fixes: [
      '**Hold the local in a `unique_ptr`** (unsafe): it is then freed on every way out. The root of a list or a tree is converted together with its links. It is withheld where a pointer into the object may outlive the local.',
      '**Drop the allocation** (unsafe), where a local is set again before anything uses its object. It is withheld where making the object does more than fill it in.',
      '**Free the unlinked node** (unsafe). It is withheld where another pointer may still lead to the node, the function links it elsewhere, or the nodes form a ring.',
    ],
  },
  *check(context) {
    const { functions, ownership } = context;
    for (const fn of functions) {
      if (fn.role === 'destructor') yield* incompleteTeardownsIn(ownership, fn).map((each) => leftOver(fn, each));
      else yield* lostObjectsIn(ownership, fn).map((each) => lostFromField(ownership, each));
    }
    // One allocation is one finding, however many ways out lose it.
    const faults = faultsIn(context, 'leak').filter((fault) => !isExcused(ownership, fault));
    const groups = grouped(faults, causeOf).map((group) =>
      group.toSorted((a, b) => placeOf(a.step).start - placeOf(b.step).start),
    );
    // So is one variable that loses, at one place, whichever of several objects it holds.
    const placeAndHolder = ([fault]: FaultOf<'leak'>[]): unknown => {
      const local = localHolding(fault!);
      return local ? `${local.place.start} ${placeOf(fault!.step).start} ${!fault!.dropped}` : fault;
    };
    for (const [group] of grouped(groups, placeAndHolder)) yield lostPointer(ownership, group!);
  },
};

function causeOf({ dropped, released, allocation, step }: FaultOf<'leak'>): unknown {
  if (dropped?.inner) return innermost(dropped).node;
  return (released ? innermost(released) : (allocation?.step ?? step)).node;
}

function isExcused(ownership: Ownership, fault: FaultOf<'leak'>): boolean {
  const { dropped, holderFreed, step, thrown, released, value } = fault;
  const { fn } = step.body;
  // An object that nobody may delete counts its own references.
  const destructor = fault.allocation && classOf(fault.allocation.type)?.destructor;
  if (destructor && destructor.access !== 'public') return true;
  if (released && isLentAndReleased(ownership, value.origin)) return true;
  // An exception that leaves `main` ends the program.
  if (thrown && fn?.name === 'main') return true;
  // A class knows when its own helpers throw, by invariants that no single path shows.
  if (thrown?.inner && fn?.owner && thrown.inner.body.owner === fn.owner && thrown.node.kind === 'call') return true;
  if (dropped && isReportedInCallee(ownership, dropped)) return true;
  if (dropped && fn && lostObjectsIn(ownership, fn).some((each) => each.step.node === dropped.node)) return true;
  const destructors = ownership.analyzer.calleesOf(fn!).filter(({ role }) => role === 'destructor');
  return !!holderFreed && destructors.some((each) => incompleteTeardownsIn(ownership, each).length > 0);
}

function lostPointer(ownership: Ownership, [fault, ...others]: FaultOf<'leak'>[]): Finding {
  const { step, allocation, released, dropped, thrown, holderFreed, keepers } = fault!;
  const local = localHolding(fault!);
  const made = released ?? allocation?.step;
  const origin =
    !made || (made.node === step.node && !step.atEnd)
      ? ''
      : ` ${released ? 'released' : 'allocated'} on ${lineOf(made, step)}`;
  const object = `the ${objectNoun(allocation)}${origin}`;
  const fixes: Fix[] = local
    ? [
        {
          title: `Hold \`${local.name}\` in a \`unique_ptr\``,
          safety: 'unsafe',
          build: (plan) => holdLocal(plan, ownership, local),
        },
      ]
    : [];
  const link = local && unfreedLinkBehind(ownership, local);
  if (link) fixes.splice(0, 1, wholeStructureFix(ownership, local, link));
  const source = allocation && !allocation.step.inner && dropped && !dropped.inner ? allocation.step : undefined;
  const unused = source?.node;
  if (local && source && unused && isNeverUsed(source.body, local, unused))
    fixes.splice(0, 1, {
      title: 'Drop the allocation that is never used',
      safety: 'unsafe',
      build: (plan) => dropAllocation(plan, source.body, local, unused),
    });
  return {
    place: placeOf(step),
    message: howLost(fault!, object, local?.name),
    related: [
      ...allocationTrail(allocation),
      ...sitesAlong(fault!).map((each) => ({ place: placeOf(each), message: 'This object is lost with it.' })),
      ...trail(released, 'Its smart pointer lets go of it here.'),
      ...(dropped?.inner ? trail(dropped, 'The pointer to it is overwritten here.').slice(1) : []),
      ...(holderFreed?.step.inner ? trail(holderFreed.step, 'The object that holds it is freed here.').slice(1) : []),
      ...(thrown?.inner ? trail(thrown, 'The exception is thrown here.').slice(1) : []),
      ...keepers.slice(0, 2).map(({ place, displayName }) => ({ place, message: `\`${displayName}\` held it.` })),
      ...others.map((other) => ({ place: placeOf(other.step), message: 'It is lost here too.' })),
    ],
    fixes,
    consequenceOf: [
      ...(dropped ? [placeOf(innermost(dropped))] : keepers.map(({ place }) => place)),
      ...(allocation ? chainOf(allocation.step).map(placeOf) : []),
    ],
  };
}

/** A link by which the local's object owns others, and that its destructor does not free. */
function unfreedLinkBehind(ownership: Ownership, local: Variable): Variable | undefined {
  const node = targetOf(local);
  const freed = node ? destroyedFields(ownership, node) : [];
  return linksBehind(ownership, local).find((link) => !freed.some(({ field }) => field === link));
}

/** To hold only the root would leave the nodes behind it lost. */
function wholeStructureFix(ownership: Ownership, root: Variable, link: Variable): Fix {
  const title = `Hold \`${root.name}\` and the nodes behind it in \`unique_ptr\`s`;
  const build = (plan: Plan): void => {
    const { unit, decl } = root;
    convertToUnique(plan, ownership, link);
    // The links need not lead back to a root that is only ever followed.
    if (plan.textOf(unit, decl.statement) === unit.file.slice(decl.statement)) holdLocal(plan, ownership, root);
    plan.title = plan.title && `${plan.title}, and hold \`${root.name}\` in one`;
  };
  return { title, safety: 'unsafe', build };
}

function sitesAlong({ along, allocation }: FaultOf<'leak'>): Step[] {
  const others = along.map(({ step }) => step).filter(({ node }) => node !== allocation?.step.node);
  return grouped(others, ({ node }) => node)
    .slice(0, MAX_ALONG)
    .map(([first]) => first!);
}

function howLost(fault: FaultOf<'leak'>, object: string, local: string | undefined): string {
  const { step, holder, dropped, released, thrown, holderFreed } = fault;
  const name =
    holder?.variable && holder.kind !== 'variable' ? holder.variable.displayName : (local ?? holder?.variable?.name);
  const pointer = name ? `\`${name}\`, the last pointer` : 'the last pointer';
  if (released && !holder)
    return '`release()` gives up the object without freeing it, and nothing keeps the pointer, so it leaks. To free it, call `reset()`.';
  if (thrown)
    return `An exception leaves \`${step.body.fn?.name}\` here before ${object} is freed${name ? ` through \`${name}\`` : ''}, so it leaks.`;
  if (dropped) return `${subjectOf(dropped)} overwrites ${pointer} to ${object}, so it can never be freed.`;
  if (step.atEnd || step.node.kind === 'return' || step.node.kind === 'break' || step.node.kind === 'continue')
    return `${capitalized(object)} leaks: ${name ? `\`${name}\`, its last pointer,` : 'its last pointer'} goes out of scope here without it being freed.`;
  if (holderFreed)
    return `${subjectOf(step)} frees the object that holds ${pointer} to ${object}, so that leaks. Free it first.`;
  return `Nothing keeps a pointer to ${object} after this, so it can never be freed.`;
}

function capitalized(text: string): string {
  return text[0]!.toUpperCase() + text.slice(1);
}

function lostFromField(ownership: Ownership, lost: LostObject): Finding {
  const { how, field, step } = lost;
  const target = targetOf(field);
  const object = target ? `\`${target.name}\`` : 'memory';
  const owner = `\`${field.displayName}\``;
  const messages = {
    unlinked: `drops the ${object} that ${owner} owns without freeing it, so it leaks. Keep a pointer to it, and delete it afterwards.`,
    overwritten: `overwrites ${owner} without freeing the ${object} that it owns, so that leaks. Free it first.`,
    erased: `removes pointers from ${owner} without freeing the objects that they own, so those leak. Delete them first.`,
  };
  const allocated = ownership.provenance.receivedBy(field).filter(({ kind }) => kind === 'allocation');
  return {
    place: placeOf(step),
    message: `${subjectOf(step)} ${messages[how]}`,
    related: [
      { place: field.place, message: `${owner} owns what it points to.` },
      ...allocated.slice(0, 2).map(({ body, node }) => ({ place: body.place(node), message: 'It is allocated here.' })),
      ...trail(step, 'The pointer is overwritten here.').slice(1),
      ...bypassesIn(ownership, step).map((each: Step) => ({
        place: placeOf(each),
        message: 'The node is left out here.',
      })),
    ],
    fixes:
      how === 'unlinked'
        ? [{ title: 'Free the unlinked node', safety: 'unsafe', build: (plan) => freeUnlinked(plan, ownership, lost) }]
        : [],
    consequenceOf: [placeOf(innermost(step))],
  };
}

function leftOver(destructor: Fn, teardown: IncompleteTeardown): Finding {
  const { misses, head, link, free } = teardown;
  const walk = walkOf(teardown);
  return {
    place: placeOf(misses === 'last' && !free.inner ? walk : free),
    message:
      misses === 'last'
        ? `\`${destructor.name}\` stops at the last node of \`${head.name}\` without freeing it, so that node leaks. ` +
          `${quote(walk.body, walk.node)} ends the walk one node early.`
        : `\`${destructor.name}\` frees \`${head.name}\` but never follows \`${link.displayName}\`, so the nodes behind it leak.`,
    related: [
      { place: destructor.place, message: 'The destructor.' },
      { place: head.place, message: `\`${head.displayName}\` owns the nodes.` },
      ...trail(free, 'Nodes are freed here.'),
      ...(free.inner ? [{ place: placeOf(walk), message: 'The walk ends here.' }] : []),
    ],
    consequenceOf: [head.place, link.place],
  };
}
