/** How objects begin and end: allocation, smart owners, destructors and frees. */
import { bindingsFor, hasUnknownBase, hasVirtualDestructor } from '../model/classes';
import { isOpaque, isPointer, substitute, type Type, type TypeOf } from '../model/types';
import { callFunction } from './apply-summary';
import { innermost, type Allocation, type Free, type Step } from './facts';
import { drain, escape, forget, holdingOf, isCompound, store } from './memory';
import type { Run } from './run';
import { addressesIn, isLocal, isStringLiteral, type Value } from './values';
import { withdrawsFrom } from './withdrawal';

const MAX_INHERITED_FREES = 64;
const MAX_CHARGES = 48;
const MAX_SMART_FREES = 8;
export const MATCHING_FREE = { new: 'delete', 'new[]': 'delete[]', malloc: 'free', make: 'delete' } as const;

export function allocate(run: Run, allocation: Allocation, value = run.values.fresh()): Value {
  const { state } = run;
  state.change(value).allocation = allocation;
  run.sites.set(value, innermost(allocation.step).node);
  state.record({ kind: 'allocate', value, allocation, step: allocation.step });
  // Every statement looks at every charge, so the oldest of very many is given up.
  const [oldest] = state.path.charges.length >= MAX_CHARGES ? state.path.charges : [];
  if (oldest) state.change(oldest).escaped = true;
  state.path.charges = [...state.path.charges.slice(Number(!!oldest)), value];
  run.needsSweep = run.movesPointers = true;
  return value;
}

/** Whether a smart pointer owns the object, as far as this path knows. */
export function hasSmartOwner(run: Run, value: Value): boolean {
  const { owner, released } = run.state.traitsOf(value);
  if (owner) return true;
  const { type } = value;
  return !released && value.kind === 'content' && isPointer(type, 'unique', 'shared') && ownsPlainly(type);
}

function ownsPlainly(type: TypeOf<'pointer'>): boolean {
  return !type.customDeleter && type.template !== 'intrusive_ptr';
}

/** A smart pointer of this type takes a raw pointer over. */
export function adopt(run: Run, value: Value, type: TypeOf<'pointer'>, step: Step): void {
  const { state } = run;
  if (value.kind === 'constant') return;
  if (!ownsPlainly(type)) return escape(run, value, step);
  const { owner, freed, spoiled, allocation } = state.traitsOf(value);
  const adoption = { type, step };
  const how = type.array ? 'delete[]' : 'delete';
  run.movesPointers = true;
  if (spoiled) return;
  if (freed && freed.how !== 'scope') {
    run.report({ kind: 'double-free', value, step, how: 'smart', first: freed, allocation });
  } else if (hasSmartOwner(run, value) || value.kind === 'this' || value.root.kind === 'variable' || isMember(value)) {
    run.report({ kind: 'second-owner', value, step, adoption, first: owner });
    return escape(run, value, step);
  } else if (allocation && MATCHING_FREE[allocation.how] !== how) {
    run.report({ kind: 'bad-free', value, step, how: 'smart', allocation });
  }
  drain(run, value);
  if (value.input) run.hasEffects = true;
  const traits = state.change(value);
  traits.owner = adoption;
  traits.released = undefined;
  state.record({ kind: 'adopt', value, type, step });
}

/** Whether the address is that of a field, or of an element of one. */
function isMember({ kind, key, base }: Value): boolean {
  return kind === 'element' ? isMember(base!) : kind === 'field' && typeof key !== 'string';
}

/** `release()`: from now on the function answers for the object. */
export function release(run: Run, value: Value, step: Step): void {
  const { state } = run;
  if (value.kind === 'constant') return;
  // Taking `get()` into a new owner first and releasing the old one next leaves one owner.
  const handedOver = run.faults.findIndex(
    (fault) => (fault.kind === 'second-owner' || fault.kind === 'free-of-owned') && fault.value === value,
  );
  if (handedOver >= 0) run.faults.splice(handedOver, 1);
  const traits = state.change(value);
  traits.owner = traits.holder = undefined;
  traits.released = step;
  state.record({ kind: 'release', value, step });
  if (!state.path.charges.includes(value)) state.path.charges = [...state.path.charges, value];
  run.needsSweep = run.movesPointers = true;
}

/** What a free of the pointer frees: the address of an array's first element is that of the array. */
export function blockAt({ state, values }: Run, pointer: Value): Value {
  const given = state.canonical(pointer);
  return given.kind === 'element' && given.key === values.null ? given.base! : given;
}

/** `delete`, `free`, or a smart pointer's end: runs the destructor of a `type`, then frees the memory. */
export function free(run: Run, pointer: Value, type: Type, { how, step }: Free): void {
  const value = blockAt(run, pointer);
  if (value.kind === 'constant' || !mayFree(run, value, { how, step })) return;
  const { allocation } = run.state.traitsOf(value);
  const derived = !allocation && mayBeDerived(run, type);
  if (how === 'delete[]' || allocation?.how === 'new[]') {
    if (isCompound(type) || holdingOf(type) !== 'raw') escapeContents(run, value, step);
  } else if (how !== 'free') {
    // Marked first, so that a destructor which reaches the object again does not destroy it without end.
    run.state.change(value).spoiled = true;
    if (derived) escapeContents(run, value, step);
    else destroy(run, value, allocation?.type ?? type, step);
    run.state.change(value).spoiled = false;
  }
  const foreign = isOpaque(type) || (type.kind === 'class' && (type.cls.decl.partial || hasUnknownBase(type.cls)));
  const ofObjects = how === 'delete[]' && isCompound(type);
  const hidden = type.kind === 'class' && type.cls.destructor?.form === 'plain' && !type.cls.destructor.definition;
  markFreed(run, value, { how, step }, how !== 'free' && (derived || foreign || ofObjects || hidden));
  doubtSource(run, value);
  const container = value.kind === 'content' ? value.base!.container : undefined;
  if (container && type.kind === 'class' && withdrawsFrom(run.body.program, type.cls, container.variable))
    escape(run, container, step);
}

/**
 * A node that was unlinked through its own links, as in `node->prev->next = …`, is no longer where it was read from,
 * although the path cannot tell that the two addresses are one.
 */
export function doubtSource(run: Run, value: Value): void {
  const { state } = run;
  const source = value.kind === 'content' ? value.base! : undefined;
  const field = source?.variable;
  if (!source || !field || isLocal(source) || state.cells.has(source) || !run.written.has(field)) return;
  for (const [{ root, variable }, { holding, step }] of state.cells) {
    if (holding && root.kind === 'content' && root.base!.root === value && (variable === field || step.inner))
      return forget(run, source);
  }
}

/** Reports a free that is wrong, and tells whether it still takes place. */
export function mayFree(run: Run, value: Value, { how, step }: Free): boolean {
  const { freed, spoiled, allocation, owner } = run.state.traitsOf(value);
  noteFreeing(run, value, { how, step });
  if (spoiled) return false;
  if (value.kind === 'unset') run.report({ kind: 'unset-read', value, step });
  else if (value.root.kind === 'variable' || isStringLiteral(value))
    run.report({ kind: 'bad-free', value, step, how, allocation: undefined });
  else if (value.kind === 'element' && run.state.traitsOf(value.base!).allocation) {
    if ((value.key as Value).kind !== 'constant') escape(run, value.base!, step);
    else run.report({ kind: 'bad-free', value, step, how, allocation: undefined });
  } else if (freed) run.report({ kind: 'double-free', value, step, how, first: freed, allocation });
  else if (how !== 'smart' && hasSmartOwner(run, value)) run.report({ kind: 'free-of-owned', value, step, owner });
  else if (allocation && how !== 'smart' && MATCHING_FREE[allocation.how] !== how) {
    run.report({ kind: 'bad-free', value, step, how, allocation });
  } else return true;
  return false;
}

export function noteFreeing(run: Run, value: Value, free: Free): void {
  drain(run, value);
  run.movesPointers = true;
  if (value.kind === 'fresh' || value.kind === 'constant') return;
  run.hasEffects = true;
  // Callers hand these on, so without a bound they would multiply at every level of calls.
  const room = !free.step.inner || run.frees.size < (free.how === 'smart' ? MAX_SMART_FREES : MAX_INHERITED_FREES);
  if (room && !run.frees.has(value)) run.frees.set(value, { how: free.how, step: free.step, value });
}

export function markFreed(run: Run, value: Value, free: Free, unknownType = false): void {
  run.state.change(value).freed = free;
  run.state.record({ kind: 'free', value, how: free.how, step: free.step, unknownType });
  run.needsSweep = true;
}

function mayBeDerived(run: Run, type: Type): boolean {
  if (type.kind !== 'class' || !hasVirtualDestructor(type.cls)) return false;
  return run.body.program.derivedFrom(type.cls).some((cls) => cls.destructor?.form === 'plain');
}

/** An unknown destructor runs: it may free whatever the object points to. */
export function escapeContents(run: Run, object: Value, step: Step): void {
  for (const part of addressesIn(object)) {
    const cell = run.state.cells.get(part);
    if (cell?.holding && run.state.canonical(cell.value).kind === 'fresh') escape(run, cell.value, step);
  }
}

/** Ends the life of what lies at the address, without freeing the memory that it lies in. */
export function destroy(run: Run, address: Value, type: Type, step: Step): void {
  const { state, values } = run;
  if (type.kind === 'class') {
    const { cls } = type;
    const { destructor } = cls;
    if (cls.decl.partial || hasUnknownBase(cls)) escapeContents(run, address, step);
    if (destructor?.form === 'plain') callFunction(run, destructor, address, [], step);
    for (const field of cls.fields.toReversed()) {
      const part = address.parts?.get(field);
      if (part && !field.inUnion) destroy(run, part, substitute(field.type, bindingsFor(type, cls)), step);
      else if (field.type.kind === 'class' && !field.inUnion && address.depth < 3 && field.type.cls !== cls) {
        if (field.type.cls.destructor) destroy(run, values.field(address, field), field.type, step);
      }
    }
    for (const base of cls.bases) if (base.cls) destroy(run, address, base.type, step);
  } else if (type.kind === 'pair') {
    for (const key of ['first', 'second'] as const) {
      const part = address.parts?.get(key);
      if (part) destroy(run, part, type[key], step);
    }
  } else if (type.kind === 'container') {
    if (!isCompound(type)) return destroy(run, address, type.element, step);
    for (const part of [...(address.parts?.values() ?? [])]) {
      if (part.kind === 'element') destroy(run, part, type.element, step);
    }
  } else if (isOpaque(type)) {
    escapeContents(run, address, step);
  } else if (isPointer(type, 'unique', 'shared') || type.kind === 'callable') {
    const held = state.peek(address);
    if (held && held.kind !== 'constant') assign(run, address, values.null, type, step);
  }
}

/** Writes a value over an old one, which dies if a `unique_ptr` held it. */
export function assign(run: Run, address: Value, value: Value, type: Type, step: Step): void {
  const old = holdingOf(type) ? run.state.read(address, type) : undefined;
  store(run, address, value, type, step);
  if (!old || !isPointer(type, 'unique') || old === run.state.canonical(value)) return;
  if (type.customDeleter) escape(run, old, step);
  else
    free(run, old, type.array ? { kind: 'container', shape: 'array', name: '', element: type.to } : type.to, {
      how: 'smart',
      step,
    });
}
