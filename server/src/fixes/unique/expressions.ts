/** Kinds of expression that both the check of a translation and its edits depend on. */
import { FUNCTIONS } from '../../library/functions';
import { containerMethodDoes, TEXT_METHODS } from '../../library/methods';
import type { Body } from '../../model/body';
import { callsLibrary, libraryCallName, movedOperand } from '../../model/calls';
import { isVirtual } from '../../model/classes';
import type { Fn, Variable } from '../../model/entities';
import { objectTypeOf } from '../../model/expression-types';
import { isPointer, pointeeOf } from '../../model/types';
import { branchesOf } from '../../ownership/uses/slots';
import type { Expr, ExprOf } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { getterAt } from './accessors';
import type { Choices } from './choices';
import { calleesOf } from './effects';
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
    program
      .bodyOf(fn)
      ?.nodes.every(
        (node) =>
          node.kind !== 'return' ||
          (!!node.value && branchesOf(node.value).every((each) => each.kind === 'new' || isNull(each))),
      ),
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
export function isRepeatable(body: Body, expr: Expr): boolean {
  return !someNode(expr, (node) => {
    if (node.kind !== 'call')
      return /^(?:assign|update|new|delete|lambda|elided)$/.test(node.kind) || isStreaming(body, node);
    const target = body.callOf(node);
    if (target.kind === 'function') return !getterAt(body, node) && !isQuery(body, target.fn);
    return target.kind !== 'method' || !containerMethodDoes(target.name, 'size', 'empty', 'element', 'position');
  });
}

function isStreaming(body: Body, node: Node): boolean {
  return node.kind === 'binary' && (node.op === '<<' || node.op === '>>') && body.typeOf(node.left).kind !== 'builtin';
}

/** A `const` method that works out a number, such as a hash, and neither prints nor counts its calls. */
function isQuery({ program }: Body, fn: Fn): boolean {
  const { type } = fn.result;
  if (!fn.site.decl.const || type.kind !== 'builtin' || type.name === 'void') return false;
  const reached = new Set([fn]);
  for (const each of reached) {
    const body = program.bodyOf(each);
    if (!body || body.nodes.some((node) => leavesTrace(body, node))) return false;
    for (const callee of calleesOf(body)) reached.add(callee);
  }
  return true;
}

function leavesTrace(body: Body, node: Node): boolean {
  const changed = node.kind === 'assign' ? node.target : node.kind === 'update' ? node.operand : undefined;
  if (changed) return !/^(?:local|parameter)$/.test(body.variableOf(changed)?.storage ?? '');
  return (
    isStreaming(body, node) ||
    (node.kind === 'call' && 'prints' in (FUNCTIONS.get(libraryCallName(body, node) ?? '') ?? {}))
  );
}

/** Whether the pointer is reached through a `const` object, so that nothing can be moved out of it. */
export function isBehindConst(body: Body, expr: Expr): boolean {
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
      if (loop?.kind === 'range-for' && variable!.decl.start < loop.range.start) return isBehindConst(body, loop.range);
      return variable?.type.kind === 'reference' && !!variable.type.to.const && variable.type.to.kind !== 'pointer';
    }
    case 'member':
      if (fixed || objectTypeOf(body, expr).const) return true;
      return expr.arrow ? expr.object.kind === 'this' && inConstMethod : isBehindConst(body, expr.object);
    case 'index':
      return body.typeOf(expr.object).kind === 'container' && isBehindConst(body, expr.object);
    case 'call': {
      const getter = getterAt(body, expr);
      const callee = getter && expr.callee.kind === 'member' ? expr.callee : undefined;
      return callee ? isBehindConst(body, callee) : !!getter && inConstMethod;
    }
    case 'unary':
      return !!pointeeOf(body.typeOf(expr.operand)).const;
    default:
      return false;
  }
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
  return argument && choices.isOwner(body, argument) && isRepeatable(body, argument) && !choices.at(argument)
    ? argument
    : undefined;
}

/** The expression without an explicit `std::move`. */
export function unmoved(body: Body, expr: Expr): Expr {
  return movedOperand(body, expr) ?? expr;
}

export function isNull(expr: Expr): boolean {
  return expr.kind === 'null' || (expr.kind === 'literal' && expr.value === 0 && !expr.string);
}

/** The two arguments of `std::exchange(owner, value)`, which works on a `unique_ptr` as it stands. */
export function exchangedOwner(
  { body, choices }: { body: Body; choices: Choices },
  expr: Expr,
): readonly [Expr, Expr] | undefined {
  const [owner, value] = expr.kind === 'call' && callsLibrary(body, expr, 'exchange') ? expr.args : [];
  return owner && value && choices.isOwner(body, owner) ? [owner, value] : undefined;
}

/** The text of a pointer, with the parentheses that a `.` or `->` after it needs. */
export function closed(pointer: Expr, text: string): string {
  return /^(?:unary|conditional|cast|assign)$/.test(pointer.kind) ? `(${text})` : text;
}

/** The pointer to the object that an address lies in. With `bound`, the expression is bound to a reference. */
export function pointerAround(body: Body, expr: Expr, bound: boolean): Expr | undefined {
  if (expr.kind === 'unary' && expr.op === '&') return pointerAround(body, expr.operand, true);
  if (
    expr.kind === 'call' &&
    expr.callee.kind === 'member' &&
    TEXT_METHODS.get(body.text(expr.callee.name))?.does === 'characters'
  )
    return pointerAround(body, expr.callee, true);
  if (!bound) return undefined;
  if (expr.kind === 'unary' && expr.op === '*') return expr.operand;
  if (expr.kind === 'member' && expr.arrow) return expr.object;
  return expr.kind === 'member' || expr.kind === 'index' ? pointerAround(body, expr.object, true) : undefined;
}
