/** The strongly connected components of a graph, by Tarjan's algorithm without recursion. */

/** Calls `finish` for each component that `start` leads to and that is not `done`, those that it leads to first. */
export function visitComponents<T>(
  start: T,
  successorsOf: (node: T) => readonly T[],
  done: (node: T) => boolean,
  finish: (component: T[]) => void,
): void {
  const open: T[] = [];
  const positions = new Map<T, number>();
  const enter = (node: T): { node: T; next: readonly T[]; index: number; lowest: number } => {
    positions.set(node, open.length);
    return { node, next: successorsOf(node), index: 0, lowest: open.push(node) - 1 };
  };
  for (const stack = [enter(start)]; stack.length > 0;) {
    const top = stack.at(-1)!;
    if (top.index < top.next.length) {
      const next = top.next[top.index++]!;
      if (done(next)) continue;
      const position = positions.get(next);
      if (position === undefined) stack.push(enter(next));
      else top.lowest = Math.min(top.lowest, position);
      continue;
    }
    stack.pop();
    if (top.lowest === positions.get(top.node)) finish(open.splice(top.lowest));
    else stack.at(-1)!.lowest = Math.min(stack.at(-1)!.lowest, top.lowest);
  }
}
