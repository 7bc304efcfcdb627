/** Evaluates the built-in operators, and those that a class defines. */
import { memberOperator } from '../model/calls';
import { isOrDerivesFrom } from '../model/classes';
import { isLvalue } from '../model/expression-types';
import { classOf, isOpaque, isPointer, pointeeOf, UNKNOWN, type Type } from '../model/types';
import type { Expr, ExprOf } from '../syntax/ast';
import { callOperator, passToUnknown } from './calls';
import { add, arithmetic } from './conditions';
import { addressOf, COMPARISONS, load, truthOf, valueOf } from './expressions';
import { free } from './lifetime';
import { escape, forget, isCompound, store, use } from './memory';
import { assignTo, temporary } from './objects';
import type { Step } from './facts';
import type { Run } from './run';
import type { Value } from './values';

export function unary(run: Run, expr: ExprOf<'unary'>): Value {
  const { op, operand } = expr;
  if (op === '*') return load(run, expr);
  if (op === '&') return addressOf(run, operand);
  if (op === '!') return run.values.constant(Number(truthOf(run, expr)));
  const value = valueOf(run, operand);
  return op === '-' && value.kind === 'constant'
    ? run.values.constant(-value.number)
    : run.values.operation(op, [value]);
}

/** Moves a pointer or an iterator, or does arithmetic on numbers. */
function combine(run: Run, op: string, type: Type, left: Value, right: Value): Value {
  const { values, state } = run;
  const points = type.kind === 'pointer' || type.kind === 'iterator' || type.kind === 'container';
  if (!points || (op !== '+' && op !== '-') || left.kind === 'constant') return arithmetic(state, op, left, right);
  const [array, index] = left.kind === 'element' ? [left.base!, left.key as Value] : [left, values.null];
  return values.element(array, arithmetic(state, op, index, right));
}

export function update(run: Run, expr: ExprOf<'update'>): Value {
  const type = run.body.typeOf(expr);
  if (isCompound(type)) return passToUnknown(run, [expr.operand], run.at(expr));
  const address = addressOf(run, expr.operand);
  const old = run.state.read(address, type);
  const amount = expr.op === '++' ? 1 : -1;
  const value =
    type.kind === 'builtin'
      ? add(run.state, old, amount)
      : combine(run, '+', isOpaque(type) ? UNKNOWN : type, old, run.values.constant(amount));
  store(run, address, value, type, run.at(expr));
  return expr.prefix ? value : old;
}

export function binary(run: Run, expr: ExprOf<'binary'>): Value {
  const { body, values } = run;
  const { op } = expr;
  if (op === '&&' || op === '||' || COMPARISONS.has(op)) return values.constant(Number(truthOf(run, expr)));
  const type = body.typeOf(expr.left);
  const operator = op === ',' ? undefined : memberOperator(body, type, op, [expr.right]);
  if (operator) return callOperator(run, operator, expr.left, [expr.right], run.at(expr));
  const left = valueOf(run, expr.left);
  if (op === '>>' && type.kind !== 'builtin' && isLvalue(body, expr.right)) {
    readInto(run, expr.right, run.at(expr));
    return values.opaque();
  }
  const right = valueOf(run, expr.right);
  const rightType = body.typeOf(expr.right);
  if (op === ',') return right;
  if (op === '<<' && type.kind !== 'builtin') {
    const text = isPointer(rightType, 'raw') && rightType.to.kind === 'builtin' && rightType.to.name === 'char';
    if (text || isCompound(rightType)) use(run, right, run.at(expr.right));
    // Unless it is a stream, it may be a list that keeps what it is given.
    if (type.kind !== 'library' && isPointer(rightType)) escape(run, right, run.at(expr));
    return values.opaque();
  }
  return body.typeOf(expr).kind === 'builtin'
    ? arithmetic(run.state, op, left, right)
    : combine(run, op, type, left, right);
}

/** `in >> target` fills the characters that a pointer points to. Any other pointer goes to the project's own operator. */
function readInto(run: Run, target: Expr, step: Step): void {
  const type = run.body.typeOf(target);
  const address = addressOf(run, target);
  if (isPointer(type, 'raw') && type.to.kind === 'builtin' && type.to.name === 'char') {
    const text = run.state.read(address, type);
    use(run, text, run.at(target));
    if (text.kind !== 'constant') forget(run, text);
    return;
  }
  if (isPointer(type) || isCompound(type)) escape(run, address, step);
  forget(run, address, step);
}

export function assignment(run: Run, expr: ExprOf<'assign'>): Value {
  if (expr.op === '=') return assignTo(run, expr);
  const type = run.body.typeOf(expr.target);
  const operator = memberOperator(run.body, type, expr.op, [expr.value]);
  if (operator) return callOperator(run, operator, expr.target, [expr.value], run.at(expr));
  const right = valueOf(run, expr.value);
  const address = addressOf(run, expr.target);
  if (isPointer(run.body.typeOf(expr.value)) && type.kind !== 'library') escape(run, right, run.at(expr));
  if (isCompound(type)) escape(run, address, run.at(expr));
  else
    store(
      run,
      address,
      combine(run, expr.op.slice(0, -1), type, run.state.read(address, type), right),
      type,
      run.at(expr),
    );
  return address;
}

export function cast(run: Run, expr: ExprOf<'cast'>): Value {
  const { body, values } = run;
  const type = body.typeOf(expr);
  if (isPointer(type, 'unique', 'shared') && isPointer(body.typeOf(expr.operand), 'raw')) return temporary(run, expr);
  const value = valueOf(run, expr.operand);
  if (expr.style === 'dynamic_cast' && type.kind === 'pointer') {
    const [made, wanted] = [run.state.traitsOf(value).allocation?.type ?? UNKNOWN, type.to].map(classOf);
    if (made && wanted && isOrDerivesFrom(made, wanted)) return value;
    return run.test('==', values.operation(body.text(expr.type), [value]), values.null) ? values.null : value;
  }
  // A pointer that is turned into a number can no longer be followed.
  if (
    type.kind !== 'pointer' &&
    isPointer(body.typeOf(expr.operand)) &&
    !/^(?:void|bool)$/.test(body.text(expr.type))
  ) {
    escape(run, value, run.at(expr));
  }
  return value;
}

export function deletion(run: Run, expr: ExprOf<'delete'>): Value {
  const type = pointeeOf(run.body.typeOf(expr.operand));
  free(run, valueOf(run, expr.operand), type, { how: expr.array ? 'delete[]' : 'delete', step: run.at(expr) });
  return run.values.null;
}
