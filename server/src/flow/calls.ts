/** Evaluates calls: of the program's functions by their summaries, and of unknown code by assuming the least. */
import { movedOperand, type CallTarget } from '../model/calls';
import { lineageOf, overlappedIn } from '../model/classes';
import type { Fn, Variable } from '../model/entities';
import { isLvalue } from '../model/expression-types';
import { NON_COPYABLE } from '../model/library';
import { isOpaque, isReference, type Type } from '../model/types';
import { lastPart, type Expr, type ExprOf } from '../syntax/ast';
import { callFunction, callUnknown } from './apply-summary';
import { isBorrowedBuffer } from './borrowed-buffers';
import { invoke } from './closures';
import { containerMethod } from './containers';
import { addressOf, objectOf, truthOf, valueOf } from './expressions';
import type { Step } from './facts';
import { libraryCall } from './library-calls';
import { destroy } from './lifetime';
import { disturb, escape, follow, forget, isCompound } from './memory';
import { convert, temporary } from './objects';
import { mayKeepReceiver } from './receivers';
import type { Run } from './run';
import { smartPointerMethod } from './smart-pointers';
import type { Value } from './values';

/** Unknown functions and macros that, going by their names, do not return. */
const ENDS_PROGRAM =
  /(?:^|_|[a-z](?=[A-Z]))(?:exit|abort|fatal|panic|die|throw|raise|unreachable|fail)(?:$|_|(?=[A-Z]))/i;
const THROWS = /^(?:throw|raise)_?(?:error|exception)$/i;
const ASSERTS_TRUTH = /^(?:\w*assert(?:_true|_msg|_x)?|[DQ]?CHECK|REQUIRE)$/i;
const BRANCH_HINTS = /^(?:__builtin_expect|(?:\w+_)?(?:un)?likely)$/i;
const ASSERTS = /^(?:\w*assert\w*|[DQ]?CHECK|REQUIRE)$/i;

/** The call's value, or the address that it returns a reference to. */
export function call(run: Run, expr: ExprOf<'call'>): Value {
  const target = run.body.callOf(expr);
  const step = run.at(expr);
  if (expr.args.some(isFatalLevel)) run.terminate();
  const ended = endedLocal(run, expr);
  if (ended) {
    destroy(run, run.values.variable(ended), ended.type, step);
    return run.values.opaque();
  }
  switch (target.kind) {
    case 'function':
      return callKnown(run, expr, target);
    case 'construct':
      return temporary(run, expr);
    case 'library':
      return libraryCall(run, expr, target);
    case 'invoke':
      return invoke(run, expr);
    case 'method':
      if (target.type.kind === 'pointer') return smartPointerMethod(run, expr, target, target.type);
      if (target.type.kind === 'container') return containerMethod(run, expr, target, target.type);
      return otherMethod(run, expr, target);
    case 'unknown': {
      const { receiver, name, candidates } = target;
      const [only] = receiver || (expr.args.length !== 1 && !/ASSERT_(?:MSG|X)$/.test(name)) ? [] : expr.args;
      if (only && ASSERTS_TRUTH.test(name)) return truthOf(run, only) ? run.values.null : run.terminate();
      if (expr.args[0] && BRANCH_HINTS.test(name)) return valueOf(run, expr.args[0]);
      const mayBeMethod =
        candidates.length > 0 ? candidates.some((fn) => fn.hasThis) : !!run.body.fn?.hasThis && mayInherit(run);
      const self = receiver ? objectOf(run, receiver, expr) : mayBeMethod ? run.values.this : undefined;
      const macro = /^[A-Z_]+$/.test(name);
      const kept = expr.args.filter((arg) => macro || !lendsBuffer(run, expr, name, arg));
      passToUnknown(run, kept, step, !ASSERTS.test(name), macro);
      if (self) escape(run, self, step);
      if (!receiver && run.body.parentOf(expr)?.kind === 'expression' && ENDS_PROGRAM.test(name)) run.terminate();
      return run.values.opaque();
    }
  }
}

/** The variable of `local.~T()`, whose destructor will run once more at the end of its scope. */
function endedLocal({ body }: Run, { callee }: ExprOf<'call'>): Variable | undefined {
  if (callee.kind !== 'member' || callee.arrow || !lastPart(callee.name).text.startsWith('~')) return undefined;
  const variable = body.variableOf(callee.object);
  return variable?.storage === 'local' && variable.type.kind === 'class' ? variable : undefined;
}

/** `LOG(FATAL)` and its kin. */
function isFatalLevel(arg: Expr): boolean {
  return arg.kind === 'name' && /(?:^|_)FATAL$/.test(lastPart(arg.name).text);
}

function mayInherit({ body }: Run): boolean {
  return (
    !body.owner || lineageOf(body.owner).some((cls) => cls.decl.partial || cls.bases.some(({ type }) => isOpaque(type)))
  );
}

function callKnown(run: Run, expr: ExprOf<'call'>, target: CallTarget & { kind: 'function' }): Value {
  const { receiver } = target;
  const step = run.at(expr);
  const object = receiver ? objectOf(run, receiver, expr) : undefined;
  const self = target.fn.hasThis ? (object ?? follow(run, run.values.this, step)) : undefined;
  const fn = target.virtual && self ? overrider(run, target.fn, self) : target.fn;
  const args = argumentsFor(run, fn ?? target.fn, expr.args);
  if (fn && run.callees.summaryOf(fn)) {
    const result = callFunction(run, fn, self, args, step);
    // `throw_error(code)` returns only for a code that its caller has ruled out.
    const failing =
      THROWS.test(fn.name) && mayThrow(run, fn) && run.body.ancestorsOf(expr).some(({ kind }) => kind === 'if');
    return failing ? run.terminate() : keptApart(run, expr, result);
  }
  // A declaration still says something: numbers are not kept, and a `const` method changes nothing.
  const given = args.filter((_, index) => {
    const [arg, type] = [expr.args[index], target.fn.parameters[index]?.type];
    const lendable = arg && type?.kind === 'pointer' && !target.fn.definition;
    return mayKeep(type) && !(lendable && lendsBuffer(run, expr, target.fn.name, arg));
  });
  const observes =
    target.fn.declarations[0]!.decl.const && /^(?:builtin|library)$/.test(target.fn.result.valueType.kind);
  if (
    !receiver &&
    ENDS_PROGRAM.test(target.fn.name) &&
    !target.fn.definition &&
    run.body.parentOf(expr)?.kind === 'expression'
  )
    run.terminate();
  if (self && !observes) escape(run, self, step, !mayKeepReceiver(run, target.fn, target.virtual));
  return callUnknown(run, given, step);
}

/** Two searches for different keys are not taken to find one object, although a path cannot rule that out. */
function keptApart({ body, state, values, forked }: Run, search: ExprOf<'call'>, found: Value): Value {
  if (!forked || found.kind !== 'content' || found.type.kind !== 'pointer' || search.args.length === 0) return found;
  const { soughtBy } = state.traitsOf(found);
  if (!soughtBy) state.change(found).soughtBy = search;
  const same = (part: 'callee' | 'parens'): boolean => body.text(search[part]) === body.text(soughtBy![part]);
  return soughtBy && same('callee') && !same('parens') ? values.opaque() : found;
}

/** Lets unknown code change a buffer that it only borrows, and tells whether the argument is one. */
function lendsBuffer(run: Run, call: ExprOf<'call'>, name: string, arg: Expr): boolean {
  if (run.state.path.charges.length === 0 || !isBorrowedBuffer(run.body, call, name, arg)) return false;
  const buffer = valueOf(run, arg);
  if (buffer.kind !== 'constant') forget(run, buffer);
  return true;
}

/** Some functions of such a name only write a log. */
function mayThrow(run: Run, fn: Fn, open: readonly Fn[] = []): boolean {
  const body = run.body.program.bodyOf(fn);
  if (!body) return true;
  return body.nodes.some((node) => {
    if (node.kind !== 'call' || !('name' in node.callee)) return node.kind === 'throw';
    if (!ENDS_PROGRAM.test(lastPart(node.callee.name).text)) return false;
    const target = body.callOf(node);
    return target.kind !== 'function' || (!open.includes(target.fn) && mayThrow(run, target.fn, [...open, target.fn]));
  });
}

function mayKeep(type: Type | undefined): boolean {
  const passed = type && isReference(type) && type.to.const ? type.to : type;
  return passed?.kind !== 'builtin' && passed?.kind !== 'library';
}

/** The method that a virtual call runs, where the object's class is known or only one method can be meant. */
function overrider(run: Run, fn: Fn, object: Value): Fn | undefined {
  const type =
    run.state.traitsOf(object).allocation?.type ?? (object.kind === 'variable' ? object.variable!.type : undefined);
  if (type?.kind === 'class') return lineageOf(type.cls).flatMap((cls) => overlappedIn(cls, fn))[0];
  const own = object === run.values.this && run.body.fn?.role !== 'function';
  return own || run.body.program.overridersOf(fn).length === 0 ? fn : undefined;
}

export function callOperator(run: Run, fn: Fn, object: Expr, args: readonly Expr[], step: Step): Value {
  const given = argumentsFor(run, fn, args);
  return callFunction(run, fn, addressOf(run, object), given, step);
}

/** The values that the parameters get, with the defaults that are plain constants. */
export function argumentsFor(run: Run, fn: Fn, args: readonly Expr[]): Value[] {
  const { values } = run;
  // The order of arguments is open, and `make_unique` and `emplace` move only after all are evaluated.
  const early = fn.parameters.map(({ type }, index) =>
    args[index] && !movedOperand(run.body, args[index]) ? convert(run, args[index], type) : undefined,
  );
  const given = fn.parameters.map((parameter, index) => {
    if (args[index]) return early[index] ?? convert(run, args[index], parameter.type);
    const [fallback] =
      fn.declarations.find(({ decl }) => decl.parameters[index]?.init)?.decl.parameters[index]!.init!.args ?? [];
    if (isReference(parameter.type)) return values.opaque();
    return fallback?.kind === 'null'
      ? values.null
      : fallback?.kind === 'literal' && fallback.value !== undefined
        ? values.constant(fallback.value)
        : values.opaque();
  });
  const extra = args.slice(fn.parameters.length);
  if (extra[0]) passToUnknown(run, extra, run.at(extra[0]));
  return given;
}

/**
 * Evaluates the arguments of unknown code, which may keep them. Whether it takes one by reference is unknown too:
 * that is assumed of a macro, and of a variable whose value would be pointless to pass.
 */
export function passToUnknown(run: Run, args: readonly Expr[], step: Step, keeps = true, macro = false): Value {
  const { body, state } = run;
  for (const arg of args) {
    const type = body.typeOf(arg);
    const address = isLvalue(body, arg) && !isCompound(type) ? addressOf(run, arg) : undefined;
    const value = address
      ? state.read(address, type)
      : keeps
        ? convert(run, arg, isCompound(type) ? { kind: 'reference', to: type } : { kind: 'unknown' })
        : valueOf(run, arg);
    if (!keeps) continue;
    const pointless = value.kind === 'constant' || value.kind === 'unset' || !!state.traitsOf(value).freed;
    // An iterator or a pointer into an array leads to the other elements too.
    const reach =
      value.kind === 'element' && (type.kind === 'iterator' || type.kind === 'pointer') ? value.base! : value;
    if (type.kind !== 'builtin' && type.kind !== 'library') escape(run, reach, step);
    // What cannot be copied is passed by reference.
    else if (address?.kind === 'fresh' && type.kind === 'library' && NON_COPYABLE.has(type.name))
      escape(run, address, step);
    if (address && !type.const && (macro || pointless || type.kind === 'library'))
      forget(run, address, type.kind === 'library' ? undefined : step);
  }
  if (keeps) disturb(run, step);
  return run.values.opaque();
}

/** A method of a string, a stream, a thread, a `reference_wrapper` or an iterator. */
function otherMethod(run: Run, expr: ExprOf<'call'>, { name, type, receiver }: CallTarget & { kind: 'method' }): Value {
  const address = objectOf(run, receiver, expr);
  const value = run.state.read(address, type);
  if (type.kind === 'reference' && name === 'get') return follow(run, value, run.at(expr));
  const text = type.kind === 'library' && /string|stream/i.test(type.name);
  passToUnknown(run, expr.args, run.at(expr), !text);
  if (type.kind === 'library' && /^w?string$/.test(type.name) && (name === 'c_str' || name === 'data'))
    return run.values.field(address, 'characters');
  if (text && /^(?:size|length|empty)$/.test(name)) return run.values.operation(name, [value]);
  forget(run, address);
  return run.values.opaque();
}
