/** Executes instructions, and follows a call from its entry to its end. */
import {
  RESULT_SLOT,
  type Block,
  type Graph,
  type Instruction,
  type InstructionOf,
  type Operand,
  type Terminator,
} from '../ir/graph';
import { innermost, type Step } from '../ir/step';
import { holdingOf, isObject } from '../ir/storage';
import { isOrDerivesFrom } from '../model/classes';
import { describeType, pointeeOf, UNKNOWN, type Type } from '../model/types';
import { handOver } from './borrows';
import { callClosure, callRoutine, callVirtual } from './calls';
import { isTracked } from './cells';
import { conditionOf } from './conditions';
import { INTRINSICS } from './intrinsics';
import { allocate, destroy, endVariable, free } from './lifetime';
import { enterBlock, type Round } from './loops';
import { DEAD_END, Frame, type Machine } from './machine';
import { escape, forget, lend, load, put, store, use, zero } from './memory';
import { countsDown } from './reference-counts';
import { sweep } from './sweep';
import type { Value } from './values';

/** Where control goes: to a block, or out of the function. */
export type Next = Block | 'return' | 'unwind';

/** Returns where an exception takes the path, if one does. */
export function execute(m: Machine, instruction: Instruction): Next | undefined {
  const { registers } = m.frame;
  const step = (m.step = m.at(instruction.step));
  m.spend(1);
  switch (instruction.op) {
    case 'load':
      registers[instruction.to] = load(m, address(m, instruction.address, step), instruction.type, step);
      break;
    case 'store': {
      const { type, moved } = instruction;
      const cell = {
        value: m.evaluate(instruction.value),
        holding: holdingOf(type),
        step,
        moved,
        lowered: countsDown(instruction),
        expired: m.expiry && innermost(m.expiry.lock).node === instruction.step?.node ? m.expiry.free : undefined,
      };
      store(m, address(m, instruction.address, step), cell);
      break;
    }
    case 'settle':
      registers.length = 0;
      if (m.state.path.suspects) sweep(m, step);
      m.trial?.watcher.settles?.(m, step);
      break;
    case 'call':
      return call(m, instruction, step);
    case 'set':
      registers[instruction.to] = m.evaluate(instruction.value);
      break;
    case 'allocate': {
      const { how, type, closure } = instruction;
      registers[instruction.to] = allocate(m, { how, type, step, closure });
      break;
    }
    case 'free':
      free(m, m.evaluate(instruction.value), instruction.how, instruction.type, step);
      break;
    case 'destroy':
      destroyAt(m, instruction, step);
      break;
    case 'throw':
      m.state.path.thrown = { type: instruction.type, step };
      break;
    default:
      MARKS[instruction.op](m, address(m, instruction.value, step), step);
  }
  return undefined;
}

function destroyAt(m: Machine, { address, type, step: statement }: InstructionOf<'destroy'>, step: Step): void {
  const { endsTemporary } = m;
  if (address.kind === 'slot' && m.frame.graph.slots[address.index]!.materialized) m.endsTemporary ??= statement;
  try {
    destroy(m, m.evaluate(address), type, step);
  } finally {
    m.endsTemporary = endsTemporary;
  }
}

const MARKS = { use, escape, lend, havoc: forget, end: endVariable } as const;

/** A run gives a global its first value when the program first comes to it. */
function address(m: Machine, operand: Operand, step: Step): Value {
  if (m.driver.closed) startGlobals(m, operand, step);
  return m.evaluate(operand);
}

function startGlobals(m: Machine, operand: Operand, step: Step): void {
  if (operand.kind === 'field') return startGlobals(m, operand.object, step);
  if (operand.kind === 'element') return startGlobals(m, operand.base, step);
  if (operand.kind !== 'global') return;
  const { variable } = operand;
  const global = m.values.variable(variable);
  if (m.state.of(global).epoch > 0) return;
  const defined = [variable, ...variable.redeclarations].some(({ decl }) => !decl.extern);
  m.derive(() => {
    if (!defined) return forget(m, global, step);
    zero(m, global, step);
    if (variable.fn) return;
    const { routines } = m;
    const initialized = [variable, ...variable.redeclarations].some(({ decl }) => decl.init);
    if (initialized) callRoutine(m, routines.initializerOf(variable), global, [], undefined, step);
    else if (isObject(variable.type))
      callRoutine(m, routines.special('default', variable.type), global, [], undefined, step);
  });
}

function call(m: Machine, instruction: InstructionOf<'call'>, step: Step): Next | undefined {
  const { callee, unwind } = instruction;
  const { registers } = m.frame;
  const self = instruction.self && address(m, instruction.self, step);
  const args = instruction.args.map((each) => address(m, each, step));
  const into = instruction.into && m.evaluate(instruction.into);
  if (m.state.path.hazardous && 'routine' in callee) {
    const followed = args.filter(
      (_, index) => describeType(pointeeOf(callee.routine.parameters[index] ?? UNKNOWN)) !== 'void',
    );
    handOver(m, followed, !!m.routines.graphOf(callee.routine) || callee.kind === 'virtual', step);
  }
  const earlier = m.state.path.thrown;
  m.state.path.thrown = undefined;
  let result: Value | void;
  if (callee.kind === 'intrinsic') {
    result = INTRINSICS[callee.name](m, args, callee.type, step);
    const fails = callee.name === 'may-fail' ? failsUnseen(m, args, step) : unwind && m.choose(2, 'callee', step) === 1;
    if (fails) m.state.path.thrown = { type: undefined, step };
  } else if (callee.kind === 'closure') result = callClosure(m, self!, args, callee.types, into, step);
  else result = (callee.kind === 'virtual' ? callVirtual : callRoutine)(m, callee.routine, self, args, into, step);
  registers[instruction.to] = result ?? m.values.null;
  if (m.state.path.thrown) return unwind ?? 'unwind';
  m.state.path.thrown = earlier;
  return undefined;
}

/**
 * A function that cleans up after any exception says that its calls may throw. That matters where it has made objects, and is
 * only known to leave one untouched if the call is not given it.
 */
function failsUnseen(m: Machine, given: readonly Value[], step: Step): boolean {
  const { state } = m;
  if (m.driver.closed || m.frame.caller || state.path.allocations === 0) return false;
  return (
    !given.some(({ root }) => isTracked(state, root) || root.kind === 'variable') && m.choose(2, 'unknown', step) === 1
  );
}

/** Takes the edge out of a block. `round` is that of the innermost loop around it. */
export function leaveBlock(m: Machine, terminator: Terminator, round: Round | undefined): Next {
  switch (terminator.op) {
    case 'jump':
      return terminator.target;
    case 'branch':
      return branch(m, terminator, round);
    case 'catch': {
      const { path } = m.state;
      const { type } = path.thrown ?? {};
      const fitting = terminator.handlers.filter((handler) => catches(handler.type, type) !== false);
      const sure = fitting[0] && catches(fitting[0].type, type);
      const handler =
        fitting[sure || fitting.length < 2 ? 0 : m.choose(fitting.length, 'callee', m.at(terminator.step))];
      if (handler) path.thrown = undefined;
      return handler?.target ?? terminator.otherwise;
    }
    case 'stop':
      throw DEAD_END;
    default:
      return terminator.op;
  }
}

function branch(m: Machine, terminator: Terminator & { op: 'branch' }, round: Round | undefined): Block {
  const { whenTrue, whenFalse, loop } = terminator;
  const step = (m.step = m.at(terminator.step));
  const value = m.evaluate(terminator.test);
  if (value.kind === 'constant') return value.number ? whenTrue : whenFalse;
  const condition = conditionOf(m.state, value);
  if (value.kind === 'unset') m.readUnset(value);
  const exit = loop && round?.last && [whenFalse, whenTrue].find(({ index }) => index > round.head.loopEnd);
  if (!exit) return m.test(condition, step, terminator, loop) ? whenTrue : whenFalse;
  m.require({ ...condition, holds: condition.holds === (exit === whenTrue) });
  m.restOn(
    m.driver.closed && condition.left.basis === 'input' && condition.right.basis === 'input' ? 'input' : 'loop',
    step,
    1,
  );
  m.cutShort = true;
  return exit;
}

/** Nothing where it depends on a class that is not known. */
function catches(handled: Type | undefined, thrown: Type | undefined): boolean | undefined {
  if (!handled) return true;
  if (!thrown || thrown.kind === 'unknown')
    return handled.kind === 'unknown' || handled.kind === 'class' || !thrown ? undefined : false;
  if (handled.kind === 'class') return thrown.kind === 'class' && isOrDerivesFrom(thrown.cls, handled.cls);
  return handled.kind === 'unknown' ? (thrown.kind === 'class' ? undefined : false) : handled.kind === thrown.kind;
}

/** Runs a callee's own instructions on the caller's state. */
export function stepIn(
  m: Machine,
  graph: Graph,
  self: Value | undefined,
  args: readonly Value[],
  into: Value | undefined,
  step: Step,
): Value {
  const caller = m.frame;
  m.frame = new Frame(graph, self ?? m.values.this, step, caller);
  try {
    const { slots, routine } = graph;
    if (isObject(routine.result)) put(m, m.slot(RESULT_SLOT), into ?? m.opaque(), undefined, step);
    routine.parameters.forEach((_, index) =>
      put(m, m.slot(index + 1), args[index] ?? m.opaque(), holdingOf(slots[index + 1]!.type), step),
    );
    const end = runBlocks(m, graph);
    endFrame(m, end);
    const result = m.state.cellAt(m.slot(RESULT_SLOT))?.value ?? m.opaque();
    endVariable(m, m.slot(RESULT_SLOT), end);
    return result;
  } finally {
    m.frame = caller;
  }
}

/** Follows one path through the current frame's graph, and returns the step at which it leaves. */
export function runBlocks(m: Machine, graph: Graph): Step {
  let round: Round | undefined;
  for (let block = graph.blocks[0]!; ;) {
    round = enterBlock(m, block, round);
    let next: Next | undefined;
    for (let index = 0; !next && index < block.instructions.length; index++)
      next = execute(m, block.instructions[index]!);
    next ??= leaveBlock(m, block.terminator, round);
    if (typeof next === 'string') return next === 'unwind' ? m.state.path.thrown!.step : m.at(block.terminator.step);
    m.spend(1);
    block = next;
  }
}

/** The variables of the current frame end, but for its result. */
export function endFrame(m: Machine, step: Step): void {
  const { slots, graph, self } = m.frame;
  const { source } = graph.routine;
  // When a constructor throws, no destructor runs to free what its raw fields hold.
  if (m.state.path.thrown && source.kind === 'function' && source.fn.role === 'constructor') abandon(m, self, step);
  for (let index = slots.length - 1; index > RESULT_SLOT; index--)
    if (slots[index]) endVariable(m, slots[index]!, step);
}

function abandon(m: Machine, object: Value, step: Step): void {
  const direct = !m.frame.caller && !step.inner;
  for (const part of object.parts?.values() ?? []) {
    const raw = m.state.cellAt(part)?.holding === 'raw';
    if (raw && direct) put(m, part, m.values.null, 'raw', step);
    else forget(m, part, step);
  }
}
