/** Which files see which others through `#include`. */

type Closures = (Uint32Array | undefined)[];

export class IncludeGraph {
  private readonly paths: string[];
  private readonly ids: Map<string, number>;
  private readonly includes: number[][];
  private readonly includers: number[][];
  private readonly seen: Closures = [];
  private readonly seenBy: Closures = [];

  /** `edges` gives each file's resolved includes; those that lead outside it are dropped. */
  constructor(edges: ReadonlyMap<string, readonly string[]>) {
    this.paths = [...edges.keys()];
    this.ids = new Map(this.paths.map((path, id) => [path, id]));
    this.includes = [...edges.values()].map((paths) => paths.flatMap((path) => this.ids.get(path) ?? []));
    this.includers = this.paths.map(() => []);
    this.includes.forEach((targets, id) => targets.forEach((target) => this.includers[target]!.push(id)));
  }

  /** A file sees itself and all that it includes, at any depth. */
  sees(from: string, to: string): boolean {
    return from === to || has(this.closure(from, this.includes, this.seen), this.ids.get(to) ?? -1);
  }

  /** Whether some file sees both, so that a compiler may read them together. */
  meet(a: string, b: string): boolean {
    if (a === b) return true;
    const own = this.closure(a, this.includers, this.seenBy);
    const others = this.closure(b, this.includers, this.seenBy);
    for (let index = 0; index < own.length; index++) if ((own[index]! & others[index]!) !== 0) return true;
    return false;
  }

  filesSeenFrom(path: string): string[] {
    const bits = this.closure(path, this.includes, this.seen);
    return this.paths.filter((_, id) => has(bits, id));
  }

  filesSeeing(path: string): string[] {
    const bits = this.closure(path, this.includers, this.seenBy);
    return this.paths.filter((_, id) => has(bits, id));
  }

  private closure(path: string, edges: readonly number[][], known: Closures): Uint32Array {
    const root = this.ids.get(path);
    if (root !== undefined && known[root]) return known[root];
    const bits = new Uint32Array((this.paths.length >> 5) + 1);
    if (root === undefined) return bits;
    for (const pending = [root]; pending.length > 0;) {
      const id = pending.pop()!;
      if (has(bits, id)) continue;
      bits[id >> 5]! |= 1 << (id & 31);
      const done = known[id];
      if (done) for (let index = 0; index < bits.length; index++) bits[index]! |= done[index]!;
      else pending.push(...edges[id]!);
    }
    return (known[root] = bits);
  }
}

function has(bits: Uint32Array, id: number): boolean {
  return id >= 0 && (bits[id >> 5]! & (1 << (id & 31))) !== 0;
}
