/** Decides the tests on a rehearsed path: by what is known, and else so that several paths cover every branch. */
import { cached } from '../../source/maps';
import type { Node } from '../../syntax/walk';
import { numberThing, type Thing } from './heap';

const MIRRORED: Readonly<Record<string, string>> = { '<': '>', '>': '<', '<=': '>=', '>=': '<=' };

export class Choices {
  /** How many tests were open, and how many of those went a way that no path had gone. */
  made = 0;
  novel = 0;
  /** For each way that a test went, how far the longest path that took it got. */
  private readonly taken = new Map<Node, Map<boolean, number>>();
  private picked: [Map<boolean, number>, boolean][] = [];
  private assumed: { left: Thing; op: string; right: Thing; holds: boolean }[] = [];
  private seed = 1;

  startPath(): void {
    this.made = this.novel = 0;
    this.picked = [];
    this.assumed = [];
  }

  endPath(length: number): void {
    for (const [ways, choice] of this.picked) ways.set(choice, Math.max(ways.get(choice)!, length));
  }

  pick(node: Node): boolean {
    const ways = cached(this.taken, node, () => new Map<boolean, number>());
    // A fixed sequence, so that findings are the same on every run.
    this.seed = (this.seed * 48271) % 0x7fffffff;
    const roll = this.seed % 100;
    // Mostly the way that led further, or a function with many early returns would never be seen to its end.
    const lead = (ways.get(true) ?? 0) - (ways.get(false) ?? 0);
    const choice = ways.size === 1 ? !ways.has(true) : roll < 50 + 35 * Math.sign(lead);
    this.made++;
    if (!ways.has(choice)) {
      this.novel++;
      ways.set(choice, 0);
    }
    this.picked.push([ways, choice]);
    return choice;
  }

  isTrue(value: Thing, node: Node): boolean {
    return !this.equal(value, numberThing(0), node);
  }

  compare(left: Thing, op: string, right: Thing, node: Node): boolean {
    if (op === '==' || op === '!=') return this.equal(left, right, node) === (op === '==');
    if (op === '>' || op === '>=') return this.compare(right, MIRRORED[op]!, left, node);
    if (op === '<=') return !this.compare(right, '<', left, node);
    if (left === right || left.low >= right.high) return false;
    if (left.high < right.low) return true;
    const holds = this.assume(left, '<', right, node);
    const [small, large, gap] = holds ? [left, right, 1] : [right, left, 0];
    small.high = Math.min(small.high, large.high - gap);
    large.low = Math.max(large.low, small.low + gap);
    return holds;
  }

  /** Two unknown pointers are never merged, since a loop that needs them to be one is a guess. */
  private equal(left: Thing, right: Thing, node: Node): boolean {
    if (left === right) return true;
    if (left.high < right.low || right.high < left.low) return false;
    if (left.number !== undefined && right.number !== undefined) return true;
    const [open, other] = left.number === undefined ? [left, right] : [right, left];
    if (other.number === 0 && open.nonZero) return false;
    const made = [left, right].filter(({ born }) => born !== undefined);
    if (made.length === 2 || made.some(({ escaped }) => !escaped)) return false;
    const holds = this.assume(open, '==', other, node);
    if (other.number !== undefined && holds) open.low = open.high = other.number;
    if (other.number === 0 && !holds) open.nonZero = true;
    return holds;
  }

  private assume(left: Thing, op: string, right: Thing, node: Node): boolean {
    const same = (a: Thing, b: Thing): boolean => a === b || (a.number !== undefined && a.number === b.number);
    const earlier = this.assumed.find(
      (each) =>
        each.op === op &&
        ((same(each.left, left) && same(each.right, right)) ||
          (op === '==' && each.left === right && each.right === left)),
    );
    if (earlier) return earlier.holds;
    const holds = this.pick(node);
    this.assumed.push({ left, op, right, holds });
    return holds;
  }
}
