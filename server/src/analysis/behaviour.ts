/** What a program is seen to do when it runs: its output, its calls of code out of view, and its changes to global numbers. */
import type { Graph } from '../ir/graph';
import type { Routines } from '../ir/routines';
import { innermost, type Step } from '../ir/step';
import { FUNCTIONS } from '../library/functions';
import { append, cached } from '../source/maps';
import { isExpression, walk, type Node } from '../syntax/walk';
import { assumptionsOf } from './assumptions';
import type { EffectTable } from './effect-table';
import type { Frame, Machine } from './machine';
import { Run } from './run';
import type { State } from './state';
import { Trial } from './trial';

/** One thing that shows, named so that an edit to the pointers around it leaves the name as it is. */
export interface Deed {
  readonly name: string;
  readonly step: Step;
  /** It is done while an object is destroyed. */
  readonly dying: boolean;
}

export interface Behaviour {
  /** One list for each way that the input can take. */
  readonly runs: readonly (readonly Deed[])[];
  /** Some object is never destroyed. */
  readonly leaks: boolean;
}

/** Nothing unless every way through the program is run to its end, with no guess and no fault but leaks. */
export function behaviourOf(
  routines: Routines,
  effects: EffectTable,
  graph: Graph,
  entry: Step,
): Behaviour | undefined {
  const deeds = new Map<State, Deed[]>();
  const names = new Map<Node, string>();
  const settles = ({ state, frame }: Machine, at: Step): void => {
    const step = innermost(at);
    const name = step.atEnd ? '' : cached(names, step.node, () => nameOf(step));
    if (name) append(deeds, state, { name, step, dying: isDying(frame) });
  };
  const run = new Run(routines, effects, graph, entry);
  run.machine.trial = new Trial(routines, effects, { settles });
  run.run();
  const { ends, machine } = run;
  const sure = ends.every(
    ({ state, finished }) => finished && assumptionsOf(state.path.assumption).every(({ basis }) => basis === 'input'),
  );
  const sound = machine.sightings.every(({ problem: { kind } }) => kind === 'leak' || kind === 'cycle');
  if (!run.exhaustive || !sure || !sound) return undefined;
  const leaks = ends.some(({ state }) => state.did('allocate').some(({ value }) => !state.of(value).freed));
  return { runs: ends.map(({ state }) => deeds.get(state) ?? []), leaks };
}

/** The first deed that is not done in its turn afterwards. Objects that leaked may get to be destroyed. */
export function firstDifference(before: Behaviour, after: Behaviour): Deed | undefined {
  const differ = (old: readonly Deed[], now: readonly Deed[]): Deed | undefined => {
    let index = 0;
    for (const deed of now) {
      if (deed.name === old[index]?.name) index++;
      else if (!(deed.dying && before.leaks)) return old[index] ?? deed;
    }
    return old[index];
  };
  for (const old of before.runs) {
    const differences = after.runs.map((now) => differ(old, now));
    if (!differences.includes(undefined)) return differences[0];
  }
  return undefined;
}

function isDying(frame: Frame | undefined): boolean {
  const source = frame?.graph.routine.source;
  return !!frame && ((source!.kind === 'function' && source!.fn.role === 'destructor') || isDying(frame.caller));
}

/** Empty for a statement that shows nothing by itself. */
function nameOf({ body, node }: Step): string {
  const root = node.kind === 'expression' ? node.expr : node;
  if (!isExpression(root) || root.kind === 'lambda') return '';
  const words: string[] = [];
  let shows = false;
  walk(root, (each) => {
    const changed = each.kind === 'assign' ? each.target : each.kind === 'update' ? each.operand : undefined;
    const counter = changed && body.variableOf(changed);
    const target = each.kind === 'call' ? body.callOf(each) : undefined;
    if (each.kind === 'literal' && each.string) words.push(body.text(each));
    else if (counter?.storage === 'global' && counter.type.kind === 'builtin') shows = words.push(counter.name) > 0;
    else if (target?.kind === 'function' && !target.fn.definition) shows = words.push(target.fn.name) > 0;
    else if (target?.kind === 'library') shows ||= 'prints' in (FUNCTIONS.get(target.name) ?? {});
    else shows ||= each.kind === 'binary' && each.op === '<<' && body.typeOf(each.left).kind !== 'builtin';
  });
  return shows ? [body.fn?.displayName, ...words].join(' ') : '';
}
