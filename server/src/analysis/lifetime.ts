/** How objects begin and end: allocation, smart owners, destructors and frees. */
import { ITEMS, type Deallocator } from '../ir/graph';
import type { Step } from '../ir/step';
import { hasFixedSize, isArray, isOwner, needsDestruction, unboxed } from '../ir/storage';
import { MATCHING_FREE } from '../library/functions';
import { pointerModel } from '../library/types';
import { hasVirtualDestructor, lineageOf } from '../model/classes';
import { isOpaque, isPointer, UNKNOWN, type Type, type TypeOf } from '../model/types';
import { continues } from './assumptions';
import { blur } from './blur';
import { endBorrows, isBorrowedIn, reportBound } from './borrows';
import { callRoutine } from './calls';
import { isTracked, suspect } from './cells';
import type { Allocation } from './events';
import type { Machine } from './machine';
import { clear, escape, escapeContents, forget, put } from './memory';
import { waitsForCount } from './reference-counts';
import { addressesIn, type Value } from './values';

const MAX_INHERITED_FREES = 64;

export function allocate(m: Machine, made: Omit<Allocation, 'moment'>): Value {
  const { state } = m;
  const object = m.values.made('fresh', 'input', state.path.allocations++);
  const allocation = { ...made, moment: state.moment };
  state.change(object).allocation = allocation;
  m.record({ kind: 'allocate', allocation }, object, made.step);
  m.sign(object, m.values.constant(made.step.node.start));
  suspect(state, object);
  return object;
}

/** Whether a smart pointer owns the object, as far as this path knows. */
function hasSmartOwner({ state }: Machine, value: Value): boolean {
  const { owner, released } = state.of(value);
  const { kind, type } = value;
  return !!owner || (!released && kind === 'content' && isPointer(type, 'unique', 'shared') && ownsPlainly(type));
}

function ownsPlainly(type: TypeOf<'pointer'>): boolean {
  return !type.customDeleter && !pointerModel(type.template)?.intrusive;
}

/** A smart pointer of this type takes a raw pointer over. */
export function adopt(m: Machine, value: Value, type: TypeOf<'pointer'>, step: Step): void {
  const { state } = m;
  if (value.kind === 'constant') return;
  if (!ownsPlainly(type)) return escape(m, value, step, false);
  const { owner, freed, spoiled, allocation } = state.of(value);
  const adoption = { type, step };
  if (spoiled) return;
  if (freed && value.root.kind !== 'dead' && !(freed.how === 'smart' && owner)) {
    m.report({ kind: 'double-free', value, step, how: 'smart', first: freed, allocation }, freed.moment);
    state.change(value).spoiled = true;
  } else if (hasSmartOwner(m, value) || value.kind === 'this' || value.root.kind === 'variable' || isMember(value)) {
    m.report({ kind: 'second-owner', value, step, adoption, first: owner });
    state.change(value).spoiled = true;
    return escape(m, value, step, false);
  } else if (allocation && MATCHING_FREE[allocation.how] !== (type.array ? 'delete[]' : 'delete')) {
    m.report({ kind: 'bad-free', value, step, how: 'smart', allocation }, allocation.moment);
  }
  const attributes = state.change(value);
  attributes.owner = adoption;
  attributes.released = undefined;
  m.record({ kind: 'adopt', type }, value, step);
  m.sign(value);
  suspect(state, value);
}

/** Whether the address is that of a field, or of an element of one. */
function isMember({ kind, key, base }: Value): boolean {
  return kind === 'element' || key === ITEMS ? isMember(base!) : kind === 'field' && typeof key !== 'string';
}

/** `release()`: from now on the function answers for the object. */
export function release(m: Machine, value: Value, step: Step): void {
  const { state, sightings } = m;
  if (value.kind === 'constant') return;
  // Taking `get()` into a new owner first and releasing the old one next leaves one owner.
  const handsOver = ({ problem, assumption }: (typeof sightings)[number]): boolean =>
    (problem.kind === 'second-owner' || problem.kind === 'free-of-owned') &&
    problem.value === value &&
    continues(state.path.assumption, assumption);
  for (let index = sightings.length - 1; index >= 0; index--)
    if (handsOver(sightings[index]!)) sightings.splice(index, 1);
  const attributes = state.change(value);
  attributes.owner = attributes.loss = undefined;
  attributes.released = step;
  m.record({ kind: 'release' }, value, step);
  m.sign(value);
  suspect(state, value);
}

/** Runs the object's destructor and frees its memory. `type` is the one that the freeing code knows. */
export function free(m: Machine, value: Value, how: Deallocator, type: Type, step: Step): void {
  const { state } = m;
  if (value.kind === 'constant') return;
  if (value.kind === 'unset') return m.readUnset(value, step);
  if (state.path.countdowns && how !== 'smart' && waitsForCount(m, value, step)) return escape(m, value, step, false);
  if (!mayFree(m, value, how, step)) {
    state.change(value.root).spoiled = true;
    return;
  }
  if (value.kind !== 'fresh' && !m.frees.has(value) && (!step.inner || m.frees.size < MAX_INHERITED_FREES))
    m.frees.set(value, { how, step });
  if (value.input) m.used.add(value);
  const { allocation, escaped } = state.of(value);
  m.trial?.watcher.ends?.(m, value);
  m.record({ kind: 'free', how, type }, value, step);
  m.sign(value, m.values.null);
  const { unknownCalls } = state.path;
  const temporary = !!m.endsTemporary && !allocation?.closure && isBorrowedIn(state, value, m.endsTemporary);
  const globals = how === 'free' ? [] : globalsLeftOn(m, value, allocation?.type ?? type);
  m.derive(() => {
    // A destructor that comes back to its own object finds it on its way out.
    state.change(value).escaped = true;
    if (how !== 'free') destroyFreed(m, value, allocation, type, step);
    for (const part of addressesIn(value)) {
      const holding = state.cellAt(part)?.holding;
      if (how !== 'free' && (holding === 'unique' || holding === 'shared')) letGo(m, part, holding, UNKNOWN, step);
    }
    const attributes = state.change(value);
    attributes.freed = { how, step, moment: state.moment, unseen: state.path.unknownCalls > unknownCalls, temporary };
    attributes.escaped = escaped;
    clear(m, step, addressesIn(value));
    for (const each of globals) if (state.peek(each) !== value) put(m, each, value, 'raw', step);
  });
  state.path.hazardous = true;
  reportBound(m, value);
}

/** The globals that hold the object, and that its destructor does not set, whatever unknown code it calls. */
function globalsLeftOn({ state, driver, routines }: Machine, object: Value, type: Type): Value[] {
  const held = [...(object.kind === 'content' ? [object.base!] : []), ...state.of(object).holders].filter(
    (each) => each.kind === 'variable' && each.input && isPointer(each.type, 'raw') && state.peek(each) === object,
  );
  if (held.length === 0 || type.kind !== 'class') return [];
  // A destructor out of view may well null the pointer to the only instance of its class.
  if (lineageOf(type.cls).some(({ destructor }) => destructor?.form === 'plain' && !destructor.definition)) return [];
  const { fields } = driver.effectsOf(routines.special('destroy', type), hasVirtualDestructor(type.cls));
  return held.filter((each) => !fields.has(each.variable!));
}

function mayFree(m: Machine, value: Value, how: Deallocator, step: Step): boolean {
  const { root } = value;
  const { freed, spoiled, allocation, owner } = m.state.of(root);
  // A count of owners runs out once, although both a callee and its caller may see that happen.
  if (spoiled || (how === 'smart' && freed?.how === 'smart' && owner?.type.holding === 'shared')) return false;
  const inside = value !== root && root.kind === 'fresh' && (value.kind === 'field' || isKnownOffset(value));
  if (freed && value.root.kind !== 'dead' && value === root)
    m.report({ kind: 'double-free', value, step, how, first: freed, allocation }, freed.moment);
  else if (root.kind === 'variable' || freed?.how === 'scope' || root.kind === 'text' || inside)
    m.report({ kind: 'bad-free', value, step, how, allocation: undefined });
  else if (value !== root) escape(m, root, step);
  else if (how !== 'smart' && hasSmartOwner(m, value)) m.report({ kind: 'free-of-owned', value, step, owner });
  else {
    if (allocation && how !== 'smart' && MATCHING_FREE[allocation.how] !== how)
      m.report({ kind: 'bad-free', value, step, how, allocation }, allocation.moment);
    return true;
  }
  return false;
}

function isKnownOffset({ key }: Value): boolean {
  return (key as Value).kind === 'constant';
}

function destroyFreed(m: Machine, object: Value, allocation: Allocation | undefined, known: Type, step: Step): void {
  const type = allocation && allocation.how !== 'malloc' ? allocation.type : known;
  if (allocation?.closure) return;
  if (allocation?.how === 'new[]' || (!allocation && object.parts && [...object.parts.values()].some(isElement))) {
    const elements = [...(object.parts?.values() ?? [])].filter(isElement);
    for (const each of [...elements.reverse(), object]) destroy(m, each, unboxed(type), step);
    return;
  }
  if (type.kind !== 'class' || allocation) return destroy(m, object, unboxed(type), step);
  const open = hasVirtualDestructor(type.cls) && m.routines.program.derivedFrom(type.cls).length > 0;
  if (open) escapeContents(m, object, step);
  // Of an object that the path has not looked into, only what its destructor does to others matters.
  if (object.parts && !open) destroy(m, object, type, step);
  else if (open || needsDestruction(type))
    blur(m, m.routines.special('destroy', type), open, object, [], undefined, step);
}

function isElement({ kind }: Value): boolean {
  return kind === 'element';
}

/** Ends the life of what lies at the address, without freeing the memory that it lies in. */
export function destroy(m: Machine, address: Value, type: Type, step: Step): void {
  if (isOpaque(type)) return escapeContents(m, address, step);
  if (type.kind === 'class') {
    if (needsDestruction(type) || type.cls.decl.partial)
      callRoutine(m, m.routines.special('destroy', type), address, [], undefined, step);
  } else if (type.kind === 'pair') {
    for (const key of ['second', 'first'] as const) destroy(m, m.values.field(address, key), unboxed(type[key]), step);
  } else if (type.kind === 'container') {
    const items = address.parts?.get(ITEMS);
    const { sequence } = m.state.of(items ?? address);
    const elements = sequence?.map((index) => m.values.element(items!, index)) ?? [...(items?.parts?.values() ?? [])];
    if (needsDestruction(type.element) && (sequence || hasFixedSize(type)))
      for (const each of elements) destroy(m, each, unboxed(type.element), step);
    else if (items && !sequence && !hasFixedSize(type)) escapeContents(m, items, step);
  } else if (isOwner(type)) {
    if (isPointer(type) && type.customDeleter) return escapeContents(m, address, step);
    letGo(m, address, isPointer(type, 'unique') ? 'unique' : 'shared', isPointer(type) ? type.to : UNKNOWN, step);
  }
}

/** A smart pointer dies, and its object with it unless that has another owner. */
function letGo(m: Machine, address: Value, holding: 'unique' | 'shared', type: Type, step: Step): void {
  const held = m.state.peek(address);
  if (!held || held.kind === 'constant') return;
  put(m, address, m.values.null, holding, step);
  if (holding === 'unique') free(m, held, 'smart', type, step);
  else freeIfUnowned(m, held, step);
}

/** The last `shared_ptr` to an object frees it. */
export function freeIfUnowned(m: Machine, object: Value, step: Step): boolean {
  const { state } = m;
  const { owner, allocation } = state.of(object);
  if (owner?.type.holding !== 'shared' || !isTracked(state, object) || ownersOf(m, object).length > 0) return false;
  free(m, object, 'smart', allocation?.type ?? owner.type.to, step);
  return true;
}

/** The cells that keep the object alive. */
export function ownersOf({ state }: Machine, object: Value): Value[] {
  return state.of(object).holders.filter((each) => {
    const holding = state.cellAt(each)?.holding;
    return holding !== 'raw' && holding !== 'weak';
  });
}

/** A variable or a temporary ends. Its slot may be used again, so the pointers that are left get a dead twin. */
export function endVariable(m: Machine, variable: Value, step: Step): void {
  const { state } = m;
  const parts = addressesIn(variable);
  m.trial?.watcher.ends?.(m, variable);
  if (isOpaque(variable.type) && variable.parts) escapeContents(m, variable, step);
  const held = parts.length > 1 || state.cellAt(variable)?.holding;
  clear(m, step, parts);
  const { holders } = state.of(variable);
  if (variable.number === 1) for (const each of holders) forget(m, each, step);
  else {
    const dead = endBorrows(m, variable, holders, 'scope', step);
    if (dead && !isOpaque(variable.type) && !isArray(variable.type)) reportBound(m, dead);
  }
  if (held) m.record({ kind: 'end' }, variable, step);
  for (const part of parts) state.reset(part);
  if (variable.later || variable.parts || (variable.initial && !variable.initial.input))
    state.change(variable).epoch = ++state.path.clock;
}
