/** Replays a callee's summary on its caller's state. */
import { ITEMS, type FieldKey } from '../ir/graph';
import type { Routine } from '../ir/routines';
import { within, type Step } from '../ir/step';
import type { Variable } from '../model/entities';
import type { Type, TypeOf } from '../model/types';
import { isItem, operate } from './arithmetic';
import { blur, clobberBy } from './blur';
import { changeContainer } from './borrows';
import { isTracked } from './cells';
import { compared, decide } from './conditions';
import { shareFromThis } from './intrinsics';
import { adopt, allocate, free, release } from './lifetime';
import { DEAD_END, type Machine } from './machine';
import { arrange, escape, escapeContents, forget, forgetGlobals, store, zero } from './memory';
import { elementAt, loseOrder } from './sequences';
import type { Condition } from './state';
import { thingsOf, type Case, type Effect, type Requirement, type Summary, type TermId } from './summary';
import { liesIn, type Value } from './values';

const MAX_HASTY_TERMS = 24;

/**
 * Nothing where the summary does not cover the call: it passes something dead, one object twice, or a container whose
 * elements are known, or it fits no path that was followed. Stepping in tells what happens then.
 */
export function applySummary(
  m: Machine,
  summary: Summary,
  routine: Routine,
  self: Value | undefined,
  args: readonly Value[],
  into: Value | undefined,
  step: Step,
): Value | undefined {
  if (m.driver.hurried && !isWorthHaste(m, summary, [self, ...args])) return undefined;
  m.spend((summary.terms.length >> 1) + summary.cases.length);
  const call = new Call(m, summary, self, args, into, step);
  const steps = m.driver.mayStepIn(routine);
  for (const container of summary.containers) {
    const items = m.values.field(call.valueOf(container), ITEMS);
    if (steps && (m.state.of(items).sequence || args.some((arg) => liesIn(arg, items)))) return undefined;
    loseOrder(m, items);
  }
  for (const each of summary.uses) {
    const { root } = call.valueOf(each);
    if (root.input) m.used.add(root);
    if (steps && m.state.path.hazardous && call.isDead(each)) return undefined;
  }
  const fitting = summary.cases.flatMap((each) => {
    const routes = each.routes.filter((route) => route.every((one) => call.decide(one) !== false));
    return routes.length > 0 ? [{ chosen: each, routes }] : [];
  });
  if (fitting.length === 0) {
    if (summary.complete) throw DEAD_END;
    return undefined;
  }
  // The paths that return may have been left out.
  if (!summary.complete && fitting.every(({ chosen }) => chosen.thrown)) return undefined;
  for (const { chosen } of fitting) call.readInputs(chosen);
  if (steps && call.passesTwice() && fitting.some(({ chosen }) => chosen.effects.length > 0)) return undefined;
  const taken = fitting.length > 1 ? m.driver.choose(fitting.length, 'callee', summary) : 0;
  const { chosen, routes } = fitting[taken]!;
  const open = routes.every((route) => route.some((each) => call.decide(each) === undefined));
  if (fitting.length > 1 || chosen.loose || (open && !summary.complete))
    m.restOn('callee', step, taken, chosen.verdict);
  if (fitting.length > 1 || summary.complete)
    for (const each of routes[0]!)
      if (routes.every((route) => route.some((one) => isSame(one, each)))) m.require(call.condition(each));
  const blurred = summary.coarse ? blur(m, routine, false, self, args, into, step) : undefined;
  const result = call.replay(chosen) ?? blurred ?? m.values.null;
  // A test whose followed paths all give one answer may give another on those that were left out.
  const onesided =
    !summary.complete &&
    routine.result.kind === 'builtin' &&
    summary.cases.every(({ verdict }) => verdict === chosen.verdict);
  return onesided && chosen.result !== null && result.kind === 'constant' ? m.opaque('forgotten') : result;
}

/** It is short, never returns, says who gets an object, or concerns one that the caller answers for. */
function isWorthHaste({ state }: Machine, { cases, terms }: Summary, given: readonly (Value | undefined)[]): boolean {
  if ((cases.length === 1 && terms.length <= MAX_HASTY_TERMS) || cases.every(({ thrown }) => thrown)) return true;
  if (given.some((each) => each?.kind === 'fresh' && isTracked(state, each) && !state.of(each).allocation?.step.inner))
    return true;
  const isArgument = (id: TermId): boolean => terms[id]!.kind === 'argument';
  return cases.some(
    ({ verdict, effects }) =>
      verdict === 'new' || effects.some(({ kind, value }) => kind === 'free' && isArgument(value)),
  );
}

function isSame(one: Requirement, other: Requirement): boolean {
  return (
    one.left === other.left && one.right === other.right && one.relation === other.relation && one.holds === other.holds
  );
}

/** One call, with the caller's value for each term. */
class Call {
  private readonly known: (Value | undefined)[] = [];
  private readonly things: readonly unknown[];

  constructor(
    private readonly m: Machine,
    private readonly summary: Summary,
    private readonly self: Value | undefined,
    private readonly args: readonly Value[],
    private readonly into: Value | undefined,
    private readonly step: Step,
  ) {
    this.things = thingsOf(summary, m.routines.symbols);
  }

  valueOf(id: TermId): Value {
    const term = this.summary.terms[id]!;
    // An address is worked out anew, since it may lie in an object that the replay has yet to make.
    if (term.kind === 'field')
      return this.m.values.field(
        this.valueOf(term.object),
        typeof term.key === 'string' ? term.key : (this.things[term.key] as FieldKey),
      );
    return this.m.state.canonical((this.known[id] ??= this.translate(id)));
  }

  condition({ relation, left, right, holds }: Requirement): Condition {
    return compared(this.m.state, relation, this.valueOf(left), this.valueOf(right), holds);
  }

  decide(requirement: Requirement): boolean | undefined {
    const { relation, left, right, holds } = this.condition(requirement);
    const known = decide(this.m.state, relation, left, right);
    return known === undefined ? undefined : known === holds;
  }

  isDead(id: TermId): boolean {
    const { state } = this.m;
    const term = this.summary.terms[id]!;
    const { root } = this.valueOf(id);
    const { freed, spoiled } = state.of(root);
    const moved = term.kind === 'content' && !!state.cellAt(this.valueOf(term.address))?.moved;
    return (!!freed && !spoiled) || root.kind === 'unset' || moved;
  }

  /** Inputs are what memory held before the call, so they are read before anything is written. */
  readInputs({ effects, result }: Case): void {
    const read = (id: TermId): void => {
      const term = this.summary.terms[id]!;
      if (term.kind === 'content' || term.kind === 'operation' || term.kind === 'argument') this.valueOf(id);
      else if (term.kind === 'field') read(term.object);
      else if (term.kind === 'element') [term.base, term.index].forEach(read);
    };
    for (const effect of effects) {
      read(effect.value);
      if (effect.kind === 'write') read(effect.stored);
      else if (effect.kind === 'remove') read(effect.from);
    }
    if (result !== null) read(result);
  }

  /** Whether two objects that the callee took for different are one. */
  passesTwice(): boolean {
    const seen = new Set<Value>();
    return this.summary.uses.some((id) => {
      const value = this.valueOf(id);
      return value.kind !== 'constant' && seen.size === seen.add(value).size;
    });
  }

  replay({ effects, result, thrown }: Case): Value | undefined {
    const { m } = this;
    m.spend(effects.length);
    for (const effect of effects) this.apply(effect, within(this.step, this.things[effect.step] as Step));
    if (thrown) {
      const type = thrown.type === null ? undefined : (this.things[thrown.type] as Type);
      // A helper that always throws is how its caller spells `throw`.
      const always = this.summary.cases.every((each) => each.thrown);
      m.state.path.thrown = { type, step: always ? this.step : within(this.step, this.things[thrown.step] as Step) };
    }
    return result === null ? undefined : this.valueOf(result);
  }

  private apply(effect: Effect, step: Step): void {
    const { m, things } = this;
    if (effect.kind === 'allocate') {
      const closure = effect.closure === null ? undefined : (things[effect.closure] as Routine);
      this.known[effect.value] = allocate(m, { how: effect.how, type: things[effect.type] as Type, step, closure });
      return;
    }
    const value = this.valueOf(effect.value);
    switch (effect.kind) {
      case 'write':
        return store(m, value, {
          value: this.valueOf(effect.stored),
          holding: effect.holding ?? undefined,
          step,
          moved: effect.moved,
          lowered: effect.lowered,
        });
      case 'free':
        return free(m, value, effect.how, things[effect.type] as Type, step);
      case 'adopt':
        return adopt(m, value, things[effect.type] as TypeOf<'pointer'>, step);
      case 'escape': {
        // Unknown code that is given a variable with nothing of use in it is there to fill it.
        const term = this.summary.terms[effect.value]!;
        const empty = term.kind === 'content' && (value.kind === 'unset' || !!m.state.of(value).freed);
        if (term.kind === 'this' && value.kind === 'field') return escapeContents(m, value, step);
        return empty ? forget(m, this.valueOf(term.address), step) : escape(m, value, step, false);
      }
      case 'invalidate':
        return isItem(value)
          ? changeContainer(m, value, effect.change, things[effect.type] as TypeOf<'container'>, step)
          : undefined;
      case 'remove':
        return m.record({ kind: 'remove', from: this.valueOf(effect.from) }, value, step);
      case 'copy':
        return m.record({ kind: 'copy', type: things[effect.type] as Type }, value, step);
      case 'shuffle':
        return m.record({ kind: 'shuffle' }, value, step);
      case 'arrange':
        return arrange(
          m,
          value,
          effect.sequence?.map((each) => this.valueOf(each)),
          step,
        );
      case 'clobber':
        return clobberBy(m, things[effect.routine] as Routine, effect.virtual, [this.self, ...this.args], step);
      case 'forget-globals':
        m.state.path.unknownCalls++;
        return forgetGlobals(m, step);
      default:
        return { release, forget, zero, 'escape-contents': escapeContents, 'shared-from-this': shareFromThis }[
          effect.kind
        ](m, value, step);
    }
  }

  private translate(id: TermId): Value {
    const { m, things } = this;
    const { values, state } = m;
    const term = this.summary.terms[id]!;
    switch (term.kind) {
      case 'constant':
        return values.constant(term.number);
      case 'text':
      case 'symbol':
        return values.text(term.kind, term.text);
      case 'global':
        return values.variable(things[term.symbol] as Variable);
      case 'function':
        return values.function(things[term.symbol] as Routine);
      case 'unset':
        return values.unset(things[term.symbol] as Variable);
      case 'this':
        return this.self ?? m.opaque();
      case 'argument':
        return (term.position < 0 ? this.into : this.args[term.position]) ?? m.opaque();
      case 'element': {
        const [base, index] = [this.valueOf(term.base), this.valueOf(term.index)];
        return base.key === ITEMS ? values.element(base, index) : elementAt(m, base, index);
      }
      case 'content': {
        const address = this.valueOf(term.address);
        return address.root.kind === 'constant' ? values.null : state.read(address, things[term.type] as Type);
      }
      case 'operation':
        return operate(state, term.symbol, this.valueOf(term.left), this.valueOf(term.right));
      default:
        return m.opaque(term.kind === 'opaque' ? term.basis : 'forgotten');
    }
  }
}
