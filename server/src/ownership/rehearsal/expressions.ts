/** Evaluates expressions on a rehearsed path. `a.b`, `a->b`, `*a` and `&a` all lead to the same thing. */
import type { Body } from '../../model/body';
import { movedOperand } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { isLvalue, objectTypeOf } from '../../model/expression-types';
import type { Program } from '../../model/program';
import { destinationType } from '../../model/transfers';
import { isPointer, isReference, UNKNOWN, withoutReference, type Type } from '../../model/types';
import { append, cached } from '../../source/maps';
import { lastPart, type Expr, type ExprOf } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { call, construct } from './calls';
import { createClosure } from './closures';
import { elementAt } from './containers';
import { isByValue, numberThing, Thing, type Slot } from './heap';
import type { Frame } from './path';
import { build } from './statements';

const COMPARISONS = new Set(['==', '!=', '<', '>', '<=', '>=']);

/** The key under which a `shared_ptr<function>` holds its function. */
const POINTEE = '*';

const fieldsByName = new WeakMap<Program, Map<string, Variable[]>>();

export function evaluate(frame: Frame, expr: Expr): Thing {
  const { body, path } = frame;
  path.stepsLeft--;
  switch (expr.kind) {
    case 'null':
      return numberThing(0);
    case 'this':
      return frame.self;
    case 'literal':
      return expr.value === undefined
        ? cached(path.strings, body.text(expr), () => new Thing())
        : numberThing(expr.value);
    case 'name':
    case 'member':
    case 'index':
    case 'call':
      return load(frame, locate(frame, expr), expr);
    case 'unary':
      return unary(frame, expr);
    case 'binary':
      if (COMPARISONS.has(expr.op) || expr.op === '&&' || expr.op === '||')
        return numberThing(Number(test(frame, expr)));
      return calculate(frame, evaluate(frame, expr.left), expr.op, evaluate(frame, expr.right), expr);
    case 'update': {
      const slot = locate(frame, expr.operand);
      const old = path.heap.read(slot);
      const value = calculate(frame, old, expr.op[0]!, numberThing(1), expr);
      store(frame, slot, value, expr);
      return expr.prefix ? value : old;
    }
    case 'assign': {
      const given = evaluate(frame, expr.value);
      const slot = locate(frame, expr.target);
      const op = expr.op.slice(0, -1);
      const value = op ? calculate(frame, path.heap.read(slot), op, given, expr) : given;
      store(frame, slot, value, expr);
      return value;
    }
    case 'conditional':
      return evaluate(frame, test(frame, expr.test) ? expr.whenTrue : expr.whenFalse);
    case 'cast':
      return evaluate(frame, expr.operand);
    case 'designated':
      return evaluate(frame, expr.value);
    case 'new':
      return construct(frame, expr);
    case 'construct':
      if (body.constructionOf(expr)) return construct(frame, expr);
      return build(frame, body.typeOf(expr), expr.init.style, expr.init.args, expr);
    case 'list':
      if (body.constructionOf(expr)) return construct(frame, expr);
      return build(frame, withoutReference(destinationType(body, expr)), 'braces', expr.items, expr);
    case 'lambda':
      return createClosure(frame, expr);
    default:
      return new Thing();
  }
}

export function test(frame: Frame, expr: Expr): boolean {
  const { choices } = frame.path;
  if (expr.kind === 'unary' && expr.op === '!') return !test(frame, expr.operand);
  if (expr.kind === 'binary' && expr.op === '&&') return test(frame, expr.left) && test(frame, expr.right);
  if (expr.kind === 'binary' && expr.op === '||') return test(frame, expr.left) || test(frame, expr.right);
  if (expr.kind === 'binary' && COMPARISONS.has(expr.op))
    return choices.compare(evaluate(frame, expr.left), expr.op, evaluate(frame, expr.right), expr);
  return choices.isTrue(evaluate(frame, expr), expr);
}

/** The slot that the expression names, or a slot of its own for a temporary. */
export function locate(frame: Frame, expr: Expr): Slot {
  const { body, path } = frame;
  const type = body.typeOf(expr);
  switch (expr.kind) {
    case 'name': {
      const variable = body.variableOf(expr);
      const [entity] = body.entitiesOf(expr);
      if (entity?.kind === 'enumerator' && entity.value !== undefined)
        return holding(frame, numberThing(entity.value), expr);
      if (!variable) return { holder: path.globals, key: body.text(expr), type };
      if (variable.storage === 'field') return fieldOf(frame, frame.self, expr);
      const holder = variable.storage === 'global' ? path.globals : frame.locals;
      return frame.names.get(variable) ?? { holder, key: variable, type };
    }
    case 'member':
      // A map's entry stands for its value, and the result of an insertion for its iterator.
      if (
        objectTypeOf(body, expr).kind === 'pair' &&
        (lastPart(expr.name).text === 'second' ? !isInsertion(objectTypeOf(body, expr)) : type.kind === 'iterator')
      )
        return { ...locate(frame, expr.object), type };
      return fieldOf(frame, evaluate(frame, expr.object), expr);
    case 'index':
      return elementAt(
        frame,
        evaluate(frame, expr.object),
        body.typeOf(expr.object),
        evaluate(frame, expr.index),
        expr,
      );
    case 'call':
      return call(frame, expr);
    case 'conditional':
      return locate(frame, test(frame, expr.test) ? expr.whenTrue : expr.whenFalse);
    case 'unary': {
      if (expr.op !== '*') break;
      const pointee = evaluate(frame, expr.operand);
      if (type.kind === 'callable' && body.typeOf(expr.operand).kind === 'pointer')
        return { holder: pointee, key: POINTEE, type };
      return pointee.address ?? holding(frame, pointee, expr);
    }
  }
  return holding(frame, evaluate(frame, expr), expr);
}

/** The iterator and the truth value that a map or a set returns for a new element. */
export function isInsertion(type: Type): boolean {
  return type.kind === 'pair' && type.first.kind === 'iterator' && type.second.kind === 'builtin';
}

function fieldOf(frame: Frame, object: Thing, expr: ExprOf<'name' | 'member'>): Slot {
  const { body, path } = frame;
  const variable = body.variableOf(expr) ?? linkInTemplate(body, expr);
  if (variable?.storage === 'global') return { holder: path.globals, key: variable, type: variable.valueType };
  // The program would crash here, so an earlier guess was wrong.
  if (object.number === 0 && variable) path.abandoned = true;
  object.nonZero = true;
  path.watcher?.onUse(frame, object, expr);
  const type = variable && (isReference(variable.type) || !body.variableOf(expr)) ? variable.type : body.typeOf(expr);
  return { holder: object, key: variable ?? lastPart(expr.name).text, type };
}

/** `p->parent`, where `p` points to a template parameter and just one class in view has such a `shared_ptr`. */
function linkInTemplate(body: Body, expr: ExprOf<'name' | 'member'>): Variable | undefined {
  if (expr.kind !== 'member' || objectTypeOf(body, expr).kind !== 'parameter') return undefined;
  const { program } = body;
  const byName = cached(fieldsByName, program, () => {
    const index = new Map<string, Variable[]>();
    for (const field of program.classes.flatMap(({ fields }) => fields)) append(index, field.name, field);
    return index;
  });
  const named = byName.get(lastPart(expr.name).text)?.filter(({ unit }) => program.canMeet(unit, body.unit));
  return named?.length === 1 && isPointer(named[0]!.type, 'shared') ? named[0] : undefined;
}

export function load(frame: Frame, slot: Slot, node: Node): Thing {
  const { heap, watcher } = frame.path;
  const value = heap.read(slot);
  watcher?.onRead(frame, slot.holder.links.get(slot.key)!, node);
  return value;
}

/** A slot that nothing else can reach. */
export function holding(frame: Frame, value: Thing, node: Node): Slot {
  const slot = { holder: new Thing(true), key: 0, type: UNKNOWN };
  slot.holder.links.set(0, { ...slot, to: value, grip: 'none', step: { body: frame.body, node }, time: 0 });
  return slot;
}

/** An object or container that is stored by value is copied, unless the statement has just made it. */
export function store(frame: Frame, slot: Slot, value: Thing, node: Node): void {
  const { heap } = frame.path;
  const copied = isByValue(slot.type) && (value.born === undefined || heap.things.has(value));
  heap.write(slot, copied ? heap.copy(value) : value, frame.step(node));
}

/** Takes the value out of what `std::move` names. */
export function moveFrom(frame: Frame, expr: ExprOf<'call'>): Slot {
  const { body, path } = frame;
  const operand = movedOperand(body, expr)!;
  const slot = locate(frame, operand);
  const value = load(frame, slot, operand);
  const { kind } = slot.type;
  const smart = slot.type.kind === 'pointer' && slot.type.holding !== 'raw';
  if (isLvalue(body, operand) && (smart || kind === 'callable')) store(frame, slot, numberThing(0), expr);
  if (kind === 'container') store(frame, slot, path.heap.create(true), expr);
  frame.temporaries.push(value);
  return holding(frame, value, expr);
}

function unary(frame: Frame, expr: ExprOf<'unary'>): Thing {
  const { op, operand } = expr;
  if (op === '!') return numberThing(Number(test(frame, expr)));
  if (op === '*') return load(frame, locate(frame, expr), expr);
  if (op === '&' && frame.body.typeOf(operand).kind !== 'class') {
    const pointer = new Thing();
    pointer.address = locate(frame, operand);
    pointer.nonZero = true;
    return pointer;
  }
  const value = evaluate(frame, operand);
  return op === '&' ? value : calculate(frame, numberThing(0), op, value, expr);
}

function calculate(frame: Frame, left: Thing, op: string, right: Thing, node: Node): Thing {
  const [a, b] = [left.number, right.number];
  if (op === ',') return right;
  // `(i + 1) % count` wraps round for some count, which is how a ring is laid out.
  if (op === '%' && a !== undefined && b === undefined)
    return numberThing(frame.path.choices.compare(left, '<', right, node) ? a : 0);
  if (a === undefined || b === undefined) {
    const [open, other, side] = a === undefined ? [left, right, 'left'] : [right, left, 'right'];
    const results = cached((open.results ??= new Map()), other.number?.toString() ?? other, () => new Map());
    return cached(results, side + op, () => new Thing());
  }
  const result = { '+': a + b, '-': a - b, '*': a * b, '%': a % b, '/': Math.trunc(a / b), '^': a ^ b, '&': a & b }[op];
  return result === undefined || !Number.isSafeInteger(result) ? new Thing() : numberThing(result);
}
