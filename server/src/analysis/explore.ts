/**
 * The driver for summaries. It follows one function from unknown inputs, block by block, with a bounded set of paths.
 * Paths are never joined, only left out, so each one that ends is a way that the code shows.
 */
import { dominatesAllocation } from '../ir/dominance';
import { RESULT_SLOT, type Block, type Graph, type Instruction, type Terminator } from '../ir/graph';
import { Liveness } from '../ir/liveness';
import type { Routine, Routines } from '../ir/routines';
import type { Step } from '../ir/step';
import { isCompound, isObject } from '../ir/storage';
import { isPointer, isReference, pointerTo } from '../model/types';
import { append } from '../source/maps';
import { assumptionsOf, type Assumption } from './assumptions';
import { reportReturned } from './borrows';
import { assume } from './conditions';
import type { Effects } from './effects';
import type { Event } from './events';
import { endFrame, execute, leaveBlock, type Next } from './execute';
import type { Sighting } from './faults';
import { enterBlock, type Round } from './loops';
import { DEAD_END, Frame, Machine, type Driver } from './machine';
import { escape, use } from './memory';
import { sample, type Walker } from './sampling';
import type { Stake } from './stakes';
import type { State } from './state';
import type { Summary } from './summary';
import { sweep } from './sweep';
import type { Value } from './values';

const BUDGET = 400_000;
/** The work after which only the calls that concern a function's own objects are followed closely. */
const CALM = 1500;
/** The work after which a function is followed with fewer paths. */
const EFFORT: Readonly<Record<Stake, { base: number; perInstruction: number }>> = {
  allocates: { base: 3000, perInstruction: 24 },
  owners: { base: 3000, perInstruction: 8 },
  links: { base: 1500, perInstruction: 4 },
  none: { base: 200, perInstruction: 0 },
};
const MAX_EXITS = 48;
/** The ways through one statement. */
const MAX_WAYS = 24;
const MAX_CALL_DEPTH = 4;
const MAX_NESTING = 24;

/** How one path left the function, after its locals died. */
export interface Exit {
  readonly state: State;
  /** The `return` or `throw`, or the end of the body. */
  readonly step: Step;
  /** The value that it returns, unless that is an object. */
  readonly returned: Value | undefined;
  /** The same, or else the pointer in the smart pointer, or the address of the object, that it returns. */
  readonly result: Value | undefined;
  readonly throws: boolean;
}

export interface Callees {
  approach(callee: Routine): Summary | 'step in' | 'blur';
  effectsOf(routine: Routine, virtual: boolean): Effects;
}

export class Exploration implements Driver {
  readonly closed = false;
  /** It stays the same for all ways through one statement, whose choices are replayed. */
  hurried = false;
  /** The budget as the present way began. */
  private started = BUDGET;
  readonly machine: Machine;
  readonly exits: Exit[] = [];
  /** Those of the paths that were forced down a branch, which callers never hear of. */
  readonly forcedExits: Exit[] = [];
  /** For each sighting, the assumptions of the paths that passed the same statement without one. */
  readonly passes = new Map<Sighting, (Assumption | undefined)[]>();
  private readonly passed = new Map<object, (Assumption | undefined)[]>();
  private readonly waiting: (Walker[] | undefined)[] = [];
  private readonly entered = new Set<number>();
  private readonly seeksCoverage: boolean;
  private readonly frame: Frame;
  private readonly effort: number;
  private liveness: Liveness | undefined;
  /** The choices to make on this try, and how many alternatives each had. */
  private script: number[] = [];
  private alternatives: number[] = [];

  constructor(
    routines: Routines,
    private readonly graph: Graph,
    entry: Step,
    stake: Stake,
    private readonly callees: Callees,
  ) {
    this.machine = new Machine(routines, this, BUDGET);
    this.seeksCoverage = stake === 'allocates';
    this.effort = EFFORT[stake].base + EFFORT[stake].perInstruction * graph.size;
    this.frame = this.machine.frame = new Frame(graph, this.machine.values.this, entry, undefined);
  }

  choose(alternatives: number): number {
    const taken = this.script[this.alternatives.push(alternatives) - 1] ?? 0;
    // An earlier try may have used up budget, and so changed how a call is followed on this one.
    if (taken >= alternatives) throw DEAD_END;
    return taken;
  }

  approach(callee: Routine): Summary | 'step in' | 'blur' {
    return this.callees.approach(callee);
  }

  effectsOf(routine: Routine, virtual: boolean): Effects {
    return this.callees.effectsOf(routine, virtual);
  }

  mayStepIn({ source }: Routine): boolean {
    let calls = 0;
    for (let frame = this.machine.frame; frame.caller; frame = frame.caller)
      calls += Number(frame.graph.routine.source.kind !== 'special');
    const room = this.machine.frame.depth < MAX_NESTING;
    const rich = !this.hurried && this.started - this.machine.budget < Math.min(this.effort, CALM);
    return room && (source.kind === 'special' || (calls < MAX_CALL_DEPTH && rich));
  }

  run(): void {
    const { graph, waiting } = this;
    this.passArguments();
    waiting[0] = [{ state: this.machine.state, registers: [], round: undefined }];
    for (let index = 0; index < graph.blocks.length;) {
      const [block, walkers] = [graph.blocks[index]!, waiting[index]];
      waiting[index] = undefined;
      if (walkers) this.runBlock(block, walkers);
      // A loop goes round before anything behind it runs, so that its exits meet there.
      const head = graph.blocks.findLast(
        (each) => each.index <= index && each.loopEnd === index && waiting[each.index],
      );
      index = head?.index ?? index + 1;
      if (index === graph.blocks.length && waiting.some(Boolean)) index = waiting.findIndex(Boolean);
    }
    if (this.machine.cutShort) this.allowForUnseenStores();
  }

  /** A new object that is returned may be kept too, by a store that no path came to. */
  private allowForUnseenStores(): void {
    const { machine: m, graph, entered } = this;
    const keeps = (each: Instruction): boolean =>
      each.op === 'store' &&
      each.address.kind !== 'slot' &&
      each.value.kind === 'register' &&
      isPointer(each.type, 'raw');
    if (graph.blocks.every(({ index, instructions }) => entered.has(index) || !instructions.some(keeps))) return;
    for (const { state, returned, step } of this.exits) {
      m.state = state;
      if (returned?.kind === 'fresh') escape(m, returned, step, false);
    }
  }

  private passArguments(): void {
    const { machine: m, graph } = this;
    const { values, state } = m;
    const { parameters, result, source } = graph.routine;
    if (isObject(result)) values.content(m.slot(RESULT_SLOT), 0, pointerTo(result), true);
    parameters.forEach((type, index) => {
      const given = values.content(m.slot(index + 1), 0, graph.slots[index + 1]!.type, true);
      // An object is not built from itself.
      if (isReference(type) && source.kind === 'function' && source.fn.role === 'constructor')
        assume(state, { relation: '==', left: values.this, right: given, holds: false });
    });
    state.path.conditions = undefined;
  }

  private runBlock(block: Block, arriving: readonly Walker[]): void {
    const { machine: m } = this;
    const { instructions, terminator } = block;
    this.entered.add(block.index);
    let walkers = this.thin(arriving, block.index);
    if (block.loopEnd >= 0 || walkers.some(({ round }) => round && block.index > round.head.loopEnd))
      walkers = this.advance(walkers, block, (round) => enterBlock(m, block, round) ?? 'none');
    for (let start = 0; start < instructions.length && walkers.length > 0;) {
      let end = start;
      while (end < instructions.length - 1 && instructions[end]!.op !== 'settle') end++;
      const count = walkers.length;
      walkers = this.advance(walkers, instructions[start]!, () => {
        for (let index = start; index <= end; index++) {
          const next = execute(m, instructions[index]!);
          if (next) return this.goOn(next, undefined);
        }
        return undefined;
      });
      if (walkers.length > count) walkers = this.thin(walkers, -1);
      start = end + 1;
    }
    const spare =
      this.seeksCoverage && m.cutShort && terminator.op === 'branch' && !terminator.loop ? walkers[0] : undefined;
    const state = spare?.state.clone();
    this.advance(walkers, terminator, (round) => this.goOn(leaveBlock(m, terminator, round), terminator.step));
    if (state) this.force({ ...spare!, state }, terminator as Terminator & { op: 'branch' });
  }

  /**
   * The paths that would take a branch may all have been left out. One is sent there anyway, and counts only for the
   * objects that it makes from then on.
   */
  private force(
    { state, registers, round }: Walker,
    { whenTrue, whenFalse, step }: Terminator & { op: 'branch' },
  ): void {
    const { machine: m, waiting, entered } = this;
    const missed = [whenTrue, whenFalse].find(({ index }) => !waiting[index] && !entered.has(index));
    if (!missed || !dominatesAllocation(this.graph, missed)) return;
    m.state = state;
    m.restOn('forced', m.at(step));
    waiting[missed.index] = [{ state, registers: registers.slice(0, missed.registers), round }];
  }

  /** Ends the function where the path leaves it. */
  private goOn(next: Next, at: Step | undefined): Block | Exit {
    if (typeof next !== 'string') return next;
    const { machine: m, graph } = this;
    const { state } = m;
    const { thrown } = state.path;
    const step = next === 'unwind' ? thrown!.step : m.at(at);
    endFrame(m, step);
    m.frame.registers.length = 0;
    sweep(m, step);
    const slot = m.slot(RESULT_SLOT);
    const type = graph.routine.result;
    const returned = thrown || isObject(type) ? undefined : state.cellAt(slot)?.value;
    const result = thrown || !isObject(type) ? returned : isCompound(type) ? slot.initial : state.peek(slot.initial!);
    // A pointer to what a local frees on the way out, or what died along with its owner, is dead on arrival.
    const freed = returned && state.of(state.canonical(returned).root).freed;
    const diedAlong = ({ value, derived }: Event): boolean => derived && value === state.canonical(returned!).root;
    const byHand =
      freed && !freed.step.inner && (freed.how === 'free' || freed.how.startsWith('delete')) && isPointer(type);
    if (
      freed &&
      (freed.how !== 'scope' || freed.temporary) &&
      (freed.step.node === step.node || byHand || state.did('free').some(diedAlong))
    )
      use(m, state.canonical(returned), step);
    if (result && !returned && state.path.hazardous) reportReturned(m, result, step);
    return { state, step, returned, result, throws: !!thrown };
  }

  /** Runs the action on each walker, once for each way through it, and returns those that stay in the block. */
  private advance(
    walkers: readonly Walker[],
    site: object,
    action: (round: Round | undefined) => Block | Exit | Round | 'none' | undefined,
  ): Walker[] {
    const { machine: m, frame } = this;
    const staying: Walker[] = [];
    for (const walker of walkers) {
      m.state = walker.state;
      this.script = [];
      this.hurried = BUDGET - m.budget > Math.min(this.effort, CALM);
      for (let ways = 1, more = true; more; ways++) {
        const seen = m.sightings.length;
        let outcome: ReturnType<typeof action> | typeof DEAD_END;
        m.state.checkpoint();
        m.frame = frame;
        frame.registers = walker.registers.slice();
        this.alternatives = [];
        this.started = m.budget;
        try {
          outcome = action(walker.round);
        } catch (signal) {
          if (signal !== DEAD_END) throw signal;
          outcome = DEAD_END;
        }
        more = this.nextScript();
        if (more && ways >= (BUDGET - m.budget > this.effort ? MAX_WAYS / 6 : MAX_WAYS))
          [more, m.cutShort] = [false, true];
        this.notePass(site, seen, outcome !== DEAD_END);
        if (outcome !== DEAD_END) {
          const state = more ? m.state.clone() : m.state;
          const { registers } = frame;
          if (outcome === undefined) staying.push({ state, registers, round: walker.round });
          else if (outcome === 'none') staying.push({ state, registers, round: undefined });
          else if ('head' in outcome) staying.push({ state, registers, round: outcome });
          else if ('state' in outcome) this.addExit({ ...outcome, state });
          else
            (this.waiting[outcome.index] ??= []).push({
              state,
              registers: registers.slice(0, outcome.registers),
              round: walker.round,
            });
        }
        if (more) m.state.rollBack();
      }
    }
    return staying;
  }

  private notePass(site: object, seen: number, survived: boolean): void {
    const { sightings, state } = this.machine;
    if (sightings.length <= seen && survived) return append(this.passed, site, state.path.assumption);
    if (!this.passed.has(site)) this.passed.set(site, []);
    for (const sighting of sightings.slice(seen)) this.passes.set(sighting, this.passed.get(site)!);
  }

  /** Moves on to the next combination of choices, if there is one. */
  private nextScript(): boolean {
    const { alternatives } = this;
    if (alternatives.length === 0) return false;
    const script = alternatives.map((_, index) => this.script[index] ?? 0);
    while (script.length > 0 && ++script[script.length - 1]! >= alternatives[script.length - 1]!) script.pop();
    this.script = script;
    return script.length > 0;
  }

  private addExit(exit: Exit): void {
    const forced = assumptionsOf(exit.state.path.assumption).some(({ basis }) => basis === 'forced');
    const exits = forced ? this.forcedExits : this.exits;
    if (exits.length < MAX_EXITS) exits.push(exit);
    else this.machine.cutShort = true;
  }

  /** `block` is the one that the walkers are about to enter, or -1. */
  private thin(walkers: readonly Walker[], block: number): readonly Walker[] {
    const { machine: m, frame } = this;
    const pace = BUDGET - m.budget > this.effort ? 'pressed' : this.hurried ? 'hurried' : 'calm';
    if (walkers.length <= (pace === 'pressed' ? 1 : 2)) return walkers;
    const liveness = (this.liveness ??= new Liveness(this.graph));
    const live = frame.slots.flatMap((slot, index) =>
      slot && (block < 0 || liveness.isLive(index, block)) ? slot : [],
    );
    const kept = sample(walkers, live, pace);
    m.cutShort ||= kept.length < walkers.length;
    return kept;
  }
}
