/** Splits C++ text into tokens, comments and preprocessor directives. */
import type { Span } from '../source/span';

export type TokenKind = 'word' | 'number' | 'string' | 'punctuation' | 'directive';

export interface Token extends Span {
  readonly kind: TokenKind;
  readonly text: string;
  /** No other token stands before it on its line. */
  readonly opensLine: boolean;
  /** A macro or a repair made it, so its span is that of the text it stands for. */
  readonly made: boolean;
}

export interface Lexed {
  readonly tokens: Token[];
  readonly comments: Span[];
}

const WORD = /[\p{ID_Start}_$](?:(?![\u200c\u200d])[\p{ID_Continue}$])*/uy;
const NUMBER = /\.?\d(?:[eEpP][+-]|'\w|[\w.])*/y;
const PUNCTUATION = /<=>|<<=|>>=|->\*|\.\.\.|::|->|\+\+|--|<<|>>|&&|\|\||##|\.\*|[-+*/%&|^!=<>]=|[^]/y;
const QUOTED = /"(?:[^"\\\r\n]|\\\r\n|\\[^])*"\w*|'(?:[^'\\\r\n]|\\.)+'/y;
const RAW_STRING = /"([^\s()\\]{0,16})\([^]*?\)\1"\w*/y;
const LINE_COMMENT = /\/\/(?:[^\r\n\\]+|\\\r\n|\\[^]?)*/y;
/** A module declaration or an import, which the standard also counts as a directive. */
const MODULE_LINE =
  /(?:export[ \t]+)?(?:module|import)\b[ \t]*(?:[\w.]*(?:[ \t]*:[ \t]*[\w.]+)?|"[^"\r\n]+"|<[^>\r\n]+>)[ \t]*(?:\[\[.*?\]\][ \t]*)?;/y;
/** What a word processor makes of quotes and of the minus sign. */
const CURLY_QUOTED = /[“”][^“”"\r\n]*[“”"]|[‘’]\\?[^\r\n][‘’]/y;
const DASH = /[–−][>=]?/y;
const STRING_PREFIX = /^(?:u8|[uUL])?R?$/;

const asciiTable = (pattern: RegExp): Uint8Array =>
  new Uint8Array(128).map((_, code) => Number(pattern.test(String.fromCharCode(code))));
const PLAIN_WORD_PART = asciiTable(/[\w$]/);
const OPENS_MODULE_LINE = asciiTable(/[eim]/);
/** Marks that are never part of a longer one, by their code. */
const SINGLE_MARK = asciiTable(/[(){}[\],;~?]/);
/** The rest of a line on which nothing can start a comment or a literal, or join the next line. */
const PLAIN_LINE = /[^"'/\\\r\n]*(?=[\r\n])/y;

/** `macro` is the text of a macro, where `#` is an operator. `directives` drops the code after its first token. */
type Mode = 'file' | 'macro' | 'directives';

/** A directive is one token that runs to the end of its logical line. */
export function tokenize(text: string, region: Span, mode: Mode = 'file'): Lexed {
  const source = region.end < text.length ? text.slice(0, region.end) : text;
  const tokens: Token[] = [];
  const comments: Span[] = [];
  let opensLine = true;
  let directiveStart = -1;
  let at = region.start;

  const emit = (kind: TokenKind, start: number, end: number, meant?: string): void => {
    const wanted = mode !== 'directives' || kind === 'directive' || tokens.length === 0;
    if (directiveStart < 0 && wanted)
      tokens.push({ kind, text: meant ?? source.slice(start, end), start, end, opensLine, made: !!meant });
    opensLine = false;
    at = end;
  };
  const endOf = (pattern: RegExp, start: number): number => {
    pattern.lastIndex = start;
    return pattern.test(source) ? pattern.lastIndex : -1;
  };
  const closeDirective = (): void => {
    const start = directiveStart;
    directiveStart = -1;
    if (start >= 0) emit('directive', start, at);
  };

  while (at < source.length) {
    const code = source.charCodeAt(at);
    if (code === 10 || code === 13) {
      closeDirective();
      opensLine = true;
      at++;
    } else if (code <= 32 || code === 96) {
      at++;
    } else if (code === 92) {
      at += 1 + (/^[ \t]*(?:\r\n|\r|\n)/.exec(source.slice(at + 1, at + 20))?.[0].length ?? 0);
    } else if (code === 47 && (source[at + 1] === '/' || source[at + 1] === '*')) {
      const end = source[at + 1] === '/' ? endOf(LINE_COMMENT, at) : source.indexOf('*/', at + 2) + 2;
      comments.push({ start: at, end: end > at + 1 ? end : source.length });
      at = comments.at(-1)!.end;
    } else if (code === 35 && opensLine && mode !== 'macro') {
      directiveStart = at++;
      opensLine = false;
    } else if (opensLine && code < 128 && OPENS_MODULE_LINE[code] && mode !== 'macro' && endOf(MODULE_LINE, at) >= 0) {
      emit('directive', at, MODULE_LINE.lastIndex);
      opensLine = true;
    } else if (mode === 'directives' && opensLine && code < 128 && tokens.length > 0 && endOf(PLAIN_LINE, at) >= 0) {
      at = PLAIN_LINE.lastIndex;
    } else if (code < 128 && SINGLE_MARK[code]) {
      emit('punctuation', at, at + 1);
    } else if ((code >= 48 && code <= 57) || (code === 46 && /\d/.test(source[at + 1] ?? ''))) {
      emit('number', at, endOf(NUMBER, at));
    } else if (code > 127 || PLAIN_WORD_PART[code]) {
      let end = at;
      while (PLAIN_WORD_PART[source.charCodeAt(end)] === 1) end++;
      if (source.charCodeAt(end) > 127) end = endOf(WORD, at);
      const quoted = (source[end] === '"' || source[end] === "'") && STRING_PREFIX.test(source.slice(at, end));
      const literalEnd = quoted ? endOf(source[end - 1] === 'R' ? RAW_STRING : QUOTED, end) : -1;
      if (literalEnd >= 0) emit('string', at, literalEnd);
      else if (end >= 0) emit('word', at, end);
      else if (code === 0x2026) emit('punctuation', at, at + 1, '...');
      else if (endOf(CURLY_QUOTED, at) >= 0) emit('string', at, CURLY_QUOTED.lastIndex, code < 0x201c ? "'\\c'" : '""');
      else if (endOf(DASH, at) >= 0)
        emit('punctuation', at, DASH.lastIndex, `-${source.slice(at + 1, DASH.lastIndex)}`);
      // What is left are the no-break and zero-width spaces, and other marks that a web page leaves in pasted code.
      else at++;
    } else {
      const literalEnd = code === 34 || code === 39 ? endOf(QUOTED, at) : -1;
      if (literalEnd >= 0) emit('string', at, literalEnd);
      else emit('punctuation', at, endOf(PUNCTUATION, at));
    }
  }
  closeDirective();
  return { tokens, comments };
}

export function tokenizeLine(text: string): Token[] {
  return tokenize(text, { start: 0, end: text.length }, 'macro').tokens;
}

/** Tokens that spell `text` and stand for the source at `span`. */
export function madeTokens(text: string, { start, end }: Span): Token[] {
  return tokenizeLine(text).map(({ kind, text }) => ({ kind, text, start, end, opensLine: false, made: true }));
}

/** The index of the bracket that closes the one at `open`, or -1 if none does within `reach` tokens. */
export function closingIndex(tokens: readonly Token[], open: number, reach = 5000): number {
  const opener = tokens[open]!.text;
  const closer = opener === '(' ? ')' : opener === '[' ? ']' : '}';
  let depth = 0;
  for (let index = open; index < tokens.length && index < open + reach; index++) {
    const { text } = tokens[index]!;
    if (text === opener) depth++;
    else if (text === closer && --depth === 0) return index;
  }
  return -1;
}

/** The arguments between the parentheses at `open` and `close`, split as the preprocessor splits them. */
export function splitArguments(tokens: readonly Token[], open: number, close: number): Token[][] {
  const args: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens.slice(open + 1, close)) {
    if (token.text === '(') depth++;
    else if (token.text === ')') depth--;
    if (token.text === ',' && depth === 0) args.push([]);
    else args.at(-1)!.push(token);
  }
  return args;
}
