/** Other ways to name an object, for where the pointer that the code names is empty or does not own. */
import { CONTAINER_METHODS } from '../../library/methods';
import { containerModel } from '../../library/types';
import type { Body } from '../../model/body';
import { isReference } from '../../model/types';
import { isLoop } from '../../ownership/uses/execution-order';
import { names } from '../../ownership/uses/mentions';
import type { Expr, ExprOf, Stmt } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { getterAt } from './accessors';
import type { Choices } from './choices';
import { isRepeatable } from './expressions';
import { isView } from './views';

/** The pointers that the function names elsewhere and that could stand in for `expr`, the shortest first. */
export function standInsFor({ body, choices }: { body: Body; choices: Choices }, expr: Expr): Expr[] {
  const byText = new Map<string, Expr>();
  for (const node of body.nodes) {
    const named =
      node.kind === 'name' ||
      node.kind === 'member' ||
      node.kind === 'index' ||
      node.kind === 'unary' ||
      (node.kind === 'call' && !!getterAt(body, node));
    if (!named || body.typeOf(node).kind !== 'pointer' || !choices.structure.tracks(body, node)) continue;
    if (node.kind === 'unary' && node.op !== '*') continue;
    const key = `${body.text(node)} ${body.variableOf(node)?.decl.start}`;
    const inMacro = body.unit.tree.expansions.some(({ start, end }) => start <= node.start && node.end <= end);
    if (!byText.has(key) && !inMacro && isRepeatable(body, node) && body.text(node) !== body.text(expr))
      byText.set(key, node);
  }
  return [...byText.values()].sort((a, b) => a.end - a.start - (b.end - b.start));
}

/** The statement that holds `first`, in the innermost block that holds `second` too. */
export function statementAhead(body: Body, first: Node, second: Node): Stmt | undefined {
  const line = body.ancestorsOf(first);
  const around = body.ancestorsOf(second);
  return line[line.findIndex((node) => node.kind === 'block' && around.includes(node)) - 1] as Stmt | undefined;
}

/** `prev ? prev->next : head`, for each later `if (prev) prev->next = …; else head = …;`. It spans the `if`. */
export function chosenLinksAfter({ body, choices }: { body: Body; choices: Choices }, expr: Expr): Expr[] {
  const targetIn = (stmt: Stmt | undefined): Expr | undefined => {
    const stores = (stmt?.kind === 'block' ? stmt.body : [stmt]).flatMap((each) =>
      each?.kind === 'expression' && each.expr.kind === 'assign' ? each.expr.target : [],
    );
    return stores.find((target) => choices.isOwner(body, target) && isRepeatable(body, target));
  };
  return body.nodes.flatMap((node): Expr[] => {
    if (node.kind !== 'if' || node.start < expr.end || node.branches.length > 1) return [];
    const { test, body: first } = node.branches[0]!;
    const [whenTrue, whenFalse] = [targetIn(first), targetIn(node.otherwise)];
    return whenTrue && whenFalse && isRepeatable(body, test) && !someNode(test, (each) => !!choices.at(each))
      ? [{ kind: 'conditional', test, whenTrue, whenFalse, start: node.start, end: node.end }]
      : [];
  });
}

export interface Push {
  readonly callee: ExprOf<'member'>;
  readonly value: Expr;
  /** The method that shows the new element. */
  readonly end: 'back' | 'front' | 'top';
}

/** The statement that adds `value` at an end of a container, if nothing can change that end before `read`. */
export function pushBefore(body: Body, value: Expr, read: Expr): Push | undefined {
  const [call, stmt, block] = body.ancestorsOf(value);
  if (call?.kind !== 'call' || call.callee.kind !== 'member' || stmt?.kind !== 'expression') return undefined;
  const { callee } = call;
  const target = body.callOf(call);
  if (target.kind !== 'method' || target.type.kind !== 'container') return undefined;
  const row = CONTAINER_METHODS.get(target.name);
  const givesOut = containerModel(target.type.name)?.givesOut;
  if (row?.does !== 'insert' || !row.at || row.at === 'after' || row.source) return undefined;
  if (target.type.element.kind !== 'pointer' || givesOut === 'greatest') return undefined;
  const around = body.ancestorsOf(read);
  const depth = block?.kind === 'block' ? around.indexOf(block) : -1;
  if (depth < 0 || read.start < stmt.end || around.slice(0, depth).some(isLoop)) return undefined;
  if (someNode(callee, ({ kind }) => !/^(?:name|member|this)$/.test(kind))) return undefined;
  const disturbs = (node: Node): boolean => {
    if (node.kind === 'call')
      return !/^(?:library|construct)$/.test(body.callOf(node).kind) && !isRepeatable(body, node);
    const variable = body.variableOf(node);
    if (node.kind === 'variable') return someNode(callee, (each) => body.variableOf(each)?.name === node.name);
    return (
      !!body.constructionOf(node) ||
      (!!variable && ((isReference(variable.type) && isView(variable.valueType)) || names(body, callee, variable)))
    );
  };
  const reach = body.statementOf(read)!.end;
  const between = body.nodes.filter((node) => node.start >= stmt.end && node.end <= reach && !around.includes(node));
  if (between.some(disturbs)) return undefined;
  const end = row.at === 'front' ? 'front' : givesOut === 'back' ? 'top' : 'back';
  return { callee, value, end };
}
