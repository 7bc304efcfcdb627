/** Replays a callee's summary at a call. */
import type { Fn } from '../model/entities';
import { assume, decide } from './conditions';
import { isLoan, within, type Cell, type Event, type Step } from './facts';
import { doubtedValues, type Candidate } from './doubts';
import {
  adopt,
  allocate,
  blockAt,
  doubtSource,
  escapeContents,
  markFreed,
  mayFree,
  noteFreeing,
  release,
} from './lifetime';
import { disturb, drain, escape, giveUpSmartElements, shuffle, use, writeCell } from './memory';
import { DEAD_END, UNWIND, type Run } from './run';
import { sharedFromThis } from './smart-pointers';
import { itemsOf, type Condition, type Use } from './state';
import type { Route, Summary } from './summary';
import { Translation, type Binding } from './translation';
import { isLocal, type Value } from './values';

export function callFunction(run: Run, fn: Fn, self: Value | undefined, args: readonly Value[], step: Step): Value {
  const summary = takesOwnership(run, fn) ? undefined : run.callees.summaryOf(fn);
  if (fn === run.body.fn && !run.lambda) assumeDescent(run, fn, self, args);
  if (summary) return applySummary(run, summary, { self, parameters: summary.parameters, args }, step);
  return callUnknown(run, self ? [self, ...args] : args, step);
}

/** A recursion that follows a pointer gets to another object, or it would never end. */
function assumeDescent({ state, values }: Run, fn: Fn, self: Value | undefined, args: readonly Value[]): void {
  const own = [values.this, ...fn.parameters.map((each) => values.variable(each).initial)];
  [self, ...args].forEach((left, index) => {
    const right = own[index];
    if (right && left?.type.kind === 'pointer' && left.depth > right.depth)
      assume(state, { relation: '==', left, right, holds: false });
  });
}

/** Whether the user's settings say that the function takes over the pointers that it is given. */
function takesOwnership({ body }: Run, fn: Fn): boolean {
  return body.program.options.takesOwnership.some(
    (name) => name === fn.name || `::${name}`.endsWith(`::${fn.displayName}`),
  );
}

export function callUnknown(run: Run, args: readonly Value[], step: Step): Value {
  for (const arg of args) escape(run, arg, step);
  disturb(run, step);
  return run.values.opaque();
}

export function applySummary(run: Run, summary: Summary, binding: Binding, step: Step): Value {
  if (summary.pending) throw DEAD_END;
  if (summary.neverReturns) run.terminate();
  const names = new Translation(run, binding);
  for (const variable of summary.written) run.written.add(variable);
  for (const { value, how, step: inner } of summary.frees)
    noteFreeing(run, names.of(value), { how, step: within(step, inner) });
  run.spend(summary.frees.length >> 1);
  const candidates = candidatesAmong(run, names, summary);
  if (candidates.length === 0) return applyCommonEffects(run, names, summary, binding, step);
  const chosen = candidates[run.choose(candidates.length)]!;
  const { outcome, routes } = chosen;
  run.spend(outcome.events.length + outcome.stores.size + routes[0]!.conditions.length);
  const doubted = candidates.length > 1 ? doubtedValues(run, names, chosen, candidates, step) : [];

  // Where the callee may have gone another way, it may not have moved anything, and an object that it
  // was lent may have decided the way.
  const certain = candidates.length === 1;
  // Everything is translated before anything is changed, since the callee's inputs are the values before the call.
  const events = outcome.events.map((event) => translateEvent(names, event, within(step, event.step), certain));
  const stores: { address: Value; cell: Cell; value: Value }[] = [];
  outcome.stores.forEach((cell, address) =>
    stores.push({ address: names.of(address), cell, value: names.of(cell.value) }),
  );
  const result = outcome.result ? names.of(outcome.result) : run.values.opaque();
  const uses = usesOn(routes).map((each) => ({ value: names.of(each.value), step: within(step, each.step) }));
  const conditions = sharedConditions(routes).map((condition) => translate(names, condition));

  for (const condition of conditions) run.require(condition);
  for (const each of uses) if (each.value.kind !== 'constant') use(run, each.value, each.step);
  for (const event of events) replay(run, event, doubted);
  for (const { address, cell, value } of stores)
    writeCell(run, address, {
      value,
      holding: cell.holding,
      step: within(step, cell.step),
      moved: cell.moved && certain,
    });
  for (const { kind, value } of events) if (kind === 'free') doubtSource(run, run.state.canonical(value));
  // A doubted object is no longer this function's to lose, whichever way the callee went.
  for (const value of doubted) run.state.change(value).escaped = true;
  if (outcome.thrown) {
    run.state.path.jump = { kind: 'throw', step: within(step, outcome.thrown) };
    throw UNWIND;
  }
  return run.state.canonical(result);
}

function candidatesAmong(run: Run, names: Translation, { outcomes }: Summary): Candidate[] {
  const mayHold = ({ relation, left, right, holds }: Condition): boolean =>
    decide(run.state, relation, names.of(left), names.of(right)) !== !holds;
  const candidates: Candidate[] = [];
  for (const outcome of outcomes) {
    const routes = outcome.routes.filter(({ conditions }) => conditions.every(mayHold));
    if (routes.length > 0) candidates.push({ outcome, routes });
  }
  return candidates;
}

/** For a call that fits no outcome: what the callee does on any path. */
function applyCommonEffects(run: Run, names: Translation, summary: Summary, binding: Binding, step: Step): Value {
  followMoved(run, names, summary, step);
  followOpenings(run, names, summary, step);
  for (const { value, step: inner } of summary.follows)
    if (!summary.alwaysFrees.some((each) => each.value === value)) use(run, names.of(value), within(step, inner));
  const freed = summary.alwaysFrees
    .map(({ value, how, step: inner }) => ({ how, step: within(step, inner), value: blockAt(run, names.of(value)) }))
    .filter((each) => each.value.kind !== 'constant' && mayFree(run, each.value, each));
  const result = applyVaguely(run, summary, binding, step);
  for (const { value, how, step: inner } of freed) markFreed(run, value, { how, step: inner });
  return result;
}

/** A list may be longer than any that the callee was followed on. Its walk still begins as those paths did. */
function followOpenings(run: Run, names: Translation, { outcomes, frees }: Summary, step: Step): void {
  const isSure = ({ relation, left, right, holds }: Condition): boolean => {
    if (!left.input || !right.input) return false;
    const notNull = relation === '==' && !holds && left.type.kind === 'pointer' && right.kind === 'constant';
    const known = decide(run.state, relation, names.of(left), names.of(right));
    return known === holds || (notNull && known === undefined);
  };
  for (const { routes } of outcomes) {
    for (const { value, step: inner, after } of usesOn(routes)) {
      const object = names.of(value);
      const { freed } = run.state.traitsOf(run.state.canonical(object.root));
      if (freed && !frees.some((each) => each.value === value) && itemsOf(after).every(isSure))
        use(run, object, within(step, inner));
    }
  }
}

/** No outcome may fit because each follows a smart pointer that the caller moved from. */
function followMoved(run: Run, names: Translation, { outcomes }: Summary, step: Step): void {
  const movedIn = ({ uses }: Route): Use | undefined =>
    uses.find(
      ({ value }) =>
        value.kind === 'content' && !isLocal(value.base!) && run.state.cells.get(names.of(value.base!))?.moved,
    );
  const events = outcomes.flatMap(({ routes }) => routes.map(movedIn));
  if (!events[0] || events.includes(undefined)) return;
  const address = names.of(events[0].value.base!);
  const move = run.state.cells.get(address)!.step;
  run.report({ kind: 'use-after-move', value: address, step: within(step, events[0].step), move });
  throw DEAD_END;
}

function applyVaguely(run: Run, summary: Summary, { self, args }: Binding, step: Step): Value {
  const given = self ? [self, ...args] : args;
  if (summary.hasEffects) return callUnknown(run, given, step);
  const { body, node } = step;
  const plain = node.kind !== 'call' || /^(?:builtin|library)$/.test(body.typeOf(node).kind);
  // The result may be any object that the callee can reach.
  if (!plain) for (const value of given) escape(run, value, step);
  return run.values.opaque();
}

function translate(names: Translation, { relation, left, right, holds }: Condition): Condition {
  return { relation, left: names.of(left), right: names.of(right), holds };
}

function translateEvent(names: Translation, event: Event, step: Step, certain: boolean): Event {
  const value = names.of(event.value);
  const { kind } = event;
  switch (kind) {
    case 'allocate':
      return { kind, value, allocation: { how: event.allocation.how, type: event.allocation.type, step }, step };
    case 'free':
      return { kind, value, how: event.how, step, unknownType: event.unknownType };
    case 'adopt':
      return { kind, value, type: event.type, step };
    case 'escape':
      return { kind, value, loan: certain && isLoan(event), step };
    case 'remove':
      return { kind, value, from: names.of(event.from), step };
    default:
      return { kind, value, step };
  }
}

function usesOn(routes: readonly Route[]): readonly Use[] {
  if (routes.length === 1) return routes[0]!.uses;
  const uses = new Set<Use>();
  for (const route of routes) for (const each of route.uses) uses.add(each);
  return [...uses];
}

function sharedConditions(routes: readonly Route[]): readonly Condition[] {
  if (routes.length === 1) return routes[0]!.conditions;
  const [first, ...others] = routes;
  return first!.conditions.filter((a) =>
    others.every(({ conditions }) =>
      conditions.some(
        (b) => a.left === b.left && a.right === b.right && a.holds === b.holds && a.relation === b.relation,
      ),
    ),
  );
}

function replay(run: Run, event: Event, doubted: readonly Value[]): void {
  const { step } = event;
  const value = event.kind === 'free' ? blockAt(run, event.value) : run.state.canonical(event.value);
  if (value.kind === 'constant') return;
  switch (event.kind) {
    case 'allocate':
      allocate(run, event.allocation, value);
      break;
    case 'free':
      if (doubted.includes(value)) escape(run, value, step);
      else if (mayFree(run, value, event)) {
        if (event.unknownType) escapeContents(run, value, step);
        markFreed(run, value, { how: event.how, step }, event.unknownType);
      }
      break;
    case 'adopt':
      adopt(run, value, event.type, step);
      break;
    case 'release':
      release(run, value, step);
      break;
    case 'escape':
      escape(run, value, step, event.loan);
      break;
    case 'shuffle':
      giveUpSmartElements(run, value, step);
      shuffle(run, value, step);
      break;
    case 'shared-from-this':
      sharedFromThis(run, value, step);
      break;
    default:
      drain(run, value);
      run.state.record(event);
  }
}
