/** The flow analysis of a program: each function is analysed once, when first asked for, after its callees. */
import type { Body } from '../model/body';
import type { Fn } from '../model/entities';
import type { Program } from '../model/program';
import { cached } from '../source/maps';
import { comparePlaces } from '../source/source-file';
import type { ExprOf } from '../syntax/ast';
import { CallGraph } from './call-graph';
import type { FunctionFacts } from './facts';
import { analyze, type Analysis } from './function-run';
import type { Callees } from './run';
import { PENDING, type Summary } from './summary';

/** Each round follows a recursion one level deeper: the base case, a leaf, a node with children. */
const RECURSION_ROUNDS = 3;
/** In a larger knot of functions that call each other, those calls count as unknown code. */
const MAX_RECURSIVE_GROUP = 4;

export class Flow {
  readonly calls: CallGraph;
  private readonly done = new Map<Fn, Analysis>();
  private readonly lambdas = new Map<ExprOf<'lambda'>, Analysis | undefined>();
  /** The functions that are being analysed, with what their callers in the same group may assume so far. */
  private readonly open = new Map<Fn, Summary | undefined>();
  /** For each function, those whose analysis rests on its own. */
  private readonly dependents = new Map<Fn, Set<Fn>>();
  /** The functions whose analysis rests on who calls them, which any edit may change. */
  private readonly volatile = new Set<Fn>();

  constructor(private readonly program: Program) {
    this.calls = new CallGraph((fn) => program.bodyOf(fn));
  }

  /** Nothing for a function without a body. */
  factsOf(fn: Fn): FunctionFacts | undefined {
    return this.analysisOf(fn)?.facts;
  }

  /** The facts of the function and of each lambda in it. */
  factsWithin(fn: Fn): FunctionFacts[] {
    const own = this.factsOf(fn);
    if (!own) return [];
    const all = [own];
    for (const lambda of own.body.lambdas) {
      const facts = this.analysisOfLambda(own.body, lambda)?.facts;
      if (facts) all.push(facts);
    }
    return all;
  }

  /** Whether the function was analysed, and outgrew the budget. */
  gaveUpOn(fn: Fn): boolean {
    return !!this.done.get(fn)?.facts.tooComplex;
  }

  /** Drops what is known of functions that were edited, and all that rests on it. */
  forget(edited: readonly Fn[]): void {
    const stale = new Set([...edited, ...this.volatile]);
    for (const fn of edited) this.calls.forget(fn);
    for (const fn of stale) {
      for (const lambda of this.done.get(fn)?.facts.body.lambdas ?? []) this.lambdas.delete(lambda);
      for (const dependent of this.dependents.get(fn) ?? []) stale.add(dependent);
      this.done.delete(fn);
      this.dependents.delete(fn);
    }
    this.volatile.clear();
  }

  private calleesFor(caller: Fn): Callees {
    return {
      summaryOf: (fn) => {
        this.depend(caller, fn);
        return this.open.has(fn) ? this.open.get(fn) : this.analysisOf(fn)?.summary;
      },
      summaryOfLambda: (body, lambda) => this.analysisOfLambda(body, lambda)?.summary,
      isCalled: (fn) => {
        this.volatile.add(caller);
        return this.program.callsTo(fn).length > 0;
      },
    };
  }

  private depend(caller: Fn, callee: Fn): void {
    const known = this.dependents.get(callee);
    if (known) known.add(caller);
    else this.dependents.set(callee, new Set([caller]));
  }

  private analysisOfLambda(body: Body, lambda: ExprOf<'lambda'>): Analysis | undefined {
    return cached(this.lambdas, lambda, () => {
      this.lambdas.set(lambda, undefined);
      return analyze(body, this.calleesFor(body.fn!), lambda);
    });
  }

  private analysisOf(fn: Fn): Analysis | undefined {
    if (fn.definition && !this.done.has(fn)) this.analyzeCalleesFirst(fn);
    return this.done.get(fn);
  }

  /** Tarjan's algorithm, so that a result never depends on which function was asked for first. */
  private analyzeCalleesFirst(start: Fn): void {
    const stack: Fn[] = [];
    const positions = new Map<Fn, number>();
    const visit = (fn: Fn): number => {
      const position = stack.push(fn) - 1;
      positions.set(fn, position);
      let lowest = position;
      for (const callee of this.calls.calleesOf(fn)) {
        this.depend(fn, callee);
        if (!this.done.has(callee) && !this.open.has(callee))
          lowest = Math.min(lowest, positions.get(callee) ?? visit(callee));
      }
      if (lowest === position) this.analyzeGroup(stack.splice(position));
      return lowest;
    };
    visit(start);
  }

  private analyzeGroup(members: Fn[]): void {
    const group = members.filter((fn) => !this.done.has(fn)).sort((a, b) => comparePlaces(a.place, b.place));
    const recursive = group.length > 1 || group.some((fn) => this.calls.calleesOf(fn).includes(fn));
    const rounds = recursive && group.length <= MAX_RECURSIVE_GROUP ? RECURSION_ROUNDS : 1;
    for (const fn of group) this.open.set(fn, rounds > 1 ? PENDING : undefined);
    let results: Analysis[] = [];
    for (let round = 0; round < rounds; round++) {
      const earlier = results;
      results = group.map((fn, index) => {
        const body = this.program.bodyOf(fn)!;
        if (round > 0) for (const lambda of body.lambdas) this.lambdas.delete(lambda);
        const analysis = analyze(body, this.calleesFor(fn));
        const result = analysis.facts.tooComplex ? (earlier[index] ?? analysis) : deepened(earlier[index], analysis);
        // Until a base case is found, a caller has nothing to go on with.
        const usable = round > 0 || result.summary?.outcomes.length !== 0;
        if (rounds > 1 && usable) this.open.set(fn, result.summary);
        else this.open.set(fn, undefined);
        return result;
      });
    }
    group.forEach((fn, index) => {
      this.open.delete(fn);
      this.done.set(fn, results[index]!);
    });
  }
}

/** Where a deeper round has too many outcomes to keep, those of the round before still serve for small structures. */
function deepened(earlier: Analysis | undefined, later: Analysis): Analysis {
  const outcomes = earlier?.summary?.outcomes ?? [];
  const frees = outcomes.some(({ events }) => events.some(({ kind }) => kind === 'free'));
  return frees && later.summary?.outcomes.length === 0 ? { ...later, summary: { ...later.summary, outcomes } } : later;
}
