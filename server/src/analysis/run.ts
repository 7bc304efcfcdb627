/**
 * The driver for runs. It follows a whole program from `main` or a test, into every call, for as long as the budget
 * lasts. Where the program reads input it runs again, and takes the ways that it has taken least.
 */
import type { Graph } from '../ir/graph';
import type { Routine, Routines } from '../ir/routines';
import type { Step } from '../ir/step';
import { cached } from '../source/maps';
import type { Basis } from './assumptions';
import { Choices } from './choices';
import type { EffectTable } from './effect-table';
import type { Effects } from './effects';
import { endFrame, runBlocks } from './execute';
import { DEAD_END, Frame, Machine, TOO_COMPLEX, type Driver } from './machine';
import { put } from './memory';
import { State } from './state';
import { sweep } from './sweep';

const BUDGET = 300_000;
const MAX_RUNS = 32;
const MAX_DEPTH = 120;
const MAX_INPUTS = 200;
/** A path that has guessed this often, other than at its input, says little about the program. */
const MAX_GUESSES = 12;

export class Run implements Driver {
  readonly closed = true;
  readonly hurried = false;
  readonly machine: Machine;
  /** The states in which the program ended, or was left. */
  readonly ends: { readonly state: State; readonly finished: boolean }[] = [];
  private readonly taken = new Map<object, number[]>();
  private readonly tree = new Choices();
  private position = this.tree;
  /** Some run was stopped by a limit. */
  private stopped = false;
  private choices = 0;
  private guesses = 0;
  private random = 1;

  constructor(
    routines: Routines,
    private readonly effects: EffectTable,
    private readonly graph: Graph,
    private readonly entry: Step,
  ) {
    this.machine = new Machine(routines, this, BUDGET);
  }

  choose(alternatives: number, basis: Basis, site: object): number {
    const guess = basis !== 'input' && basis !== 'loop';
    if (++this.choices > MAX_INPUTS || (guess && ++this.guesses > MAX_GUESSES)) {
      this.stopped = true;
      throw DEAD_END;
    }
    const counts = cached(this.taken, site, () => []);
    const untried = Array.from({ length: alternatives }, (_, index) => index).find((index) => !counts[index]);
    // Structures grow where loops go on, so those are left less often than not.
    const preferred =
      basis === 'loop' ? Number(this.next(4) === 0 && this.ends.length > 0) : (untried ?? this.next(alternatives));
    const [way, next] = this.position.take(preferred, alternatives);
    this.position = next;
    counts[way] = (counts[way] ?? 0) + 1;
    return way;
  }

  approach(): 'step in' {
    return 'step in';
  }

  mayStepIn(): boolean {
    return this.machine.frame.depth < MAX_DEPTH;
  }

  effectsOf(routine: Routine, virtual: boolean): Effects {
    return this.effects.of(routine, virtual);
  }

  /** Every way through the program has been run to its end. */
  get exhaustive(): boolean {
    return this.tree.exhausted && !this.stopped;
  }

  run(): void {
    for (let wild = 0; this.ends.length < MAX_RUNS && wild < 2 && this.machine.budget > 0;) {
      this.runOnce();
      if (this.tree.exhausted) return;
      wild += Number(this.guesses > MAX_GUESSES);
    }
  }

  private runOnce(): void {
    const { machine: m, graph } = this;
    m.state = new State(m.values);
    m.frame = new Frame(graph, m.values.this, this.entry, undefined);
    this.choices = this.guesses = 0;
    this.position = this.tree;
    let finished = false;
    try {
      graph.routine.parameters.forEach((_, index) =>
        put(m, m.slot(index + 1), m.opaque('input'), undefined, this.entry),
      );
      const end = runBlocks(m, graph);
      // An exception that leaves `main` ends the program.
      if (!m.state.path.thrown) {
        endFrame(m, end);
        sweep(m, end);
        finished = true;
      }
    } catch (signal) {
      if (signal !== DEAD_END && signal !== TOO_COMPLEX && !(signal instanceof RangeError)) throw signal;
      this.stopped ||= signal !== DEAD_END;
    }
    this.position.close();
    this.ends.push({ state: m.state, finished });
  }

  /** The same numbers each time, so that a program always gets the same findings. */
  private next(bound: number): number {
    this.random = (Math.imul(this.random, 1103515245) + 12345) >>> 0;
    return (this.random >>> 16) % bound;
  }
}
