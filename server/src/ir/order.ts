/** Orders the blocks of a graph, and finds its loops. */
import { successorsOf, type Block } from './graph';

/** The blocks that can be reached, numbered anew. Where the edges allow it, they keep the order of the source. */
export function inReversePostorder(entry: Block): Block[] {
  const finished: Block[] = [];
  const edges = new Map<Block, Block[]>();
  const open = (block: Block): [Block, Block[]] => {
    const next = successorsOf(block);
    edges.set(block, next);
    return [block, next.length > 1 ? next.toSorted((a, b) => a.index - b.index || 0) : [...next]];
  };
  for (const stack = [open(entry)]; stack.length > 0;) {
    const [, waiting] = stack.at(-1)!;
    const next = waiting.pop();
    if (!next) finished.push(stack.pop()![0]);
    else if (!edges.has(next)) stack.push(open(next));
  }
  const blocks = finished.reverse();
  blocks.forEach((block, index) => (block.index = index));
  for (const block of blocks)
    for (const head of edges.get(block)!) if (head.index <= block.index) head.loopEnd = block.index;
  // A loop that `goto` lets overlap with a later one takes that in.
  for (const head of blocks.toReversed())
    for (let index = head.index + 1; index <= head.loopEnd; index++)
      head.loopEnd = Math.max(head.loopEnd, blocks[index]!.loopEnd);
  return blocks;
}
