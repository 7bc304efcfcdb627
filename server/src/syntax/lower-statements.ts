/** Lowers statements. */
import { spanOf } from '../source/span';
import type { Branch, Case, Condition, Expr, Handler, Stmt, StmtOf } from './ast';
import { field, firstText, operands, type Cst } from './cst';
import { isElision, lowerLocalDeclarations } from './lower-declarations';
import { lowerExpression } from './lower-expressions';
import { simpleName } from './lower-types';
import { lowerParameters, lowerVariable } from './lower-variables';

export function lowerBlock(node: Cst): StmtOf<'block'> {
  const body = node.type === 'compound_statement' ? statementsIn(node.children) : [lowerStatement(node)];
  return { kind: 'block', body, start: node.start, end: node.end };
}

function statementsIn(nodes: readonly Cst[]): Stmt[] {
  return nodes.filter((node) => /^[a-zE]/.test(node.type)).map(lowerStatement);
}

export function lowerStatement(node: Cst | undefined): Stmt {
  if (!node) return { kind: 'empty', start: 0, end: 0 };
  const { start, end } = node;
  const optional = (child: Cst | undefined): Expr | undefined => child && lowerExpression(child);
  const body = (): Stmt => lowerStatement(field(node, 'body'));
  switch (node.type) {
    case 'compound_statement':
      return lowerBlock(node);
    case 'expression_statement': {
      const expr = optional(operands(node)[0]);
      return expr ? { kind: 'expression', expr, start, end } : { kind: 'empty', start, end };
    }
    case 'if_statement':
      return lowerIf(node);
    case 'while_statement':
    case 'do_statement':
    case 'for_statement': {
      const style = firstText(node) as 'for' | 'while' | 'do';
      const first = field(node, 'initializer');
      const test = field(node, 'condition');
      const step = optional(field(node, 'update'));
      return {
        kind: 'loop',
        style,
        init: first && asStatement(first),
        condition: test && lowerCondition(test),
        step,
        body: body(),
        start,
        end,
      };
    }
    case 'for_range_loop': {
      const variable = lowerVariable(node, field(node, 'declarator'), 'public');
      const loop: Stmt = {
        kind: 'range-for',
        variable,
        range: lowerExpression(field(node, 'right')),
        body: body(),
        start,
        end,
      };
      const first = field(node, 'initializer');
      return first ? { kind: 'block', body: [lowerStatement(first), loop], start, end } : loop;
    }
    case 'switch_statement':
      return {
        kind: 'switch',
        condition: lowerCondition(field(node, 'condition')),
        cases: lowerCases(node),
        start,
        end,
      };
    case 'return_statement':
    case 'co_return_statement':
      return { kind: 'return', value: optional(operands(node)[1]), start, end };
    case 'throw_statement':
      return { kind: 'throw', value: optional(operands(node)[1]), start, end };
    case 'break_statement':
      return { kind: 'break', start, end };
    case 'continue_statement':
      return { kind: 'continue', start, end };
    case 'goto_statement':
      return { kind: 'goto', label: field(node, 'label')?.text ?? '', start, end };
    case 'labeled_statement':
      return { kind: 'label', label: firstText(node), body: lowerStatement(operands(node)[1]), start, end };
    case 'try_statement': {
      const handlers = node.children.filter((child) => child.type === 'catch_clause').map(lowerHandler);
      return { kind: 'try', body: body(), handlers, start, end };
    }
    case 'init_statement':
    case 'attributed_statement':
      return lowerStatement(node.children.at(-1));
    case 'case_statement':
    case 'co_yield_statement':
    case 'ERROR':
      return { kind: 'expression', expr: { kind: 'elided', start, end }, start, end };
    default:
      if (isElision(node)) return { kind: 'expression', expr: { kind: 'elided', start, end }, start, end };
      return { kind: 'declaration', declarations: lowerLocalDeclarations(node), start, end };
  }
}

function asStatement(node: Cst): Stmt {
  if (node.type === 'declaration') return lowerStatement(node);
  return { kind: 'expression', expr: lowerExpression(node), start: node.start, end: node.end };
}

function lowerCondition(node: Cst | undefined): Condition {
  if (node?.type === 'parenthesized_expression') return { setup: [], test: lowerExpression(operands(node)[0]) };
  if (node?.type !== 'condition_clause') return { setup: [], test: lowerExpression(node) };
  const first = field(node, 'initializer');
  const value = field(node, 'value');
  const setup = first ? [lowerStatement(first)] : [];
  if (value?.type !== 'declaration') return { setup, test: lowerExpression(value) };
  const variable = lowerVariable(value, field(value, 'declarator'), 'public');
  return {
    setup: [...setup, { kind: 'declaration', declarations: [variable], ...spanOf(value) }],
    test: { kind: 'name', name: simpleName(variable.name, variable.nameSpan), ...variable.nameSpan },
  };
}

function lowerIf(node: Cst): Stmt {
  const branches: Branch[] = [];
  let rest: Cst | undefined = node;
  while (rest?.type === 'if_statement') {
    const body = lowerStatement(field(rest, 'consequence'));
    const { setup, test } = lowerCondition(field(rest, 'condition'));
    branches.push({ setup, test, body, start: rest.start, end: body.end });
    rest = field(rest, 'alternative')?.children.at(-1);
  }
  return { kind: 'if', branches, otherwise: rest && lowerStatement(rest), start: node.start, end: node.end };
}

function lowerCases(node: Cst): Case[] {
  const cases: (Case & { body: Stmt[] })[] = [];
  for (const child of operands(field(node, 'body') ?? node)) {
    if (child.type !== 'case_statement') {
      cases.at(-1)?.body.push(lowerStatement(child));
      continue;
    }
    const value = field(child, 'value');
    const body = statementsIn(child.children.slice(child.children.findIndex((each) => each.type === ':') + 1));
    cases.push({ value: value && lowerExpression(value), body, start: child.start, end: child.end });
  }
  return cases;
}

function lowerHandler(node: Cst): Handler {
  return { parameter: lowerParameters(field(node, 'parameters'))[0], body: lowerStatement(field(node, 'body')) };
}
