/** Lowers expressions to the instructions that work out a value or a place. */
import { functionDoes } from '../../library/functions';
import { pointerMethodDoes, TEXT_METHODS } from '../../library/methods';
import type { Fn } from '../../model/entities';
import { isLvalue } from '../../model/expression-types';
import { isText, isView } from '../../model/library-types';
import { INT, isOpaque, isPointer, isReference, pointeeOf, withoutReference, type Type } from '../../model/types';
import { lastPart, type Expr, type ExprOf } from '../../syntax/ast';
import type { Builder } from '../builder';
import type { Block, Operand } from '../graph';
import { constant, field, item, NULL, ONE, operation, symbol, UNKNOWN_VALUE } from '../operands';
import type { Step } from '../step';
import { isArray, isCompound, isObject, isOwner } from '../storage';
import { lowerDelete, lowerNew } from './allocations';
import { invoke, lowerCall, methodOf } from './calls';
import { lowerLambda } from './closures';
import { constantOf } from './constants';
import { filled } from './containers';
import { convert, initialize, initializeWith } from './objects';
import { lowerAssignment, lowerBinary, lowerIndex, lowerUnary, lowerUpdate } from './operators';
import { passToUnknown } from './unknown-calls';

/** With `place`, the operand is the address of the expression's value. An object always has a place. */
export interface Lowered {
  readonly operand: Operand;
  readonly place: boolean;
}

export const at = (operand: Operand): Lowered => ({ operand, place: true });
export const plain = (operand: Operand): Lowered => ({ operand, place: false });

/** An expression that makes a new object builds it at `into`, where that is given. */
export function evaluate(b: Builder, expr: Expr, into?: Operand): Lowered {
  switch (expr.kind) {
    case 'name':
      return lowerName(b, expr);
    case 'this':
      return plain(b.self());
    case 'null':
      return plain(NULL);
    case 'literal':
      if (expr.string) return plain({ kind: 'text', text: b.source.text(expr).replace(/^\w*"|"$/g, '') });
      return plain(expr.value === undefined ? symbol(b.source.text(expr)) : constant(expr.value));
    case 'member':
      return lowerMember(b, expr);
    case 'index':
      return lowerIndex(b, expr, into);
    case 'call':
      return lowerCall(b, expr, into);
    case 'construct':
      return build(b, b.typeOf(expr), into, expr, (address, type) => initializeWith(b, address, type, expr.init, expr));
    case 'designated':
      return evaluate(b, expr.value, into);
    case 'unary':
      return lowerUnary(b, expr, into);
    case 'update':
      return lowerUpdate(b, expr);
    case 'binary':
      return lowerBinary(b, expr, into);
    case 'assign':
      return lowerAssignment(b, expr);
    case 'conditional':
      return lowerConditional(b, expr, into);
    case 'cast':
      return lowerCast(b, expr, into);
    case 'new':
      return plain(lowerNew(b, expr));
    case 'delete':
      lowerDelete(b, expr);
      return plain(NULL);
    case 'lambda':
      return lowerLambda(b, expr, into);
    case 'sizeof':
      return plain(symbol(b.source.text(expr)));
    case 'elided':
      return plain(b.intrinsic('elided', INT, [], b.at(expr)));
    default:
      passToUnknown(b, expr.kind === 'list' ? expr.items : expr.operands);
      return plain(UNKNOWN_VALUE);
  }
}

/** A value of any type that `fill` initialises: at `into` for an object, or else in a temporary. */
export function build(
  b: Builder,
  type: Type,
  into: Operand | undefined,
  expr: Expr,
  fill: (address: Operand, type: Type) => void,
): Lowered {
  if (into && isObject(type)) {
    fill(into, type);
    return at(into);
  }
  const temporary = b.temporary(type, (address) => fill(address, type));
  return isObject(type) || type.kind === 'library' ? at(temporary) : plain(b.load(temporary, type, b.at(expr)));
}

export function discard(b: Builder, expr: Expr): void {
  evaluate(b, expr);
}

/** The number or pointer that the expression gives. An array gives its first element's address, an object its own. */
export function valueOf(b: Builder, expr: Expr): Operand {
  return read(b, evaluate(b, expr), b.typeOf(expr), b.at(expr));
}

export function read(b: Builder, { operand, place }: Lowered, type: Type, step: Step | undefined): Operand {
  if (isArray(type) && place) return item(operand, NULL);
  return place && !isCompound(type) ? b.load(operand, type, step) : operand;
}

export function addressOf(b: Builder, expr: Expr): Operand {
  const address = placeOf(b, evaluate(b, expr), b.typeOf(expr), b.at(expr));
  return address.kind === 'slot' && makesValue(b, expr) ? b.materialize(address) : address;
}

/** Whether the expression is known to give a new value, and no reference to one that exists. */
export function makesValue(b: Builder, expr: Expr): boolean {
  const type = b.typeOf(expr);
  if (isOpaque(type) || isLvalue(b.body, expr) || (type.kind === 'library' && !isText(type) && !isView(type)))
    return false;
  if (expr.kind === 'binary')
    return (
      expr.op !== ',' &&
      [expr.left, expr.right].every((side) => b.typeOf(side).kind !== 'class' && !isOpaque(b.typeOf(side)))
    );
  if (expr.kind === 'cast') return !isReference(b.body.resolve(expr.type, expr));
  if (expr.kind !== 'call') return expr.kind === 'literal' || expr.kind === 'construct';
  const target = b.body.callOf(expr);
  // Where overloads differ in what they return, the one that was picked may be the wrong one.
  const byValue = ({ result }: Fn): boolean =>
    !isReference(result.type) && !isOpaque(result.type) && result.decl.type.kind !== 'auto';
  if (target.kind === 'function')
    return [target.fn, ...b.body.entitiesOf(expr.callee)].every((each) => each.kind !== 'function' || byValue(each));
  const given = target.kind === 'method' ? TEXT_METHODS.get(target.name)?.does : undefined;
  if (target.kind === 'method') return given === 'text' || given === 'part' || pointerMethodDoes(target.name, 'lock');
  return target.kind === 'construct' || (target.kind === 'library' && functionDoes(target.name, 'make', 'borrow'));
}

/** Gives a value that has no place a temporary one. */
export function placeOf(b: Builder, { operand, place }: Lowered, type: Type, step: Step): Operand {
  if (place) return operand;
  // What unknown code returns may well be a reference to something that lives on.
  if (isOpaque(type) || isCompound(type)) return b.fixed(operand.kind === 'constant' ? UNKNOWN_VALUE : operand);
  return b.temporary(type, (address) => b.store(address, operand, type, step));
}

/** The object that `object.` or `object->` reaches, with its type. */
export function objectOf(b: Builder, object: Expr, arrow: boolean, step: Step): Operand {
  if (!arrow) return addressOf(b, object);
  return followExpression(b, object, step);
}

export function followExpression(b: Builder, pointer: Expr, step: Step): Operand {
  const lowered = evaluate(b, pointer);
  if (lowered.place && lowered.operand.kind === 'slot' && makesValue(b, pointer)) b.materialize(lowered.operand);
  return follow(b, lowered, b.typeOf(pointer), step);
}

/** What `*` or `->` reaches from a pointer, an iterator, an `optional`, or a class that acts as a pointer. */
export function follow(b: Builder, pointer: Lowered, type: Type, step: Step): Operand {
  const routine = methodOf(b, type, 'operator->', 0);
  if (routine) {
    const inner = invoke(b, { kind: 'direct', routine }, placeOf(b, pointer, type, step), [], step);
    const result = withoutReference(routine.result);
    return result.kind === 'class' ? follow(b, inner, result, step) : read(b, inner, result, step);
  }
  if (type.kind === 'class') {
    b.mark('lend', pointer.operand, step);
    return b.fixed(UNKNOWN_VALUE);
  }
  if (type.kind === 'container') return item(placeOf(b, pointer, type, step), NULL);
  const target = b.fixed(read(b, pointer, type, step));
  if (isOwner(type)) b.mark('use', target, step);
  return target;
}

/** Whether the expression is true, as a number. */
export function truthOf(b: Builder, expr: Expr): Operand {
  const type = b.typeOf(expr);
  if (type.kind === 'container' && type.shape === 'optional') return filled(b, addressOf(b, expr), b.at(expr));
  return type.kind === 'class' ? convert(b, expr, { kind: 'builtin', name: 'bool' }) : valueOf(b, expr);
}

/** Lowers a test to edges. Its temporaries die before either is taken. */
export function branchOn(b: Builder, test: Expr, whenTrue: Block, whenFalse: Block, loop = false): void {
  if (test.kind === 'unary' && test.op === '!' && b.typeOf(test.operand).kind !== 'class')
    return branchOn(b, test.operand, whenFalse, whenTrue, loop);
  if (test.kind === 'binary' && (test.op === '&&' || test.op === '||')) {
    const second = b.innerBlock();
    if (test.op === '&&') branchOn(b, test.left, second, whenFalse, loop);
    else branchOn(b, test.left, whenTrue, second, loop);
    b.start(second);
    return branchOn(b, test.right, whenTrue, whenFalse, loop);
  }
  let truth!: Operand;
  const outer = b.cleanups;
  b.scoped(
    () => b.at(test),
    () => {
      truth = truthOf(b, test);
      if (b.cleanups !== outer) truth = b.fixed(truth);
    },
  );
  b.branch(truth, whenTrue, whenFalse, b.at(test), loop);
}

/** `a && b` or `a || b` as a number. */
export function lowerShortCircuit(b: Builder, test: Expr): Operand {
  const result = b.register();
  const [whenTrue, whenFalse, after] = [b.innerBlock(), b.innerBlock(), b.innerBlock()];
  branchOn(b, test, whenTrue, whenFalse);
  for (const side of [whenTrue, whenFalse]) {
    b.start(side);
    b.set(result, side === whenTrue ? ONE : NULL);
    b.jump(after);
  }
  b.start(after);
  return result;
}

function lowerName(b: Builder, expr: ExprOf<'name'>): Lowered {
  const entities = b.body.entitiesOf(expr);
  const [entity] = entities;
  const name = lastPart(expr.name).text;
  if (entity?.kind === 'enumerator') return plain(entity.value === undefined ? symbol(name) : constant(entity.value));
  if (entity?.kind === 'function')
    return plain(entities.length === 1 ? { kind: 'function', routine: b.routines.of(entity) } : UNKNOWN_VALUE);
  const variable = b.variableOf(expr);
  if (variable) {
    const known = constantOf(b, variable);
    if (known !== undefined) return plain(constant(known));
    const address = variable.storage === 'field' ? field(b.self(), variable) : b.addressOf(variable);
    const type = b.typeOfVariable(variable);
    return at(isReference(type) ? b.load(address, type, b.at(expr)) : address);
  }
  const parent = b.source.parentOf(expr);
  // A name that nothing declares is a constant, unless it is treated as a variable or may be an inherited member.
  const varies =
    b.source.fn?.hasThis ||
    b.source.nodesNamed(name).some((each) => {
      const user = b.source.parentOf(each);
      return (user?.kind === 'assign' && user.target === each) || user?.kind === 'update' || user?.kind === 'member';
    });
  if (!varies || expr.name.parts.length > 1 || (parent?.kind === 'call' && parent.callee === expr))
    return plain(symbol(b.source.text(expr)));
  return at(field(b.source.fn?.hasThis ? b.self() : symbol('globals'), name));
}

function lowerMember(b: Builder, expr: ExprOf<'member'>): Lowered {
  const step = b.at(expr);
  const object = objectOf(b, expr.object, expr.arrow, step);
  const [entity] = b.body.entitiesOf(expr);
  if (entity?.kind === 'enumerator') return plain(entity.value === undefined ? UNKNOWN_VALUE : constant(entity.value));
  if (entity?.kind !== 'variable') return at(field(object, lastPart(expr.name).text));
  const address = entity.storage === 'global' ? b.addressOf(entity) : field(object, entity);
  return at(isReference(entity.type) ? b.load(address, entity.type, step) : address);
}

function lowerConditional(b: Builder, expr: ExprOf<'conditional'>, into: Operand | undefined): Lowered {
  const type = b.typeOf(expr);
  const sides = [expr.whenTrue, expr.whenFalse];
  const place = isLvalue(b.body, expr) && sides.every((side) => b.typeOf(side).kind === type.kind) && isObject(type);
  const choose = (lowerSide: (side: Expr) => void): void => {
    const [blocks, after] = [[b.innerBlock(), b.innerBlock()] as const, b.innerBlock()];
    branchOn(b, expr.test, ...blocks);
    sides.forEach((side, index) => {
      const outer = b.cleanups;
      b.start(blocks[index]!);
      lowerSide(side);
      // Which temporaries exist would depend on the side, so their ends are not followed.
      for (let each = b.cleanups; each && each !== outer; each = each.outer)
        if (isObject(each.type)) b.mark('lend', each.address!, b.at(side));
      b.cleanups = outer;
      b.jump(after);
    });
    b.start(after);
  };
  if (isObject(type) && !place)
    return build(b, type, into, expr, (address) => choose((side) => initialize(b, address, type, side)));
  const parent = b.source.parentOf(expr);
  const assigned = place || (isLvalue(b.body, expr) && !isArray(type) && wantsPlace(b, expr, parent));
  const result = b.register();
  choose((side) =>
    b.set(result, assigned ? addressOf(b, side) : isOpaque(type) ? valueOf(b, side) : convert(b, side, type)),
  );
  return { operand: result, place: assigned };
}

/** Whether the expression is assigned to, or a reference or pointer to it may be made. */
function wantsPlace(b: Builder, expr: Expr, parent: ReturnType<Builder['source']['parentOf']>): boolean {
  if (parent?.kind === 'assign') return parent.target === expr;
  return wantsReference(b, parent) || parent?.kind === 'call' || (parent?.kind === 'unary' && parent.op === '&');
}

/** Whether the node declares or returns a reference. */
export function wantsReference(b: Builder, node: ReturnType<Builder['source']['parentOf']>): boolean {
  return node?.kind === 'variable'
    ? node.type.kind === 'reference'
    : node?.kind === 'return' && isReference(b.routine.result);
}

function lowerCast(b: Builder, expr: ExprOf<'cast'>, into: Operand | undefined): Lowered {
  const type = b.body.resolve(expr.type, expr);
  const { operand } = expr;
  if (isReference(type))
    return at(b.typeOf(operand).kind === 'reference' ? valueOf(b, operand) : addressOf(b, operand));
  if (type.kind === 'builtin' && type.name === 'void') {
    const { operand: address, place } = evaluate(b, operand);
    if (place && operand.kind === 'member') b.mark('use', address, b.at(operand));
    return plain(NULL);
  }
  if (isObject(type)) return build(b, type, into, expr, (address) => initialize(b, address, type, operand));
  const value = convert(b, operand, type);
  if (expr.style !== 'dynamic_cast' || !isPointer(type)) return plain(value);
  return plain(b.intrinsic('downcast', pointeeOf(type), [value], b.at(expr)));
}

export function negated(truth: Operand): Operand {
  return operation('==', truth, NULL);
}
