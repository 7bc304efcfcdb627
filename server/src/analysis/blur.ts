/** A call that is not followed: the state forgets all that the callee's effects may touch, and nothing else. */
import type { Routine } from '../ir/routines';
import type { Step } from '../ir/step';
import { isObject } from '../ir/storage';
import { isReference, UNKNOWN } from '../model/types';
import { contentsOf, itself } from './effects';
import type { FieldSet } from './field-set';
import type { Machine } from './machine';
import { clobber, escape, escapeContents, forget, forgetGlobals, lend, use, writtenPart } from './memory';
import { addressesIn, type Value } from './values';

export function blur(
  m: Machine,
  routine: Routine,
  virtual: boolean,
  self: Value | undefined,
  args: readonly Value[],
  into: Value | undefined,
  step: Step,
): Value {
  const effects = m.driver.effectsOf(routine, virtual);
  const { keeps, exposes, overwrites, frees, returns, fields } = effects;
  const given = [self, ...args];
  given.forEach((value, index) => {
    if (!value || value.kind === 'constant') return;
    if (index > 0 && isReference(routine.parameters[index - 1] ?? UNKNOWN)) use(m, value, step);
    const [whole, contents] = [itself(index), contentsOf(index)];
    if (index > 0 && !virtual && frees & whole && value.kind === 'content' && !m.frees.has(value))
      m.frees.set(value, { how: 'delete', step });
    // A member's own methods do not get the object around it.
    const member = index === 0 && value.kind === 'field';
    if ((keeps | returns) & whole && !member) escape(m, value, step, false);
    else if ((keeps | returns) & (whole | contents)) escapeContents(m, value, step);
    if ((exposes | overwrites) & whole) lend(m, value.kind === 'element' ? value.base! : value, step);
    else if (effects.writes) forgetWritten(m, value, fields, !!((exposes | overwrites) & contents), step, new Set());
  });
  if (into) forget(m, into, step);
  clobberBy(m, routine, virtual, [], step);
  if (effects.unknown) {
    m.state.path.unknownCalls++;
    if (!m.driver.closed || !m.routines.graphOf(routine)) forgetGlobals(m, step);
  }
  if (effects.writes || effects.unknown || effects.allocates || isObject(routine.result)) return m.opaque();
  // The same question gets the same answer, until something changes.
  const { values } = m;
  const asked = values.operation('at', values.function(routine), values.constant(m.state.path.version));
  const question = given.reduce<Value>((query, arg) => (arg ? values.operation('with', query, arg) : query), asked);
  return m.state.canonical(values.answer(question));
}

/** The routine may have written its fields in every shared object, and in all that is `given`. */
export function clobberBy(
  m: Machine,
  routine: Routine,
  virtual: boolean,
  given: readonly (Value | undefined)[],
  step: Step,
): void {
  const { fields } = m.driver.effectsOf(routine, virtual);
  if (fields.empty) return;
  m.record({ kind: 'clobber', routine, virtual }, m.values.null, step);
  m.derive(() => {
    const seen = new Set<Value>();
    for (const each of given) if (each && each.kind !== 'constant') forgetWritten(m, each, fields, false, step, seen);
    clobber(m, fields, step);
  });
}

/** Forgets these fields in all that the pointer leads to. With `wholly`, all that lies behind its pointers. */
function forgetWritten(
  m: Machine,
  pointer: Value,
  fields: FieldSet,
  wholly: boolean,
  step: Step,
  seen: Set<Value>,
): void {
  const { state } = m;
  if (seen.has(pointer) || state.of(pointer.root).freed) return;
  seen.add(pointer);
  for (const part of addressesIn(pointer)) {
    const held = state.peek(part);
    if (held && (held.parts ?? held.initial ?? state.cellAt(held))) {
      if (wholly) lend(m, held, step);
      else forgetWritten(m, held, fields, false, step, seen);
    }
    if (!part.input && writtenPart(part, fields) === part) forget(m, part, step);
  }
  // The fields that no path has named yet are no longer zero.
  if (state.isZeroed(pointer)) {
    const attributes = state.change(pointer);
    attributes.epoch = ++state.path.clock;
    attributes.zeroed = false;
  }
}
