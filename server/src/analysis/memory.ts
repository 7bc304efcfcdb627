/** Reads and writes of memory, and what code that is not followed may do to it. */
import { SIZE } from '../ir/graph';
import type { Step } from '../ir/step';
import { hasFixedSize, holdingOf } from '../ir/storage';
import { UNKNOWN, type Holding, type Type } from '../model/types';
import { isItem, operate } from './arithmetic';
import { changeText } from './borrows';
import { isTracked, redirect, replaceCell } from './cells';
import { decide, knowNotNull } from './conditions';
import { eventsOf, type Cell } from './events';
import type { Borrow } from './faults';
import type { FieldSet } from './field-set';
import { DEAD_END, type Machine } from './machine';
import type { State } from './state';
import { addressesIn, isInUnion, isLocal, liesIn, Value } from './values';

/** The program follows the pointer, or with `passed` gives it to a function that presumably does. */
export function use(m: Machine, pointer: Value, step: Step, passed = false): void {
  const { state } = m;
  const { root } = pointer;
  if (root.kind === 'variable') return;
  m.trial?.watcher.follows?.(m, pointer, step);
  if (root.kind === 'constant') {
    const moved = m.lastLoad && state.cellAt(m.lastLoad);
    if (moved?.moved) m.report({ kind: 'use-after-move', value: m.lastLoad!, step, move: moved.step });
    else if (moved?.expired)
      m.report(
        { kind: 'expired-lock', value: m.lastLoad!, step, lock: moved.step, free: moved.expired },
        moved.expired.moment,
      );
    throw DEAD_END;
  }
  if (root.kind === 'unset') return m.readUnset(root, step);
  const { freed, spoiled, allocation } = state.of(root);
  if (freed && !spoiled) {
    const loaded = m.lastLoad && state.cellAt(m.lastLoad)?.step;
    const lent = freed.lent?.find((each) => each === loaded) ?? freed.lent?.[0];
    m.report(
      { kind: 'use-after-free', value: root, step, free: freed, allocation, lent, borrow: borrowOf(m, root), passed },
      freed.moment,
    );
    state.change(root).spoiled = true;
  }
  if (root.input) m.used.add(root);
  knowNotNull(state, root);
}

/** The field or capture that the dangling pointer was read from, directly or by way of a variable. */
function borrowOf({ state, lastBorrower }: Machine, object: Value): Borrow | undefined {
  const { holders, freed } = state.of(object);
  if (!lastBorrower || !holders.includes(lastBorrower)) return undefined;
  const isMember = (each: Value): boolean => each !== each.root && !state.of(each.root).freed;
  const { step } = state.cellAt(lastBorrower)!;
  const copied =
    eventsOf(state.path.trace).findLast((each) => each.step === step || each.step === freed!.step)?.step === step;
  const address = isMember(lastBorrower) ? lastBorrower : copied ? holders.find(isMember) : undefined;
  return (
    address && { address, step: state.cellAt(address)!.step, captured: !!state.of(address.root).allocation?.closure }
  );
}

export function load(m: Machine, address: Value, type: Type, step: Step): Value {
  const { state } = m;
  use(m, address, step);
  m.trial?.watcher.loads?.(m, address, step);
  if (address.root.kind === 'text' && type.kind === 'builtin')
    return operate(state, 'character', address.root, address === address.root ? m.values.null : (address.key as Value));
  const cell = state.cellAt(address);
  if (cell?.holding === 'raw') m.lastBorrower = address;
  if (cell && (cell.moved || cell.expired || cell.value.root.kind === 'dead')) m.lastLoad = address;
  else if (cell?.holding) m.lastLoad = undefined;
  if (!cell) mayOverlap(m, address, step);
  if (address.kind === 'element' && holdingOf(type))
    state.path.walked = { item: address.container!, rest: state.path.walked };
  // The rounds of a loop that were left out may have written any of an array's numbers.
  const indexed = address.kind === 'element' && (address.key as Value).kind !== 'constant';
  if (indexed && !m.driver.closed && type.kind === 'builtin' && state.isZeroed(address)) return m.opaque('forgotten');
  const value = state.read(address, type);
  if (!state.path.hazardous || m.driver.closed || !mayBeMended(state, address, value)) return value;
  forget(m, address, step);
  return state.read(address, type);
}

/**
 * Whether a pointer of the caller's to a freed object may have been set anew under another name: the link of a
 * neighbour may be this very link, and a destructor out of view may take its object off the list that a loop empties.
 */
function mayBeMended(state: State, address: Value, value: Value): boolean {
  const { freed } = state.of(value);
  if (!freed || value.kind !== 'content' || !state.isShared(address.root)) return false;
  const { body, node } = freed.step;
  if (freed.unseen && body.ancestorsOf(node).some(({ kind }) => kind === 'loop')) return true;
  return state.cells().some(([other, { holding }]) => {
    if (!holding || other === address || other.root.kind !== 'content') return false;
    if (other.kind === 'content') return !isLocal(other.base!);
    const alike = other.kind === 'field' && other.key === address.key;
    return alike && decide(state, '==', other.base!, address.base!) !== false;
  });
}

export function store(m: Machine, address: Value, cell: Cell): void {
  use(m, address, cell.step);
  if (cell.value.kind === 'unset' && m.state.isZeroed(address)) return;
  if (!m.state.cellAt(address)) mayOverlap(m, address, cell.step);
  write(m, address, cell);
}

export function write(m: Machine, address: Value, cell: Cell): void {
  const { path } = m.state;
  const { value, holding, moved, step } = cell;
  const replaces = holding === 'raw' && address.input && !m.state.cellAt(address);
  const old = replaces
    ? m.state.read(address, address.kind === 'element' ? value.type : (address.variable?.type ?? UNKNOWN))
    : undefined;
  if (address.parts && !holding) changeText(m, address, step);
  replaceCell(m.state, address, cell, step);
  const whole = address.kind === 'variable' && !address.input;
  if (holding) path.pointerWrites++;
  else if (cell.lowered && !m.driver.closed) path.countdowns = { item: { address, step }, rest: path.countdowns };
  if (moved || value.kind === 'unset') path.hazardous = true;
  if (holding || !whole) m.record({ kind: 'write', cell, old }, address, step);
  if (whole) return;
  path.version++;
  if (holding && (!isLocal(address) || value.root.kind === 'fresh'))
    m.sign(address, value.kind === 'opaque' ? address : value);
}

export function put(m: Machine, address: Value, value: Value, holding: Holding | undefined, step: Step): void {
  write(m, address, { value, holding, step, moved: false });
}

/**
 * An element whose index is not known may be one that the path has written, and so may a member of a union. The
 * objects in those can then be reached in a way that is not followed.
 */
function mayOverlap(m: Machine, address: Value, step: Step): void {
  const { state } = m;
  if (state.path.allocations === 0) return;
  let part = address;
  while (part.kind === 'field' && !(typeof part.key === 'object' && isInUnion(part))) part = part.base!;
  if (part === part.root || state.of(part.base!).sequence) return;
  const isKnown = ({ key }: Value): boolean => key instanceof Value && state.canonical(key).kind === 'constant';
  const others = [...part.base!.parts!.values()].filter((other) =>
    part.kind === 'field' ? isInUnion(other) : other.kind === 'element' && !(isKnown(part) && isKnown(other)),
  );
  for (const other of others) if (other !== part) reach(m, other, step, false, false, new Set());
  // A pointer is the address of the first element too.
  const first = part.kind === 'element' && !isKnown(part) ? state.cellAt(part.base!) : undefined;
  if (first) escape(m, first.value, step, false);
}

/** Code that is not followed may keep or free the object, and whatever it leads to. With `changes`, write them too. */
export function escape(m: Machine, pointer: Value, step: Step, changes = true): void {
  reach(m, pointer, step, changes, true, new Set());
}

/** The same for what the object holds, but the object itself stays with its owner. */
export function lend(m: Machine, pointer: Value, step: Step): void {
  reach(m, pointer, step, true, false, new Set());
}

export function escapeContents(m: Machine, address: Value, step: Step): void {
  // The caller may know of contents that this path has never read.
  if (address.input && address.root.kind !== 'constant') m.record({ kind: 'escape-contents' }, address, step);
  reach(m, address, step, false, false, new Set());
}

function reach(m: Machine, pointer: Value, step: Step, changes: boolean, keeps: boolean, seen: Set<Value>): void {
  const { state } = m;
  const value = state.canonical(pointer);
  const { root } = value;
  if (seen.has(value)) return;
  // What is only lent may turn out to be kept by something that it leads to.
  if (keeps) seen.add(value);
  if (root.kind === 'operation' && !root.parts) {
    if (state.path.allocations > 0) for (const each of root.operands!) reach(m, each, step, false, true, seen);
    return;
  }
  if (root.kind === 'constant' || root.kind === 'text' || root.kind === 'function' || root.kind === 'unset') return;
  if (root.kind === 'opaque' && !root.parts && !root.initial && !isTracked(state, root)) return;
  if (state.of(root).freed) return;
  // A pointer into an array leads to the other elements too.
  const region = keeps && value.kind === 'element' ? value.container! : value;
  // The address of a member that is one cell is there to be filled, and is no handle on the object around it.
  const filled = changes && seen.size === 1 && value.kind === 'field' && !!state.cellAt(value);
  // Nor is an iterator one on its container.
  const made = isItem(value) && value.container === root ? state.of(root).allocation?.type : undefined;
  const iterates = made?.kind === 'container' && !hasFixedSize(made);
  if (keeps && !filled && !iterates && !state.of(root).escaped) {
    if (isTracked(state, root)) m.sign(root);
    state.change(root).escaped = true;
    m.record({ kind: 'escape' }, root, step);
  }
  const parts = addressesIn(region);
  m.spend(parts.length >> 2);
  for (const part of parts) {
    const held = state.peek(part);
    if (held && held.kind !== 'constant' && leadsOn(held, state.cellAt(part)))
      reach(m, held, step, changes, true, seen);
  }
  if (changes && !m.trial?.spares(m, parts, step)) wipe(m, region, step, false, parts);
}

function leadsOn(value: Value, cell: Cell | undefined): boolean {
  if (value.kind !== 'content') return value.kind !== 'operation' || !!cell?.holding;
  return value.type.kind !== 'builtin' && value.type.kind !== 'library';
}

/** What lies at the address is no longer known. The objects that it held may have been taken. */
export function forget(m: Machine, address: Value, step: Step): void {
  if (address.root.kind === 'constant') return;
  const parts = addressesIn(address);
  for (const part of parts) {
    const cell = m.state.cellAt(part);
    if (cell && isTracked(m.state, m.state.canonical(cell.value).root)) escape(m, cell.value, step, false);
  }
  wipe(m, address, step, false, parts);
}

export function zero(m: Machine, address: Value, step: Step): void {
  if (address.root.kind !== 'constant') wipe(m, address, step, true, addressesIn(address));
}

function wipe(m: Machine, address: Value, step: Step, zeroed: boolean, parts: readonly Value[]): void {
  const { state } = m;
  clear(m, step, parts);
  const attributes = state.change(address);
  attributes.epoch = ++state.path.clock;
  attributes.zeroed = zeroed;
  if (isLocal(address) && !address.parts) return;
  state.path.version++;
  m.record({ kind: zeroed ? 'zero' : 'forget' }, address, step);
}

/** Drops the cells at these addresses, and with them the pointers that they held. */
export function clear({ state }: Machine, step: Step, parts: readonly Value[]): void {
  for (const part of parts) {
    replaceCell(state, part, undefined, step);
    if (state.of(part).sequence) state.change(part).sequence = undefined;
  }
}

export function forgetGlobals(m: Machine, step: Step, which: (cell: Cell) => boolean = () => true): void {
  const { state } = m;
  m.derive(() => {
    for (const [address, cell] of state.cells())
      if (address.root.kind === 'variable' && address.input && which(cell)) forget(m, address, step);
  });
  if (m.driver.closed) return;
  state.path.globalEpoch = ++state.path.clock;
  if (state.path.trace?.action.kind !== 'forget-globals') m.record({ kind: 'forget-globals' }, m.values.null, step);
}

/** These fields may have been written in every object that is not the function's own secret. */
export function clobber(m: Machine, fields: FieldSet, step: Step): void {
  const { state } = m;
  const exposed = state.cells().filter(([address]) => isExposed(m, address.root));
  m.spend(exposed.length >> 2);
  for (const [address] of exposed) {
    const part = state.cellAt(address) && writtenPart(address, fields);
    if (part) forget(m, part, step);
  }
  state.path.clobbers = { item: { fields, epoch: ++state.path.clock }, rest: state.path.clobbers };
  state.path.version++;
}

/** The outermost of the address's fields that is among these. */
export function writtenPart(address: Value, fields: FieldSet): Value | undefined {
  const outer = address === address.root ? undefined : writtenPart(address.base!, fields);
  const named = address.kind !== 'element' && address.key && address.key !== SIZE;
  return outer ?? (named && fields.has(address.key as string) ? address : undefined);
}

function isExposed({ state }: Machine, root: Value): boolean {
  return state.isShared(root) || state.of(root).holders.some((holder) => holder.root.input);
}

/** Moves an object to another address, without running any of its code. With `follow`, pointers into it move too. */
export function relocate(m: Machine, from: Value, to: Value, step: Step, follow: boolean): void {
  const { state } = m;
  const source = state.of(from);
  if (source.zeroed) zero(m, to, step);
  else if (from.input || source.epoch > 0 || state.isShared(from.root)) forget(m, to, step);
  const parts = addressesIn(from);
  for (const part of parts) {
    const [cell, { sequence, zeroed }] = [state.cellAt(part), state.of(part)];
    const value = cell?.value ?? state.peek(part);
    if (!value && !sequence && !zeroed) continue;
    const twin = state.rebased(part, from, to);
    if (zeroed && part !== from) zero(m, twin, step);
    if (sequence) arrange(m, twin, sequence, step);
    if (value)
      write(
        m,
        twin,
        cell ?? { value, holding: value.type.kind === 'pointer' ? value.type.holding : undefined, step, moved: false },
      );
  }
  clear(m, step, parts);
  if (!follow) return;
  const inside = state.of(from.root).holders.filter((each) => liesIn(state.canonical(state.cellAt(each)!.value), from));
  redirect(state, from, to, inside);
}

/** Says which elements the container has. `items` is its `ITEMS`. */
export function arrange(m: Machine, items: Value, sequence: readonly Value[] | undefined, step: Step): void {
  m.state.change(items).sequence = sequence;
  m.record({ kind: 'arrange', sequence }, items, step);
}
