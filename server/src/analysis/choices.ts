/** The tree of the choices that the runs of a program have made, by which each run takes a new way. */

export class Choices {
  private ways: (Choices | undefined)[] = [];
  private done = false;

  constructor(private readonly parent?: Choices) {}

  /** Every way on from here has been run. */
  get exhausted(): boolean {
    return this.done;
  }

  /** Takes the preferred way, unless all that lies behind it has been run. */
  take(preferred: number, alternatives: number): [way: number, next: Choices] {
    if (this.ways.length !== alternatives) this.ways = Array.from({ length: alternatives }, () => undefined);
    let way = preferred;
    for (let tried = 1; tried < alternatives && this.ways[way]?.done; tried++) way = (way + 1) % alternatives;
    return [way, (this.ways[way] ??= new Choices(this))];
  }

  /** A run ended here. */
  close(): void {
    this.done = true;
    if (this.parent?.ways.every((each) => each?.done)) this.parent.close();
  }
}
