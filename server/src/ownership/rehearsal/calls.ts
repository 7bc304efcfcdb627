/** Calls and constructors on a rehearsed path. A callee whose body is in view is run. */
import { movedOperand, type CallTarget } from '../../model/calls';
import { allFieldsOf, lineageOf, overlapsWith } from '../../model/classes';
import type { Fn, Variable } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import { BORROWERS, MAKERS, POINTER_CASTS, TERMINATORS } from '../../model/library';
import { isReference, pointeeOf, type Type } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { wordsOf } from '../../model/hints';
import { createClosure } from './closures';
import { containerCall, search } from './containers';
import { mayRelink } from './effects';
import { evaluate, holding, load, locate, moveFrom, store } from './expressions';
import { isWrapper, numberThing, Thing, type Slot } from './heap';
import { Frame } from './path';
import { build, execute } from './statements';

const MAX_DEPTH = 7;
/** A callee this small is followed even when the path's budget is spent. */
const MAX_SETTER_NODES = 40;
const SETTER = /^(?:set|on)$/;

export function call(frame: Frame, node: ExprOf<'call'>): Slot {
  const { body } = frame;
  const target = body.callOf(node);
  if (movedOperand(body, node)) return moveFrom(frame, node);
  const result = resultOf(frame, node, target);
  const slot = result instanceof Thing ? holding(frame, result, node) : result;
  const type = body.typeOf(node);
  const owns = type.kind === 'class' || (type.kind === 'pointer' && type.holding !== 'raw');
  if (owns && !isLvalue(body, node)) frame.temporaries.push(frame.path.heap.read(slot));
  return slot;
}

function resultOf(frame: Frame, node: ExprOf<'call'>, target: CallTarget): Slot | Thing {
  switch (target.kind) {
    case 'function': {
      const self = target.receiver ? evaluate(frame, target.receiver.object) : frame.self;
      const methods = target.virtual && self.cls ? lineageOf(self.cls).flatMap((cls) => cls.methods) : [];
      const fn = methods.find((method) => overlapsWith(method, target.fn)) ?? target.fn;
      return run(frame, fn, self, node.args, node);
    }
    case 'construct':
      if (frame.body.constructionOf(node)) return construct(frame, node);
      return build(frame, target.type, 'parens', node.args, node);
    case 'library':
      return libraryCall(frame, node, target);
    case 'method': {
      const { name, type, receiver } = target;
      if (name === 'swap' && node.args[0] && !receiver.arrow) return swap(frame, receiver.object, node.args[0], node);
      if (isWrapper(type)) return wrapperCall(frame, node, name, locate(frame, receiver.object));
      if (type.kind === 'container') return containerCall(frame, evaluate(frame, receiver.object), type, name, node);
      if (type.kind === 'pointer') return pointerCall(frame, node, name, locate(frame, receiver.object));
      return passOutside(frame, node.args);
    }
    case 'invoke':
      return invoke(frame, node);
    default:
      if (target.receiver) evaluate(frame, target.receiver.object);
      return passOutside(frame, node.args);
  }
}

function passOutside(frame: Frame, args: readonly Expr[]): Thing {
  for (const arg of args) {
    const value = evaluate(frame, arg);
    value.escaped = true;
    if (value.address) store(frame, value.address, new Thing(), arg);
  }
  return new Thing();
}

function run(frame: Frame, fn: Fn, self: Thing, args: readonly Expr[], node: Node): Slot | Thing {
  const { path } = frame;
  const body = frame.body.program.bodyOf(fn);
  if (!body) return callDeclared(frame, fn, self, args, node);
  const affordable = path.stepsLeft >= 0 || (frame.depth < 2 && body.nodes.length <= MAX_SETTER_NODES);
  if (body.broken || frame.depth >= MAX_DEPTH || !affordable) {
    // What is not followed may undo any link that it can reach.
    const values = args.map((arg) => evaluate(frame, arg));
    for (const value of fn.hasThis ? [self, ...values] : values) {
      value.escaped = true;
      if (mayRelink(body.program, fn)) path.heap.forget(value);
    }
    return new Thing();
  }
  const callee = new Frame(path, body, self, { frame, node });
  pass(frame, callee, fn.parameters, args);
  for (const root of body.roots) execute(callee, root);
  return callee.result ?? new Thing();
}

/** A setter without a body is taken at its word, where its class has just one field for a callback. */
function callDeclared(frame: Frame, fn: Fn, self: Thing, args: readonly Expr[], node: Node): Thing {
  const callbacks = fn.owner?.fields.filter(({ type }) => type.kind === 'callable') ?? [];
  const [field] = callbacks;
  const takes = args.length === 1 && fn.parameters[0]?.valueType.kind === 'callable';
  if (fn.role === 'constructor') self.complete = false;
  if (!takes || !field || callbacks.length > 1 || !SETTER.test(wordsOf(fn.name)[0] ?? ''))
    return passOutside(frame, args);
  store(frame, { holder: self, key: field, type: field.type }, evaluate(frame, args[0]!), node);
  return new Thing();
}

function pass(frame: Frame, callee: Frame, parameters: readonly Variable[], args: readonly Expr[]): void {
  for (const [index, key] of parameters.entries()) {
    const arg = args[index];
    const slot = { holder: callee.locals, key, type: key.valueType };
    if (!arg) {
      if (key.decl.init?.args[0]?.kind === 'null') store(callee, slot, numberThing(0), key.decl);
    } else if (isReference(key.type) && isLvalue(frame.body, arg)) callee.names.set(key, locate(frame, arg));
    else store(frame, slot, evaluate(frame, arg), arg);
  }
  passOutside(frame, args.slice(parameters.length));
}

function invoke(frame: Frame, node: ExprOf<'call'>): Slot | Thing {
  const { closure } = evaluate(frame, node.callee);
  if (!closure || frame.depth >= MAX_DEPTH || frame.path.stepsLeft < 0) return passOutside(frame, node.args);
  const { body, lambda, self, names } = closure;
  const callee = new Frame(frame.path, body, self, { frame, node });
  for (const [variable, slot] of names) callee.names.set(variable, slot);
  const parameters = lambda.parameters.map((decl) => body.variableOf(decl)!);
  pass(frame, callee, parameters, node.args);
  execute(callee, lambda.body);
  return callee.result ?? new Thing();
}

/** Creates the object that the node makes, or runs a base's or sibling constructor on `existing`. */
export function construct(frame: Frame, node: Node, existing?: Thing): Thing {
  const { body, path } = frame;
  const made = body.constructionOf(node);
  const object = existing ?? path.heap.create(!!made && made.style !== 'unknown');
  if (!made) {
    passOutside(frame, node.kind === 'call' ? node.args : node.kind === 'new' ? (node.init?.args ?? []) : []);
    return object;
  }
  const { cls, args, constructor, style } = made;
  if ((style === 'copy' || style === 'move') && !constructor?.definition) {
    const original = evaluate(frame, args[0]!);
    return style === 'copy' ? path.heap.copy(original) : original;
  }
  object.cls ??= cls;
  for (const field of existing || frame.depth >= MAX_DEPTH ? [] : allFieldsOf(cls)) {
    const initializer = body.program.initializerOf(field);
    if (initializer) execute(new Frame(path, initializer, object, { frame, node }), initializer.decl as Node);
    else if (field.type.kind === 'class' && field.type.cls.constructors.length > 0)
      store(frame, { holder: object, key: field, type: field.type }, path.heap.create(false), node);
  }
  if (style === 'aggregate') {
    for (const [index, arg] of args.entries()) {
      const key = arg.kind === 'designated' ? cls.fields.find(({ name }) => name === arg.field) : cls.fields[index];
      if (key) store(frame, { holder: object, key, type: key.type }, evaluate(frame, arg), node);
    }
  } else if (constructor?.form === 'plain') run(frame, constructor, object, args, node);
  else passOutside(frame, args);
  return object;
}

function libraryCall(frame: Frame, node: ExprOf<'call'>, { name, receiver }: CallTarget & { kind: 'library' }): Thing {
  const [first, second, third] = node.args;
  if (name.endsWith('_from_this')) return receiver ? evaluate(frame, receiver.object) : frame.self;
  if (MAKERS.has(name)) return make(frame, node, pointeeOf(frame.body.typeOf(node)));
  if (name === 'bind') return createClosure(frame, node);
  if (first && (POINTER_CASTS.has(name) || /^(?:ref|cref|as_const|addressof)$/.test(name)))
    return evaluate(frame, first);
  if (first && second && name === 'swap') return swap(frame, first, second, node);
  if (first && second && name === 'exchange') {
    const slot = locate(frame, first);
    const old = load(frame, slot, first);
    store(frame, slot, evaluate(frame, second), node);
    return old;
  }
  if (second && third && (name === 'find' || name === 'remove'))
    return search(evaluate(frame, second), evaluate(frame, third));
  if (TERMINATORS.has(name)) frame.path.abandoned = true;
  if (!BORROWERS.has(name) && name !== 'assert') return passOutside(frame, node.args);
  for (const arg of node.args) evaluate(frame, arg);
  return new Thing();
}

function make(frame: Frame, node: ExprOf<'call'>, type: Type): Thing {
  return type.kind === 'container' && node.args.length === 0 ? frame.path.heap.create(true) : construct(frame, node);
}

function swap(frame: Frame, left: Expr, right: Expr, node: Node): Thing {
  const { heap } = frame.path;
  const [a, b] = [locate(frame, left), locate(frame, right)];
  const [first, second] = [heap.read(a), heap.read(b)];
  heap.write(a, second, frame.step(node));
  heap.write(b, first, frame.step(node));
  return new Thing();
}

function pointerCall(frame: Frame, node: ExprOf<'call'>, name: string, slot: Slot): Thing {
  if (name === 'reset') {
    store(frame, slot, node.args[0] ? build(frame, slot.type, 'parens', node.args, node) : numberThing(0), node);
    return new Thing();
  }
  if (!/^(?:get|lock|release|expired)$/.test(name)) return passOutside(frame, node.args);
  const value = load(frame, slot, node);
  if (name === 'release') {
    value.escaped = true;
    store(frame, slot, numberThing(0), node);
  }
  return name === 'expired' ? numberThing(Number(!frame.path.choices.isTrue(value, node))) : value;
}

function wrapperCall(frame: Frame, node: ExprOf<'call'>, name: string, slot: Slot): Slot | Thing {
  if (/^(?:value|load|has_value)$/.test(name)) return slot;
  const [value] = node.args.map((arg) => evaluate(frame, arg));
  const known = name === 'reset' ? numberThing(0) : name === 'store' || name === 'emplace' ? value : undefined;
  if (name !== 'value_or') store(frame, slot, known ?? new Thing(), node);
  return new Thing();
}
