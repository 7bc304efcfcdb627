/** Finds the objects that nothing points to any more: a smart pointer's die, and the others leak. */
import { isOrDerivesFrom } from '../model/classes';
import type { Variable } from '../model/entities';
import { classOf, UNKNOWN } from '../model/types';
import { append } from '../source/maps';
import { contains } from '../source/span';
import type { Cell, Step } from './facts';
import { free } from './lifetime';
import { holdingOf } from './memory';
import type { Run } from './run';
import type { State } from './state';
import type { Value } from './values';

export function sweep(run: Run, step: Step): void {
  const { state } = run;
  while (run.needsSweep && state.path.charges.length > 0) {
    run.needsSweep = false;
    state.path.charges = state.path.charges.filter((value) => isOpen(state, value));
    if (state.path.charges.length === 0) return;
    run.spend(state.cells.size >> 2);
    if (!freeUnowned(run, step)) reportLost(run, step);
  }
}

function isOpen(state: State, value: Value): boolean {
  const { freed, escaped, spoiled, sameAs, owner } = state.traitsOf(value);
  return !freed && !escaped && !spoiled && !sameAs && (value.kind === 'fresh' || !owner);
}

function isLive(state: State, address: Value): boolean {
  return !state.traitsOf(address.root).freed;
}

function freeUnowned(run: Run, step: Step): boolean {
  const { state } = run;
  const owned = state.path.charges.filter((value) => state.traitsOf(value).owner);
  if (owned.length === 0) return false;
  const result = run.lambda ? UNKNOWN : (run.body.fn?.result.type ?? UNKNOWN);
  const held = new Set(holdingOf(result) === 'raw' ? [] : [state.path.jump?.value]);
  for (const [address, { value, holding }] of state.cells) {
    if (holding !== 'raw' && holding !== 'weak' && isLive(state, address)) held.add(state.canonical(value).root);
  }
  const dying = owned.filter((value) => !held.has(value));
  for (const value of dying) {
    if (!state.traitsOf(value).freed)
      free(run, value, state.traitsOf(value).allocation?.type ?? UNKNOWN, { how: 'smart', step });
  }
  return dying.length > 0;
}

function reportLost(run: Run, step: Step): void {
  const { state } = run;
  const { charges, jump } = state.path;
  const reached = new Set(jump?.value ? [state.canonical(jump.value).root] : []);
  const cellsOf = new Map<Value, Cell[]>();
  for (const [address, cell] of state.cells) {
    if (charges.includes(address.root)) append(cellsOf, address.root, cell);
    else if (isLive(state, address)) reached.add(state.canonical(cell.value).root);
  }
  const spread = (from: Set<Value>): Set<Value> => {
    for (const object of from) for (const { value } of cellsOf.get(object) ?? []) from.add(state.canonical(value).root);
    return from;
  };
  spread(reached);
  // What is left of a smart pointer's objects is a cycle, which the exits show.
  let lost = charges.filter((value) => !reached.has(value) && !state.traitsOf(value).owner);
  while (lost.length > 0) {
    // Only the first node of a lost structure is reported.
    const value =
      lost.find((each) => !lost.some((other) => other !== each && spread(new Set([other])).has(each))) ?? lost[0]!;
    const { allocation, holder, dropped, released } = state.traitsOf(value);
    const below = spread(new Set([value]));
    const holderFreed = holder && state.traitsOf(holder.root).freed;
    const keepers = [...new Set([...below].flatMap((each) => state.traitsOf(each).keepers))];
    run.report({
      kind: 'leak',
      value,
      step,
      allocation,
      holder,
      thrown: jump?.kind === 'throw' ? jump.step : undefined,
      keepers: holderFreed ? keepers : keepers.filter((field) => !isFieldOf(state, below, field)),
      dropped: dropped && contains(step.node, dropped.node) && !step.atEnd ? dropped : undefined,
      released,
      holderFreed,
    });
    for (const each of lost) if (below.has(each)) state.change(each).spoiled = true;
    lost = lost.filter((each) => !below.has(each));
  }
}

function isFieldOf(state: State, objects: ReadonlySet<Value>, { owner }: Variable): boolean {
  return [...objects].some((object) => {
    const cls = classOf(state.traitsOf(object).allocation?.type ?? UNKNOWN);
    return !!cls && !!owner && isOrDerivesFrom(cls, owner);
  });
}
