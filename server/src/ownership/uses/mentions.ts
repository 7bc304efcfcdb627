/** What the code around a mention of a pointer or a function does with it. */
import { onlyLooks, pointerMethodDoes, type PointerAction } from '../../library/methods';
import type { Body } from '../../model/body';
import { movedOperand } from '../../model/calls';
import type { Fn, Variable } from '../../model/entities';
import type { Program } from '../../model/program';
import { isPointer } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';

export function isNull(expr: Expr): boolean {
  if (expr.kind === 'assign') return expr.op === '=' && isNull(expr.value);
  if (expr.kind === 'cast') return isNull(expr.operand);
  return expr.kind === 'null' || (expr.kind === 'literal' && expr.value === 0);
}

export function isDeleteThis(node: Node): boolean {
  return node.kind === 'delete' && node.operand.kind === 'this';
}

/** The pointer under casts, `std::move` and `get()`. */
export function bare(body: Body, expr: Expr): Expr {
  const inner = expr.kind === 'cast' ? expr.operand : (movedOperand(body, expr) ?? smartReceiver(body, expr, 'get'));
  return inner ? bare(body, inner) : expr;
}

/** The `p` of `p.get()` or `p.reset()`. */
export function smartReceiver(body: Body, node: Node, action: PointerAction): Expr | undefined {
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  return target?.kind === 'method' && pointerMethodDoes(target.name, action) && isPointer(target.type)
    ? target.receiver.object
    : undefined;
}

/** The call of a method on this expression, written with a dot. */
export function methodCallOn(body: Body, node: Node): { call: ExprOf<'call'>; name: string } | undefined {
  const member = body.parentOf(node);
  const call = member?.kind === 'member' && !member.arrow ? body.parentOf(member) : undefined;
  return call?.kind === 'call' && call.callee === member && member.kind === 'member'
    ? { call, name: member.name.parts.at(-1)!.text }
    : undefined;
}

/** The plain assignment that has this node on its left. */
export function assignmentTo(body: Body, node: Node): ExprOf<'assign'> | undefined {
  const parent = body.parentOf(node);
  return parent?.kind === 'assign' && parent.op === '=' && parent.target === node ? parent : undefined;
}

/** `p->x`, `*p` or `p[i]`. */
export function isFollowed(body: Body, node: Node): boolean {
  const parent = body.parentOf(node);
  if (parent?.kind === 'member') return parent.arrow;
  return parent?.kind === 'index' ? parent.object === node : parent?.kind === 'unary' && parent.op === '*';
}

export function isNullTest(body: Body, node: Node): boolean {
  const parent = body.parentOf(node);
  switch (parent?.kind) {
    case 'if':
    case 'loop':
      return true;
    case 'conditional':
      return parent.test === node;
    case 'unary':
      return parent.op === '!';
    case 'binary':
      if (parent.op === '&&' || parent.op === '||') return true;
      return (parent.op === '==' || parent.op === '!=') && (isNull(parent.left) || isNull(parent.right));
    default:
      return false;
  }
}

/** `if (p)` or `if (p != nullptr)`, and nothing else. */
export function testsForNull(body: Body, { branches }: Node & { kind: 'if' }, pointer: Variable): boolean {
  return branches.every(({ test }) => {
    const sides = test.kind === 'binary' && test.op === '!=' ? [test.left, test.right] : [test];
    return sides.every((side) => isNull(side) || body.variableOf(side) === pointer);
  });
}

/** The arguments of a call, or of the initialiser of a declaration or a temporary. */
export function argumentsAt(site: Node): readonly Expr[] {
  if (site.kind === 'call') return site.args;
  return 'init' in site && site.init && 'args' in site.init ? site.init.args : [];
}

export function names(body: Body, root: Node, variable: Variable): boolean {
  return someNode(root, (node) => node.kind !== 'variable' && body.variableOf(node) === variable);
}

/** Whether evaluating it twice, or not at all, changes nothing. */
export function isPure(body: Body, expr: Expr): boolean {
  return !someNode(expr, (node) => {
    if (node.kind !== 'call') return /^(?:assign|update|new|delete|elided|lambda)$/.test(node.kind);
    const target = body.callOf(node);
    return target.kind !== 'method' || !onlyLooks(target.name);
  });
}

/** Whether the expression names something that the code around it may not change. */
export function isReadOnly(body: Body, expr: Expr): boolean {
  if (body.typeOf(expr).const) return true;
  const constThis = body.decl.kind === 'function' && body.decl.const;
  if (expr.kind === 'name') return constThis && body.variableOf(expr)?.storage === 'field';
  if (expr.kind !== 'member' && expr.kind !== 'index') return false;
  if (expr.object.kind === 'this') return constThis;
  const object = body.typeOf(expr.object);
  return object.kind === 'pointer' ? !!object.to.const : isReadOnly(body, expr.object);
}

/** Whether the function is handed to other code to call, which then dictates its signature. */
export function isCallback(program: Program, fn: Fn): boolean {
  if (fn.name === 'operator()') return true;
  return program.bodiesMentioning(fn.name, fn.site.context.unit).some((body) =>
    body.nodesNamed(fn.name).some((node) => {
      const parent = body.parentOf(node);
      return body.entitiesOf(node).includes(fn) && !(parent?.kind === 'call' && parent.callee === node);
    }),
  );
}
