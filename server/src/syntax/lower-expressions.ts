/** Lowers expressions. */
import { spanOf } from '../source/span';
import { lastPart, type Capture, type Expr, type Initializer, type TypeRef } from './ast';
import { childOfType, field, firstText, operands, type Cst } from './cst';
import { lowerBlock } from './lower-statements';
import { lowerDescriptor, lowerName, lowerTypeSpecifier, simpleName } from './lower-types';
import { inferredVariable, lowerParameters } from './lower-variables';
import { ARRAY_OPERAND, ELIDED, EMPTY_BRACES } from './repair-context';

const WORD_OPERATORS: Readonly<Record<string, string>> = { and: '&&', or: '||', not: '!', not_eq: '!=' };
const CASTS = new Set(['static_cast', 'dynamic_cast', 'reinterpret_cast', 'const_cast']);
/** Longer chains of operators are regrouped as balanced trees, so that no later walk recurses deeply. */
const MAX_CHAIN = 64;

export function lowerExpression(node: Cst | undefined): Expr {
  if (!node) return { kind: 'elided', start: 0, end: 0 };
  const { start, end } = node;
  const part = (name: string): Expr => lowerExpression(field(node, name));
  switch (node.type) {
    case 'identifier':
    case 'type_identifier':
      if (node.text === ELIDED) return { kind: 'elided', start, end };
      if (node.text === EMPTY_BRACES) return { kind: 'list', items: [], start, end };
      return { kind: 'name', name: simpleName(node.text, node), start, end };
    case 'qualified_identifier':
    case 'template_function':
    case 'template_type':
      return { kind: 'name', name: lowerName(node), start, end };
    case 'this':
    case 'null':
      return { kind: node.type, start, end };
    case 'true':
    case 'false':
    case 'number_literal':
    case 'char_literal':
    case 'user_defined_literal':
      return { kind: 'literal', value: literalValue(node), string: false, start, end };
    case 'string_literal':
    case 'concatenated_string':
      return { kind: 'literal', value: undefined, string: true, start, end };
    case 'parenthesized_expression': {
      const inner = lowerExpression(operands(node)[0]);
      inner.outer = { start, end };
      return inner;
    }
    case 'field_expression': {
      const name = lowerName(field(node, 'field') ?? node);
      return { kind: 'member', object: part('argument'), arrow: operatorOf(node) === '->', name, start, end };
    }
    case 'subscript_expression': {
      const index = lowerExpression(operands(field(node, 'indices') ?? node)[0]);
      return { kind: 'index', object: part('argument'), index, start, end };
    }
    case 'call_expression':
      return lowerCall(node);
    case 'compound_literal_expression': {
      const type = field(node, 'type')!;
      const lowered = type.type === 'type_descriptor' ? lowerDescriptor(type) : lowerTypeSpecifier(type);
      return { kind: 'construct', type: lowered, init: lowerInitializer(field(node, 'value') ?? node), start, end };
    }
    case 'initializer_list':
      return { kind: 'list', items: operands(node).map(lowerExpression), start, end };
    case 'initializer_pair':
      return {
        kind: 'designated',
        field: lastPart(lowerName(node.children[0]!)).text,
        value: part('value'),
        start,
        end,
      };
    case 'pointer_expression':
    case 'unary_expression':
      return { kind: 'unary', op: operatorOf(node), operand: part('argument'), start, end };
    case 'update_expression': {
      const prefix = node.children[0]!.field === 'operator';
      return { kind: 'update', op: operatorOf(node), prefix, operand: part('argument'), start, end };
    }
    case 'binary_expression':
    case 'comma_expression':
      return lowerChain(node);
    case 'assignment_expression':
      return { kind: 'assign', op: operatorOf(node), target: part('left'), value: part('right'), start, end };
    case 'conditional_expression':
      if (!field(node, 'consequence')) break;
      return {
        kind: 'conditional',
        test: part('condition'),
        whenTrue: part('consequence'),
        whenFalse: part('alternative'),
        start,
        end,
      };
    case 'cast_expression':
      return {
        kind: 'cast',
        style: 'c',
        type: lowerDescriptor(field(node, 'type')),
        operand: part('value'),
        start,
        end,
      };
    case 'new_expression':
      return lowerNew(node);
    case 'delete_expression': {
      const written = lowerExpression(node.children.at(-1));
      const operand = written.kind === 'unary' && written.op === ARRAY_OPERAND ? written.operand : written;
      return { kind: 'delete', array: !!childOfType(node, '['), operand, start, end };
    }
    case 'lambda_expression':
      return lowerLambda(node);
    case 'sizeof_expression': {
      const type = field(node, 'type');
      return {
        kind: 'sizeof',
        operand: type ? undefined : part('value'),
        type: type && lowerDescriptor(type),
        start,
        end,
      };
    }
    case 'ERROR':
    case 'compound_statement':
      return { kind: 'elided', start, end };
  }
  const inner = operands(node).filter((child) => /_expression$|identifier$/.test(child.type));
  return { kind: 'other', operands: inner.map(lowerExpression), start, end };
}

/** Lowers `(a, b)` or `{a, b}`. */
export function lowerInitializer(node: Cst): Initializer {
  const style = node.type === 'argument_list' ? 'parens' : 'braces';
  return { style, args: operands(node).map(lowerExpression), start: node.start, end: node.end };
}

export function literalValue(node: Cst): number | undefined {
  const text = firstText(node);
  if (text === 'true' || text === 'false') return Number(text === 'true');
  if (node.type === 'char_literal') return /^'[^\\]'$/.test(text) ? text.charCodeAt(1) : undefined;
  const digits = /^(-?(?:0[xX][\da-fA-F]+|0|[1-9]\d*))[uUlL]*$/.exec(text.replace(/[' ]/g, ''));
  const value = Number(digits?.[1]);
  return Number.isSafeInteger(value) ? value : undefined;
}

function operatorOf(node: Cst): string {
  const text = field(node, 'operator')?.text ?? ',';
  return WORD_OPERATORS[text] ?? text;
}

function lowerChain(node: Cst): Expr {
  const side = node.type === 'comma_expression' ? 'right' : 'left';
  const links: Cst[] = [];
  for (let link: Cst | undefined = node; link?.type === node.type; link = field(link, side)) links.push(link);
  const op = operatorOf(node);
  if (links.length <= MAX_CHAIN) {
    const [left, right] = [lowerExpression(field(node, 'left')), lowerExpression(field(node, 'right'))];
    return { kind: 'binary', op, left, right, start: node.start, end: node.end };
  }
  const items = [...links.map((link) => field(link, side === 'left' ? 'right' : 'left')), field(links.at(-1)!, side)];
  const lowered = (side === 'left' ? items.reverse() : items).map(lowerExpression);
  const uniform = links.every((link) => operatorOf(link) === op) && op !== '-';
  return uniform ? balanced(lowered, op) : { kind: 'other', operands: lowered, start: node.start, end: node.end };
}

function balanced(items: readonly Expr[], op: string): Expr {
  if (items.length === 1) return items[0]!;
  const left = balanced(items.slice(0, items.length >> 1), op);
  const right = balanced(items.slice(items.length >> 1), op);
  return { kind: 'binary', op, left, right, start: left.start, end: right.end };
}

function lowerCall(node: Cst): Expr {
  const { start, end } = node;
  const target = field(node, 'function')!;
  const init = lowerInitializer(field(node, 'arguments') ?? node);
  if (target.type === 'primitive_type')
    return { kind: 'construct', type: lowerTypeSpecifier(target), init, start, end };
  const callee = lowerExpression(target);
  const part = callee.kind === 'name' ? callee.name.parts[0]! : undefined;
  if (part && CASTS.has(part.text) && part.args?.[0] && init.args[0]) {
    return { kind: 'cast', style: part.text, type: part.args[0], operand: init.args[0], start, end };
  }
  return { kind: 'call', callee, args: init.args, parens: spanOf(init), start, end };
}

function lowerNew(node: Cst): Expr {
  const where = field(node, 'placement');
  const placement = where ? lowerInitializer(where).args : [];
  const nothrow = placement.some((arg) => arg.kind === 'name' && lastPart(arg.name).text === 'nothrow');
  const declarator = field(node, 'declarator');
  const args = field(node, 'arguments');
  let type = lowerTypeSpecifier(field(node, 'type') ?? node);
  const inner = declarator && childOfType(declarator, 'new_declarator');
  if (inner) type = { kind: 'array', to: type, size: undefined, start: inner.start, end: inner.end };
  return {
    kind: 'new',
    type,
    length: declarator && lowerExpression(field(declarator, 'length')),
    init: args && lowerInitializer(args),
    placement: nothrow ? [] : placement,
    nothrow,
    start: node.start,
    end: node.end,
  };
}

function lowerLambda(node: Cst): Expr {
  const list = field(node, 'captures')!;
  const declarator = field(node, 'declarator');
  const trailing = declarator && childOfType(declarator, 'trailing_return_type');
  const fallback = childOfType(list, 'lambda_default_capture');
  const returnType: TypeRef | undefined = trailing && lowerDescriptor(trailing.children[1]);
  return {
    kind: 'lambda',
    captureList: spanOf(list),
    captureDefault: fallback && (firstText(fallback) as '=' | '&'),
    captures: list.children.flatMap((child, index) => lowerCapture(child, list.children[index - 1])),
    parameters: lowerParameters(declarator && field(declarator, 'parameters')),
    returnType,
    body: lowerBlock(field(node, 'body') ?? node),
    start: node.start,
    end: node.end,
  };
}

function lowerCapture(node: Cst, before: Cst | undefined): Capture[] {
  const { end } = node;
  if (node.type === 'lambda_capture_initializer') {
    const name = field(node, 'left')!;
    const value = lowerExpression(field(node, 'right'));
    const byReference = firstText(node) === '&';
    const variable = inferredVariable(name, byReference, value);
    return [{ name: name.text, byReference, value, variable, start: node.start, end }];
  }
  if (node.type !== 'identifier' && node.type !== 'this') return [];
  const marked = before?.type === '&' || before?.type === '*';
  const name = before?.type === '*' ? '*this' : firstText(node);
  const start = marked ? before.start : node.start;
  return [{ name, byReference: before?.type === '&', value: lowerExpression(node), variable: undefined, start, end }];
}
