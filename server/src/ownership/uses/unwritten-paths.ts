/** Whether a function can return without setting a field or a global, by the edges of its control-flow graph. */
import type { Analyzer } from '../../analysis/analyzer';
import { operandsOf, type Block, type Instruction, type Operand } from '../../ir/graph';
import type { Routine } from '../../ir/routines';
import type { Fn, Variable } from '../../model/entities';
import { cached } from '../../source/maps';
import type { Node } from '../../syntax/walk';

/** Whether some path from the call to a `return` passes nothing that sets the pointer, or that may do so unseen. */
export function mayReturnUnwritten(analyzer: Analyzer, fn: Fn, call: Node, pointer: Variable): boolean {
  const search = new Search(analyzer, pointer);
  return !!analyzer.routines.graphOf(analyzer.routines.of(fn))?.blocks.some((block) => {
    const index = block.instructions.findLastIndex(({ op, step }) => op === 'call' && step?.node === call);
    return index >= 0 && search.returnsFrom(block, index + 1);
  });
}

class Search {
  private readonly setters = new Map<Routine, boolean>();

  constructor(
    private readonly analyzer: Analyzer,
    private readonly pointer: Variable,
  ) {}

  returnsFrom(start: Block, index: number): boolean {
    const seen = new Set<Block>();
    const waiting: [Block, number][] = [[start, index]];
    for (const [{ instructions, terminator }, from] of waiting) {
      if (instructions.slice(from).some((each) => this.settles(each))) continue;
      if (terminator.op === 'return') return true;
      for (const next of ordinarySuccessorsOf(terminator)) if (seen.size < seen.add(next).size) waiting.push([next, 0]);
    }
    return false;
  }

  private settles(instruction: Instruction): boolean {
    const { op } = instruction;
    if (op === 'load') return false;
    const operands = operandsOf(instruction);
    if (operands.some((each) => this.isAddress(each))) return true;
    const getsObject = operands.some(({ kind }) => kind === 'this');
    if (op !== 'call') return getsObject && (op === 'escape' || op === 'lend' || op === 'free');
    const { callee } = instruction;
    // A `switch` is taken to cover all that can happen.
    if (callee.kind === 'intrinsic') return callee.name === 'unlisted' || callee.name === 'elided';
    if (callee.kind === 'closure') return true;
    const targets = callee.kind === 'virtual' ? this.analyzer.routines.targetsOf(callee.routine) : [callee.routine];
    return targets.some((each) => (this.analyzer.routines.graphOf(each) ? this.alwaysSets(each) : getsObject));
  }

  private isAddress(operand: Operand): boolean {
    return (operand.kind === 'field' ? operand.key : operand.kind === 'global' && operand.variable) === this.pointer;
  }

  private alwaysSets(routine: Routine): boolean {
    const { analyzer, setters, pointer } = this;
    return cached(setters, routine, () => {
      if (!analyzer.fieldsWrittenBy(routine).has(pointer)) return false;
      // A recursion only returns by way of a path that does not recur.
      setters.set(routine, true);
      return !this.returnsFrom(analyzer.routines.graphOf(routine)!.blocks[0]!, 0);
    });
  }
}

function ordinarySuccessorsOf(terminator: Block['terminator']): Block[] {
  if (terminator.op === 'branch') return [terminator.whenTrue, terminator.whenFalse];
  return terminator.op === 'jump' ? [terminator.target] : [];
}
