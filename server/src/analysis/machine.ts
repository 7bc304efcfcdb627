/**
 * The machine, which executes the instructions of a graph on the state of one path. Where it cannot tell which way the
 * program goes it asks its driver, and records the answer as an assumption. `explore.ts` drives it for summaries, and
 * `run.ts` for whole programs.
 */
import type { Graph, Operand } from '../ir/graph';
import type { Routine, Routines } from '../ir/routines';
import { within, type Step } from '../ir/step';
import { operate } from './arithmetic';
import { leastSure, type Basis, type Moment } from './assumptions';
import { assume, conditionOf, decide, settled } from './conditions';
import type { Effects } from './effects';
import type { Action, Free } from './events';
import type { Problem, Sighting } from './faults';
import { elementAt } from './sequences';
import { State, type Condition } from './state';
import type { Summary } from './summary';
import type { Trial } from './trial';
import { Values, type Value } from './values';

/** Thrown where a path cannot go on, and where an analysis has used up its budget. */
export const DEAD_END = Symbol('dead end');
export const TOO_COMPLEX = Symbol('too complex');

export interface Driver {
  /** Whether all that the program does is followed, from its start. */
  readonly closed: boolean;
  /** It has spent what the function is worth, and takes short cuts. */
  readonly hurried: boolean;
  choose(alternatives: number, basis: Basis, site: object): number;
  /** How to go on at a call: by this summary, by stepping in, or by the callee's effects alone. */
  approach(callee: Routine): Summary | 'step in' | 'blur';
  mayStepIn(callee: Routine): boolean;
  effectsOf(routine: Routine, virtual: boolean): Effects;
}

/** One call that is under way. */
export class Frame {
  registers: Value[] = [];
  readonly slots: (Value | undefined)[] = [];
  readonly depth: number;

  constructor(
    readonly graph: Graph,
    readonly self: Value,
    /** The step of the call, as seen from the outermost function. For that itself, its body. */
    readonly call: Step,
    readonly caller: Frame | undefined,
  ) {
    this.depth = caller ? caller.depth + 1 : 0;
  }
}

export class Machine {
  readonly values = new Values();
  state = new State(this.values);
  frame!: Frame;
  /** The step of the instruction under way. */
  step!: Step;
  readonly sightings: Sighting[] = [];
  /** The inputs that some path follows. A caller that passes a freed object for one has a fault. */
  readonly used = new Set<Value>();
  /** The inputs that some path frees, with the first such free. */
  readonly frees = new Map<Value, { readonly how: 'delete' | 'delete[]' | 'free' | 'smart'; readonly step: Step }>();
  /** Some paths were not followed, so those that were do not cover every input. */
  cutShort = false;
  /** How deep the machine is in the consequences of an event. */
  deriving = 0;
  /** The value that was last loaded from a cell which had been moved from, or held the address of something dead. */
  lastLoad: Value | undefined;
  /** The address that a raw pointer or a reference was last loaded from. */
  lastBorrower: Value | undefined;
  /** The statement whose temporary is being destroyed. */
  endsTemporary: Step | undefined;
  /** The `lock()` that last found its object gone. */
  expiry: { readonly lock: Step; readonly free: Free } | undefined;
  trial: Trial | undefined;

  constructor(
    readonly routines: Routines,
    readonly driver: Driver,
    public budget: number,
  ) {}

  spend(work: number): void {
    if ((this.budget -= work) < 0) throw TOO_COMPLEX;
  }

  /** The step of an instruction of the current frame, as seen from the outermost function. */
  at(step: Step | undefined): Step {
    const { frame } = this;
    return !step ? frame.call : frame.caller ? within(frame.call, step) : step;
  }

  slot(index: number, frame = this.frame): Value {
    return (frame.slots[index] ??= this.values.slot(frame.graph.slots[index]!, frame.depth));
  }

  evaluate(operand: Operand): Value {
    const { values, state } = this;
    switch (operand.kind) {
      case 'register':
        return state.canonical(this.frame.registers[operand.index] ?? this.opaque());
      case 'slot':
        return this.slot(operand.index);
      case 'field':
        return values.field(this.evaluate(operand.object), operand.key);
      case 'this':
        return state.canonical(this.frame.self);
      case 'constant':
        return values.constant(operand.number);
      case 'operation': {
        const [left, right] = [this.evaluate(operand.left), this.evaluate(operand.right)];
        if (left.kind === 'unset' || right.kind === 'unset') this.readUnset(left.kind === 'unset' ? left : right);
        const result = operate(state, operand.symbol, left, right);
        return this.driver.closed ? settled(state, result) : result;
      }
      case 'element':
        return elementAt(this, this.evaluate(operand.base), this.evaluate(operand.index));
      case 'text':
      case 'symbol':
        return state.canonical(values.text(operand.kind, operand.text));
      case 'global':
        return values.variable(operand.variable);
      case 'unset':
        return values.unset(operand.variable);
      case 'function':
        return values.function(operand.routine);
      default:
        return this.opaque(operand.kind === 'input' ? 'input' : 'unknown');
    }
  }

  opaque(basis: Basis = 'unknown'): Value {
    return this.values.made('opaque', basis, this.state.path.opaques++);
  }

  /** Picks one of several ways, and records that the path rests on it. `site` is what the choice belongs to. */
  choose(alternatives: number, basis: Basis, step: Step, site: object = step.node): number {
    const taken = alternatives > 1 ? this.driver.choose(alternatives, basis, site) : 0;
    this.restOn(basis, step, taken);
    return taken;
  }

  restOn(basis: Basis, step: Step, taken = 0, verdict?: string): void {
    const { path } = this.state;
    const earlier = path.assumption;
    // Within a function's own analysis, whatever a callee tests is a way through that callee.
    const own = this.driver.closed || (!this.frame.caller && this.deriving === 0);
    const count = (earlier?.count ?? 0) + 1;
    path.assumption = { basis: own ? basis : leastSure(basis, 'callee'), step, taken, verdict, count, earlier };
  }

  /** Whether the value is not zero. */
  isTrue(value: Value, step: Step, site?: object): boolean {
    return value.kind === 'constant' ? value.number !== 0 : this.test(conditionOf(this.state, value), step, site);
  }

  /** Whether the condition holds, by the state or else by a choice. `loop` says that it is a loop's. */
  test(condition: Condition, step: Step, site: object = step.node, loop = false): boolean {
    const { relation, left, right, holds } = condition;
    const known = decide(this.state, relation, left, right);
    if (known !== undefined) return known === holds;
    const unsure = leastSure(left.basis, right.basis);
    const basis = loop && (unsure !== 'input' || !this.driver.closed) ? leastSure(unsure, 'loop') : unsure;
    const taken = this.driver.choose(2, loop ? 'loop' : basis, site);
    const chosen = { relation, left, right, holds: holds === (taken === 0) };
    const aliases = relation === '==' && chosen.holds && isPointerValue(left) && isPointerValue(right);
    this.restOn(aliases ? 'alias' : basis, step, taken);
    assume(this.state, chosen);
    return taken === 0;
  }

  /** Ends the path where the condition cannot hold. */
  require(condition: Condition): void {
    const known = decide(this.state, condition.relation, condition.left, condition.right);
    if (known === undefined) assume(this.state, condition);
    else if (known !== condition.holds) throw DEAD_END;
  }

  record(action: Action, value: Value, step: Step): void {
    const { path } = this.state;
    if (!step.inner && (action.kind === 'allocate' || action.kind === 'free'))
      path.ownSignature = (Math.imul(path.ownSignature, 31) + step.node.start) | 0;
    path.trace = { action, value, step, derived: this.deriving > 0, earlier: path.trace };
  }

  /** Makes the path differ from those that did not do this. */
  sign(value: Value, other = value): void {
    const { path } = this.state;
    path.signature = (Math.imul(path.signature ^ value.id, 0x01000193) + other.id + 1) | 0;
  }

  /** Runs what follows from the event that was just recorded. */
  derive(consequences: () => void): void {
    this.deriving++;
    try {
      consequences();
    } finally {
      this.deriving--;
    }
  }

  /** The path tests, follows or frees what an uninitialised field holds, and so ends. */
  readUnset(value: Value, step = this.step): never {
    this.report({ kind: 'unset-read', value, step });
    throw DEAD_END;
  }

  report(problem: Problem, cause: Moment = this.state.moment): void {
    const { moment, path } = this.state;
    this.trial?.watcher.reports?.(this, problem);
    this.sightings.push({
      problem,
      cause,
      moment,
      assumption: path.assumption,
      aliased: path.aliased,
      trace: path.trace,
    });
  }
}

function isPointerValue(value: Value): boolean {
  const { kind, type } = value;
  return kind === 'content'
    ? type.kind === 'pointer' || type.kind === 'reference'
    : kind === 'this' || kind === 'fresh';
}
