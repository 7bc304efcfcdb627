/** Loops are unrolled a few times. A path that must go round more often skips the rest, and forgets what that changes. */
import { isReference, pointersIn, type Type } from '../model/types';
import type { StmtOf } from '../syntax/ast';
import { walk, type Node } from '../syntax/walk';
import { passToUnknown } from './calls';
import { isTakenOut, sizeOf } from './containers';
import { excuse, excuseRest } from './doubts';
import { addressOf, isIndirect, valueOf } from './expressions';
import { escape, forget, isCompound, store } from './memory';
import type { Run } from './run';
import type { State } from './state';
import { act, bind, execute, onward, openLocal, scoped, split, thin } from './statements';
import { addressesIn, type Value } from './values';

const ROUNDS = 2;
/** A path on which every test is decided, as in a `main` that builds a small list, is followed further. */
const DECIDED_ROUNDS = 6;
const DECIDED = 2;

export function executeLoop(run: Run, loop: StmtOf<'loop'>, states: readonly State[]): State[] {
  const { condition, step, init } = loop;
  const test = (live: State[]): [State[], State[], State[]] => {
    if (condition) return split(run, condition, live);
    for (const { path } of live) path.verdict = 1;
    return [live, [], []];
  };
  const advance = (live: State[]): State[] => (step ? act(run, step, live, () => void valueOf(run, step)) : live);
  return onward(init ? execute(run, init, states) : states, (entering) =>
    iterate(
      run,
      loop,
      entering,
      (live, round) => (loop.style === 'do' && round === 0 ? [live, [], []] : test(live)),
      (live) => onward(resume(execute(run, loop.body, live), 'continue'), advance),
    ),
  );
}

export function executeRangeFor(run: Run, loop: StmtOf<'range-for'>, states: readonly State[]): State[] {
  const { body, values } = run;
  const type = body.typeOf(loop.range);
  const known = type.kind === 'container';
  const slot = values.fresh();
  const entered = act(run, loop.range, states, () => {
    const range = known
      ? addressOf(run, loop.range)
      : passToUnknown(
          run,
          loop.range.kind === 'list' ? loop.range.items : [loop.range],
          run.at(loop.range),
          type.kind !== 'library',
        );
    // Where the count is not known, a loop that takes every element may seem to stop early.
    const taken = (): boolean =>
      body.nodesNamed(loop.variable.name).some((each) => each.kind === 'name' && isTakenOut(run, each));
    if (known && pointersIn(type).length > 0 && sizeOf(run, range).kind !== 'constant' && taken())
      run.drained.add(range);
    run.state.write(slot, { value: range, holding: undefined, step: run.at(loop.range) });
  });
  let index = values.null;
  const test = (live: State[], round: number): [State[], State[], State[]] => {
    index = round < 0 ? values.opaque() : values.constant(round);
    const tested = act(run, loop.range, live, () => {
      const fixed = known && type.shape === 'array' && round === 0;
      const more = fixed || run.test('<', index, sizeOf(run, run.state.read(slot, type)));
      run.state.path.verdict = more ? (run.forked ? 1 : DECIDED) : 0;
    });
    return [tested.filter(({ path }) => path.verdict), tested.filter(({ path }) => !path.verdict), []];
  };
  const round = (live: State[]): State[] => {
    const position = index;
    const results = scoped(run, loop.body, live, () => {
      const bound = act(run, loop.variable, live, () =>
        bindElement(run, loop, values.element(run.state.read(slot, type), position), known ? type.element : undefined),
      );
      return execute(run, loop.body, bound);
    });
    return resume(results, 'continue');
  };
  const results = onward(entered, (live) => iterate(run, loop, live, test, round));
  for (const state of results) state.write(slot, undefined);
  return results;
}

function bindElement(run: Run, { variable: decl }: StmtOf<'range-for'>, element: Value, type: Type | undefined): void {
  if (decl.bindings) return bind(run, decl, element);
  const variable = run.body.variableOf(decl)!;
  const address = openLocal(run, variable);
  const step = run.at(decl);
  if (isReference(variable.type)) {
    store(run, address, type?.kind === 'reference' ? run.state.read(element, type) : element, variable.type, step);
  } else if (variable.type.kind === 'pair' && type?.kind === 'pair' && ![type.first, type.second].some(isCompound)) {
    for (const key of ['first', 'second'] as const) {
      store(
        run,
        run.values.field(address, key),
        run.state.read(run.values.field(element, key), type[key]),
        type[key],
        step,
      );
    }
  } else if (isCompound(variable.type) || (variable.type.kind === 'pointer' && variable.type.holding === 'unique')) {
    escape(run, element, step);
    forget(run, address);
  } else {
    store(run, address, run.state.read(element, type ?? variable.type), variable.type, step);
  }
}

function iterate(
  run: Run,
  loop: Node,
  states: State[],
  test: (live: State[], round: number) => [State[], State[], State[]],
  body: (live: State[]) => State[],
): State[] {
  const done: State[] = [];
  const outer = run.round;
  const marks = states.map((state) => state.path.events);
  for (let round = 0, live = states; live.length > 0; round++) {
    run.round = run.values.nextEpoch();
    const [inside, leaving, thrown] = test(live, round);
    done.push(...leaving, ...thrown);
    if (round > 0 && inside.length > 0) for (const state of leaving) excuseRest(state);
    let going = inside;
    if (round >= ROUNDS) {
      // A path that could have left has a twin that did.
      going = inside.filter(({ path }) => path.verdict === DECIDED);
      if (going.length > 1 || round >= DECIDED_ROUNDS || !going.every((state) => touchedHeap(state, marks))) {
        const skipped = run.explore(going, () => forgetChanges(run, loop, !onlyBuilds(run.state, marks)));
        done.push(...test(skipped, -1)[1]);
        break;
      }
    }
    const results = body(thin(going));
    // Code that hands an object on in a loop knows that the loop runs.
    if (round === 0) excuse(leaving, results);
    live = results.filter(({ path }) => !path.jump);
    done.push(...results.filter(({ path }) => path.jump));
  }
  run.round = outer;
  return resume(done, 'break');
}

function resume(states: State[], kind: 'break' | 'continue'): State[] {
  for (const { path } of states) if (path.jump?.kind === kind) path.jump = undefined;
  return states;
}

type Marks = readonly State['path']['events'][];

function kindsSince(state: State, marks: Marks): Set<string> {
  const kinds = new Set<string>();
  for (let link = state.path.events; link && !marks.includes(link); link = link.rest) kinds.add(link.item.kind);
  return kinds;
}

function touchedHeap(state: State, marks: Marks): boolean {
  return (state.path.charges.length > 0 || collectsLocals(state)) && !kindsSince(state, marks).has('escape');
}

/** More rounds of a loop that only allocates cannot make an object that is lost any less so. */
function onlyBuilds(state: State, marks: Marks): boolean {
  const kinds = kindsSince(state, marks);
  return (kinds.has('allocate') || collectsLocals(state)) && !kinds.has('free');
}

/** Whether a container holds the address of a variable whose round is over. */
function collectsLocals(state: State): boolean {
  for (const [address, { value }] of state.cells) {
    if (value.kind === 'variable' && address.kind === 'element' && state.traitsOf(value).freed) return true;
  }
  return false;
}

/** Stands in for running `code` an unknown number of times. With `mayFree`, all that it can reach is given up. */
export function forgetChanges(run: Run, code: Node, mayFree: boolean): void {
  const { body, values, state } = run;
  const step = run.at(code);
  walk(code, (node) => {
    const variable = node.kind === 'name' ? body.variableOf(node) : undefined;
    if (
      !variable ||
      (variable.decl.start > code.start &&
        variable.decl.end < code.end &&
        state.traitsOf(values.variable(variable)).freed)
    )
      return;
    const cell = variable.storage === 'field' ? values.field(values.this, variable) : values.variable(variable);
    const address = isIndirect(variable) ? state.read(cell, variable.type) : cell;
    const parent = body.parentOf(node)!;
    const assigned = parent.kind === 'update' || (parent.kind === 'assign' && parent.target === node);
    const type = variable.valueType;
    if (type.kind === 'builtin' || type.kind === 'library') {
      if (assigned) forget(run, address, step);
    } else if (mayFree) {
      const followed = (parent.kind === 'member' || parent.kind === 'index') && parent.object === node;
      const object = isCompound(type) ? address : state.peek(address);
      if (assigned) escape(run, address, step);
      else if (object && !followed && type.kind === 'pointer' && parent.kind !== 'unary') escape(run, object, step);
      else if (object) giveUpContents(run, object, code);
    } else if (type.kind === 'container') {
      forget(run, values.field(address, 'size'), step);
    }
  });
}

function giveUpContents(run: Run, object: Value, code: Node): void {
  // A caller that is not told would take the owners for unchanged, and free their old objects again.
  const reseated = addressesIn(object).some((part) => run.state.cells.get(part)?.holding === 'unique');
  if (reseated && object.input) return escape(run, object, run.at(code));
  for (const part of addressesIn(object)) {
    const cell = run.state.cells.get(part);
    if (cell?.holding && !run.state.traitsOf(cell.value).freed) escape(run, cell.value, run.at(code));
  }
  if (object.kind !== 'constant') forget(run, object);
}
