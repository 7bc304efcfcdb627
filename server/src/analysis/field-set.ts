/** Sets of fields and globals, as bits. A large program has one for every function, and joins them along every call. */
import type { FieldKey } from '../ir/graph';
import { cached } from '../source/maps';

export class FieldSet {
  private words: number[] = [];

  /** `numbers` gives each field its bit, and is shared by all sets that are joined. */
  constructor(private readonly numbers: Map<FieldKey, number>) {}

  get empty(): boolean {
    return this.words.length === 0;
  }

  has(field: FieldKey): boolean {
    const bit = this.numbers.get(field);
    return bit !== undefined && bit >> 5 < this.words.length && (this.words[bit >> 5]! & (1 << bit)) !== 0;
  }

  add(field: FieldKey): void {
    const bit = cached(this.numbers, field, () => this.numbers.size);
    while (this.words.length <= bit >> 5) this.words.push(0);
    this.words[bit >> 5]! |= 1 << bit;
  }

  addAll({ words }: FieldSet): void {
    while (this.words.length < words.length) this.words.push(0);
    for (let index = 0; index < words.length; index++) this.words[index]! |= words[index]!;
  }
}
