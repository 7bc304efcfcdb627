/** Initialisation and assignment: how a value of one type gets into a place of another. */
import { memberOperator, movedOperand } from '../model/calls';
import { bindingsFor } from '../model/classes';
import type { Construction } from '../model/constructions';
import type { Variable } from '../model/entities';
import { isLvalue } from '../model/expression-types';
import { destinationType } from '../model/transfers';
import { isOpaque, isPointer, isReference, substitute, withoutReference, INT, type Type } from '../model/types';
import type { Expr, ExprOf, Initializer } from '../syntax/ast';
import type { Node } from '../syntax/walk';
import { callFunction } from './apply-summary';
import { argumentsFor, callOperator, passToUnknown } from './calls';
import { fillContainer } from './containers';
import { addressOf, truthOf, valueOf } from './expressions';
import type { Step } from './facts';
import { assignTied } from './library-calls';
import { adopt, assign } from './lifetime';
import { escape, forget, isCompound, store, writeCell } from './memory';
import type { Run } from './run';
import { isLocal, type Value } from './values';

type Init = Pick<Initializer, 'style' | 'args'> | undefined;

/** The value that a place of this type gets from the expression: moved, adopted or bound, as the types demand. */
export function convert(run: Run, expr: Expr, wanted: Type): Value {
  const { body, state } = run;
  const from = unboxed(body.typeOf(expr));
  const to = unboxed(wanted);
  const step = run.at(expr);
  if (expr.kind === 'conditional') return convert(run, truthOf(run, expr.test) ? expr.whenTrue : expr.whenFalse, to);
  if (isReference(to)) {
    if (from.kind === 'reference') return valueOf(run, expr);
    // A constructor converts the pointer, and may well take it over.
    if (to.to.kind === 'class' && from.kind === 'pointer') return copyOf(run, expr, to.to);
    const address = addressOf(run, expr);
    // A template may copy the object, and with it pointers that it cannot see.
    if (isOpaque(to.to) && (isCompound(from) || isPointer(from, 'unique', 'shared'))) escape(run, address, step);
    return address;
  }
  if (isCompound(to) || (isOpaque(to) && isCompound(from))) return copyOf(run, expr, to);
  if (isPointer(from, 'unique', 'shared') && (isOpaque(to) || isPointer(to, 'unique', 'shared'))) {
    const source = movedOperand(body, expr) ?? (from.holding === 'unique' ? expr : undefined);
    const address = source && isLvalue(body, source) ? addressOf(run, source) : undefined;
    const value = address ? state.read(address, from) : valueOf(run, expr);
    // Copying a `unique_ptr` does not compile, so what was meant is unknown.
    const meant =
      source !== expr ||
      from.template === 'auto_ptr' ||
      (body.parentOf(expr)?.kind === 'return' && !!address && isLocal(address));
    if (address && meant && !from.const)
      writeCell(run, address, { value: run.values.null, holding: from.holding, step, moved: true });
    if (isOpaque(to) || (address && !meant)) escape(run, value, step);
    return address && !meant ? run.values.opaque() : value;
  }
  const value = valueOf(run, expr);
  if (isPointer(to, 'unique', 'shared') && isPointer(from, 'raw')) adopt(run, value, to, step);
  if (!isCompound(from) || (from.kind === 'container' && from.shape === 'array')) return value;
  escape(run, value, step);
  return run.values.opaque();
}

/** An `optional` or an `atomic` of a pointer or a number is one cell, like what it holds. */
function unboxed(type: Type): Type {
  return type.kind === 'container' && !isCompound(type) ? type.element : type;
}

/** Copies of objects are not followed: the copy may share anything with its source. */
function copyOf(run: Run, expr: Expr, type: Type): Value {
  const value = valueOf(run, expr);
  if (mayHoldPointers(type) || type.kind !== run.body.typeOf(expr).kind) escape(run, value, run.at(expr));
  return run.values.opaque();
}

function mayHoldPointers(type: Type, depth = 0): boolean {
  if (type.kind === 'container') return mayHoldPointers(type.element, depth);
  if (type.kind === 'pair') return mayHoldPointers(type.first, depth) || mayHoldPointers(type.second, depth);
  if (type.kind !== 'class') return type.kind !== 'builtin' && type.kind !== 'library';
  const parts = [...type.cls.bases, ...type.cls.fields];
  return depth > 2 || parts.some((part) => mayHoldPointers(part.type, depth + 1));
}

/** Starts the life of a variable, a field or an element. `node` is what the model resolves its constructor by. */
export function initialize(run: Run, address: Value, type: Type, init: Init, node: Node): void {
  const { body, values } = run;
  const step = run.at(node);
  const args = init?.args ?? [];
  const [first, second] = args;
  const construction = type.kind === 'class' ? body.constructionOf(node) : undefined;
  if (construction) return construct(run, address, construction, step);
  if (type.kind === 'container' && isCompound(type)) return fillContainer(run, address, type, init, step);
  if (type.kind === 'pair' && args.length === 2) {
    initializeFrom(run, values.field(address, 'first'), type.first, first!);
    return initializeFrom(run, values.field(address, 'second'), type.second, second!);
  }
  const held = type.kind === 'container' ? type.element : type;
  if (isCompound(held) || (args.length > 1 && held.kind !== 'pointer') || held.kind === 'library') {
    if (held.kind === 'library' && /string/i.test(held.name)) for (const arg of args) valueOf(run, arg);
    else if (args.length > 0) passToUnknown(run, args, step);
    return forget(run, address);
  }
  if (isOpaque(held) && init && init.style !== 'equals') {
    passToUnknown(run, args, step);
    return forget(run, address);
  }
  if (first)
    return store(run, address, second ? sharing(run, first, second, step) : convert(run, first, held), held, step);
  if (init || (held.kind === 'pointer' && held.holding !== 'raw') || held.kind === 'callable')
    store(run, address, values.null, held, step);
  else forget(run, address);
}

/** A smart pointer with a deleter, or one that shares another's count: what becomes of the object is not known. */
export function sharing(run: Run, first: Expr, second: Expr, step: Step): Value {
  const value = valueOf(run, first);
  escape(run, value, step);
  escape(run, valueOf(run, second), step);
  return run.values.opaque();
}

export function initializeFrom(run: Run, address: Value, type: Type, expr: Expr): void {
  const step = run.at(expr);
  if (!isCompound(type)) return store(run, address, convert(run, expr, type), type, step);
  const construction = run.body.constructionOf(expr);
  if (construction && isInPlace(run, expr)) return construct(run, address, construction, step);
  const paired = expr.kind === 'call' && type.kind === 'pair' && run.body.callOf(expr).kind === 'library';
  const items = expr.kind === 'list' ? expr.items : paired && expr.args.length === 2 ? expr.args : undefined;
  if (items) return initialize(run, address, type, { style: 'braces', args: items }, expr);
  copyOf(run, expr, type);
  forget(run, address);
}

function isInPlace(run: Run, expr: Expr): boolean {
  return (
    expr.kind === 'list' ||
    expr.kind === 'construct' ||
    (expr.kind === 'call' && run.body.callOf(expr).kind === 'construct')
  );
}

export function construct(run: Run, address: Value, construction: Construction, step: Step): void {
  const { style, args, cls, constructor, type } = construction;
  if (style === 'move' && isInPlace(run, args[0]!)) return initializeFrom(run, address, type, args[0]!);
  if (
    constructor?.form === 'plain' &&
    (style === 'call' || isLvalue(run.body, movedOperand(run.body, args[0]!) ?? args[0]!))
  ) {
    callFunction(run, constructor, address, argumentsFor(run, constructor, args), step);
  } else if (style === 'default' || style === 'value' || style === 'aggregate') {
    for (const base of cls.bases) defaultInitialize(run, address, base.type, style !== 'default', step);
    cls.fields.forEach((field, index) => {
      const named = args.find((arg) => arg.kind === 'designated' && arg.field === field.name);
      const arg = named?.kind === 'designated' ? named.value : args[0]?.kind === 'designated' ? undefined : args[index];
      if (arg)
        initializeFrom(run, run.values.field(address, field), substitute(field.type, bindingsFor(type, cls)), arg);
      else initializeField(run, address, field, style !== 'default', step);
    });
  } else {
    if (style === 'unknown') passToUnknown(run, args, step);
    else copyOf(run, args[0]!, type);
    if (style === 'unknown') escape(run, address, step);
    else forget(run, address);
  }
}

/** Gives a field that no constructor names its default initialiser, or its type's default. */
export function initializeField(run: Run, object: Value, field: Variable, zeroed: boolean, step: Step): void {
  const { values } = run;
  const { type, decl } = field;
  if (type.kind === 'library' || (!decl.init && (isOpaque(type) || field.inUnion))) return;
  const address = values.field(object, field);
  const [first] = decl.init?.args ?? [];
  if (first && (first.kind === 'null' || first.kind === 'literal') && !isCompound(type)) {
    store(
      run,
      address,
      first.kind === 'literal' && first.value === undefined
        ? values.opaque()
        : values.constant(first.kind === 'null' ? 0 : first.value!),
      type,
      step,
    );
  } else if (first && object === values.this) {
    const { body } = run;
    run.body = body.program.initializerOf(field)!;
    try {
      initialize(run, address, type, decl.init, decl);
    } finally {
      run.body = body;
    }
  } else if (first) {
    forget(run, address);
  } else if (isPointer(type, 'raw') && !zeroed && !decl.init) {
    store(run, address, values.unset(field), type, step);
  } else {
    defaultInitialize(run, address, type, zeroed || !!decl.init, step);
  }
}

export function defaultInitialize(run: Run, address: Value, type: Type, zeroed: boolean, step: Step): void {
  if (type.kind === 'class') {
    const { cls } = type;
    const constructor = cls.constructors.find((each) => each.requiredParameterCount === 0);
    const style = constructor?.form === 'plain' ? 'call' : zeroed ? 'value' : 'default';
    run.spend(4);
    if (!run.building.includes(cls) && (constructor || cls.constructors.length === 0)) {
      run.building.push(cls);
      try {
        construct(run, address, { node: step.node, type, cls, args: [], constructor, style }, step);
      } finally {
        run.building.pop();
      }
    }
  } else if (type.kind === 'container' && isCompound(type)) {
    if (type.shape !== 'array' && type.name !== 'array')
      store(run, run.values.field(address, 'size'), run.values.null, INT, step);
  } else if (isOpaque(type)) {
    // An unknown base may hand the object to a parent.
    if (address.kind !== 'field') run.state.change(address).escaped = true;
  } else if (
    (zeroed && type.kind !== 'library' && type.kind !== 'pair') ||
    (type.kind === 'pointer' && type.holding !== 'raw')
  ) {
    store(run, address, run.values.null, type, step);
  }
}

/** `T(a)`, `T{a}`, a braced list or a converting cast, outside a declaration. */
export function temporary(run: Run, expr: ExprOf<'construct' | 'list' | 'call' | 'cast'>): Value {
  const { body, values } = run;
  const type = expr.kind === 'list' ? withoutReference(destinationType(body, expr)) : body.typeOf(expr);
  const args =
    expr.kind === 'construct'
      ? expr.init.args
      : expr.kind === 'list'
        ? expr.items
        : expr.kind === 'call'
          ? expr.args
          : [expr.operand];
  const [first, second] = args;
  if (type.kind === 'pointer' || type.kind === 'builtin' || type.kind === 'callable') {
    return second ? sharing(run, first!, second, run.at(expr)) : first ? convert(run, first, type) : values.null;
  }
  const address = values.fresh();
  initialize(run, address, type, { style: expr.kind === 'list' ? 'braces' : 'parens', args }, expr);
  // Temporaries are copied more often than not, so their destructors are not followed.
  escape(run, address, run.at(expr));
  return isCompound(type) ? address : values.opaque();
}

/** Returns the address that was assigned to. */
export function assignTo(run: Run, expr: ExprOf<'assign'>): Value {
  const { body } = run;
  const step = run.at(expr);
  const declared = body.typeOf(expr.target);
  const operator = memberOperator(body, declared, '=', [expr.value]);
  if (operator?.form === 'plain') return callOperator(run, operator, expr.target, [expr.value], step);
  if (assignTied(run, expr)) return run.values.opaque();
  const type = unboxed(declared);
  // `std::move` is only a cast: the source is emptied after the target is found.
  const target = movedOperand(body, expr.value) && addressOf(run, expr.target);
  const value = convert(run, expr.value, type);
  const address = target ?? addressOf(run, expr.target);
  if (!isCompound(type)) assign(run, address, value, type, step);
  else if (mayHoldPointers(type)) escape(run, address, step);
  else forget(run, address);
  return address;
}
