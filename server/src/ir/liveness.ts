/** Which variables may still be read. */
import { operandsOf, RESULT_SLOT, successorsOf, type Graph, type Operand } from './graph';

const WORD = 32;

export class Liveness {
  /** For each block, a bit for each slot that may be read from its start on. */
  private readonly live: Int32Array[];
  /** The slots whose address goes somewhere, so that any instruction may read them. */
  private readonly exposed = new Set([RESULT_SLOT]);

  constructor({ blocks, slots }: Graph) {
    const bits = (): Int32Array => new Int32Array(Math.ceil(slots.length / WORD));
    this.live = blocks.map(bits);
    const written = blocks.map(({ instructions, terminator, index }) => {
      const [reads, writes] = [this.live[index]!, bits()];
      for (const each of [...instructions, terminator]) {
        const direct = each.op === 'load' || each.op === 'store' ? each.address : undefined;
        const slot = direct?.kind === 'slot' ? direct.index : -1;
        if (each.op === 'load' && slot >= 0 && !has(writes, slot)) add(reads, slot);
        if (each.op === 'store' && slot >= 0) add(writes, slot);
        if (each.op === 'end') continue;
        operandsOf(each).forEach((operand, position) => (slot < 0 || position > 0) && this.expose(operand));
      }
      return writes;
    });
    const successors = blocks.map(successorsOf);
    for (let changed = true; changed;) {
      changed = false;
      for (let index = blocks.length - 1; index >= 0; index--) {
        const [own, writes] = [this.live[index]!, written[index]!];
        for (const next of successors[index]!) {
          this.live[next.index]!.forEach((word, at) => {
            const grown = own[at]! | (word & ~writes[at]!);
            changed ||= grown !== own[at];
            own[at] = grown;
          });
        }
      }
    }
  }

  /** Whether some path from the start of the block may read the slot before it writes it. */
  isLive(slot: number, block: number): boolean {
    return this.exposed.has(slot) || has(this.live[block]!, slot);
  }

  private expose(operand: Operand): void {
    if (operand.kind === 'slot') this.exposed.add(operand.index);
    else if (operand.kind === 'field') this.expose(operand.object);
    else if (operand.kind === 'element') this.expose(operand.base);
    else if (operand.kind === 'operation') [operand.left, operand.right].forEach((each) => this.expose(each));
  }
}

function has(bits: Int32Array, index: number): boolean {
  return (bits[Math.floor(index / WORD)]! & (1 << index)) !== 0;
}

function add(bits: Int32Array, index: number): void {
  bits[Math.floor(index / WORD)]! |= 1 << index;
}
