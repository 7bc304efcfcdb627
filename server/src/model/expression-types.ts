/** The type of an expression. */
import { STANDARD_STREAMS, typeIs } from '../library/types';
import { lastPart, type Expr, type ExprOf } from '../syntax/ast';
import { lambdaParameterType } from './algorithms';
import type { Body } from './body';
import { memberOperator } from './calls';
import { bindingsFor } from './classes';
import type { Fn, Variable } from './entities';
import { elementOfText, libraryCallType, libraryMethodType } from './library-results';
import {
  BOOL,
  CALLABLE,
  INT,
  isReference,
  NO_BINDINGS,
  NULL_TYPE,
  partTypesOf,
  pointeeOf,
  pointerTo,
  substitute,
  UNKNOWN,
  VOID,
  withoutReference,
  type Type,
} from './types';

const STRING_LITERAL = pointerTo({ kind: 'builtin', name: 'char', const: true });
const TRUTH_OPERATORS = new Set(['==', '!=', '<', '>', '<=', '>=', '&&', '||', '!']);

export function expressionType(body: Body, expr: Expr): Type {
  switch (expr.kind) {
    case 'name':
      return nameType(body, expr);
    case 'this':
      return pointerTo(body.owner?.type ?? UNKNOWN);
    case 'null':
      return NULL_TYPE;
    case 'literal':
      return expr.string ? STRING_LITERAL : INT;
    case 'member':
      return memberType(body, expr);
    case 'index': {
      const object = body.typeOf(expr.object);
      if (object.kind === 'container' && object.element.kind === 'pair' && object.shape === 'map')
        return object.element.second;
      if (object.kind === 'library' && typeIs(object.name, 'text', 'view')) return elementOfText(object);
      return operatorType(body, object, '[]', [expr.index]) ?? pointeeOf(object);
    }
    case 'call':
      return withoutReference(callType(body, expr));
    case 'construct':
    case 'cast':
      return withoutReference(body.resolve(expr.type, expr));
    case 'designated':
      return body.typeOf(expr.value);
    case 'unary': {
      const operand = body.typeOf(expr.operand);
      if (expr.op === '&') return pointerTo(operand);
      if (expr.op === '*') return operatorType(body, operand, '*', []) ?? pointeeOf(operand);
      return expr.op === '!' ? BOOL : operand;
    }
    case 'update':
      return body.typeOf(expr.operand);
    case 'binary':
      return binaryType(body, expr);
    case 'assign':
      return body.typeOf(expr.target);
    case 'conditional': {
      const first = body.typeOf(expr.whenTrue);
      const second = body.typeOf(expr.whenFalse);
      return first.kind === 'null' ||
        first.kind === 'unknown' ||
        (first.kind === 'builtin' && second.kind === 'pointer')
        ? second
        : first;
    }
    case 'new':
      return pointerTo(body.resolve(expr.type, expr));
    case 'delete':
      return VOID;
    case 'lambda':
      return CALLABLE;
    case 'sizeof':
      return INT;
    default:
      return UNKNOWN;
  }
}

/** The type in which `a.b` or `a->b` looks `b` up. */
export function objectTypeOf(body: Body, { object, arrow }: Pick<ExprOf<'member'>, 'object' | 'arrow'>): Type {
  const type = body.typeOf(object);
  return arrow ? pointeeOf(operatorType(body, type, '->', []) ?? type) : type;
}

/** Whether the expression names an object that lives on after it, so that passing it by value copies it. */
export function isLvalue(body: Body, expr: Expr): boolean {
  switch (expr.kind) {
    case 'name':
    case 'index':
    case 'assign':
      return true;
    case 'member':
      return expr.arrow || isLvalue(body, expr.object);
    case 'unary':
      return expr.op === '*';
    case 'conditional':
      return isLvalue(body, expr.whenTrue) && isLvalue(body, expr.whenFalse);
    case 'call':
    case 'cast': {
      const type = expr.kind === 'call' ? callType(body, expr) : body.resolve(expr.type, expr);
      return isReference(type) && !type.rvalue;
    }
    default:
      return false;
  }
}

/** What `auto` stands for in the variable's declaration. */
export function deducedType(body: Body, variable: Variable): Type {
  const { decl } = variable;
  if (variable.storage === 'return') {
    const returned = body.nodes.flatMap((node) =>
      node.kind === 'return' && node.value && !body.lambdaAround(node) ? [body.typeOf(node.value)] : [],
    );
    return returned.find(({ kind }) => kind !== 'null' && kind !== 'unknown') ?? (returned.length > 0 ? UNKNOWN : VOID);
  }
  const parent = body.parentOf(decl);
  if (parent?.kind === 'range-for' && parent.variable === decl) {
    const { range } = parent;
    return range.kind === 'list' && range.items[0]
      ? body.typeOf(range.items[0])
      : elementType(body, body.typeOf(range));
  }
  if (parent?.kind === 'lambda' && parent.parameters.includes(decl))
    return lambdaParameterType(body, parent, parent.parameters.indexOf(decl));
  if (parent?.kind === 'variable')
    return bindingType(body.variableOf(parent)!.valueType, parent.bindings!.indexOf(decl));
  const value = decl.init?.args.length === 1 ? body.typeOf(decl.init.args[0]!) : UNKNOWN;
  if (decl.type.kind === 'reference') return value;
  return value.kind === 'container' && value.shape === 'array' ? pointerTo(value.element) : { ...value, const: false };
}

function elementType(body: Body, range: Type): Type {
  if (range.kind !== 'class') return range.kind === 'library' ? elementOfText(range) : pointeeOf(range);
  const begin = body.program.lookup.member(range.cls, { text: 'begin', start: 0, end: 0 }, body.unit)[0];
  const iterator = begin?.kind === 'function' ? withoutReference(resultType(begin, range)) : UNKNOWN;
  return operatorType(body, iterator, '*', []) ?? pointeeOf(iterator);
}

function bindingType(whole: Type, index: number): Type {
  if (whole.kind === 'pair') return partTypesOf(whole)[index] ?? UNKNOWN;
  const field = whole.kind === 'class' ? whole.cls.fields[index] : undefined;
  return field ? substitute(field.valueType, bindingsFor(whole, field.owner!)) : UNKNOWN;
}

function nameType(body: Body, expr: ExprOf<'name'>): Type {
  const [entity] = body.entitiesOf(expr);
  if (entity?.kind === 'variable')
    return entity.owner && body.owner ? asMemberOf(entity, body.owner.type) : entity.valueType;
  if (entity) return entity.kind === 'function' ? CALLABLE : entity.kind === 'enumerator' ? INT : UNKNOWN;
  return STANDARD_STREAMS.has(lastPart(expr.name).text) ? { kind: 'library', name: 'ostream', args: [] } : UNKNOWN;
}

function memberType(body: Body, expr: ExprOf<'member'>): Type {
  const object = objectTypeOf(body, expr);
  if (object.kind === 'pair') return lastPart(expr.name).text === 'first' ? object.first : object.second;
  const variable = body.variableOf(expr);
  return variable ? asMemberOf(variable, object) : UNKNOWN;
}

function asMemberOf(member: Variable, object: Type): Type {
  return member.owner?.templateParameters.length
    ? substitute(member.valueType, bindingsFor(object, member.owner))
    : member.valueType;
}

function resultType(fn: Fn, object: Type): Type {
  return fn.owner?.templateParameters.length
    ? substitute(fn.result.type, bindingsFor(object, fn.owner))
    : fn.result.type;
}

function operatorType(body: Body, object: Type, symbol: string, args: readonly Expr[]): Type | undefined {
  const operator = memberOperator(body, object, symbol, args);
  return operator && withoutReference(resultType(operator, object));
}

/** The declared result, so a reference stays one. */
function callType(body: Body, call: ExprOf<'call'>): Type {
  const target = body.callOf(call);
  switch (target.kind) {
    case 'function': {
      const object = target.receiver ? objectTypeOf(body, target.receiver) : (body.owner?.type ?? UNKNOWN);
      return substitute(resultType(target.fn, object), templateArguments(body, call, target.fn));
    }
    case 'construct':
      return target.type;
    case 'library':
      return libraryCallType(body, call, target);
    case 'method':
      return libraryMethodType(target.type, target.name);
    default:
      return UNKNOWN;
  }
}

/** What a call makes of the function's own template parameters. */
export function templateArguments(body: Body, call: ExprOf<'call'>, fn: Fn): ReadonlyMap<string, Type> {
  const names = fn.declarations[0]!.decl.templateParameters;
  if (names.length === 0) return NO_BINDINGS;
  const bindings = new Map<string, Type>();
  const match = (wanted: Type, given: Type): void => {
    if (wanted.kind === 'parameter' && names.includes(wanted.name)) bindings.set(wanted.name, given);
    else if (wanted.kind === 'class' && given.kind === 'class')
      wanted.args.forEach((arg, index) => match(arg, given.args[index] ?? UNKNOWN));
    else if (wanted.kind === given.kind && (wanted.kind === 'pointer' || wanted.kind === 'container'))
      match(pointeeOf(wanted), pointeeOf(given));
  };
  call.args.forEach((arg, index) => match(fn.parameters[index]?.valueType ?? UNKNOWN, body.typeOf(arg)));
  const written =
    call.callee.kind === 'name' || call.callee.kind === 'member' ? lastPart(call.callee.name).args : undefined;
  written?.slice(0, names.length).forEach((ref, index) => bindings.set(names[index]!, body.resolve(ref, call)));
  return bindings;
}

function binaryType(body: Body, { op, left, right }: ExprOf<'binary'>): Type {
  if (TRUTH_OPERATORS.has(op)) return BOOL;
  if (op === ',') return body.typeOf(right);
  const first = body.typeOf(left);
  if (first.kind === 'class') return operatorType(body, first, op, [right]) ?? UNKNOWN;
  // A range adaptor may yield anything.
  if (first.kind === 'container' && op === '|') return UNKNOWN;
  if (first.kind === 'container' && first.shape === 'array') return pointerTo(first.element);
  const second = body.typeOf(right);
  if (op === '-' && first.kind === second.kind && (first.kind === 'pointer' || first.kind === 'iterator')) return INT;
  return op === '+' && (first.kind === 'builtin' || (second.kind === 'library' && first.kind === 'pointer'))
    ? second
    : first;
}
