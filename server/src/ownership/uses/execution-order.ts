/** What may run after a node, read off the statements alone. Unlike sampled paths, it leaves nothing out. */
import { cached } from '../../source/maps';
import type { Body } from '../../model/body';
import type { Stmt } from '../../syntax/ast';
import { childrenOf, type Node } from '../../syntax/walk';

export function isLoop(node: Node): node is Stmt & { kind: 'loop' | 'range-for' } {
  return node.kind === 'loop' || node.kind === 'range-for';
}

/** The node and all below it, each after its operands. */
export function inRunningOrder(node: Node, found: Node[] = []): Node[] {
  for (const child of childrenOf(node)) inRunningOrder(child, found);
  found.push(node);
  return found;
}

/** The nodes that may run once `node` is done. With `again`, that includes the next round of the loops around it. */
export function nodesAfter(body: Body, node: Node, again = true): Node[] {
  const found: Node[] = [];
  let jump: 'break' | 'continue' | undefined;
  let child = node;
  for (const parent of body.ancestorsOf(node)) {
    if (parent.kind === 'lambda') return found;
    const children = childrenOf(parent);
    const later = jump || isAlternative(parent, child) ? [] : children.slice(children.indexOf(child) + 1);
    if (isLoop(parent)) {
      const rounds = children.filter((each) => each !== (parent.kind === 'loop' ? parent.init : parent.range));
      for (const each of jump === 'break' ? [] : again ? [...later, ...rounds] : later) inRunningOrder(each, found);
      jump = undefined;
    } else {
      for (const each of later) {
        inRunningOrder(each, found);
        if (leaves(body, each)) return found;
        if (each.kind === 'break' || each.kind === 'continue') jump = each.kind;
        if (jump) break;
      }
      if (parent.kind === 'switch' && jump === 'break') jump = undefined;
    }
    found.push(parent);
    if (leaves(body, parent)) return found;
    child = parent;
  }
  for (const root of body.roots.slice(body.roots.indexOf(child) + 1)) inRunningOrder(root, found);
  return found;
}

const orders = new WeakMap<Body, Map<Node, number>>();

/** Whether `one` is done before `other` is, where both run. Offsets cannot tell: all of a macro's code has the same. */
export function precedes(body: Body, one: Node, other: Node): boolean {
  const order = cached(orders, body, () => {
    const nodes = body.roots.flatMap((root) => inRunningOrder(root));
    return new Map(nodes.map((node, index) => [node, index]));
  });
  return order.get(one)! < order.get(other)!;
}

/** Whether a loop may bring the node round again. */
export function repeats(body: Body, node: Node): boolean {
  return body.ancestorsOf(node).some(isLoop) && nodesAfter(body, node).includes(node);
}

function isAlternative(parent: Node, child: Node): boolean {
  if (parent.kind === 'conditional') return child !== parent.test;
  return parent.kind === 'if' && parent.branches.some((branch) => branch.body === child);
}

function leaves(body: Body, node: Node): boolean {
  if (node.kind !== 'throw') return node.kind === 'return';
  const around = [node, ...body.ancestorsOf(node)];
  return !around.some((each, index) => each.kind === 'try' && each.body === around[index - 1]);
}
