/** Runs statements on a bounded set of paths. */
import { specialKindOf } from '../model/classes';
import type { Variable } from '../model/entities';
import { isPointer, isReference, type Type } from '../model/types';
import type { Condition, Expr, Stmt, StmtOf, VariableDecl } from '../syntax/ast';
import type { Node } from '../syntax/walk';
import { executeIf, executeSwitch, executeTry } from './branches';
import { passToUnknown } from './calls';
import { addressOf, truthOf, valueOf } from './expressions';
import type { Step } from './facts';
import { destroy } from './lifetime';
import { executeLoop, executeRangeFor } from './loops';
import { drain, escape, forget, isCompound, store } from './memory';
import { convert, initialize } from './objects';
import type { Run } from './run';
import type { Chain, Local, State } from './state';
import { sweep } from './sweep';
import { addressesIn, isLocal, type Value } from './values';

const MAX_STATES = 16;

/** Returns every state that results; those that left by a jump carry it. */
export function execute(run: Run, stmt: Stmt, states: readonly State[]): State[] {
  if (states.length === 0 && stmt.kind !== 'label') return [];
  switch (stmt.kind) {
    case 'block':
      return scoped(run, stmt, states, () => sequence(run, stmt.body, states));
    case 'expression':
      return act(run, stmt.expr, states, () => void valueOf(run, stmt.expr));
    case 'declaration':
      return stmt.declarations.reduce<State[]>(
        (before, decl) =>
          decl.kind === 'variable' ? onward(before, (live) => act(run, decl, live, () => declare(run, decl))) : before,
        [...states],
      );
    case 'if':
      return scoped(run, stmt, states, () => executeIf(run, stmt, states));
    case 'loop':
      return scoped(run, stmt, states, () => executeLoop(run, stmt, states));
    case 'range-for':
      return executeRangeFor(run, stmt, states);
    case 'switch':
      return scoped(run, stmt, states, () => executeSwitch(run, stmt, states));
    case 'return':
    case 'throw':
      return act(run, stmt, states, () => leave(run, stmt));
    case 'break':
    case 'continue':
    case 'goto':
      for (const { path } of states)
        path.jump = { kind: stmt.kind, step: run.at(stmt), label: stmt.kind === 'goto' ? stmt.label : '' };
      return [...states];
    case 'label':
      return execute(run, stmt.body, states);
    case 'try':
      return executeTry(run, stmt, states);
    case 'empty':
      return [...states];
  }
}

/** Runs one full expression on each state, then looks for the objects that it left unreachable. */
export function act(run: Run, node: Node, states: readonly State[], action: () => void): State[] {
  const { paths } = run.effort;
  return run.explore(paths && states.length > 2 ? thin([...states], paths) : states, () => {
    run.temporaries.length = 0;
    action();
    for (const address of run.temporaries) run.state.write(address, undefined);
    sweep(run, run.at(node));
  });
}

/** Lets the states that have not jumped go on through `next`. */
export function onward(states: readonly State[], next: (live: State[]) => State[]): State[] {
  const live = states.filter(({ path }) => !path.jump);
  if (live.length === states.length) return next(thin(live));
  const jumped = states.filter(({ path }) => path.jump);
  return [...thin(jumped, 2 * MAX_STATES), ...next(thin(live))];
}

/** Keeps paths that differ in what they did to pointers before those that differ in numbers alone. */
export function thin(states: State[], limit = MAX_STATES): State[] {
  if (states.length <= Math.max(1, limit / 4)) return states;
  const counts = new Map<number, number>();
  const ranked = states.map((state) => {
    const signature = state.path.signature + (state.path.jump?.step.node.start ?? 0);
    const rank = counts.get(signature) ?? 0;
    counts.set(signature, rank + 1);
    return { state, rank };
  });
  return ranked
    .filter(({ rank }) => rank < Math.max(1, limit / 4))
    .sort((a, b) => a.rank - b.rank)
    .slice(0, limit)
    .map(({ state }) => state);
}

/** Sorts the states by a condition. Those that an exception took out of it come third. */
export function split(run: Run, { setup, test }: Condition, states: readonly State[]): [State[], State[], State[]] {
  const tested = onward(sequence(run, setup, states), (live) =>
    act(run, test, live, () => {
      const holds = truthOf(run, test);
      run.state.path.verdict = holds ? (run.forked ? 1 : 2) : 0;
    }),
  );
  const live = tested.filter(({ path }) => !path.jump);
  return [
    live.filter(({ path }) => path.verdict),
    live.filter(({ path }) => !path.verdict),
    tested.filter(({ path }) => path.jump),
  ];
}

/** Ends the locals that `inside` declared, however each path leaves it. */
export function scoped(run: Run, node: Node, states: readonly State[], inside: () => State[]): State[] {
  const outer = states[0]?.path.locals;
  const depth = lengthOf(outer);
  const results: State[] = [];
  for (const state of inside()) {
    const count = lengthOf(state.path.locals) - depth;
    if (count <= 0) results.push(state);
    else
      results.push(...run.explore([state], () => endLocals(run, count, state.path.jump?.step ?? run.at(node, true))));
  }
  return results;
}

function lengthOf(chain: Chain<Local>): number {
  let length = 0;
  for (let link = chain; link; link = link.rest) length++;
  return length;
}

export function endLocals(run: Run, count: number, step: Step): void {
  const { state } = run;
  run.needsSweep = true;
  for (let ended = 0; ended < count; ended++) {
    const { item, rest } = state.path.locals!;
    state.path.locals = rest;
    destroy(run, item.address, item.type, step);
    for (const part of addressesIn(item.address)) if (state.cells.has(part)) state.write(part, undefined);
    state.change(item.address).freed = { how: 'scope', step };
    // Smart pointers die in order, and a destructor may use what a later one frees.
    run.needsSweep = true;
    if (isPointer(item.type, 'shared')) sweep(run, step);
  }
  sweep(run, step);
}

/** Gives a local its storage, anew in each round of a loop. */
export function openLocal(run: Run, variable: Variable): Value {
  const { state } = run;
  const address = run.values.variable(variable);
  revive(state, address);
  state.path.locals = { item: { address, type: variable.type }, rest: state.path.locals };
  return address;
}

function revive(state: State, address: Value): void {
  if (!state.traitsOf(address).freed) return;
  const traits = state.change(address);
  traits.freed = undefined;
  traits.escaped = traits.spoiled = false;
}

export function sequence(run: Run, body: readonly Stmt[], states: readonly State[]): State[] {
  let current = [...states];
  for (const stmt of body) {
    // A jump backwards is never resumed, so that path ends there.
    if (stmt.kind === 'label')
      for (const { path } of current) if (path.jump?.label === stmt.label) path.jump = undefined;
    current = onward(current, (live) => execute(run, stmt, live));
  }
  return current;
}

function declare(run: Run, decl: VariableDecl): void {
  const variable = run.body.variableOf(decl)!;
  if (variable.storage === 'global' && !run.body.fn?.isFragment) {
    // A static is initialised on the first call only.
    const [bound] = isReference(variable.type) ? (decl.init?.args ?? []) : [];
    if (bound) escape(run, addressOf(run, bound), run.at(decl));
    else passToUnknown(run, decl.init?.args ?? [], run.at(decl));
    return;
  }
  if (decl.bindings) return bind(run, decl, decl.init?.args[0] && addressOf(run, decl.init.args[0]));
  const address = run.values.variable(variable);
  if (variable.storage !== 'global') revive(run.state, address);
  initialize(run, address, variable.type, decl.init, decl);
  if (variable.storage !== 'global') openLocal(run, variable);
}

/** The names of a structured binding get the values of their parts. Writes through them are not followed. */
export function bind(run: Run, decl: VariableDecl, whole: Value | undefined): void {
  const { body, values, state } = run;
  const type = body.variableOf(decl)!.valueType;
  decl.bindings!.forEach((binding, index) => {
    const variable = body.variableOf(binding)!;
    const key =
      type.kind === 'pair'
        ? index === 0
          ? 'first'
          : 'second'
        : type.kind === 'class'
          ? type.cls.fields[index]
          : undefined;
    const part = whole && key ? values.field(whole, key) : undefined;
    const written = body.program.usesOf(variable).some(({ node }) => {
      const parent = body.parentOf(node);
      return parent?.kind === 'assign' && parent.target === node;
    });
    const address = values.variable(variable);
    forget(run, address);
    if (part && isPointer(variable.type, 'raw'))
      store(run, address, state.read(part, variable.type), variable.type, run.at(decl));
    if (
      whole &&
      (!part ||
        written ||
        (variable.type.kind !== 'builtin' && !isPointer(variable.type, 'raw') && variable.type.kind !== 'library'))
    )
      escape(run, part ?? whole, run.at(decl));
  });
}

function leave(run: Run, stmt: StmtOf<'return' | 'throw'>): void {
  const step = run.at(stmt);
  let value: Value | undefined;
  if (stmt.kind === 'throw') passToUnknown(run, stmt.value ? [stmt.value] : [], step);
  else if (stmt.value) value = returned(run, stmt.value);
  run.state.path.jump = { kind: stmt.kind, step, value };
}

function returned(run: Run, expr: Expr): Value {
  const { body, lambda } = run;
  const own = body.typeOf(expr);
  const type = lambda ? (lambda.returnType ? body.resolve(lambda.returnType, expr) : own) : body.fn!.result.type;
  if (isCompound(type) && expr.kind === 'name' && !lambda) reportViews(run, addressOf(run, expr), own);
  const value = convert(
    run,
    expr,
    isReference(type) && !isCompound(own) ? { ...type, to: own.kind === 'unknown' ? type.to : own } : type,
  );
  drain(run, value);
  const { root } = value;
  const copied = root.origin?.storage === 'parameter' && isCompound(root.origin.type);
  if ((root.kind === 'variable' || copied) && (type.kind === 'pointer' || type.kind === 'reference'))
    run.movesPointers = true;
  return value;
}

/** A copy of the object is about to outlive the locals that it points to. */
function reportViews(run: Run, object: Value, type: Type): void {
  const { state } = run;
  if (!isLocal(object) || (type.kind === 'class' && type.cls.constructors.some((each) => specialKindOf(each)))) return;
  for (const holder of addressesIn(object)) {
    const { value, holding, step } = state.cells.get(holder) ?? {};
    const views = value && holding === 'raw' && isLocal(value) && value.root !== object && !value.container;
    if (views && state.events.every(({ kind }) => kind !== 'remove'))
      run.report({ kind: 'returned-view', value, step: step!, holder });
  }
}
