/** Lambdas: a closure is an object with a field for each capture, and calling it replays its body's summary. */
import type { Body } from '../model/body';
import { libraryCallName } from '../model/calls';
import { isVirtual } from '../model/classes';
import type { Variable } from '../model/entities';
import { isPointer, isReference, pointerTo, UNKNOWN, type Type } from '../model/types';
import type { Expr, ExprOf } from '../syntax/ast';
import { walk } from '../syntax/walk';
import { applySummary, callFunction } from './apply-summary';
import { passToUnknown } from './calls';
import { isIndirect, valueOf } from './expressions';
import { escape, isCompound, store } from './memory';
import { convert, initializeFrom } from './objects';
import type { Run } from './run';
import type { Value } from './values';

export interface Captured {
  readonly variable: Variable;
  readonly byReference: boolean;
}

/** The variables that a lambda captures, by name or by default, and whether it holds `this`. */
export function capturesOf(body: Body, lambda: ExprOf<'lambda'>): { variables: Captured[]; self: boolean } {
  const found = new Map<Variable, boolean>();
  let self = lambda.captures.some(({ name }) => name === 'this');
  for (const capture of lambda.captures) {
    const variable = body.variableOf(capture.variable ?? capture.value);
    if (variable) found.set(variable, capture.byReference && !capture.variable);
  }
  if (lambda.captureDefault) {
    walk(lambda.body, (node) => {
      const [entity] = node.kind === 'name' ? body.entitiesOf(node) : [];
      if (node.kind === 'this' || (entity?.kind === 'function' && entity.hasThis)) self = true;
      if (entity?.kind !== 'variable') return;
      if (entity.storage === 'field') self = true;
      else if (entity.storage !== 'global' && entity.decl.start < lambda.start && !found.has(entity)) {
        found.set(entity, lambda.captureDefault === '&');
      }
    });
  }
  return { variables: [...found].map(([variable, byReference]) => ({ variable, byReference })), self };
}

export function makeClosure(run: Run, lambda: ExprOf<'lambda'>): Value {
  const { body, values, state } = run;
  const step = run.at(lambda);
  const closure = values.fresh();
  const { variables, self } = capturesOf(body, lambda);
  run.closures.set(closure, { body, lambda });
  if (self)
    store(run, values.field(closure, 'this'), values.this, pointerTo(body.owner?.type ?? { kind: 'unknown' }), step);
  for (const { variable, byReference } of variables) {
    const slot = values.field(closure, variable);
    const own = lambda.captures.find((capture) => capture.variable === variable.decl);
    const address = values.variable(variable);
    const type: Type = byReference ? pointerTo(variable.valueType) : variable.valueType;
    const source = isIndirect(variable) && !own ? state.read(address, variable.type) : address;
    if (own) initializeFrom(run, slot, variable.type, own.value);
    else if (byReference) store(run, slot, source, type, step);
    else if (isCompound(type)) escape(run, source, step);
    else store(run, slot, state.read(source, type), type, step);
  }
  return closure;
}

/** Whether the expression is a lambda that keeps, frees and changes nothing. */
export function onlyLooks(run: Run, expr: Expr): boolean {
  return expr.kind === 'lambda' && run.callees.summaryOfLambda(run.body, expr)?.hasEffects === false;
}

/** `std::bind` of a known function to plain values and pointers. Anything else is left to the caller. */
export function bindFunction(run: Run, expr: ExprOf<'call'>): Value | undefined {
  const { body, values } = run;
  const [callee, ...args] = expr.args;
  const entities = body.entitiesOf(callee!.kind === 'unary' ? callee!.operand : callee!);
  const fn = entities.length === 1 && entities[0]!.kind === 'function' ? entities[0] : undefined;
  if (!fn || isVirtual(fn) || args.length !== fn.parameters.length + Number(fn.hasThis)) return undefined;
  const isPlain = (type: Type): boolean => type.kind === 'builtin' || isPointer(type, 'raw');
  if (!args.every((arg) => isPlain(body.typeOf(arg))) || !fn.parameters.every(({ type }) => isPlain(type)))
    return undefined;
  const closure = values.fresh();
  args.forEach((arg, index) =>
    store(run, values.field(closure, `${index}`), valueOf(run, arg), body.typeOf(arg), run.at(expr)),
  );
  run.bound.set(closure, fn);
  return closure;
}

/** Any other `std::bind`. What it will call is not followed, but it holds the addresses that `std::ref` gives it. */
export function bindReferences(run: Run, expr: ExprOf<'call'>): Value {
  const { body, values } = run;
  const step = run.at(expr);
  const closure = values.fresh();
  for (const arg of expr.args) {
    const wraps = arg.kind === 'call' && /^c?ref$/.test(libraryCallName(body, arg) ?? '');
    const variable = wraps ? body.variableOf(arg.args[0] ?? arg) : undefined;
    if (!variable || variable.storage === 'field' || variable.storage === 'global' || isIndirect(variable)) {
      passToUnknown(run, [arg], step);
      continue;
    }
    const address = values.variable(variable);
    escape(run, address, step);
    store(run, values.field(closure, variable), address, pointerTo(variable.valueType), step);
  }
  return closure;
}

/** Calls a lambda, a `std::function` or a function pointer. */
export function invoke(run: Run, expr: ExprOf<'call'>): Value {
  const { values, state } = run;
  const step = run.at(expr);
  const closure = valueOf(run, expr.callee);
  const fn = !state.traitsOf(closure).escaped && run.bound.get(closure);
  if (fn) {
    const given = [...(closure.parts?.values() ?? [])].map((slot) => state.read(slot, UNKNOWN));
    return callFunction(run, fn, fn.hasThis ? given.shift() : undefined, given, step);
  }
  const { body, lambda } = (!state.traitsOf(closure).escaped && run.closures.get(closure)) || {};
  const summary = body && lambda && run.callees.summaryOfLambda(body, lambda);
  if (!summary) {
    escape(run, closure, step);
    return passToUnknown(run, expr.args, step);
  }
  const { variables } = capturesOf(body, lambda);
  const args = summary.parameters.map(({ type }, index) =>
    expr.args[index] ? convert(run, expr.args[index], type) : values.opaque(),
  );
  const captured = (variable: Variable): Value => {
    const slot = values.field(closure, variable);
    const byReference = variables.find((each) => each.variable === variable)?.byReference;
    // The body reads a reference through its cell, and a slot that was captured by reference is just such a cell.
    if (isIndirect(variable))
      return byReference || (isReference(variable.type) && variable.decl.start > lambda.start) ? slot : values.opaque();
    return byReference ? state.read(slot, variable.type) : slot;
  };
  const self = state.peek(values.field(closure, 'this'));
  return applySummary(run, summary, { self, parameters: summary.parameters, args, captured }, step);
}
