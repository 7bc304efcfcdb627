/** Shapes of expressions that both the check of a translation and its edits depend on. */
import type { Body } from '../../model/body';
import { libraryCallName } from '../../model/calls';
import { isVirtual } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { objectTypeOf } from '../../model/expression-types';
import { isPointer, pointeeOf } from '../../model/types';
import { lastPart, type Expr, type ExprOf, type Stmt } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { getterAt } from './accessors';
import type { Choices } from './choices';
import type { Structure } from './structure';

/** The `new` or `make_shared` that the expression is, or that it wraps in a `shared_ptr`. */
export function allocationOf(body: Body, expr: Expr): Expr | undefined {
  if (expr.kind === 'new') return expr.placement.length === 0 ? expr : undefined;
  if (libraryCallName(body, expr) === 'make_shared') return expr;
  const [inner, deleter] = wrappedBy(body, expr) ?? [];
  return inner?.kind === 'new' && !deleter ? inner : undefined;
}

/** The arguments of `shared_ptr<T>(…)` or of empty braces. */
export function wrappedBy(body: Body, expr: Expr): readonly Expr[] | undefined {
  if (expr.kind === 'list' && expr.items.length === 0) return [];
  if (!isPointer(body.typeOf(expr), 'shared')) return undefined;
  if (expr.kind === 'construct') return expr.init.args;
  return expr.kind === 'call' && body.callOf(expr).kind === 'construct' ? expr.args : undefined;
}

/** A call to a virtual function, such as `clone`, whose every version returns a new object. */
export function isFactoryCall({ program, shared }: Structure, body: Body, expr: Expr): boolean {
  const target = expr.kind === 'call' ? body.callOf(expr) : undefined;
  if (shared || target?.kind !== 'function' || !isVirtual(target.fn)) return false;
  const versions = [target.fn, ...program.overridersOf(target.fn)].filter(({ form }) => form !== 'pure');
  return versions.every((fn) =>
    program.bodyOf(fn)?.nodes.every((node) => node.kind !== 'return' || /^(?:new|null)$/.test(node.value?.kind ?? '')),
  );
}

/** The targets of `a = b = c`, and its value. */
export function chainOf(site: ExprOf<'assign'>): { targets: Expr[]; value: Expr } {
  const targets = [site.target];
  let { value } = site;
  for (; value.kind === 'assign' && value.op === '='; value = value.value) targets.push(value.target);
  return { targets, value };
}

/** Whether evaluating the expression has no effect, so that it may be repeated or left out. */
export function isPath(body: Body, expr: Expr): boolean {
  return !someNode(expr, (node) => {
    if (node.kind !== 'call') return /^(?:assign|update|new|delete|lambda|elided)$/.test(node.kind);
    const target = body.callOf(node);
    if (target.kind === 'function')
      return !getterAt(body, node) && (!target.fn.site.decl.const || body.typeOf(node).kind !== 'builtin');
    return target.kind !== 'method' || !/^(?:size|at|back|front|top|begin|end|empty)$/.test(target.name);
  });
}

/** The pointers that the function names elsewhere and that could stand in for `expr`, the shortest first. */
export function pathsIn({ body, choices }: { body: Body; choices: Choices }, expr: Expr): Expr[] {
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
    if (!byText.has(key) && !inMacro && isPath(body, node) && body.text(node) !== body.text(expr))
      byText.set(key, node);
  }
  return [...byText.values()].sort((a, b) => a.end - a.start - (b.end - b.start));
}

/** Whether the pointer is reached through a `const` object, so that nothing can be moved out of it. */
export function isConstant(body: Body, expr: Expr): boolean {
  const inConstMethod = body.decl.kind === 'function' && body.decl.const;
  const fixed = !!body.variableOf(expr)?.valueType.const && body.variableOf(expr)!.storage === 'field';
  switch (expr.kind) {
    case 'name': {
      const variable = body.variableOf(expr);
      if (variable?.storage === 'field') return inConstMethod || fixed;
      const loop =
        variable &&
        body
          .ancestorsOf(variable.decl)
          .slice(0, 2)
          .find(({ kind }) => kind === 'range-for');
      if (loop?.kind === 'range-for' && variable!.decl.start < loop.range.start) return isConstant(body, loop.range);
      return variable?.type.kind === 'reference' && !!variable.type.to.const && variable.type.to.kind !== 'pointer';
    }
    case 'member':
      if (fixed || objectTypeOf(body, expr).const) return true;
      return expr.arrow ? expr.object.kind === 'this' && inConstMethod : isConstant(body, expr.object);
    case 'index':
      return body.typeOf(expr.object).kind === 'container' && isConstant(body, expr.object);
    case 'call': {
      const getter = getterAt(body, expr);
      const callee = getter && expr.callee.kind === 'member' ? expr.callee : undefined;
      return callee ? isConstant(body, callee) : !!getter && inConstMethod;
    }
    case 'unary':
      return !!pointeeOf(body.typeOf(expr.operand)).const;
    default:
      return false;
  }
}

/** The statement before which the spare owner is declared: its block holds every use of it, and every `delete`. */
export function placeOfSpare(body: Body, choices: Choices): Stmt | undefined {
  const sites = choices.made.flatMap((choice): Node[] => {
    const spare =
      choice.kind === 'take' ? choice.from === 'spare' : choice.kind === 'keep' && choice.at.kind !== 'variable';
    return spare ? [choice.at as Node] : [];
  });
  const [first] = sites.sort((a, b) => a.start - b.start);
  if (!first) return undefined;
  const line = [first, ...body.ancestorsOf(first)];
  const later = body.nodes.filter((node) => node.kind === 'delete' && node.start > first.start).slice(0, 1);
  const index = line.findIndex(
    (node) =>
      node.kind === 'block' && [...sites, ...later].every(({ start, end }) => node.start <= start && end <= node.end),
  );
  const outermost = choices.structure.shared ? line.findLastIndex(({ kind }) => kind === 'block') : index;
  return line[outermost - 1] as Stmt | undefined;
}

/** The statement that holds `first`, in the innermost block that holds `second` too. */
export function statementAhead(body: Body, first: Node, second: Node): Stmt | undefined {
  const line = body.ancestorsOf(first);
  const around = body.ancestorsOf(second);
  return line[line.findIndex((node) => node.kind === 'block' && around.includes(node)) - 1] as Stmt | undefined;
}

/** `prev ? prev->next : head`, for each later `if (prev) prev->next = …; else head = …;`. It spans the `if`. */
export function forksAfter({ body, choices }: { body: Body; choices: Choices }, expr: Expr): Expr[] {
  const targetIn = (stmt: Stmt | undefined): Expr | undefined => {
    const stores = (stmt?.kind === 'block' ? stmt.body : [stmt]).flatMap((each) =>
      each?.kind === 'expression' && each.expr.kind === 'assign' ? each.expr.target : [],
    );
    return stores.find((target) => choices.isOwner(body, target) && isPath(body, target));
  };
  return body.nodes.flatMap((node): Expr[] => {
    if (node.kind !== 'if' || node.start < expr.end || node.branches.length > 1) return [];
    const { test, body: first } = node.branches[0]!;
    const [whenTrue, whenFalse] = [targetIn(first), targetIn(node.otherwise)];
    return whenTrue && whenFalse && isPath(body, test) && !someNode(test, (each) => !!choices.at(each))
      ? [{ kind: 'conditional', test, whenTrue, whenFalse, start: node.start, end: node.end }]
      : [];
  });
}

/** The pointer that an assignment or a plain `reset()` writes. */
export function storedBy(node: Node): Expr | undefined {
  if (node.kind === 'assign') return node.value.kind === 'assign' ? undefined : node.target;
  const callee = node.kind === 'call' && node.args.length === 0 ? node.callee : undefined;
  return callee?.kind === 'member' && lastPart(callee.name).text === 'reset' ? callee.object : undefined;
}

/** The stores that go through the spare owner. */
export function storesToSpare({ made }: Choices): Node[] {
  return made.flatMap((choice) => (choice.kind === 'keep' && choice.at.kind !== 'variable' ? [choice.at] : []));
}

/** A `shared_ptr` that the rewrite leaves alone, compared with a pointer that it changes. */
export function staysSharedBesideRaw(structure: Structure, body: Body, expr: Expr): boolean {
  const parent = body.parentOf(expr);
  const type = body.typeOf(expr);
  if (parent?.kind !== 'binary' || type.kind !== 'pointer' || type.holding !== 'shared') return false;
  return (
    structure.shared &&
    !structure.tracks(body, expr) &&
    structure.tracks(body, parent.left === expr ? parent.right : parent.left)
  );
}

/** The `root` of a statement `insert(root, key);` that ignores the same root coming back. It must be stored again. */
export function echoedBy(
  { body, choices }: { body: Body; choices: Choices },
  echoed: ReadonlySet<Variable>,
  call: Expr,
): Expr | undefined {
  if (body.parentOf(call)?.kind !== 'expression' || !choices.yieldsOwner(body, call)) return undefined;
  const argument = body.transfers.find(({ site, variable }) => site === call && echoed.has(variable!))?.value;
  return argument && choices.isOwner(body, argument) && isPath(body, argument) && !choices.at(argument)
    ? argument
    : undefined;
}
