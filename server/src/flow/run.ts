/**
 * One analysis of one function. Expressions are evaluated directly on a single state; where one must go two ways it
 * calls `choose`, and the whole expression is then run again, from the same state, for each other choice.
 */
import type { Body } from '../model/body';
import type { ClassInfo, Fn, Variable } from '../model/entities';
import { cached } from '../source/maps';
import type { ExprOf } from '../syntax/ast';
import type { Node } from '../syntax/walk';
import { assume, decide } from './conditions';
import { effortFor, lessThan, patienceFor, type Effort } from './effort';
import type { Fault, Freeing, Step } from './facts';
import { State, type Condition } from './state';
import type { Summary } from './summary';
import { Values, type Value } from './values';

/** The expressions that one function may evaluate, over all its paths, besides an allowance for each of its nodes. */
const BASE_BUDGET = 20_000;
const BUDGET_PER_NODE = 100;

/** Thrown to leave the current path: it cannot happen, or the program ends. */
export const DEAD_END = Symbol('dead end');
/** Thrown to leave the current expression once `state.path.jump` holds a C++ exception. */
export const UNWIND = Symbol('unwind');
export const TOO_COMPLEX = Symbol('too complex');

/** Where a run finds what its callees do. Nothing means that the callee is unknown code. */
export interface Callees {
  summaryOf(fn: Fn): Summary | undefined;
  summaryOfLambda(body: Body, lambda: ExprOf<'lambda'>): Summary | undefined;
  isCalled(fn: Fn): boolean;
}

export class Run {
  readonly values: Values;
  state: State;
  readonly faults: Fault[] = [];
  readonly frees = new Map<Value, Freeing>();
  readonly written = new Set<Variable>();
  /** Containers from which some path took a pointer, to free it or hand it on. Which one it took is unknown. */
  readonly drained = new Set<Value>();
  /** The containers in which an object lies at an index that is not known. */
  readonly shelved = new Map<Value, Value[]>();
  /** How many of those there were when each fault was found. */
  readonly drainedBefore = new Map<Fault, number>();
  /** The expression that made each allocation. Every path has values of its own for them. */
  readonly sites = new Map<Value, Node>();
  readonly closures = new Map<Value, { readonly body: Body; readonly lambda: ExprOf<'lambda'> }>();
  /** The function behind each result of `std::bind`. */
  readonly bound = new Map<Value, Fn>();
  /** Whether any path changed, kept or freed something that a caller can see. */
  hasEffects = false;
  /** Whether any path did anything to a pointer that a rule could care about. */
  movesPointers = false;
  /** Whether any path ended the program. */
  terminates = false;
  /** A pointer was overwritten or made since unreachable objects were last looked for. */
  needsSweep = false;
  /** Whether the current expression went more than one way. */
  forked = false;
  /** Distinguishes the rounds of the loops around the current statement. */
  round = 0;
  /** The addresses of the current expression's temporaries. */
  readonly temporaries: Value[] = [];
  /** The classes whose default construction is under way, since broken code may nest one in itself. */
  readonly building: ClassInfo[] = [];
  effort: Effort;
  private readonly answers = new Map<string, Value>();
  private budget: number;
  private patience: number;
  private choices: { taken: number; count: number }[] = [];
  private nextChoice = 0;

  constructor(
    /** It changes while a field's default initialiser runs. */
    public body: Body,
    readonly callees: Callees,
    /** The lambda that is analysed, where it is not the body's own function. */
    readonly lambda: ExprOf<'lambda'> | undefined,
  ) {
    this.values = new Values(({ storage, decl }) => {
      if (storage === 'global') return false;
      return !lambda || (decl.start >= lambda.captureList.end && decl.end <= lambda.end);
    });
    this.state = new State(this.values);
    this.effort = effortFor(body);
    this.patience = patienceFor(body);
    this.budget = BASE_BUDGET + BUDGET_PER_NODE * body.nodes.length;
  }

  at(node: Node, atEnd = false): Step {
    return { body: this.body, node, inner: undefined, atEnd };
  }

  spend(amount = 1): void {
    if ((this.budget -= amount) < 0) throw TOO_COMPLEX;
    if ((this.patience -= amount) >= 0) return;
    this.effort = lessThan(this.effort);
    this.patience = patienceFor(this.body) / 2;
  }

  /** Runs `action` on every state and for every choice that it makes, and returns the states that result. */
  explore(states: readonly State[], action: () => void): State[] {
    const results: State[] = [];
    for (const state of states) {
      if (this.choices.length > 0) this.choices = [];
      for (let runs = 1, more = true; more; runs++) {
        this.state = state;
        this.nextChoice = 0;
        this.forked = false;
        state.checkpoint();
        const alive = survives(action);
        more = runs < this.effort.choices && this.advance();
        if (alive) results.push(more ? state.clone() : state);
        if (more) state.rollBack();
      }
    }
    return results;
  }

  /** Picks one of `count` ways; the others are taken in later runs. */
  choose(count: number): number {
    if (count === 1) return 0;
    this.forked = true;
    return (this.choices[this.nextChoice++] ??= { taken: 0, count }).taken;
  }

  /** Decides the relation, forking the path where it may go either way. */
  test(relation: Condition['relation'], left: Value, right: Value): boolean {
    const known = decide(this.state, relation, left, right);
    if (known !== undefined) return known;
    const holds = this.choose(2) === 0;
    this.require({ relation, left, right, holds });
    return holds;
  }

  /** The one unknown result that this call has, outside loops or within one round. */
  answerTo(call: string): Value {
    return cached(this.answers, `${this.round} ${call}`, () => this.values.opaque());
  }

  terminate(): never {
    this.terminates = true;
    throw DEAD_END;
  }

  require(condition: Condition): void {
    if (!assume(this.state, condition)) throw DEAD_END;
  }

  report(fault: Fault): void {
    const { kind, step, value } = fault;
    if (value.kind !== 'constant') this.state.change(value.root).spoiled = true;
    const known = this.faults.some((other) => {
      if (other.kind !== kind || other.step.node !== step.node) return false;
      return other.kind !== 'leak' || kind !== 'leak' || other.allocation?.step.node === fault.allocation?.step.node;
    });
    if (known) return;
    this.faults.push(fault);
    this.drainedBefore.set(fault, this.drained.size);
  }

  private advance(): boolean {
    for (let last = this.choices.at(-1); last; last = this.choices.at(-1)) {
      if (++last.taken < last.count) return true;
      this.choices.pop();
    }
    return false;
  }
}

function survives(action: () => void): boolean {
  try {
    action();
  } catch (signal) {
    if (signal === DEAD_END) return false;
    if (signal !== UNWIND) throw signal;
  }
  return true;
}
