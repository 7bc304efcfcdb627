/** What the statements around one mention of a member do to the same pointer. */
import type { Body } from '../../model/body';
import { callsLibrary } from '../../model/calls';
import type { Variable } from '../../model/entities';
import { isLoop } from '../../ownership/uses/execution-order';
import { assignmentTo, isFollowed, isNull, isNullTest, names } from '../../ownership/uses/mentions';
import { contains } from '../../source/span';
import { lastPart, type Expr, type Initializer, type Stmt, type StmtOf } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import type { Conversion } from './conversion';

export function isOwnMember(pointer: Expr): boolean {
  return pointer.kind === 'name' || (pointer.kind === 'member' && pointer.object.kind === 'this');
}

/** The `if (p)` that the statement is, or is in the block of. It has no other branch. */
export function nullGuardAround(c: Conversion, body: Body, stmt: Stmt, pointer: Expr): StmtOf<'if'> | undefined {
  const [parent, grandparent] = body.ancestorsOf(stmt);
  const guard = parent?.kind === 'block' ? grandparent : parent;
  if (guard?.kind !== 'if' || guard.otherwise || guard.branches.length > 1) return undefined;
  const { test, setup } = guard.branches[0]!;
  const sides = test.kind === 'binary' && test.op === '!=' ? [test.left, test.right] : [test];
  const same = c.mentionsLike(pointer);
  return setup.length === 0 && sides.every((side) => isNull(side) || same.includes(side)) ? guard : undefined;
}

/** The statement that nulls the pointer after this statement or initialiser, with nothing between that could see it. */
export function nullingAfter(c: Conversion, body: Body, start: Node, pointer: Expr): Stmt | undefined {
  const same = c.mentionsLike(pointer);
  const root = body.roots.at(-1) as StmtOf<'block'>;
  const block = body.parentOf(start);
  const siblings: readonly Node[] =
    start.kind === 'member-init'
      ? [...body.roots.slice(0, -1), ...root.body]
      : block?.kind === 'block'
        ? block.body
        : [];
  for (const next of siblings.slice(siblings.indexOf(start) + 1)) {
    const expr = next.kind === 'expression' ? next.expr : undefined;
    if (expr?.kind === 'assign' && expr.op === '=' && same.includes(expr.target))
      return isNull(expr.value) && expr.value.kind !== 'assign' ? (next as Stmt) : undefined;
    if (someNode(next, (node) => same.includes(node as Expr) || maySeeOrLeave(body, node, pointer))) return undefined;
  }
  return undefined;
}

function maySeeOrLeave(body: Body, node: Node, pointer: Expr): boolean {
  if (node.kind === 'call') return !/^(?:library|method)$/.test(body.callOf(node).kind);
  // The pointer's holder may be another one afterwards.
  const changed = node.kind === 'assign' ? node.target : node.kind === 'update' ? node.operand : undefined;
  const holder = changed?.kind === 'name' ? body.variableOf(changed) : undefined;
  if (holder) return names(body, pointer, holder);
  return /^(?:return|throw|break|continue|goto|label|elided|new)$/.test(node.kind);
}

/** Whether the function goes on to null the pointer that it reads here, and so gives its object up. */
export function isGivenUp(c: Conversion, body: Body, read: Expr): boolean {
  const around = body.ancestorsOf(read);
  return c.mentionsLike(read).some((later) => {
    const store = later.start > read.end ? assignmentTo(body, later) : undefined;
    const block = store && body.ancestorsOf(store)[1];
    return !!store && isNull(store.value) && (around.includes(block!) || block === body.roots.at(-1));
  });
}

/** Whether the `unique_ptr` is sure to be null at this mention. */
export function isEmptyAt(c: Conversion, body: Body, pointer: Expr): boolean {
  const member = c.memberAt(pointer)!;
  const earlier = c.mentionsLike(pointer).findLast(({ end }) => end <= pointer.start);
  const from = earlier?.end ?? body.roots.at(-1)!.start;
  const refills = (node: Node): boolean =>
    node.kind === 'call' && node.start >= from && node.end <= pointer.start && c.callsUser(body, node, member);
  const loop = body.ancestorsOf(pointer).find(isLoop);
  if (body.nodes.some(refills) || (loop && !(earlier && contains(loop, earlier)))) return false;
  if (!earlier) return body.variableOf(pointer) === member.field && startsEmpty(body, pointer, member.field);
  const stmt = body.statementOf(earlier);
  const store = assignmentTo(body, earlier);
  if (
    !stmt ||
    !(body.parentOf(earlier)?.kind === 'delete' || (store && isNull(store.value)) || isAssertedNull(body, earlier))
  )
    return false;
  const block = body.parentOf(nullGuardAround(c, body, stmt, earlier) ?? stmt);
  const around = body.ancestorsOf(pointer);
  return [block, body.parentOf(stmt)].some((each) => each?.kind === 'block' && around.includes(each));
}

function isAssertedNull(body: Body, pointer: Expr): boolean {
  const [test, call] = body.ancestorsOf(pointer);
  const negated = (test?.kind === 'unary' && test.op === '!') || (test?.kind === 'binary' && test.op === '==');
  return negated && isNullTest(body, pointer) && callsLibrary(body, call, 'assert');
}

/** The member's holder is being constructed, or is one that the function has just made without a constructor. */
function startsEmpty(body: Body, pointer: Expr, field: Variable): boolean {
  const isUnset = (init: Initializer | undefined): boolean => (init?.args ?? []).every(isNull);
  if (pointer.kind === 'member' && !isOwnMember(pointer)) {
    const holder = body.variableOf(pointer.object);
    const [made] = holder?.storage === 'local' ? (holder.decl.init?.args ?? []) : [];
    const uses = holder ? body.program.usesOf(holder).filter(({ node }) => node.start < pointer.start) : [];
    const untouched = uses.every(({ node }) => isFollowed(body, node));
    return (
      made?.kind === 'new' &&
      isUnset(made.init) &&
      !body.constructionOf(made)?.constructor &&
      untouched &&
      isUnset(field.decl.init)
    );
  }
  const initializers = body.roots.filter((root) => root.kind === 'member-init');
  const delegates = initializers.some(({ name }) => lastPart(name).text === body.owner?.name);
  const init = initializers.find((root) => body.variableOf(root) === field)?.init ?? field.decl.init;
  return body.fn?.role === 'constructor' && !delegates && isUnset(init);
}
