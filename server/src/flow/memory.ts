/** Reading and writing through pointers, and giving objects up to unknown code. */
import { classOf, isOpaque, UNKNOWN, type Holding, type Type } from '../model/types';
import { append } from '../source/maps';
import { isGuessedNode } from './doubts';
import type { Cell, Step } from './facts';
import { DEAD_END, type Run } from './run';
import { addressesIn, isLocal, type Value } from './values';

export function holdingOf(type: Type): Holding | undefined {
  if (type.kind === 'container' && (type.shape === 'atomic' || type.shape === 'optional'))
    return holdingOf(type.element);
  if (type.kind === 'pointer') return type.holding;
  // A `std::function` keeps its closure alive, and with it all that the closure holds.
  return type.kind === 'reference' || type.kind === 'iterator'
    ? 'raw'
    : type.kind === 'callable'
      ? 'shared'
      : undefined;
}

/** Whether values of the type are handled by their address, since they have parts. */
export function isCompound(type: Type): boolean {
  if (type.kind === 'container')
    return type.shape !== 'atomic' && (type.shape !== 'optional' || isCompound(type.element));
  return type.kind === 'class' || type.kind === 'pair';
}

export function isArray(type: Type): boolean {
  return type.kind === 'container' && type.shape === 'array';
}

/** Follows a pointer: the path goes on only where it is not null. */
export function follow(run: Run, pointer: Value, step: Step): Value {
  if (pointer.kind === 'this' && run.state.traitsOf(pointer).used && !run.state.traitsOf(pointer).freed) return pointer;
  run.require({ relation: '==', left: pointer, right: run.values.null, holds: false });
  use(run, pointer, step);
  return pointer;
}

/** Touches the object that the address lies in. */
export function use(run: Run, address: Value, step: Step): void {
  const { state } = run;
  const value = state.canonical(address.root);
  const { freed, spoiled, allocation, used, lent } = state.traitsOf(value);
  if (spoiled) return;
  if (value.kind === 'unset') run.report({ kind: 'unset-read', value, step });
  else if (freed && step.inner && isGuessedNode(state, value)) throw DEAD_END;
  else if (freed) run.report({ kind: 'use-after-free', value, step, free: freed, allocation, lent });
  else if (!used && value.input && value.kind !== 'variable') {
    state.change(value).used = true;
    state.recordUse(value, step);
  }
}

/** Writes a value, leaving the fate of the old one to the caller. */
export function store(run: Run, address: Value, value: Value, type: Type, step: Step): void {
  // A type that is not known may be a smart pointer.
  if (isOpaque(type) && (!isLocal(address) || value.kind === 'fresh')) escape(run, value, step);
  // Which member of a union is in use, and so whether it is freed, is more than a path shows.
  else if (type.kind === 'pointer' && isInUnion(address)) escape(run, value, step);
  writeCell(run, address, { value, holding: holdingOf(type), step });
}

export function isInUnion(address: Value): boolean {
  if (address.kind !== 'field' && address.kind !== 'element') return false;
  const { variable } = address;
  return !!variable?.inUnion || variable?.owner?.decl.key === 'union' || isInUnion(address.base!);
}

export function writeCell(run: Run, address: Value, cell: Cell): void {
  const { state } = run;
  const { value, holding, step } = cell;
  if (holding) noteHolders(run, address, cell);
  state.write(address, cell);
  if (!isLocal(address) && address.root.kind !== 'fresh') run.hasEffects = true;
  if (!holding) return;
  run.needsSweep = true;
  state.sign(step);
  if (isLocal(address) && address.kind === 'variable') return;
  run.movesPointers = true;
  const element = address.kind === 'field' ? address.base! : address;
  if (element.kind === 'element' && (element.key as Value).kind !== 'constant')
    append(run.shelved, value, element.base!);
  const variable = address.variable ?? address.root.origin;
  // A new node that goes in front of a chain takes nothing out of the table.
  const chains =
    address.root.kind === 'fresh' &&
    variable?.type.kind === 'pointer' &&
    !!variable.owner &&
    classOf(variable.type.to) === variable.owner;
  if (!chains) drain(run, value);
  if (variable && variable.storage !== 'local') run.written.add(variable);
}

/** Keeps what a report needs to tell where an object was lost, or a local's address was stored. */
function noteHolders({ state }: Run, address: Value, { value, step }: Cell): void {
  const old = state.cells.get(address)?.value;
  if (old?.kind === 'fresh' && old !== value) state.change(old).dropped = step;
  const { released, keepers, freed } = state.traitsOf(value.root);
  if (value.kind === 'fresh' || released) {
    const variable = address.variable ?? address.root.origin;
    const lasting = variable && (variable.storage === 'field' || variable.storage === 'global');
    const traits = state.change(value);
    traits.holder = address;
    traits.keepers = lasting && !keepers.includes(variable) ? [...keepers, variable] : keepers;
  } else if (value.kind === 'field' && value.root.kind === 'fresh') {
    // An intrusive list holds a member, and gets back to the object by arithmetic.
    if (address.kind !== 'variable' && address.root !== value.root && value.variable?.type.kind === 'class')
      state.change(value.root).escaped = true;
  } else if (isLocal(value) && !freed) {
    const older = !isLocal(address) || address.root.variable!.decl.start < value.root.variable!.decl.start;
    if (older) state.change(value.root).lent = step;
  }
}

/** Notes that a pointer which was read from a container went somewhere. */
export function drain(run: Run, value: Value): void {
  const container = value.kind === 'content' ? value.base!.container : undefined;
  if (container) run.drained.add(container);
}

/**
 * Unknown code gets the object: it may keep it, free it, and change all that can be reached from it. As a `loan`, the
 * object itself stays with its owner, unless something in it leads back to it.
 */
export function escape(run: Run, address: Value, step: Step, loan = false): void {
  const { state } = run;
  const start = state.canonical(address);
  if (start.kind === 'constant' || start.kind === 'operation' || start.kind === 'unset') return;
  state.record({ kind: 'escape', value: start, step, loan });
  const stays = loan && start.root === start && !state.traitsOf(start).escaped;
  let leadsBack = false;
  const epoch = run.values.nextEpoch();
  const seen = new Set([start]);
  for (const object of seen) {
    run.spend();
    drain(run, object);
    if (object.input) run.hasEffects = true;
    for (const part of addressesIn(object)) {
      const held = state.peek(part);
      if (held && held.kind !== 'constant' && !state.traitsOf(held).freed) seen.add(held);
      leadsBack ||= held?.root === start;
      const cell = state.cells.get(part);
      // Callers know nothing of this write, or of a parameter's own address, so they must hear what went along.
      if (held?.input && held.kind !== 'constant' && (cell ? cell.holding : isLocal(part)) && seen.has(held))
        state.record({ kind: 'escape', value: held, step });
      if (cell) state.write(part, undefined);
    }
    const traits = state.change(object);
    traits.escaped = true;
    traits.epoch = epoch;
    // The address of a first member or an element may be all that is kept of an allocation.
    if (object.root.kind === 'fresh' && object.root !== object) state.change(object.root).escaped = true;
  }
  if (stays && !leadsBack) state.change(start).escaped = false;
}

/** Unknown code ran: it may have changed any global, and anything that it was given before. */
export function disturb(run: Run, step: Step): void {
  const { state } = run;
  const named: [Value, Cell][] = [];
  state.cells.forEach((cell, address) => {
    if (address.root.kind === 'variable') named.push([address, cell]);
  });
  for (const [address, { value, holding }] of named) {
    const { root } = address;
    if (root.variable!.storage !== 'global' && !(isLocal(root) && state.traitsOf(root).escaped)) continue;
    if (holding && !state.traitsOf(state.canonical(value)).freed) escape(run, value, step);
    forget(run, address);
  }
  state.path.globalEpoch = run.values.nextEpoch();
}

/** The address and its parts now hold values that nothing is known about. With `step`, callers learn of it too. */
export function forget(run: Run, address: Value, step?: Step): void {
  const { state } = run;
  for (const part of addressesIn(address)) if (state.cells.has(part)) state.write(part, undefined);
  state.change(address).epoch = run.values.nextEpoch();
  if (step && !isLocal(address) && !address.parts)
    writeCell(run, address, { value: state.read(address, UNKNOWN), holding: undefined, step });
}

/** The elements of an array or container changed places: it holds the same pointers, but no index finds them. */
export function shuffle(run: Run, container: Value, step: Step): void {
  const { state, values } = run;
  const held = addressesIn(container).flatMap((part) => state.cells.get(part) ?? []);
  for (const { value } of held) append(run.shelved, value, container);
  forget(run, container);
  for (const cell of held) {
    if (cell.holding && cell.value.kind !== 'constant') state.write(values.element(container, values.opaque()), cell);
  }
  if (!isLocal(container) && container.root.kind !== 'fresh') run.hasEffects = true;
  state.record({ kind: 'shuffle', value: container, step });
}

/** A callee that shuffles a container forgets which of its smart pointers it erased or moved from, so any may be gone. */
export function giveUpSmartElements(run: Run, container: Value, step: Step): void {
  const { state } = run;
  for (const part of addressesIn(container)) {
    const cell = state.cells.get(part);
    if (cell?.holding !== 'unique' && cell?.holding !== 'shared') continue;
    if (!state.traitsOf(state.canonical(cell.value)).freed) escape(run, cell.value, step);
    state.write(part, undefined);
  }
}
