/** Evaluates expressions on the current path. */
import { memberOperator, movedOperand } from '../model/calls';
import type { Variable } from '../model/entities';
import { isLvalue, objectTypeOf } from '../model/expression-types';
import { isOpaque, isPointer, isReference, pointeeOf, UNKNOWN, type Type } from '../model/types';
import { lastPart, type Expr, type ExprOf } from '../syntax/ast';
import { callUnknown } from './apply-summary';
import { call, callOperator, passToUnknown } from './calls';
import { makeClosure } from './closures';
import { add, arithmetic } from './conditions';
import { elementOf } from './containers';
import { free } from './lifetime';
import { escape, follow, forget, isCompound, store, use } from './memory';
import { assignTo, create, temporary } from './objects';
import type { Run } from './run';
import { itemsOf } from './state';
import type { Value } from './values';

const COMPARISONS = new Set(['==', '!=', '<', '>', '<=', '>=']);

/** The expression's value. That of a class, a pair or a container is its address. */
export function valueOf(run: Run, expr: Expr): Value {
  const { body, values, state } = run;
  run.spend();
  switch (expr.kind) {
    case 'null':
      return values.null;
    case 'this':
      return values.this;
    case 'literal':
      return expr.value === undefined ? values.operation(body.text(expr), []) : values.constant(expr.value);
    case 'name': {
      const [entity] = body.entitiesOf(expr);
      if (entity?.kind !== 'enumerator') return load(run, expr);
      return entity.value === undefined
        ? values.operation(lastPart(expr.name).text, [])
        : values.constant(entity.value);
    }
    case 'member':
    case 'index':
      return load(run, expr);
    case 'call': {
      const result = call(run, expr);
      return returnsAddress(run, expr) ? read(run, result, body.typeOf(expr)) : result;
    }
    case 'unary':
      return unary(run, expr);
    case 'update':
      return update(run, expr);
    case 'binary':
      return binary(run, expr);
    case 'assign':
      return read(run, assignment(run, expr), body.typeOf(expr));
    case 'conditional':
      return valueOf(run, truthOf(run, expr.test) ? expr.whenTrue : expr.whenFalse);
    case 'cast':
      return cast(run, expr);
    case 'new':
      return create(run, expr);
    case 'delete':
      return deletion(run, expr);
    case 'construct':
    case 'list':
      return temporary(run, expr);
    case 'designated':
      return valueOf(run, expr.value);
    case 'lambda':
      return makeClosure(run, expr);
    case 'sizeof':
      return values.operation(body.text(expr), []);
    case 'elided':
      for (const { address } of itemsOf(state.path.locals)) escape(run, address, run.at(expr));
      for (const value of state.path.charges) escape(run, value, run.at(expr));
      return callUnknown(run, [values.this], run.at(expr));
    case 'other':
      return passToUnknown(run, expr.operands, run.at(expr));
  }
}

/** The address that the expression names. One that names none is given a temporary. */
export function addressOf(run: Run, expr: Expr): Value {
  const { body, values } = run;
  switch (expr.kind) {
    case 'name':
      return addressOfName(run, expr);
    case 'member': {
      const variable = body.variableOf(expr);
      if (variable?.storage === 'global') return values.variable(variable);
      const object = objectOf(run, expr, expr);
      const pair = objectTypeOf(body, expr).kind === 'pair';
      return through(run, values.field(object, (!pair && variable) || lastPart(expr.name).text), variable, expr);
    }
    case 'index':
      return elementOf(run, expr);
    case 'assign':
      return assignment(run, expr);
    case 'conditional':
      return addressOf(run, truthOf(run, expr.test) ? expr.whenTrue : expr.whenFalse);
    case 'unary':
      if (expr.op === '*') return dereference(run, expr.operand, '*', expr);
      break;
    case 'cast':
      if (isReference(body.resolve(expr.type, expr))) return addressOf(run, expr.operand);
      break;
    case 'call':
      if (returnsAddress(run, expr)) return call(run, expr);
  }
  const value = valueOf(run, expr);
  const type = body.typeOf(expr);
  if (isCompound(type)) return value;
  const address = values.fresh();
  // A temporary's cell must not count as an owner once the statement is over.
  run.state.write(address, { value, holding: undefined, step: run.at(expr) });
  run.temporaries.push(address);
  return address;
}

/** The object of `a.b` or `a->b`. */
export function objectOf(run: Run, { object, arrow }: Pick<ExprOf<'member'>, 'object' | 'arrow'>, at: Expr): Value {
  return arrow ? dereference(run, object, '->', at) : addressOf(run, object);
}

/** Decides a condition, forking the path where it may go either way. */
export function truthOf(run: Run, expr: Expr): boolean {
  const { body, values } = run;
  if (expr.kind === 'unary' && expr.op === '!') return !truthOf(run, expr.operand);
  if (expr.kind === 'binary') {
    if (expr.op === '&&') return truthOf(run, expr.left) && truthOf(run, expr.right);
    if (expr.op === '||') return truthOf(run, expr.left) || truthOf(run, expr.right);
    if (COMPARISONS.has(expr.op)) return compare(run, expr);
  }
  let value = tested(run, expr);
  if (isCompound(body.typeOf(expr))) value = values.opaque();
  // Asked twice in a row, an unknown question most likely gets the same answer.
  else if (value.kind === 'opaque' && expr.kind === 'call') value = run.answerTo(body.text(expr));
  return !run.test('==', value, values.null);
}

function tested(run: Run, expr: Expr): Value {
  const value = valueOf(run, expr);
  if (value.kind === 'unset') use(run, value, run.at(expr));
  return value;
}

function compare(run: Run, expr: ExprOf<'binary'>): boolean {
  const { op } = expr;
  const side = (operand: Expr): Value => {
    const value = tested(run, operand);
    return isCompound(run.body.typeOf(operand)) ? run.values.opaque() : value;
  };
  const left = side(expr.left);
  const right = side(expr.right);
  if (op === '==' || op === '!=') return run.test('==', left, right) === (op === '==');
  return op === '<' || op === '>='
    ? run.test('<', left, right) === (op === '<')
    : run.test('<', right, left) === (op === '>');
}

function returnsAddress(run: Run, expr: ExprOf<'call'>): boolean {
  const { body } = run;
  const target = body.callOf(expr);
  if (target.kind === 'function') return isReference(target.fn.result.type);
  return isLvalue(body, expr) || !!movedOperand(body, expr);
}

function load(run: Run, expr: Expr): Value {
  return read(run, addressOf(run, expr), run.body.typeOf(expr));
}

function read(run: Run, address: Value, type: Type): Value {
  return isCompound(type) ? address : run.state.read(address, type);
}

function addressOfName(run: Run, expr: ExprOf<'name'>): Value {
  const { body, values } = run;
  const variable = body.variableOf(expr);
  if (variable && variable.storage !== 'field') return through(run, values.variable(variable), variable, expr);
  const name = lastPart(expr.name).text;
  if (!variable && (body.entitiesOf(expr).length > 0 || expr.name.parts.length > 1)) return values.operation(name, []);
  // A name that nothing declares is a member of a missing class, or a global of a fragment.
  if (!variable && !body.fn?.hasThis) return values.field(values.operation('globals', []), name);
  return through(run, values.field(follow(run, values.this, run.at(expr)), variable ?? name), variable, expr);
}

/** A reference, and an object that was passed by value, hold the address of what their name means. */
function through(run: Run, address: Value, variable: Variable | undefined, expr: Expr): Value {
  if (!variable || !isIndirect(variable)) return address;
  const target = run.state.read(address, variable.type);
  use(run, target, run.at(expr));
  return target;
}

export function isIndirect({ type, storage }: Variable): boolean {
  return isReference(type) || (storage === 'parameter' && isCompound(type));
}

function dereference(run: Run, pointer: Expr, symbol: '*' | '->', at: Expr): Value {
  const { body, state } = run;
  const type = body.typeOf(pointer);
  const step = run.at(at);
  if (type.kind === 'class') {
    const operator = memberOperator(body, type, symbol, []);
    return operator ? callOperator(run, operator, pointer, [], step) : passToUnknown(run, [pointer], step);
  }
  if (type.kind === 'container' && type.shape === 'optional') return addressOf(run, pointer);
  if (!isPointer(type, 'unique', 'shared') || !isLvalue(body, pointer)) return follow(run, valueOf(run, pointer), step);
  const address = addressOf(run, pointer);
  const cell = state.cells.get(address);
  if (cell?.moved) run.report({ kind: 'use-after-move', value: address, step, move: cell.step });
  return follow(run, state.read(address, type), step);
}

function unary(run: Run, expr: ExprOf<'unary'>): Value {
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

function update(run: Run, expr: ExprOf<'update'>): Value {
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

function binary(run: Run, expr: ExprOf<'binary'>): Value {
  const { body, values } = run;
  const { op } = expr;
  if (op === '&&' || op === '||' || COMPARISONS.has(op)) return values.constant(Number(truthOf(run, expr)));
  const type = body.typeOf(expr.left);
  const operator = op === ',' ? undefined : memberOperator(body, type, op, [expr.right]);
  if (operator) return callOperator(run, operator, expr.left, [expr.right], run.at(expr));
  const left = valueOf(run, expr.left);
  if (op === '>>' && type.kind !== 'builtin' && isLvalue(body, expr.right)) {
    forget(run, addressOf(run, expr.right));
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

function assignment(run: Run, expr: ExprOf<'assign'>): Value {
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

function cast(run: Run, expr: ExprOf<'cast'>): Value {
  const { body, values } = run;
  const type = body.typeOf(expr);
  if (isPointer(type, 'unique', 'shared') && isPointer(body.typeOf(expr.operand), 'raw')) return temporary(run, expr);
  const value = valueOf(run, expr.operand);
  if (expr.style === 'dynamic_cast' && type.kind === 'pointer') {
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

function deletion(run: Run, expr: ExprOf<'delete'>): Value {
  const type = pointeeOf(run.body.typeOf(expr.operand));
  free(run, valueOf(run, expr.operand), type, { how: expr.array ? 'delete[]' : 'delete', step: run.at(expr) });
  return run.values.null;
}
