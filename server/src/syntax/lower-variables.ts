/** Lowers variables and parameters, and rereads `T a(b);`, which the grammar takes for a function. */
import { spanOf, type Span } from '../source/span';
import { lastPart, type Access, type Expr, type Initializer, type TypeRef, type VariableDecl } from './ast';
import { field, hasAttribute, hasKeyword, operands, type Cst } from './cst';
import { lowerExpression, lowerInitializer } from './lower-expressions';
import { lowerDeclarator, lowerName, lowerSpecifiers } from './lower-types';

/** Lowers one declarator of `declaration`. `parens` is the argument list that the grammar took for parameters. */
export function lowerVariable(
  declaration: Cst,
  declarator: Cst | undefined,
  access: Access,
  parens?: Initializer,
): VariableDecl {
  const { type, core, signature } = lowerDeclarator(declarator, lowerSpecifiers(declaration));
  const binds = core?.type === 'structured_binding_declarator';
  const name = core && !binds ? lowerName(core) : undefined;
  const init = parens ?? initializerOf(declaration, declarator);
  const firstDeclarator = declaration.children.findIndex((child) => child.field === 'declarator' || child.type === '=');
  const specifiers = {
    start: (declaration.children[declaration.type === 'for_range_loop' ? 2 : 0] ?? declaration).start,
    end: (declaration.children[firstDeclarator - 1] ?? declaration).end,
  };
  const own = (declarator?.type === 'init_declarator' ? declarator.children[0] : declarator) ?? {
    start: specifiers.end,
    end: specifiers.end,
  };
  return {
    kind: 'variable',
    name: name ? lastPart(name).text : '',
    nameSpan: spanOf(name ? lastPart(name) : (core ?? declaration)),
    qualifier: name && name.parts.length > 1 ? { ...name, parts: name.parts.slice(0, -1) } : undefined,
    type: signature && !parens ? { kind: 'function', ...spanOf(signature) } : type,
    init,
    bindings: binds ? operands(core).map((each) => inferredVariable(each, false)) : undefined,
    static: hasKeyword(declaration, 'static') || hasKeyword(declaration, 'thread_local'),
    extern: hasKeyword(declaration, 'extern'),
    lifetimeBound: hasAttribute(declaration, 'lifetimebound'),
    access,
    specifiers,
    declarator: { start: own.start, end: parens && core ? core.end : own.end },
    statement: declaration.type === 'for_range_loop' ? { start: specifiers.start, end: own.end } : spanOf(declaration),
    start: own.start,
    end: init?.end ?? own.end,
  };
}

/** A variable whose type is that of its value: a structured binding or a lambda's `x = …`. */
export function inferredVariable(name: Cst, byReference: boolean, value?: Expr): VariableDecl {
  const span: Span = spanOf(name);
  const auto: TypeRef = { kind: 'auto', ...span };
  return {
    kind: 'variable',
    name: name.text,
    nameSpan: span,
    qualifier: undefined,
    type: byReference ? { kind: 'reference', to: auto, rvalue: false, ...span } : auto,
    init: value && { style: 'equals', args: [value], ...spanOf(value) },
    bindings: undefined,
    static: false,
    extern: false,
    lifetimeBound: false,
    access: 'public',
    specifiers: { start: span.start, end: span.start },
    declarator: span,
    statement: span,
    start: span.start,
    end: value?.end ?? span.end,
  };
}

export function lowerParameters(list: Cst | undefined): VariableDecl[] {
  const parameters = (list ? operands(list) : []).map((each) =>
    lowerVariable(each, field(each, 'declarator'), 'public'),
  );
  const [only] = parameters;
  return parameters.length === 1 && only!.type.kind === 'builtin' && only!.type.text === 'void' ? [] : parameters;
}

function initializerOf(declaration: Cst, declarator: Cst | undefined): Initializer | undefined {
  const siblings = declarator?.type === 'init_declarator' ? declarator.children : declaration.children;
  const from = declarator?.type === 'init_declarator' ? 0 : declarator ? siblings.indexOf(declarator) : 0;
  let equals: Cst | undefined;
  for (let index = from + 1; index < siblings.length && siblings[index]!.type !== ','; index++) {
    const node = siblings[index]!;
    if (node.type === '=') equals = node;
    if (node.field !== 'value' && node.field !== 'default_value') continue;
    const start = (equals ?? node).start;
    if (equals && equals.start === equals.end && node.type === 'parenthesized_expression')
      return { ...lowerInitializer(node), style: 'parens' };
    if (node.type === 'initializer_list' || node.type === 'argument_list') return { ...lowerInitializer(node), start };
    return { style: 'equals', args: [lowerExpression(node)], start, end: node.end };
  }
  return undefined;
}

/** The parameter list as arguments, if every parameter can be read as an expression. */
export function asArguments(list: Cst | undefined): Initializer | undefined {
  if (!list) return undefined;
  const args = operands(list).map(asExpression);
  if (!args.every((arg) => arg !== undefined)) return undefined;
  return { style: 'parens', args, start: list.start, end: list.end };
}

function asExpression(parameter: Cst): Expr | undefined {
  const type = parameter.children[0];
  if (type?.field !== 'type' || !/identifier$|^template_type$/.test(type.type)) return undefined;
  return applyDeclarator(lowerExpression(type), field(parameter, 'declarator'));
}

function applyDeclarator(base: Expr, node: Cst | undefined): Expr | undefined {
  if (!node) return base;
  const span = { start: base.start, end: node.end };
  const inner = operands(node)[0];
  switch (node.type) {
    case 'abstract_function_declarator': {
      const callee = applyDeclarator(base, field(node, 'declarator'));
      const init = asArguments(field(node, 'parameters'));
      return callee && init && { kind: 'call', callee, args: init.args, parens: spanOf(init), ...span };
    }
    case 'abstract_array_declarator':
    case 'array_declarator': {
      const object = applyDeclarator(base, field(node, 'declarator'));
      return object && { kind: 'index', object, index: lowerExpression(field(node, 'size')), ...span };
    }
    case 'pointer_declarator':
    case 'reference_declarator':
      return inner?.type === 'identifier'
        ? { kind: 'other', operands: [base, lowerExpression(inner)], ...span }
        : undefined;
    case 'parenthesized_declarator': {
      const operand = inner?.children[1] ?? inner;
      if (operand?.type !== 'identifier') return undefined;
      const name = lowerExpression(operand);
      const arg: Expr =
        operand === inner ? name : { kind: 'unary', op: inner!.children[0]!.text, operand: name, ...spanOf(inner!) };
      return { kind: 'call', callee: base, args: [arg], parens: spanOf(node), ...span };
    }
    default:
      return undefined;
  }
}
