/** Which code runs on every path to which other code. */
import { cached } from '../source/maps';
import type { Node } from '../syntax/walk';
import { successorsOf, type Block, type Graph } from './graph';

const trees = new WeakMap<Graph, number[]>();

/** Whether every path to the node `later` runs `earlier` first. */
export function dominates(graph: Graph, earlier: Node, later: Node): boolean {
  const [above, below] = [earlier, later].map((node) => blockOf(graph, node));
  return !!above && !!below && dominatesBlock(graph, above, below);
}

/** Whether some allocation is only reached through the block. */
export function dominatesAllocation(graph: Graph, block: Block): boolean {
  return graph.blocks.some(
    (each) => each.instructions.some(({ op }) => op === 'allocate') && dominatesBlock(graph, block, each),
  );
}

function dominatesBlock(graph: Graph, above: Block, below: Block): boolean {
  const parents = cached(trees, graph, () => immediateDominators(graph));
  let index = below.index;
  while (index > above.index) index = parents[index]!;
  return index === above.index;
}

function blockOf({ blocks }: Graph, node: Node): Block | undefined {
  return blocks.find(
    ({ instructions, terminator }) =>
      terminator.step?.node === node || instructions.some(({ step }) => step?.node === node),
  );
}

/** The algorithm of Cooper, Harvey and Kennedy, on blocks that are in reverse postorder already. */
function immediateDominators({ blocks }: Graph): number[] {
  const parents = blocks.map((_, index): number => (index === 0 ? 0 : -1));
  const meet = (one: number, other: number): number => {
    let [a, b] = [one, other];
    while (a !== b) {
      if (a > b) a = parents[a]!;
      else b = parents[b]!;
    }
    return a;
  };
  for (let changed = true; changed;) {
    changed = false;
    for (const block of blocks) {
      for (const { index } of successorsOf(block)) {
        const parent = parents[index] === -1 ? block.index : meet(parents[index]!, block.index);
        changed ||= parent !== parents[index];
        parents[index] = parent;
      }
    }
  }
  return parents;
}
