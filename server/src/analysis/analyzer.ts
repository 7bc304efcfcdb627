/**
 * The entry to this folder: what each function of a program does to objects, and the faults that its paths show.
 * `machine.ts` executes graphs; `explore.ts` and `run.ts` drive it; `summary.ts` is what callers learn of a function;
 * `certainty.ts` says which faults are reported. Every answer is worked out on first use.
 */
import type { Graph } from '../ir/graph';
import { bodyOf } from '../ir/lower/routine';
import { Routines, type Routine } from '../ir/routines';
import { chainOf, innermost, type Step } from '../ir/step';
import { isObject, mayLeadToObjects } from '../ir/storage';
import type { Body } from '../model/body';
import type { Fn, Unit } from '../model/entities';
import { soundsLikeTestMacro } from '../model/hints';
import type { Program } from '../model/program';
import { append, cached, grouped } from '../source/maps';
import type { ExprOf } from '../syntax/ast';
import type { Node } from '../syntax/walk';
import { behaviourOf, type Behaviour } from './behaviour';
import { visitComponents } from './components';
import { EffectTable } from './effect-table';
import type { Effects } from './effects';
import type { Callees } from './explore';
import type { Fault } from './faults';
import type { FieldSet } from './field-set';
import { entryOf, follow, LazyFacts, noFacts, type FunctionFacts, type Paths } from './function-facts';
import { record, type Recording } from './recording';
import { causeOf, isSameProblem, keyOf, narrowed, runProgram, type RunResult } from './run-faults';
import { stakeOf } from './stakes';
import { summarize } from './summarize';
import type { Summary } from './summary';
import { Trial, type Outcome, type Watcher } from './trial';

/** A larger function that moves no pointer is known to its callers by its effects alone. */
const MAX_IDLE_SIZE = 40;
/** The same for one that may end its callers' borrows. */
const MAX_RESIZING_SIZE = 120;
/** In a larger knot of functions that call each other, those calls are not followed. */
const MAX_KNOT = 3;
/** A callee that has no summary yet is stepped into up to this size. */
const MAX_STEPPED_SIZE = 400;

interface Result {
  readonly facts: FunctionFacts;
  readonly summary: () => Summary | undefined;
  readonly lookups: ReadonlySet<Routine>;
}

/** A routine's place in the graph of calls by name. It is higher than all that it calls, but for its own knot. */
interface Rank {
  readonly height: number;
  readonly knot: readonly Routine[];
  readonly recursive: boolean;
}

export class Analyzer {
  readonly routines: Routines;
  private effects: EffectTable;
  private readonly results = new Map<Routine, Result | undefined>();
  private readonly ranks = new Map<Routine, Rank>();
  private readonly runs = new Map<Fn, RunResult>();
  private entryPoints: readonly Fn[] | undefined;
  private runFaults: Map<Unit, Fault[]> | undefined;

  constructor(private readonly program: Program) {
    this.routines = new Routines(program);
    this.effects = new EffectTable(this.routines);
  }

  /** Nothing for a function whose body is out of view. */
  factsOf(fn: Fn): FunctionFacts | undefined {
    const body = this.program.bodyOf(fn);
    return body && (this.resultOf(this.routines.of(fn))?.facts ?? noFacts(body));
  }

  /** The facts of the function and of each lambda in it. */
  factsWithin(fn: Fn): FunctionFacts[] {
    const own = this.factsOf(fn);
    const lambdas = own?.body.lambdas.map((each) => this.resultOf(this.routines.ofLambda(own.body, each))?.facts) ?? [];
    return [own, ...lambdas].filter((each) => each !== undefined);
  }

  summaryOf(fn: Fn): Summary | undefined {
    return this.resultOf(this.routines.of(fn))?.summary();
  }

  /** The fields and globals that it may write, itself or through callees. */
  fieldsWrittenBy(routine: Routine): FieldSet {
    return this.effects.of(routine, false).fields;
  }

  /** The functions in view that it calls by name, and the destructors that it runs. */
  calleesOf(fn: Fn): Fn[] {
    const found = new Set(this.routines.graphOf(this.routines.of(fn))?.callees);
    for (const each of found)
      if (each.source.kind !== 'function')
        for (const inner of this.routines.graphOf(each)?.callees ?? []) found.add(inner);
    return [...found].flatMap(({ source }) => (source.kind === 'function' && source.fn.definition ? source.fn : []));
  }

  /** Whether the function was analysed, and outgrew the budget. */
  gaveUpOn(fn: Fn): boolean {
    return !!this.results.get(this.routines.of(fn))?.facts.tooComplex;
  }

  /** The faults in the file that only running the program shows. */
  runFaultsIn(unit: Unit): readonly Fault[] {
    return (this.runFaults ??= this.collectRunFaults()).get(unit) ?? [];
  }

  /** All that running the program shows, wherever it lies. */
  faultsOfRuns(): readonly Fault[] {
    return this.allRuns().flatMap(({ faults }) => faults);
  }

  /** Whether the program is run in every way that it can go, allocates at these nodes, and frees all of that. */
  freesAllFrom(nodes: readonly Node[]): boolean {
    const runs = this.allRuns().filter(({ allocations }) => nodes.some((node) => allocations.has(node)));
    return (
      runs.length > 0 &&
      runs.every(({ met, allocations }) => met && nodes.every((node) => allocations.get(node) !== false))
    );
  }

  /** Whether the program is run through this write, over a live object that is never lost by it. */
  overwritesHarmlessly(step: Step): boolean {
    const lost = this.allRuns().flatMap(({ overwrites }) => overwrites.get(innermost(step).node) ?? []);
    return lost.length > 0 && !lost.includes(true);
  }

  /** The faults of the function and its lambdas. Runs that cover all of a program overrule the guesses of its `main`. */
  faultsOf(fn: Fn): Fault[] {
    const all = this.factsWithin(fn).flatMap((facts) => facts.faults);
    const faults = all.filter((fault) => !this.isCalleesLeak(fault, fn));
    const entry = faults.length > 0 && this.entryPointFor(fn);
    const met = entry && this.runOf(entry).met;
    const isOwn = ({ step }: Fault): boolean => !step.body.ancestorsOf(step.node).some(({ kind }) => kind === 'lambda');
    return met ? faults.filter((own) => !isOwn(own) || met.some((each) => isSameProblem(each, own))) : faults;
  }

  /** Follows the function, or a lambda in it, for the links that it leaves. A `main` or a test is run if it can be. */
  tryOut(body: Body, lambda?: ExprOf<'lambda'>, watcher: Watcher = {}): Outcome {
    const { routines, effects } = this;
    const routine = lambda ? routines.ofLambda(body, lambda) : routines.of(body.fn!);
    const graph = routines.graphOf(routine);
    if (!graph) return { states: [], lost: [] };
    const ran = !lambda && isEntryPoint(body.fn!) && new Trial(routines, effects, watcher).run(routine, graph);
    return ran && ran.states.length > 0 ? ran : new Trial(routines, effects, watcher).explore(routine, graph);
  }

  /** What a `main` or a test is seen to do, where a run tells for sure. */
  behaviourOf(fn: Fn): Behaviour | undefined {
    const routine = this.routines.of(fn);
    const graph = this.routines.graphOf(routine);
    return graph && behaviourOf(this.routines, this.effects, graph, entryOf(this.program.bodyOf(fn)!, routine));
  }

  /** The paths of a function with their states. With `closed`, it is run as a program. */
  record(fn: Fn, closed: boolean): Recording[] {
    const routine = this.routines.of(fn);
    const graph = this.routines.graphOf(routine);
    return graph ? record(this.routines, this.effects, graph, entryOf(this.program.bodyOf(fn)!, routine), closed) : [];
  }

  /** Drops what is known of functions that were edited, and all that rests on it. */
  forget(edited: readonly Fn[]): void {
    if (edited.length === 0) return;
    const stale = new Set(this.routines.forget(edited));
    const old = this.effects;
    this.effects = new EffectTable(this.routines);
    this.ranks.clear();
    this.runs.clear();
    this.runFaults = undefined;
    const users = new Map<Routine, Routine[]>();
    for (const [routine, result] of this.results)
      for (const each of result?.lookups ?? []) append(users, each, routine);
    for (const routine of old.dependentsOf(stale)) stale.add(routine);
    for (const routine of stale) {
      for (const user of users.get(routine) ?? []) stale.add(user);
      this.results.delete(routine);
    }
  }

  private resultOf(routine: Routine): Result | undefined {
    return cached(this.results, routine, () => {
      const graph = this.routines.graphOf(routine);
      if (!graph) return undefined;
      const lookups = new Set<Routine>();
      const effectsOf = (callee: Routine, virtual: boolean): Effects => this.effectsOf(callee, virtual, lookups);
      const [stake, effects] = [stakeOf(graph, effectsOf), effectsOf(routine, false)];
      const summaryOf = ({ tooComplex, inputs, exits }: Paths): Summary | undefined =>
        tooComplex ? undefined : summarize(this.routines.symbols, inputs, exits, lookups);
      const once = (own: Summary | undefined): Paths =>
        follow(this.routines, graph, stake, this.calleesFor(routine, own, lookups));
      const find = (): Paths => {
        const first = once(undefined);
        // The second round follows a recursion one level down.
        const second = graph.callees.includes(routine) && effects.movesPointers ? once(summaryOf(first)) : first;
        return second.tooComplex ? first : second;
      };
      const facts = new LazyFacts(bodyOf(this.routines, routine)!, stake, effects, find);
      let summary: Summary | undefined;
      // The paths of a function with nothing at stake are not worth their memory.
      return { facts, lookups, summary: () => (summary ??= summaryOf(facts.atStake ? facts.paths : find())) };
    });
  }

  private effectsOf(routine: Routine, virtual: boolean, lookups: Set<Routine>): Effects {
    lookups.add(routine);
    return this.effects.of(routine, virtual);
  }

  /** A summary serves only higher routines, so that no result depends on which function was asked for first. */
  private calleesFor(caller: Routine, own: Summary | undefined, lookups: Set<Routine>): Callees {
    const rank = this.rankOf(caller);
    return {
      effectsOf: (routine, virtual) => this.effectsOf(routine, virtual, lookups),
      approach: (callee) => {
        lookups.add(callee);
        const graph = this.routines.graphOf(callee);
        if (!graph) return 'blur';
        if (callee.source.kind === 'special' || callee.source.kind === 'binder') return 'step in';
        if (callee === caller) return own ?? 'blur';
        const idle = !isObject(callee.result) && !mayLeadToObjects(callee.result) && graph.size > MAX_IDLE_SIZE;
        if (
          idle &&
          !this.effects.of(callee, false).movesPointers &&
          !this.isHazardous(callee) &&
          !this.endsBorrows(graph)
        )
          return 'blur';
        const { height, knot, recursive } = this.rankOf(callee);
        if (height < rank.height) return this.resultOf(callee)?.summary() ?? 'blur';
        return graph.size > MAX_STEPPED_SIZE || (recursive && knot.length > MAX_KNOT) ? 'blur' : 'step in';
      },
    };
  }

  private endsBorrows({ routine, size }: Graph): boolean {
    return size <= MAX_RESIZING_SIZE && this.effects.of(routine, false).resizes;
  }

  /** Whether it follows pointers that its caller may have freed. */
  private isHazardous({ parameters, source }: Routine): boolean {
    return parameters.some(mayLeadToObjects) && source.kind === 'function' && !source.fn.hasThis;
  }

  private rankOf(routine: Routine): Rank {
    const calleesOf = (each: Routine): readonly Routine[] => this.routines.graphOf(each)?.callees ?? [];
    if (!this.ranks.has(routine)) {
      visitComponents(
        routine,
        calleesOf,
        (each) => this.ranks.has(each),
        (knot) => {
          let height = 0;
          for (const callee of knot.flatMap(calleesOf))
            height = Math.max(height, (this.ranks.get(callee)?.height ?? -1) + 1);
          const recursive = knot.length > 1 || calleesOf(knot[0]!).includes(knot[0]!);
          for (const each of knot) this.ranks.set(each, { height, knot, recursive });
        },
      );
    }
    return this.ranks.get(routine)!;
  }

  /** Stepping into a callee shows its own leaks once more. */
  private isCalleesLeak(fault: Fault, caller: Fn): boolean {
    const local = fault.kind === 'leak' ? fault.holder?.variable : undefined;
    if (!local?.fn || local.fn === caller) return false;
    const faults = this.factsWithin(local.fn).flatMap((facts) => facts.faults);
    return faults.some((own) => own.kind === 'leak' && own.holder?.variable === local);
  }

  private allRuns(): RunResult[] {
    return (this.entryPoints ??= this.program.functions.filter(isEntryPoint)).map((fn) => this.runOf(fn));
  }

  /** The entry point whose runs cover all that the function can do: itself, or the only caller of one without inputs. */
  private entryPointFor(fn: Fn): Fn | undefined {
    if (isEntryPoint(fn)) return fn;
    const [call, other] = fn.hasThis || fn.parameters.length > 0 ? [] : this.program.callsTo(fn);
    return call?.body.fn &&
      !other &&
      isEntryPoint(call.body.fn) &&
      !call.body.ancestorsOf(call.node).some(({ kind }) => kind === 'if')
      ? call.body.fn
      : undefined;
  }

  private runOf(fn: Fn): RunResult {
    return cached(this.runs, fn, () => {
      const routine = this.routines.of(fn);
      const graph = this.routines.graphOf(routine);
      if (!graph) return { faults: [], met: undefined, overwrites: new Map(), allocations: new Map() };
      return runProgram(this.routines, this.effects, graph, entryOf(this.program.bodyOf(fn)!, routine));
    });
  }

  private collectRunFaults(): Map<Unit, Fault[]> {
    const byUnit = new Map<Unit, Fault[]>();
    for (const [fault] of grouped(
      this.faultsOfRuns().filter((each) => !this.isKnown(each)),
      keyOf,
    )) {
      const shown = narrowed(fault!);
      append(byUnit, shown.step.body.unit, shown);
    }
    return byUnit;
  }

  /** Whether the analysis of a function on the way has the fault too, and so tells it better. */
  private isKnown(fault: Fault): boolean {
    const steps = [fault.step, causeOf(fault)].flatMap((step) => (step ? chainOf(step) : []));
    const functions = new Set(steps.flatMap(({ body }) => body.fn ?? []));
    return [...functions].some((fn) => this.faultsOf(fn).some((own) => isSameProblem(fault, own)));
  }
}

export function isEntryPoint(fn: Fn): boolean {
  return !!fn.definition && !fn.owner && (fn.name === 'main' || soundsLikeTestMacro(fn.name));
}
