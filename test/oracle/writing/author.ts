/** The habits of one imagined author: every choice in a program, taken from the dials of its recipe. */

export interface Step {
  action: number;
  detail: number;
}

function hash(text: string, seed: number) {
  let state = seed;
  for (let index = 0; index < text.length; index++) {
    state = Math.imul(state ^ text.charCodeAt(index), 0x9e3779b1);
    state ^= state >>> 15;
  }
  return state >>> 0;
}

/** The text, if the condition holds. */
export const when = (condition: unknown, text: string) => (condition ? text : '');

/** The parts that are not empty, between commas. */
export const commas = (...parts: string[]) => parts.filter(Boolean).join(', ');

export class Author {
  constructor(
    private readonly dials: number[],
    private readonly steps: Step[],
  ) {}

  /** The same question always gets the same answer. List the plainest option first: shrinking ends there. */
  pick<const T>(question: string, options: readonly T[]): T {
    const dial = this.dials[hash(question, 1) % this.dials.length];
    return options[dial && hash(question, dial) % options.length];
  }

  /** True for one author in `odds`. */
  likes(question: string, odds = 2) {
    return this.pick(question, [...Array<boolean>(odds - 1).fill(false), true]);
  }

  /** Writes the recipe's steps with these actions, leaving out those that are `false`. */
  script(actions: Record<string, false | ((detail: number) => string)>) {
    const possible = Object.values(actions).filter((action) => action !== false);
    return this.steps.map(({ action, detail }) => possible[action % possible.length](detail)).join(' ');
  }

  isNull(pointer: string) {
    return this.likes('explicit null tests') ? `${pointer} == nullptr` : `!${pointer}`;
  }

  isSet(pointer: string) {
    return this.likes('explicit null tests') ? `${pointer} != nullptr` : pointer;
  }

  /** Prints a label and an integer on a line of their own. */
  say(label: string, value: string) {
    if (this.likes('printf', 4)) return `printf("${label} %d\\n", ${value});`;
    const operand = / [^-+*] | [!=<>]= |&&/.test(value) ? `(${value})` : value;
    return `std::cout << "${label} " << ${operand} << ${this.pick('line end', ['"\\n"', 'std::endl'])};`;
  }

  get hasLoudDestructors() {
    return this.likes('destructors print', 3);
  }

  /** What a destructor prints, if anything. The judge knows these lines by their `~`. */
  farewell(label: string, value: string) {
    return when(this.hasLoudDestructors, this.say(`~${label}`, value));
  }

  /** A destructor with these statements, or none where there is nothing to do. */
  destructor(type: string, body: string) {
    return when(body.trim(), `~${type}() { ${body} }`);
  }

  /** Members that forbid copies. They leave the class in its public part. */
  noCopies(type: string) {
    return this.likes('private copies', 4)
      ? `private: ${type}(const ${type}&); ${type}& operator=(const ${type}&); public:`
      : `${type}(const ${type}&) = delete; ${type}& operator=(const ${type}&) = delete;`;
  }

  /** A loop over a vector, by range, index or iterator. `body` gets the element. */
  each(vector: string, type: string, body: (element: string) => string) {
    switch (this.pick('loop style', ['range', 'auto', 'index', 'iterator'])) {
      case 'range':
        return `for (${type.endsWith('*') ? type : `const ${type}&`} $each : ${vector}) { ${body('$each')} }`;
      case 'auto':
        return `for (const auto& $each : ${vector}) { ${body('$each')} }`;
      case 'index':
        return `for (size_t k = 0; k < ${vector}.size(); ++k) { ${body(`${vector}[k]`)} }`;
      case 'iterator':
        return `for (auto at = ${vector}.begin(); at != ${vector}.end(); ++at) { ${body('(*at)')} }`;
    }
  }
}
