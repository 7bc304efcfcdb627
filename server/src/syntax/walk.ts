/** Walks the nodes inside a function. */
import type { Condition, Expr, MemberInit, Stmt, VariableDecl } from './ast';

export type Node = Expr | Stmt | VariableDecl | MemberInit;

const STATEMENT_KINDS: ReadonlySet<string> = new Set(
  'block expression declaration if loop range-for switch return throw break continue empty goto label try'.split(' '),
);

const NONE: readonly Node[] = [];

export function isStatement(node: Node): node is Stmt {
  return STATEMENT_KINDS.has(node.kind);
}

export function isExpression(node: Node): node is Expr {
  return node.kind !== 'variable' && node.kind !== 'member-init' && !isStatement(node);
}

/** Visits `root` and all below it, parents first. Returning `false` skips a node's children. */
export function walk(root: Node, visit: (node: Node) => boolean | void): void {
  if (visit(root) !== false) for (const child of childrenOf(root)) walk(child, visit);
}

export function someNode(root: Node, test: (node: Node) => boolean): boolean {
  return test(root) || childrenOf(root).some((child) => someNode(child, test));
}

/** The children in the order in which they run. */
export function childrenOf(node: Node): readonly Node[] {
  switch (node.kind) {
    case 'member':
      return [node.object];
    case 'index':
      return [node.object, node.index];
    case 'call':
      return [node.callee, ...node.args];
    case 'construct':
    case 'member-init':
      return node.init.args;
    case 'variable':
      return node.bindings ? [...(node.init?.args ?? NONE), ...node.bindings] : (node.init?.args ?? NONE);
    case 'list':
      return node.items;
    case 'unary':
    case 'update':
    case 'cast':
    case 'delete':
    case 'sizeof':
      return node.operand ? [node.operand] : NONE;
    case 'binary':
      return [node.left, node.right];
    case 'assign':
      return [node.value, node.target];
    case 'conditional':
      return [node.test, node.whenTrue, node.whenFalse];
    case 'new':
      return present(...node.placement, node.length, ...(node.init?.args ?? []));
    case 'lambda':
      return [...node.captures.map((capture) => capture.variable ?? capture.value), ...node.parameters, node.body];
    case 'other':
      return node.operands;
    case 'block':
      return node.body;
    case 'expression':
      return [node.expr];
    case 'declaration':
      return node.declarations.filter((declaration) => declaration.kind === 'variable');
    case 'if':
      return [...node.branches.flatMap((branch) => [...partsOf(branch), branch.body]), ...present(node.otherwise)];
    case 'loop':
      return node.style === 'do'
        ? [node.body, ...partsOf(node.condition)]
        : present(node.init, ...partsOf(node.condition), node.body, node.step);
    case 'range-for':
      return [node.range, node.variable, node.body];
    case 'switch':
      return [...partsOf(node.condition), ...node.cases.flatMap((each) => [...present(each.value), ...each.body])];
    case 'designated':
    case 'return':
    case 'throw':
      return node.value ? [node.value] : NONE;
    case 'label':
      return [node.body];
    case 'try':
      return [node.body, ...node.handlers.flatMap((handler) => present(handler.parameter, handler.body))];
    default:
      return NONE;
  }
}

function partsOf(condition: Condition | undefined): Node[] {
  return condition ? [...condition.setup, condition.test] : [];
}

function present(...nodes: (Node | undefined)[]): Node[] {
  return nodes.filter((node) => node !== undefined);
}
