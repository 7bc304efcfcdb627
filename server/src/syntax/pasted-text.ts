/** Reads a region's tokens through what pasting leaves behind: line numbers, quote marks, tags and HTML entities. */
import { blanked, lineNumbersIn, quoteMarksIn, spansOf } from '../source/gutters';
import type { SourceFile } from '../source/source-file';
import { contains, type Span } from '../source/span';
import type { Markup } from './ast';
import { tokenize, type Lexed } from './tokens';

export interface Pasted extends Lexed {
  /** The file's text with the region's gutters blanked, which shows the code's own indentation. */
  readonly text: string;
  readonly markup: Markup[];
}

const NAMED: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'", nbsp: ' ' };
/** Some pages escape twice. */
const ENTITY = /&(?:amp;)*(?:(lt|gt|amp|quot|apos|nbsp)|#(\d{1,5})|#[xX]([\da-fA-F]{1,4}));/g;
/** What a web page or a forum puts around code, and a highlighter inside it. */
const TAG =
  /<\/?(?:pre|code|span|div|p|br)(?:\s+[\w-]+=(?:"[^"\n]*"|'[^'\n]*'))*\s*\/?>|^\[code(?:=\w+)?\]|\[\/code\]/gim;
/** No C++ has these outside its strings and comments. */
const SURE_TAG = /<\/(?:pre|code)>|\[\/code\]|[;{}] ?<br ?\/?>/gi;

/** Files found to have no markup, which nearly all are. Each is read at least twice. */
const plainFiles = new WeakSet<SourceFile>();

export function readPasted(file: SourceFile, region: Span, mode: 'file' | 'directives' = 'file'): Pasted {
  const original = file.text;
  if (plainFiles.has(file)) return { ...tokenize(original, region, mode), text: original, markup: [] };
  const tags = tagsIn(original, region);
  const untagged = blanked(original, tags);
  const quotes = quoteMarksIn(untagged, region);
  const unquoted = blanked(untagged, quotes);
  const numbers = lineNumbersIn(unquoted, region);
  const text = blanked(unquoted, numbers);
  const escaped = isEscaped(text, region);
  if (!escaped && text === original && region.end - region.start === text.length) plainFiles.add(file);
  const lexed = escaped ? tokenizeEscaped(text, region, mode) : tokenize(text, region, mode);
  // A numbered list in a comment is no listing.
  const gutters = [...quotes, ...numbers.filter((each) => !lexed.comments.some((comment) => contains(comment, each)))];
  const markup = [
    ...tags.map(({ start, end }): Markup => ({ kind: 'tag', start, end })),
    ...gutters.map(({ start, end }): Markup => ({ kind: 'gutter', start, end })),
  ];
  return { ...lexed, text, markup: escaped ? [{ kind: 'entities', ...region }, ...markup] : markup };
}

function tagsIn(text: string, region: Span): Span[] {
  const code = text.slice(region.start, region.end);
  const sure = new Set(spansOf(SURE_TAG, code, region.start).map(({ start }) => start));
  const tagged = sure.size > 0 && tokenize(text, region).tokens.some(({ start }) => sure.has(start));
  return tagged ? spansOf(TAG, code, region.start) : [];
}

function tokenizeEscaped(text: string, region: Span, mode: 'file' | 'directives'): Lexed {
  const { decoded, origins } = decode(text, region);
  const { tokens, comments } = tokenize(decoded, { start: 0, end: decoded.length }, mode);
  const placed = <T extends Span>(span: T): T => ({ ...span, start: origins[span.start]!, end: origins[span.end]! });
  return { tokens: tokens.map(placed), comments: comments.map(placed) };
}

/** Whether an entity stands in the code itself, where it cannot be `&` before a variable that ends its statement. */
function isEscaped(text: string, region: Span): boolean {
  if (text.slice(region.start, region.end).search(ENTITY) < 0) return false;
  const { tokens } = tokenize(text, region, 'macro');
  const variables = new Set(
    tokens.filter((_, index) => !/^[&;]$/.test(tokens[index - 1]?.text ?? '')).map((each) => each.text),
  );
  return tokens.some(({ text: mark, start }, index) => {
    const [name, close, next] = tokens.slice(index + 1, index + 4);
    if (mark !== '&' || !name || close?.text !== ';' || close.end - start !== name.text.length + 2) return false;
    const takesAddress = /^(?:=|return)$/.test(tokens[index - 1]?.text ?? '') && /^\s/.test(text[close.end] ?? ' ');
    return Object.hasOwn(NAMED, name.text) && !variables.has(name.text) && !takesAddress && next?.opensLine === false;
  });
}

/** `origins` gives the offset in `text` of each decoded character, and of the end. */
function decode(text: string, region: Span): { decoded: string; origins: number[] } {
  const code = text.slice(region.start, region.end);
  const origins: number[] = [];
  let done = 0;
  const copyUpTo = (end: number): void => {
    while (done < end) origins.push(region.start + done++);
  };
  const decoded = code.replace(ENTITY, (entity: string, name?: string, decimal?: string, hex?: string, at = 0) => {
    copyUpTo((at as number) + 1);
    done += entity.length - 1;
    return name ? NAMED[name]! : String.fromCharCode(decimal ? Number(decimal) : parseInt(hex!, 16));
  });
  copyUpTo(code.length + 1);
  return { decoded, origins };
}
