/**
 * Drops the sentences, captions and program output that people paste around their code. A line goes only if it cannot
 * be C++, in any language's words; what is in doubt stays, and is reported if it does not parse.
 */
import { BUILTIN_TYPES, DECLARATION_OPENERS, KEYWORDS, SPECIFIERS, STATEMENT_OPENERS } from './keywords';
import { madeTokens, type Token } from './tokens';

/** Tells whether a word is a macro, with which a line of code can look like anything. */
type IsMacro = (token: Token) => boolean;

/** A word in a sentence, unlike most names of types and macros. */
const PLAIN_WORD = /^(?:\p{Ll}+|[\p{Lo}\p{M}]+|I)$/u;
const ENDS_CODE = /^[;{}]$/;

export function withoutProse(tokens: readonly Token[], text: string, isMacro: IsMacro): readonly Token[] {
  const reader = new ProseReader(tokens, text, isMacro);
  const kept: Token[] = [];
  let depth = 0;
  let parentheses = 0;
  let proseEnd = -1;
  for (let index = 0; index < tokens.length;) {
    const token = tokens[index]!;
    const between = depth === 0 && (kept.length === 0 || ENDS_CODE.test(kept[kept.length - 1]!.text));
    let end = index;
    if (!token.opensLine) end = reader.afterRemark(index);
    else if (parentheses === 0) end = reader.afterProse(index, between, proseEnd === index);
    if (end > index) {
      // Inside braces it may stand for code: "the other members go here".
      if (depth > 0 && token.opensLine) kept.push(...madeTokens('...', { ...token, end: tokens[end - 1]!.end }));
      index = proseEnd = end;
      continue;
    }
    if (token.kind === 'punctuation') {
      if (token.text === '{') depth++;
      else if (token.text === '}') depth = Math.max(0, depth - 1);
      else if (token.text === '(') parentheses++;
      else if (token.text === ')' || token.text === ';') parentheses = Math.max(0, parentheses - 1);
    }
    kept.push(token);
    index++;
  }
  return kept;
}

class ProseReader {
  constructor(
    private readonly tokens: readonly Token[],
    private readonly text: string,
    private readonly isMacro: IsMacro,
  ) {}

  /** The index after a remark such as `<-- crashes here` behind a statement, or else `index`. */
  afterRemark(index: number): number {
    const { text, start } = this.tokens[index]!;
    const points = text[0] === '<' && /^<+[-=]/.test(this.text.slice(start, start + 8));
    return points && ENDS_CODE.test(this.tokens[index - 1]!.text) ? this.lineEnd(index) : index;
  }

  /** The index after the prose that opens the line at `start`, or else `start`. `between` is outside any declaration. */
  afterProse(start: number, between: boolean, continued: boolean): number {
    const { tokens } = this;
    const first = tokens[start]!;
    const isFence = this.text[first.start - 1] === '`' && this.text.endsWith('```', first.start);
    if (!between && !isFence && !(isSpoken(tokens[start + 2]) && isSpoken(tokens[start + 1]) && isSpoken(first)))
      return start;
    const end = this.lineEnd(start);
    const line = tokens.slice(start, end);
    const stop = line.findIndex(({ text }) => ENDS_CODE.test(text));
    if (isFence && stop < 0) return end;
    const head = stop < 0 ? line : line.slice(0, stop);
    if (first.kind === 'word' && this.isMacro(first)) return start;
    const words = longestPhrase(head);
    if (stop >= 0) {
      // "Here is my code: struct Node {"
      const code = between ? head.findIndex((each, at) => opensCode(each, head[at - 1])) : -1;
      if (code > 2 && introducesCode(head.slice(0, code))) return start + code;
      const endsLikeCode = ENDS_CODE.test(line.at(-1)!.text);
      if (endsLikeCode) return words >= 5 && line.at(-1)!.text !== '{' ? end : start;
      // "I call delete p; and then it crashes"
      const speaks = !KEYWORDS.has(first.text) && head.length > 2 && head.slice(0, 3).every(isSpoken);
      return words >= 3 || (speaks && longestPhrase(line) >= 3) ? end : start;
    }
    if (words >= 4) return end;
    const count = (mark: string): number => line.filter(({ text }) => text === mark).length;
    if (count('(') > count(')') || tokens[end]?.text === '=') return start;
    if (words >= 3 && !KEYWORDS.has(first.text) && this.standsApart(end)) return end;
    return between && this.isCaption(line, end, words, continued) ? end : start;
  }

  /** A short line without `;` or braces, between declarations. */
  private isCaption(line: readonly Token[], end: number, words: number, continued: boolean): boolean {
    const first = line[0]!;
    const last = line.at(-1)!;
    const next = this.tokens[end];
    if (next?.text === '{' || next?.text === ':') return false;
    // Output, bullets and rules: no declaration opens with these.
    if (first.kind !== 'word' || first.text === '$') {
      if (/^(?:[-=>?$!|/%^"']|--|==|>>)$/.test(first.text) || line.every(({ text }) => text === '*')) return true;
      if (first.kind !== 'punctuation') return last.text !== ',' && (continued || words > 0 || this.standsApart(end));
      return words >= 2 && this.standsApart(end);
    }
    const closes = /^[.?!:]$/.test(last.text);
    if (DECLARATION_OPENERS.has(first.text) || STATEMENT_OPENERS.has(first.text) || first.text === 'else')
      return words >= 2 && /^[.?!]$/.test(last.text);
    const spelled = this.text.slice(first.start, last.end + 1);
    // "Output:", "Thanks!", "list.h:", but no label that is jumped to.
    if (closes && /^[\p{L}\d_./+-]+\s?[.?!:]+\s?$/u.test(spelled))
      return last.text === ':' ? !this.isJumpedTo(first.text) : /^[^a-z]/.test(spelled) || this.standsApart(end);
    // The name of a file or of the language.
    if (/^(?:[\w./-]+\.[ch](?:pp|xx|c|h)?|cpp|[cC]\+\+)\s?$/.test(spelled)) return true;
    const opensHead = line.some(({ text }) => text === '::' || text === '=' || text === '<<');
    if (closes && !opensHead && (isSpoken(line[1]) || /^\p{Lu}\p{Ll}* ?[,'’]|^\p{Lu}\p{Ll}* \(/u.test(spelled)))
      return line.at(-2)!.text !== ')' || last.text !== ':' || words >= 1;
    // A result type may stand above its function's name.
    const named = /^(?:\(|::)$/.test(this.tokens[end + 1]?.text ?? '') && next?.text !== 'std';
    if (words >= 2 && !opensHead && !named && !line.some(({ text }) => text === '(')) return true;
    const sounds = /^(?:\p{Lu}\p{Ll}+|\p{Lo}+|I)$/u.test(first.text) || (continued && PLAIN_WORD.test(first.text));
    const isCode = opensHead || line.some(({ text }) => /^(?:[*&<]|->)$/.test(text));
    const calls = line[1]?.text === '(' && line[1].start === first.end;
    return ((sounds && !isCode && !calls) || words >= 2) && this.standsApart(end);
  }

  /** Whether the token at `index` cannot continue a declaration that the line above it began. */
  private standsApart(index: number): boolean {
    const next = this.tokens[index];
    if (!next) return true;
    if (next.text === '{') return false;
    const gap = this.text.slice(this.tokens[index - 1]!.end, next.start);
    return (
      DECLARATION_OPENERS.has(next.text) ||
      /\n\s*[\n#`]|\r\r/.test(gap) ||
      !this.tokens.slice(index, this.lineEnd(index)).some(({ text }) => /^[;{(=]$/.test(text))
    );
  }

  private isJumpedTo(label: string): boolean {
    return this.tokens.some(({ text }, index) => text === 'goto' && this.tokens[index + 1]?.text === label);
  }

  private lineEnd(start: number): number {
    let end = start + 1;
    while (end < this.tokens.length && !this.tokens[end]!.opensLine) end++;
    return end;
  }
}

function opensCode({ text }: Token, before: Token | undefined): boolean {
  return DECLARATION_OPENERS.has(text) && /^[:.?!]$/.test(before?.text ?? '');
}

/** `size n = wide ? int(a) : int(b);` does not. */
function introducesCode(words: readonly Token[]): boolean {
  if (KEYWORDS.has(words[0]!.text) || words.some(({ text }) => text === '=')) return false;
  return longestPhrase(words) >= (words.some(({ text }) => text === '?') ? 3 : 2);
}

function isSpoken(token: Token | undefined): boolean {
  return token?.kind === 'word' && !BUILTIN_TYPES.has(token.text) && !SPECIFIERS.has(token.text);
}

/** The most plain words that stand side by side. A declaration has two, its type and its name, besides keywords. */
function longestPhrase(line: readonly Token[]): number {
  let longest = 0;
  let count = 0;
  line.forEach(({ kind, text }, index) => {
    // Between the apostrophes of "it's what I don't" lies a character literal.
    if (kind === 'string' && /^'\p{L}+ .* \p{L}+'$/u.test(text)) count += 3;
    else if (kind !== 'word') count = text === "'" ? count : 0;
    else if (/^(?:and|or|not|xor|bitand|bitor|new|delete|return|else|case|throw|co_\w+)$/.test(text)) count = 0;
    else if (BUILTIN_TYPES.has(text) || text === 'const' || line[index - 1]?.text === '::') count = 0;
    // Chinese and Japanese put no spaces between words.
    else if (/^\p{Lo}{6}/u.test(text)) count += 2;
    else if (PLAIN_WORD.test(text) ? !KEYWORDS.has(text) : index === 0 && /^\p{Lu}\p{Ll}+$/u.test(text)) count++;
    longest = Math.max(longest, count);
  });
  return longest;
}
