/** What a function does, as its callers see it: a few outcomes, each with the conditions that lead to it. */
import type { Variable } from '../model/entities';
import { isPointer } from '../model/types';
import { isLoan, type Cell, type Event, type Exit, type Freeing, type Step } from './facts';
import { givesThisAway } from './receivers';
import type { Run } from './run';
import { itemsOf, type Condition, type Use } from './state';
import { isLocal, type Value } from './values';

const MAX_OUTCOMES = 8;
const MAX_ROUTES = 6;
const MAX_EFFECTS = 80;
const MAX_FREEING_DEPTH = 4;

/** One path to an outcome. */
export interface Route {
  readonly conditions: readonly Condition[];
  /** The callers' objects that it touches. */
  readonly uses: readonly Use[];
}

export interface Outcome {
  readonly routes: Route[];
  readonly events: readonly Event[];
  readonly stores: Map<Value, Cell>;
  result: Value | undefined;
  readonly thrown: Step | undefined;
}

export interface Summary {
  readonly parameters: readonly Variable[];
  /** Real paths, but perhaps not all. A call that fits none has only the effects below. */
  readonly outcomes: readonly Outcome[];
  readonly frees: readonly Freeing[];
  /** What every path frees unless it is null, and the arguments that some path follows. They hold without an outcome. */
  readonly alwaysFrees: readonly Freeing[];
  readonly follows: readonly Use[];
  readonly written: ReadonlySet<Variable>;
  readonly hasEffects: boolean;
  /** It may keep or free the object that it is called on. */
  readonly keepsThis: boolean;
  /** It ends the program. */
  readonly neverReturns: boolean;
  /** It stands in for a recursive function that is not analysed yet, so a path that calls it is left for later. */
  readonly pending?: boolean;
}

export const PENDING: Summary = {
  parameters: [],
  outcomes: [],
  frees: [],
  alwaysFrees: [],
  follows: [],
  written: new Set(),
  hasEffects: false,
  keepsThis: true,
  neverReturns: false,
  pending: true,
};

export function summarize(run: Run, parameters: readonly Variable[], exits: readonly Exit[]): Summary {
  const outcomes = new Map<string, Outcome>();
  let usable = true;
  for (const exit of exits) {
    const outcome = outcomeOf(exit);
    const key = keyOf(outcome);
    const known = outcomes.get(key);
    usable &&= outcome.events.length + outcome.stores.size <= MAX_EFFECTS;
    if (known) absorb(run, known, outcome);
    else outcomes.set(key, outcome);
  }
  const frees = [...run.frees.values()].filter(
    ({ value }) => value.depth <= MAX_FREEING_DEPTH && startOf(value).kind !== 'opaque',
  );
  const isGone = ({ state }: Exit, value: Value): boolean =>
    state.canonical(value).kind === 'constant' || !!state.traitsOf(state.canonical(value)).freed;
  const uses = [...outcomes.values()].flatMap(({ routes }) => routes.flatMap((route) => route.uses));
  return {
    parameters,
    alwaysFrees: frees.filter(
      ({ value }) =>
        (isArgument(value) || isOwnField(value)) && exits.length > 0 && exits.every((exit) => isGone(exit, value)),
    ),
    follows: [...new Map(uses.filter(({ value }) => isArgument(value)).map((event) => [event.value, event])).values()],
    outcomes: usable && outcomes.size <= MAX_OUTCOMES ? [...outcomes.values()] : [],
    frees,
    written: run.written,
    hasEffects: run.hasEffects,
    keepsThis: givesThisAway(run),
    neverReturns:
      exits.length === 0 && run.terminates && !run.body.nodes.some(({ kind }) => kind === 'loop' || kind === 'goto'),
  };
}

/** Where the chain of pointers that leads to the value begins. */
function startOf(value: Value): Value {
  return value.base ? startOf(value.base) : value;
}

function isArgument(value: Value): boolean {
  return value.input && (value.kind === 'this' || (value.kind === 'content' && isLocal(value.base!)));
}

function isOwnField({ input, base, type }: Value): boolean {
  return input && base?.base?.kind === 'this' && isPointer(type, 'raw');
}

function outcomeOf({ state, result, throws, step }: Exit): Outcome {
  const returned = result && state.canonical(result);
  // Objects that the function made matter only where the caller can reach them.
  const visible = new Set(returned ? [returned.root] : []);
  const isVisible = ({ root }: Value): boolean => (root.kind === 'fresh' ? visible.has(root) : !isLocal(root));
  const stores = new Map<Value, Cell>();
  for (let size = -1; size !== stores.size;) {
    size = stores.size;
    for (const [address, cell] of state.cells) {
      if (stores.has(address) || !isVisible(address)) continue;
      const value = state.canonical(cell.value);
      stores.set(address, cell.value === value ? cell : { ...cell, value });
      visible.add(value.root);
    }
  }
  const effects = state.events.filter(({ value }) => isVisible(value) && value.kind !== 'opaque');
  // It went to unknown code along with its holder, whose cell is forgotten.
  if (returned?.kind === 'fresh' && state.traitsOf(returned).escaped)
    effects.push({ kind: 'escape', value: returned, step });
  // An object that leaked inside the function is its fault, and takes the caller's objects with it.
  for (const [address, cell] of state.cells) {
    const orphan = address.root.kind === 'fresh' && !isVisible(address) && !state.traitsOf(address.root).freed;
    if (orphan && cell.holding && cell.value.input)
      effects.push({ kind: 'escape', value: cell.value, step: cell.step });
  }
  const conditions = itemsOf(state.path.conditions).filter(({ left, right }) => left.input && right.input);
  return {
    routes: [{ conditions, uses: itemsOf(state.path.uses) }],
    events: effects,
    stores,
    result: returned,
    thrown: throws ? step : undefined,
  };
}

/** Outcomes with the same key do the same to pointers. */
function keyOf({ events, stores, result, thrown }: Outcome): string {
  const made = new Map<Value, number>();
  const name = (value: Value): string => {
    if (value.input) return String(value.id);
    if (value.kind === 'field') return `${name(value.base!)}.${value.variable?.name ?? ''}`;
    if (value.kind !== 'fresh') return value.kind;
    if (!made.has(value)) made.set(value, made.size);
    return `#${made.get(value)}`;
  };
  const parts = events.map((event) => (isLoan(event) ? 'loan' : event.kind) + name(event.value));
  for (const [address, { value, holding }] of stores) if (holding) parts.push(`${name(address)}=${name(value)}`);
  const telling =
    result &&
    (result.kind === 'constant' || result.kind === 'fresh' || result.type.kind === 'pointer' || result.root !== result);
  return `${parts.join()} ${telling ? name(result) : ''} ${thrown ? 'throws' : ''}`;
}

/** Adds a path with the same effects on pointers. Numbers on which the two disagree become unknown. */
function absorb(run: Run, kept: Outcome, other: Outcome): void {
  if (kept.routes.length < MAX_ROUTES) kept.routes.push(...other.routes);
  if (kept.result !== other.result && kept.result?.kind !== 'fresh') kept.result = run.values.opaque();
  for (const [address, cell] of [...kept.stores, ...other.stores]) {
    if (cell.holding || !address.input || kept.stores.get(address)?.value === other.stores.get(address)?.value)
      continue;
    kept.stores.set(address, { ...cell, value: run.values.opaque() });
  }
}
