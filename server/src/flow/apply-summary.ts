/** Replays a callee's summary at a call. */
import type { Fn } from '../model/entities';
import { decide } from './conditions';
import type { Event, Step } from './facts';
import { adopt, allocate, doubtSource, escapeContents, markFreed, mayFree, noteFreeing, release } from './lifetime';
import { disturb, drain, escape, shuffle, use, writeCell } from './memory';
import { DEAD_END, UNWIND, type Run } from './run';
import { sharedFromThis } from './smart-pointers';
import type { Condition } from './state';
import type { Outcome, Route, Summary } from './summary';
import { Translation, type Binding } from './translation';
import { isLocal, type Value } from './values';

interface Candidate {
  readonly outcome: Outcome;
  readonly routes: readonly Route[];
}

export function callFunction(run: Run, fn: Fn, self: Value | undefined, args: readonly Value[], step: Step): Value {
  const summary = takesOwnership(run, fn) ? undefined : run.callees.summaryOf(fn);
  if (summary) return applySummary(run, summary, { self, parameters: summary.parameters, args }, step);
  return callUnknown(run, self ? [self, ...args] : args, step);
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
  const within = (inner: Step): Step => ({ ...step, inner });
  for (const variable of summary.written) run.written.add(variable);
  for (const { value, how, step: inner } of summary.frees)
    noteFreeing(run, names.of(value), { how, step: within(inner) });
  const candidates = summary.outcomes.flatMap((outcome) => {
    const routes = outcome.routes.filter(({ conditions }) =>
      conditions.every((each) => mayHold(run, translate(names, each))),
    );
    return routes.length > 0 ? [{ outcome, routes }] : [];
  });
  if (candidates.length === 0) {
    followMoved(run, names, summary, step);
    for (const { value, step: inner } of summary.follows)
      if (!summary.alwaysFrees.some((each) => each.value === value)) use(run, names.of(value), within(inner));
    const gone = summary.alwaysFrees.map(({ value, how, step: inner }) => ({
      value: names.of(value),
      how,
      step: within(inner),
    }));
    const freed = gone.filter((each) => each.value.kind !== 'constant' && mayFree(run, each.value, each));
    const result = applyVaguely(run, summary, binding, step);
    for (const { value, how, step: inner } of freed) markFreed(run, value, { how, step: inner });
    return result;
  }
  const chosen = candidates[run.choose(candidates.length)]!;
  const { outcome, routes } = chosen;
  run.spend(outcome.events.length + outcome.stores.size + routes[0]!.conditions.length);
  const doubted = candidates.length > 1 ? doubtedValues(run, names, chosen, candidates, step) : [];

  // Everything is translated before anything is changed, since the callee's inputs are the values before the call.
  const events = outcome.events.map((event) => translateEvent(names, event, within(event.step)));
  const stores = [...outcome.stores].map(([address, cell]) => ({
    address: names.of(address),
    cell,
    value: names.of(cell.value),
  }));
  const result = outcome.result ? names.of(outcome.result) : run.values.opaque();
  const uses = routes.flatMap((route) => route.uses).map((event) => translateEvent(names, event, within(event.step)));
  const conditions = sharedConditions(routes).map((condition) => translate(names, condition));

  // Where the callee may have gone another way, it may not have moved anything.
  const certain = candidates.length === 1;
  for (const condition of conditions) run.require(condition);
  for (const event of uses) if (event.value.kind !== 'constant') use(run, event.value, event.step);
  for (const event of events) replay(run, event, doubted);
  for (const { address, cell, value } of stores)
    writeCell(run, address, { ...cell, value, step: within(cell.step), moved: cell.moved && certain });
  for (const { kind, value } of events) if (kind === 'free') doubtSource(run, run.state.canonical(value));
  // A doubted object is no longer this function's to lose, whichever way the callee went.
  for (const value of doubted) run.state.mark(value, { escaped: true });
  if (outcome.thrown) {
    run.state.path.jump = { kind: 'throw', step: within(outcome.thrown) };
    throw UNWIND;
  }
  return run.state.canonical(result);
}

/** No outcome may fit because each follows a smart pointer that the caller moved from. */
function followMoved(run: Run, names: Translation, { outcomes }: Summary, step: Step): void {
  const movedIn = ({ uses }: Route): Event | undefined =>
    uses.find(
      ({ value }) =>
        value.kind === 'content' && !isLocal(value.base!) && run.state.cells.get(names.of(value.base!))?.moved,
    );
  const events = outcomes.flatMap(({ routes }) => routes.map(movedIn));
  if (!events[0] || events.includes(undefined)) return;
  const address = names.of(events[0].value.base!);
  const move = run.state.cells.get(address)!.step;
  run.report({ kind: 'use-after-move', value: address, step: { ...step, inner: events[0].step }, move });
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

function translate(names: Translation, condition: Condition): Condition {
  return { ...condition, left: names.of(condition.left), right: names.of(condition.right) };
}

function translateEvent(names: Translation, event: Event, step: Step): Event {
  const value = names.of(event.value);
  if (event.kind === 'allocate') return { ...event, value, step, allocation: { ...event.allocation, step } };
  return event.kind === 'remove' ? { ...event, value, step, from: names.of(event.from) } : { ...event, value, step };
}

function mayHold(run: Run, { relation, left, right, holds }: Condition): boolean {
  return decide(run.state, relation, left, right) !== !holds;
}

function sharedConditions([first, ...others]: readonly Route[]): readonly Condition[] {
  return first!.conditions.filter((a) =>
    others.every(({ conditions }) =>
      conditions.some(
        (b) => a.left === b.left && a.right === b.right && a.holds === b.holds && a.relation === b.relation,
      ),
    ),
  );
}

/**
 * The caller often knows why the callee goes one way, in terms that the analysis cannot follow. So an object counts
 * as freed, or as left with the caller, only where all the outcomes that the caller cannot tell apart agree.
 */
function doubtedValues(
  run: Run,
  names: Translation,
  chosen: Candidate,
  all: readonly Candidate[],
  step: Step,
): Value[] {
  const parent = step.body.parentOf(step.node);
  const tested = step.node.kind === 'call' && parent?.kind !== 'expression';
  const verdictOf = ({ outcome }: Candidate): unknown =>
    outcome.thrown ? 'throws' : tested && outcome.result?.kind === 'constant' ? outcome.result : undefined;
  const alike = all.filter((candidate) => verdictOf(candidate) === verdictOf(chosen));
  if (alike.length === 1) return [];
  const fates = alike.map((candidate) => fatesIn(names, candidate.outcome));
  const isNullIn = ({ routes }: Candidate, value: Value): boolean =>
    routes.every(({ conditions }) =>
      conditions.some(({ relation, holds, left, right }) => {
        const sides = [names.of(left), names.of(right)];
        return relation === '==' && holds && sides.includes(value) && sides.includes(run.values.null);
      }),
    );
  const own = fates[alike.indexOf(chosen)]!;
  return [...new Set(fates.flatMap((each) => [...each.keys()]))].filter((value) => {
    if (value.kind === 'constant') return false;
    if (own.get(value) === 'freed')
      return alike.some((other, index) => fates[index]!.get(value) !== 'freed' && !isNullIn(other, value));
    return !own.has(value) && run.state.path.charges.includes(value);
  });
}

function fatesIn(names: Translation, { events, stores, result }: Outcome): Map<Value, 'freed' | 'kept'> {
  const fates = new Map<Value, 'freed' | 'kept'>();
  for (const { value, holding } of stores.values()) if (holding && value.input) fates.set(names.of(value), 'kept');
  if (result?.input) fates.set(names.of(result), 'kept');
  for (const { kind, value } of events) {
    if (value.input && (kind === 'free' || kind === 'escape' || kind === 'adopt'))
      fates.set(names.of(value), kind === 'free' ? 'freed' : 'kept');
  }
  return fates;
}

function replay(run: Run, event: Event, doubted: readonly Value[]): void {
  const { step } = event;
  const value = run.state.canonical(event.value);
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
      escape(run, value, step);
      break;
    case 'shuffle':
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
