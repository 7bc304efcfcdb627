/** Evaluates expressions on the current path. */
import { memberOperator, movedOperand } from '../model/calls';
import type { Variable } from '../model/entities';
import { isLvalue, objectTypeOf } from '../model/expression-types';
import { isPointer, isReference, pointeeOf, type Type } from '../model/types';
import { lastPart, type Expr, type ExprOf } from '../syntax/ast';
import { create } from './allocations';
import { callUnknown } from './apply-summary';
import { call, callOperator, passToUnknown } from './calls';
import { makeClosure } from './closures';
import { elementOf } from './containers';
import type { Step } from './facts';
import { escape, follow, isArray, isCompound, use } from './memory';
import { temporary } from './objects';
import { assignment, binary, cast, deletion, unary, update } from './operators';
import type { Run } from './run';
import { itemsOf } from './state';
import type { Value } from './values';

export const COMPARISONS = new Set(['==', '!=', '<', '>', '<=', '>=']);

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
      const fixed = entity?.kind === 'variable' ? constantIn(entity) : undefined;
      if (fixed !== undefined) return values.constant(fixed);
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

/** The number in `const int FAILED = -1;`. */
function constantIn({ storage, decl }: Variable): number | undefined {
  const init = storage === 'global' && decl.type.const && decl.type.kind === 'builtin' ? decl.init?.args[0] : undefined;
  const digits = init?.kind === 'unary' && init.op === '-' ? init.operand : init;
  if (digits?.kind !== 'literal' || digits.value === undefined) return undefined;
  return digits === init ? digits.value : -digits.value;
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
      if (!isReference(body.resolve(expr.type, expr))) break;
      return body.typeOf(expr.operand).kind === 'reference' ? valueOf(run, expr.operand) : addressOf(run, expr.operand);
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
    const type = run.body.typeOf(operand);
    return isCompound(type) && !isArray(type) ? run.values.opaque() : value;
  };
  const left = side(expr.left);
  const right = side(expr.right);
  // `EXPECT_TRUE(p == nullptr)`: the caller knows that this call allocates nothing.
  const expected = op === '==' && right === run.values.null && run.state.traitsOf(left).allocation?.step.inner;
  if (expected && /^(?:call|construct)$/.test(run.body.parentOf(expr)!.kind)) run.state.change(left).escaped = true;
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

export function load(run: Run, expr: Expr): Value {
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
  // A name that nothing declares is a member of a missing class, a global of a fragment, or a macro.
  if (!variable && (!body.fn?.hasThis || /^[A-Z][A-Z_\d]{2,}$/.test(name)))
    return values.field(values.operation('globals', []), name);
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
  const { body } = run;
  const type = body.typeOf(pointer);
  const step = run.at(at);
  if (type.kind === 'class') {
    const operator = memberOperator(body, type, symbol, []);
    return operator ? callOperator(run, operator, pointer, [], step) : passToUnknown(run, [pointer], step);
  }
  if (type.kind === 'container' && type.shape === 'optional') return addressOf(run, pointer);
  const object = followPointer(run, pointer, step);
  // `*items` is `items[0]`.
  const declared = object.kind !== 'element' && object.variable && isArray(object.variable.type);
  const first = (declared || run.state.traitsOf(object).allocation?.how === 'new[]') && !isArray(pointeeOf(type));
  return first ? run.values.element(object, run.values.null) : object;
}

/** The object that a raw or smart pointer points to. */
export function followPointer(run: Run, expr: Expr, step: Step): Value {
  const { body, state } = run;
  const target = expr.kind === 'call' ? body.callOf(expr) : undefined;
  const viewed = target?.kind === 'method' && target.name === 'get' && isPointer(target.type) && !target.receiver.arrow;
  const pointer = viewed ? target.receiver.object : expr;
  const type = body.typeOf(pointer);
  if (!isPointer(type, 'unique', 'shared') || !isLvalue(body, pointer)) return follow(run, valueOf(run, expr), step);
  const address = addressOf(run, pointer);
  const cell = state.cells.get(address);
  if (cell?.moved) run.report({ kind: 'use-after-move', value: address, step, move: cell.step });
  return follow(run, state.read(address, type), step);
}
