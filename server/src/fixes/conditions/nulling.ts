/** The side conditions of storing null where an object has been freed. */
import { refuse, type Plan } from '../../edit/plan';
import { containerMethodDoes } from '../../library/methods';
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { isLoop, nodesAfter } from '../../ownership/uses/execution-order';
import { assignmentTo, methodCallOn, names } from '../../ownership/uses/mentions';
import { contains } from '../../source/span';
import type { Expr, Stmt } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { callsBack, refillByCallback } from './callbacks';
import { refillIn } from './changes';
import { isFreedAfter } from './freed-pointers';
import { bodiesRunBy, callsLeadingTo } from './runs';

export function checkNotRefilled(plan: Plan, body: Body, stmt: Stmt, variable: Variable): void {
  const back = callsBack(body, stmt);
  const late = back && refillByCallback(body, variable);
  plan.safeOnlyIf(!late);
  const refill = refillIn(body, stmt, variable) ?? (back === 'surely' ? late : undefined);
  if (refill) refuse(`\`${variable.name}\` may get a new value here, which null would overwrite`, refill);
}

/**
 * Whether null can follow the statement without a test. It cannot where `free` is a `delete` that frees this
 * pointer's object on some paths only.
 */
export function checkNulling(
  plan: Plan,
  body: Body,
  stmt: Stmt,
  free: Node,
  variable: Variable,
  pointer: string,
): boolean {
  checkNotRefilled(plan, body, stmt, variable);
  if (isFreedAfter(body, stmt, pointer)) return true;
  if (isLoop(stmt)) {
    // A loop that counts its rounds may have none, or stop early.
    plan.safeOnlyIf(false);
    return true;
  }
  if (free.kind !== 'delete')
    refuse(`this call does not always free \`${pointer}\`, and null would lose a live object`, body.place(free));
  return false;
}

/** Null goes in ahead of the `delete`, so the destructor must not look for the old value. */
export function checkNullingAhead(plan: Plan, body: Body, free: Node, variable: Variable): void {
  const dying = bodiesRunBy(body, free);
  const use = body.program.usesOf(variable).find((each) => dying.includes(each.body));
  const own = use?.body.fn?.role === 'destructor' && use.node.kind === 'name' && variable.storage === 'field';
  if (use && !own)
    refuse(`the destructor uses \`${variable.name}\`, which would be null by then`, use.body.place(use.node));
  plan.safeOnlyIf(!use);
}

/** `clear()` changes the size too, which is an answer that the program may count on. So it is never safe. */
export function checkClearing(plan: Plan, body: Body, loop: Stmt, container: Variable): void {
  const { program } = body;
  plan.safeOnlyIf(false);
  checkNotRefilled(plan, body, loop, container);
  const indexed = program.usesOf(container).find(({ body: home, node }) => {
    const element = home.parentOf(node);
    const sequence = container.valueType.kind === 'container' && container.valueType.shape === 'sequence';
    return sequence && element?.kind === 'index' && !!assignmentTo(home, element);
  });
  if (indexed)
    refuse(`\`${container.name}\` is filled by index, so it must keep its size`, indexed.body.place(indexed.node));
  for (const { body: home, node } of [{ body, node: loop }, ...callsLeadingTo(program, body.fn!)]) {
    const asks = (each: Node): boolean =>
      home.variableOf(each) === container && containerMethodDoes(methodCallOn(home, each)?.name, 'size', 'empty');
    const size = nodesAfter(home, node, false).find(asks);
    if (size) refuse(`the size of \`${container.name}\` is still read`, home.place(size));
  }
}

/**
 * Whether the node that `link` holds ahead of `unlinking` is sure to be freed right after it, with no look at
 * `alias` in between. Then moving `alias` off that node changes only what would have dangled.
 */
export function isFreedNext(body: Body, unlinking: Stmt, link: Expr, free: Node, alias: Variable): boolean {
  const block = body.parentOf(unlinking);
  const last = body.parentOf(free);
  const node = free.kind === 'delete' ? body.variableOf(free.operand) : undefined;
  if (block?.kind !== 'block' || !node || !last || body.parentOf(last) !== block || last.start < unlinking.end)
    return false;
  const [source] = node.decl.init?.args ?? [];
  const first = body.parentOf(node.decl);
  if (!source || !first || body.parentOf(first) !== block || body.text(source) !== body.text(link)) return false;
  const stretch = { start: first.end, end: last.end };
  const disturbs = (each: Node): boolean =>
    /^(?:return|break|continue|goto|throw)$/.test(each.kind) ||
    (each.kind === 'assign' &&
      !contains(unlinking, each) &&
      (names(body, each.target, node) || each.start < unlinking.start));
  return block.body
    .filter((stmt) => contains(stretch, stmt))
    .every(
      (stmt) =>
        !someNode(stmt, disturbs) &&
        ![body, ...bodiesRunBy(body, stmt)].some((each) =>
          names(each, each === body ? stmt : each.roots.at(-1)!, alias),
        ),
    );
}
