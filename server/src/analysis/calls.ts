/** Finds what a call runs, and goes on by its summary, by stepping into it, or by its effects alone. */
import type { Routine } from '../ir/routines';
import type { Step } from '../ir/step';
import { isArray, isObject } from '../ir/storage';
import { isOpaque, isReference, withoutReference, type Type, type TypeOf } from '../model/types';
import { applySummary } from './apply-summary';
import { blur } from './blur';
import { stepIn } from './execute';
import { INTRINSICS } from './intrinsics';
import type { Machine } from './machine';
import { escape, forget, lend, load, use } from './memory';
import { elementAt } from './sequences';
import type { Value } from './values';

/** An object that is returned is built at `into`. An exception shows in the state. */
export function callRoutine(
  m: Machine,
  routine: Routine,
  self: Value | undefined,
  args: readonly Value[],
  into: Value | undefined,
  step: Step,
): Value {
  const { driver } = m;
  const approach = driver.approach(routine);
  if (typeof approach !== 'string') {
    const result = applySummary(m, approach, routine, self, args, into, step);
    if (result) return result;
  }
  const graph = approach !== 'blur' && driver.mayStepIn(routine) ? m.routines.graphOf(routine) : undefined;
  return graph ? stepIn(m, graph, self, args, into, step) : pass(m, routine, false, self, args, into, step);
}

export function callVirtual(
  m: Machine,
  routine: Routine,
  self: Value | undefined,
  args: readonly Value[],
  into: Value | undefined,
  step: Step,
): Value {
  const type = self && dynamicTypeOf(m, self);
  const targets = m.routines.targetsOf(routine);
  const target = type ? m.routines.overriderIn(type, routine) : targets.length === 1 ? targets[0] : undefined;
  return target ? callRoutine(m, target, self, args, into, step) : pass(m, routine, true, self, args, into, step);
}

const pass: typeof blur = (m, ...call) => (m.trial ? m.trial.pass(m, ...call) : blur(m, ...call));

/** The class of the whole object, where the path saw it made or it is a variable or a member. */
export function dynamicTypeOf({ state }: Machine, object: Value): TypeOf<'class'> | undefined {
  const { kind, key } = object;
  const member = kind === 'field' && typeof key === 'object' ? object.variable!.type : undefined;
  const type = state.of(object).allocation?.type ?? (kind === 'variable' ? object.type : member);
  return type?.kind === 'class' ? type : undefined;
}

/** Each argument is the address of a value of the given type. */
export function callClosure(
  m: Machine,
  closure: Value,
  args: readonly Value[],
  types: readonly Type[],
  into: Value | undefined,
  step: Step,
): Value {
  const routine = closure.routine ?? m.state.of(closure).allocation?.closure;
  const member = routine?.source.kind === 'function' && routine.source.fn.hasThis;
  const decayed = (arg: Value, type: Type): Value =>
    isArray(type) ? elementAt(m, m.values.field(arg, 'items'), m.values.null) : load(m, arg, type, step);
  if (!routine || member) {
    args.forEach((arg, index) => {
      const type = types[index]!;
      if (isObject(type)) escape(m, arg, step);
      else if (type.kind !== 'builtin' && type.kind !== 'library') escape(m, decayed(arg, type), step);
    });
    if (closure.kind !== 'constant') lend(m, closure, step);
    if (into) forget(m, into, step);
    return INTRINSICS['unknown-call'](m, [], types[0]!, step)!;
  }
  if (!closure.routine) use(m, closure, step);
  if (routine.source.kind === 'binder') for (const arg of args) lend(m, arg, step);
  const given = routine.parameters.map((wanted, index) => {
    const [arg, type] = [args[index], types[index]];
    if (!arg || !type) return m.opaque();
    const alike = withoutReference(wanted).kind === type.kind && !(isObject(wanted) && !isObject(type));
    if (
      alike ||
      !isObject(type) === !isObject(withoutReference(wanted)) ||
      (isReference(wanted) && isOpaque(wanted.to))
    )
      return isReference(wanted) || isObject(wanted) ? arg : decayed(arg, type);
    lend(m, arg, step);
    return isArray(type) ? decayed(arg, type) : m.opaque();
  });
  const object = isObject(routine.result);
  const result = callRoutine(m, routine, closure, given, object ? into : undefined, step);
  if (m.state.path.thrown) return result;
  if (into && !object) {
    escape(m, result, step);
    forget(m, into, step);
  }
  if (object) return m.opaque();
  return isReference(routine.result) && !isObject(routine.result.to)
    ? load(m, result, routine.result.to, step)
    : result;
}
