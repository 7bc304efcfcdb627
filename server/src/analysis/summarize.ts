/** Turns the ways out of a function into its summary. */
import { ITEMS, RESULT_SLOT, SIZE } from '../ir/graph';
import { idOf, type Routine } from '../ir/routines';
import { chainOf, type Step } from '../ir/step';
import type { Symbols } from '../ir/symbols';
import type { Variable } from '../model/entities';
import type { Type } from '../model/types';
import { cached, grouped } from '../source/maps';
import { leastSure } from './assumptions';
import type { Event } from './events';
import type { Exit } from './explore';
import { noticeable, verdictOf } from './noticeable';
import { itemsOf, type State } from './state';
import { thingsOf, type Case, type Effect, type Requirement, type Summary, type Term } from './summary';
import { isLocal, type Value } from './values';

const MAX_CASES = 8;
/** With more cases than this, those that differ only in numbers become one. */
const MAX_EXACT_CASES = 4;
const MAX_EFFECTS = 64;
const MAX_ROUTES = 4;
const MAX_REQUIREMENTS = 12;
const MAX_USES = 32;
const MAX_DEPTH = 4;
/** Callers are not told of an exception that has passed more calls than this. */
const MAX_THROW_DEPTH = 2;

/** What the paths of a function asked of its caller's values. */
export interface Inputs {
  readonly used: ReadonlySet<Value>;
  /** The addresses of its result, its parameters and its locals. */
  readonly slots: readonly (Value | undefined)[];
  readonly cutShort: boolean;
}

export function summarize(
  symbols: Symbols,
  inputs: Inputs,
  exits: readonly Exit[],
  lookups: Iterable<Routine>,
): Summary {
  return new Writer(symbols, inputs).write(exits, [...lookups].map(idOf));
}

/** An exit with the events that its caller can notice. */
interface Outcome {
  readonly exit: Exit;
  readonly events: readonly Event[];
  readonly verdict: string;
}

class Writer {
  private readonly symbols: string[] = [];
  private readonly things: unknown[] = [];
  private readonly symbolIds = new Map<unknown, number>();
  private readonly terms: Term[] = [];
  private readonly termIds = new Map<Value, number>();
  private readonly containers = new Set<number>();
  /** An unknown value that comes with a change of owners may well tell of that change. */
  private transfers = false;

  constructor(
    private readonly names: Symbols,
    private readonly inputs: Inputs,
  ) {}

  write(exits: readonly Exit[], lookups: string[]): Summary {
    const { inputs } = this;
    const near = exits.filter((exit) => throwDepthOf(exit) <= MAX_THROW_DEPTH);
    const kept = (exits.some(({ throws }) => !throws) ? near : exits).toSorted(
      (a, b) => throwDepthOf(a) - throwDepthOf(b),
    );
    const outcomes = kept.map((exit) => ({ exit, events: noticeable(exit.state), verdict: verdictOf(exit) }));
    this.transfers = outcomes.some(({ events }) =>
      events.some(({ action: { kind } }) => kind === 'allocate' || kind === 'free'),
    );
    let groups = grouped(outcomes, (each) => keyOf(each, true));
    if (groups.length > MAX_EXACT_CASES) groups = grouped(outcomes, (each) => keyOf(each, false));
    const coarse = groups.length > MAX_CASES || outcomes.some(({ events }) => events.length > MAX_EFFECTS);
    const cases = coarse
      ? grouped(outcomes, ({ verdict }) => verdict).map((group) => this.coarseCase(group))
      : groups.map((group) => this.exactCase(group));
    const used = [...inputs.used].filter(({ depth }) => depth <= MAX_DEPTH).sort((a, b) => a.depth - b.depth);
    const uses = used.slice(0, MAX_USES).map((value) => this.term(value));
    const { symbols, terms } = this;
    const containers = [...this.containers];
    const summary = {
      symbols,
      terms,
      cases,
      coarse,
      complete: !inputs.cutShort && kept.length === exits.length,
      uses,
      containers,
      lookups,
    };
    thingsOf(summary, this.names, this.things);
    return summary;
  }

  private exactCase(group: readonly Outcome[]): Case {
    const { exit, events, verdict } = group[0]!;
    // A borrow ends only where it does on every path of the case.
    const isSure = ({ action, value }: Event): boolean =>
      action.kind !== 'invalidate' ||
      group.every((other) =>
        other.events.some((each) => each.action.kind === 'invalidate' && each.value.base === value.base),
      );
    const effects = events.filter(isSure).flatMap((event) => this.effect(event) ?? []);
    // The numbers that the paths of the case do not agree on are unknown after it.
    const disputed = new Map<Value, Step>();
    for (const other of group.length > 1 ? group : []) {
      for (const { action, value, step } of other.events) {
        const agreed = (): boolean =>
          group.every(({ exit: { state } }) => state.peek(value) === exit.state.peek(value));
        if (action.kind === 'forget' || (action.kind === 'write' && !action.cell.holding)) {
          if (!disputed.has(value) && (action.kind === 'forget' ? other !== group[0] : !agreed()))
            disputed.set(value, step);
        } else if (
          other !== group[0] &&
          action.kind !== 'invalidate' &&
          !isPointerEvent({ action }) &&
          !events.some((each) => isSame(each, action, value))
        ) {
          effects.push(this.effect({ action, value, step })!);
        }
      }
    }
    for (const [value, step] of disputed)
      if (!exit.state.of(value.root).freed && !events.some((each) => isSame(each, { kind: 'forget' }, value)))
        effects.push({ kind: 'forget', value: this.term(value), step: this.step(step) });
    const same = group.every((each) => each.exit.returned === exit.returned);
    const result = !exit.returned
      ? null
      : same
        ? this.term(exit.returned)
        : this.add({ kind: 'opaque', basis: 'unknown' });
    return { ...this.routes(group), effects, result, thrown: this.thrown(exit), verdict };
  }

  /** Keeps the arguments that every path frees, and a result that every path allocates. */
  private coarseCase(group: readonly Outcome[]): Case {
    const { exit, verdict } = group[0]!;
    const isGone = (state: State, value: Value): boolean =>
      state.canonical(value).kind === 'constant' || !!state.of(state.canonical(value)).freed;
    const frees = group.flatMap(({ events }) =>
      events.filter(({ action, value }) => action.kind === 'free' && value.input && value.depth <= 1),
    );
    const sure = grouped(frees, ({ value }) => value)
      .map(([first]) => first!)
      .filter(({ value }) => group.every((each) => isGone(each.exit.state, value)));
    const { returned, state } = exit;
    const made =
      verdict === 'new'
        ? group[0]!.events.find(({ action, value }) => action.kind === 'allocate' && value === returned)
        : undefined;
    const effects = [...sure, ...(made ? [made] : [])].flatMap((event) => this.effect(event) ?? []);
    if (made) effects.push({ kind: 'forget', value: this.term(made.value), step: this.step(made.step) });
    const known = returned && (made || state.canonical(returned).kind === 'constant');
    const result = known ? this.term(made ? returned : state.canonical(returned)) : null;
    return { ...this.routes(group), effects, result, thrown: this.thrown(exit), verdict };
  }

  private thrown({ state: { path } }: Exit): Case['thrown'] {
    const { thrown } = path;
    return thrown ? { type: thrown.type ? this.type(thrown.type) : null, step: this.step(thrown.step) } : null;
  }

  private routes(group: readonly Outcome[]): Pick<Case, 'routes' | 'loose'> {
    const all = group.map(({ exit }) =>
      itemsOf(exit.state.path.conditions).filter(({ left, right }) => left.input && right.input),
    );
    const keyOfOne = ({ relation, left, right, holds }: (typeof all)[0][0]): string =>
      `${left.id}${relation}${right.id}${holds}`;
    let routes = grouped(all, (route) => route.map(keyOfOne).join()).map(([first]) => first!);
    const loose = routes.length > MAX_ROUTES || routes.some(({ length }) => length > MAX_REQUIREMENTS);
    if (routes.some(({ length }) => length === 0)) routes = [[]];
    else if (routes.length > MAX_ROUTES) {
      const others = routes.map((route) => new Set(route.map(keyOfOne)));
      routes = [routes[0]!.filter((each) => others.every((keys) => keys.has(keyOfOne(each))))];
    }
    const require = ({ relation, left, right, holds }: (typeof all)[0][0]): Requirement => ({
      relation,
      left: this.term(left),
      right: this.term(right),
      holds,
    });
    return { routes: routes.map((route) => route.slice(0, MAX_REQUIREMENTS).map(require)), loose };
  }

  private effect({ action, value: subject, step: at }: Pick<Event, 'action' | 'value' | 'step'>): Effect | undefined {
    const [value, step] = [this.term(subject), this.step(at)];
    switch (action.kind) {
      case 'write': {
        const { value: stored, holding = null, moved, lowered = false } = action.cell;
        return { kind: 'write', value, step, stored: this.term(stored), holding, moved, lowered };
      }
      case 'allocate': {
        const { how, type, closure } = action.allocation;
        return {
          kind: 'allocate',
          value,
          step,
          how,
          type: this.type(type),
          closure: closure ? this.routine(closure) : null,
        };
      }
      case 'free':
        return { kind: 'free', value, step, how: action.how, type: this.type(action.type) };
      case 'adopt':
      case 'copy':
        return { kind: action.kind, value, step, type: this.type(action.type) };
      case 'invalidate':
        return { kind: 'invalidate', value, step, change: action.change, type: this.type(action.type) };
      case 'remove':
        return { kind: 'remove', value, step, from: this.term(action.from) };
      case 'arrange':
        return { kind: 'arrange', value, step, sequence: action.sequence?.map((each) => this.term(each)) ?? null };
      case 'clobber':
        return { kind: 'clobber', value, step, routine: this.routine(action.routine), virtual: action.virtual };
      case 'end':
        return undefined;
      default:
        return { kind: action.kind, value, step };
    }
  }

  private term(value: Value): number {
    return this.termIds.get(value) ?? cached(this.termIds, value, () => this.add(this.describe(value)));
  }

  private add(term: Term): number {
    return this.terms.push(term) - 1;
  }

  private describe(value: Value): Term {
    const { kind, key, base } = value;
    const opaque = { kind: 'opaque', basis: leastSure(value.basis, this.transfers ? 'callee' : 'unknown') } as const;
    switch (kind) {
      case 'constant':
        return { kind, number: value.number };
      case 'text':
      case 'symbol':
        return { kind, text: key as string };
      case 'this':
      case 'fresh':
        return { kind };
      case 'function':
        return { kind, symbol: this.routine(value.routine!) };
      case 'unset':
        return { kind, symbol: this.variable(key as Variable) };
      case 'variable':
        return value.input ? { kind: 'global', symbol: this.variable(key as Variable) } : opaque;
      case 'field': {
        const object = this.term(base!);
        if ((key === ITEMS || key === SIZE) && base!.input) this.containers.add(object);
        return { kind, object, key: typeof key === 'string' ? key : this.variable(key as Variable) };
      }
      case 'element':
        return { kind, base: this.term(base!), index: this.term(key as Value) };
      case 'operation': {
        const [left, right] = value.operands!;
        return value.input ? { kind, symbol: key as string, left: this.term(left), right: this.term(right) } : opaque;
      }
      case 'content': {
        if (!value.input) return opaque;
        if (!isLocal(base!)) return { kind, address: this.term(base!), type: this.type(value.type) };
        return { kind: 'argument', position: this.inputs.slots.indexOf(base) - RESULT_SLOT - 1 };
      }
      default:
        return value.basis === 'input' && kind === 'opaque' ? { kind, basis: 'input' } : opaque;
    }
  }

  private symbol<T>(thing: T, name: (thing: T) => string): number {
    return cached(this.symbolIds, thing, () => {
      this.things.push(thing);
      return this.symbols.push(name(thing)) - 1;
    });
  }

  private step(step: Step): number {
    return this.symbol(step, (each) => this.names.ofStep(each));
  }

  private type(type: Type): number {
    return this.symbol(type, (each) => this.names.ofType(each));
  }

  private variable(variable: Variable): number {
    return this.symbol(variable, (each) => this.names.ofEntity(each));
  }

  private routine(routine: Routine): number {
    return this.symbol(routine, idOf);
  }
}

function throwDepthOf({ state: { path } }: Exit): number {
  return path.thrown ? chainOf(path.thrown.step).length : 0;
}

function isPointerEvent({ action }: Pick<Event, 'action'>): boolean {
  if (action.kind === 'write') return !!action.cell.holding;
  return (
    action.kind !== 'copy' &&
    action.kind !== 'invalidate' &&
    action.kind !== 'escape-contents' &&
    action.kind !== 'forget' &&
    action.kind !== 'clobber' &&
    action.kind !== 'forget-globals' &&
    action.kind !== 'shuffle'
  );
}

function isSame(event: Event, action: Event['action'], value: Value): boolean {
  const { action: own } = event;
  return (
    own.kind === action.kind &&
    event.value === value &&
    (own.kind !== 'clobber' || own.routine === (action as typeof own).routine)
  );
}

/** Paths of one key make one case. Without `numbers`, only what happens to pointers counts. */
function keyOf({ exit, events, verdict }: Outcome, numbers: boolean): string {
  const { returned } = exit;
  let key = `${verdict} ${numbers || returned?.root.kind === 'fresh' || returned?.type.kind === 'pointer' ? returned?.id : ''}`;
  for (const { action, value } of events) {
    if (!numbers && !isPointerEvent({ action })) continue;
    const detail = action.kind === 'write' ? action.cell.value.id : action.kind === 'clobber' ? action.routine.id : '';
    key += ` ${action.kind}${value.id}:${action.kind === 'allocate' ? action.allocation.step.node.start : detail}`;
  }
  return key;
}
