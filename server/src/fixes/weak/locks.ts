/** Reads a weak link through `lock()`: once, into a local, where the code tests it and then uses it. */
import { addAround } from '../../edit/statements';
import { functionDoes } from '../../library/functions';
import { pointerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import type { Fn, Variable } from '../../model/entities';
import { slotOf } from '../../ownership/uses/slots';
import { contains, type Span } from '../../source/span';
import type { Expr, Stmt } from '../../syntax/ast';
import { KEYWORDS } from '../../syntax/keywords';
import { childrenOf, isExpression, someNode, walk, type Node } from '../../syntax/walk';
import { freeName } from './spelling';
import type { Read, Weakening } from './weakening';

export function lockReads(weakening: Weakening): void {
  // Inner links go first, since the text of `a->parent->parent` is built from that of `a->parent`.
  const length = ({ body, expr }: Read): number => body.text(expr).length;
  const waiting = new Set(weakening.reads.toSorted((a, b) => length(a) - length(b) || a.expr.start - b.expr.start));
  for (const read of waiting) if (!lockOnce(weakening, read, waiting)) lockInPlace(weakening, read);
}

function lockInPlace({ plan }: Weakening, { body, expr, test }: Read): void {
  const { unit } = body;
  const operand = expr.outer ?? expr;
  const bare = expr.kind === 'unary' && !expr.outer;
  const [open, close] = bare ? ['(', ')'] : ['', ''];
  if (!test) return plan.wrap(unit, operand, open, `${close}.lock()`);
  if (test.node !== expr) {
    plan.replace(unit, { start: test.node.start, end: Math.max(test.node.start, operand.start) }, '');
    plan.replace(unit, { start: operand.end, end: Math.max(operand.end, test.node.end) }, '');
  }
  plan.wrap(unit, operand, (test.ifNull ? '' : '!') + open, `${close}.expired()`);
}

function lockOnce(weakening: Weakening, read: Read, waiting: Set<Read>): boolean {
  const { plan } = weakening;
  const { body, expr, test } = read;
  const statement = body.statementOf(expr);
  if (!test || !statement || !isPlainPath(expr) || isInMacro(body, expr)) return false;
  const guarded = test.ifNull || test.node.outer ? undefined : guardedBy(statement, test.node);
  const block = body.parentOf(statement);
  const hoists =
    block?.kind === 'block' && runsFirst(body, statement, expr) && !body.nodes.some(({ kind }) => kind === 'label');
  const region = guarded ?? (hoists ? { start: statement.start, end: block.end } : undefined);
  if (!region) return false;
  const end = firstChange(body, expr, region);
  const group = [...waiting].filter(
    (other) =>
      other.body === body &&
      other.expr.start > expr.start &&
      contains({ start: region.start, end }, other.expr) &&
      isSamePath(body, other.expr, expr) &&
      !isInMacro(body, other.expr) &&
      body.lambdaAround(other.expr) === body.lambdaAround(expr),
  );
  if (group.every((other) => other.test) || end < expr.end) return false;
  const name = localName(weakening, body);
  const declaration = `auto ${name} = ${plan.textOf(body.unit, expr)}.lock()`;
  if (guarded) plan.overwrite(body.unit, test.node, declaration);
  else addAround(plan, body, statement, { before: `${declaration};` });
  for (const other of guarded ? group : [read, ...group]) {
    plan.overwrite(body.unit, other.expr, name);
    waiting.delete(other);
  }
  return true;
}

function isInMacro({ unit }: Body, expr: Expr): boolean {
  return unit.tree.expansions.some((expansion) => contains(expansion, expr));
}

function isPlainPath(expr: Expr): boolean {
  return expr.kind === 'name' || expr.kind === 'this' || (expr.kind === 'member' && isPlainPath(expr.object));
}

function isSamePath(body: Body, a: Expr, b: Expr): boolean {
  const objectOf = (expr: Expr): Expr | undefined =>
    expr.kind === 'member' && expr.object.kind !== 'this' ? expr.object : undefined;
  const [first, second] = [objectOf(a), objectOf(b)];
  const variable = body.variableOf(a);
  return (
    !!variable &&
    variable === body.variableOf(b) &&
    (first && second ? isSamePath(body, first, second) : first === second)
  );
}

/** The statement that runs if the test holds, where the test is a whole condition and so can declare a variable. */
function guardedBy(statement: Stmt, test: Expr): Stmt | undefined {
  if (statement.kind === 'loop') {
    const whole = statement.style === 'while' && statement.condition?.test === test;
    return whole ? statement.body : undefined;
  }
  return statement.kind === 'if' ? statement.branches.find((branch) => branch.test === test)?.body : undefined;
}

/** Whether reading the link before the statement is as safe as reading it where it stands. */
function runsFirst(body: Body, statement: Stmt, expr: Expr): boolean {
  if (!/^(?:if|return|expression|declaration)$/.test(statement.kind)) return false;
  const ofThis =
    expr.kind === 'name'
      ? body.variableOf(expr)?.storage === 'field'
      : expr.kind === 'member' && expr.object.kind === 'this';
  let node: Node | undefined = statement;
  while (node && node !== expr) node = childrenOf(node)[0];
  return ofThis || node === expr;
}

/** The offset in the region from which the path may name another pointer. */
function firstChange(body: Body, path: Expr, region: Span): number {
  const parts = new Set<Variable | undefined>();
  walk(path, (node) => void parts.add(body.variableOf(node)));
  parts.delete(undefined);
  const offsets = body.nodes
    .filter((node) => contains(region, node) && mayChange(body, node, parts, new Set()))
    .map((node) => {
      const loop = body
        .ancestorsOf(node)
        .findLast((each) => /^(?:loop|range-for)$/.test(each.kind) && contains(region, each));
      return loop ? loop.start : node.end;
    });
  return Math.min(region.end, ...offsets);
}

function mayChange(body: Body, node: Node, parts: ReadonlySet<Variable | undefined>, seen: Set<Fn>): boolean {
  const names = (expr: Expr): boolean => parts.has(slotOf(body, expr));
  if (node.kind === 'assign') {
    const reference = node.target.kind !== 'member' && slotOf(body, node.target)?.type.kind === 'reference';
    return (
      names(node.target) || ((reference || node.target.kind === 'unary') && body.typeOf(node.target).kind === 'pointer')
    );
  }
  if (node.kind === 'update') return names(node.operand);
  const constructor =
    isExpression(node) || node.kind === 'variable' ? body.constructionOf(node)?.constructor : undefined;
  const target = node.kind === 'call' ? body.callOf(node) : undefined;
  if (target?.kind === 'invoke') return true;
  if (target?.kind === 'method' && pointerMethodDoes(target.name, 'reset', 'swap') && names(target.receiver.object))
    return true;
  if (node.kind === 'call' && target && 'name' in target && functionDoes(target.name, 'move', 'swap', 'exchange'))
    return node.args.some(names);
  const called =
    target?.kind === 'function'
      ? [target.fn, ...body.program.overridersOf(target.fn)]
      : constructor
        ? [constructor]
        : [];
  return called.some((fn) => {
    const inner = seen.has(fn) ? undefined : body.program.bodyOf(fn);
    seen.add(fn);
    return !!inner && inner.roots.some((root) => someNode(root, (each) => mayChange(inner, each, parts, seen)));
  });
}

/** The field's name without its decoration, or `lockedParent` where that is taken. */
function localName(weakening: Weakening, body: Body): string {
  const bare = weakening.field.name.replace(/^(?:m_|s_|_+|m(?=[A-Z]))|_+$/g, '');
  const base = /^[a-zA-Z]/.test(bare) ? bare[0]!.toLowerCase() + bare.slice(1) : 'link';
  const isTaken = (name: string): boolean => KEYWORDS.has(name) || weakening.isTaken(body, name);
  return weakening.take(body, isTaken(base) ? freeName(base, 'locked', isTaken) : base);
}
