/** In a file whose braces do not pair up, tells from the indentation which function has one too many or too few. */
import { ACCESS_LEVELS, STATEMENT_OPENERS } from './keywords';
import { closingIndex, type Token } from './tokens';

const TAB_WIDTH = 4;
const MAX_HEAD = 200;

export class BraceLayout {
  /** Opening braces minus closing ones, without those that are accounted for. */
  private surplus: number;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly text: string,
  ) {
    this.surplus = this.surplusIn(0, tokens.length);
  }

  get balanced(): boolean {
    return this.surplus === 0;
  }

  /** The index after the body at `open`, if it is the one at fault. `head` is where its declaration starts. */
  endOfUnbalanced(open: number, head: number): number | undefined {
    const { tokens } = this;
    const close = closingIndex(tokens, open, Infinity);
    if (close > 0 && !tokens.slice(open + 1, close + 1).some(({ opensLine }) => opensLine)) return undefined;
    const end = this.laidOutEnd(open, this.indentAt(head));
    const surplus = this.surplusIn(open, end);
    if (Math.sign(surplus) !== Math.sign(this.surplus)) return undefined;
    this.surplus -= surplus;
    return end;
  }

  private laidOutEnd(open: number, indent: number): number {
    const { tokens } = this;
    for (let index = open + 1; index < tokens.length; index++) {
      const { text, opensLine, start } = tokens[index]!;
      const own = opensLine ? this.indentAt(start) : Infinity;
      if (own > indent) continue;
      if (text === '}') return own === indent ? index + 1 : index;
      if (this.opensDefinition(index)) return index;
    }
    return tokens.length;
  }

  private opensDefinition(index: number): boolean {
    const { tokens } = this;
    const { text } = tokens[index]!;
    if (ACCESS_LEVELS.has(text)) return true;
    if (!/^[;{}]$/.test(tokens[index - 1]!.text) || STATEMENT_OPENERS.has(text) || /^(?:else|catch|\{)$/.test(text))
      return false;
    return tokens.slice(index, index + MAX_HEAD).find((token) => /^[;{}]$/.test(token.text))?.text === '{';
  }

  private surplusIn(from: number, to: number): number {
    let surplus = 0;
    for (let index = from; index < to; index++) {
      const { text } = this.tokens[index]!;
      if (text === '{') surplus++;
      else if (text === '}') surplus--;
    }
    return surplus;
  }

  private indentAt(offset: number): number {
    const { text } = this;
    let at = offset;
    while (at > 0 && text[at - 1] !== '\n' && text[at - 1] !== '\r') at--;
    let width = 0;
    for (; /[ \t\u00a0]/.test(text[at] ?? ''); at++) width += text[at] === '\t' ? TAB_WIDTH - (width % TAB_WIDTH) : 1;
    return width;
  }
}
