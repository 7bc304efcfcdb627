/** Finds the parts of a file that hold C++: all of a source file, or the code fences of a Markdown page. */
import type { SourceFile } from './source-file';
import type { Span } from './span';

const OPENING = /^((?:[ \t>]|(?:[-*+]|\d+[.)])[ \t])*)(`{3,}|~{3,})[ \t]*([^`]*)$/;
const CLOSING = /^[ \t]*(`{3,}|~{3,})[ \t]*$/;
const CPP_LANGUAGE = /^\{?\.?(?:cpp|c\+\+|cc|cxx)(?![\w+])/i;

export function isMarkdown(path: string): boolean {
  return /\.(md|markdown)$/i.test(path);
}

export function codeRegions(file: SourceFile): Span[] {
  return isMarkdown(file.path) ? cppFences(file) : [{ start: 0, end: file.text.length }];
}

function cppFences(file: SourceFile): Span[] {
  const fences: Span[] = [];
  let open: { marker: string; cpp: boolean; start: number; quotes: RegExp } | undefined;
  for (let line = 1; line <= file.lineCount; line++) {
    const span = file.lineSpan(line);
    const text = file.slice(span);
    if (open) {
      const closes = CLOSING.exec(text.replace(open.quotes, ''))?.[1]!.startsWith(open.marker);
      // A fence inside a quotation ends with it.
      const quoted = open.quotes.test(text);
      if (quoted && !closes) continue;
      if (open.cpp) fences.push({ start: open.start, end: span.start });
      open = undefined;
      if (quoted) continue;
    }
    const [, before, marker, language] = OPENING.exec(text) ?? [];
    if (!marker) continue;
    const quotes = new RegExp(`^(?:[ \\t]*>){${before!.split('>').length - 1}}`);
    open = { marker, cpp: CPP_LANGUAGE.test(language!), start: file.lineSpan(line + 1).start, quotes };
  }
  if (open?.cpp) fences.push({ start: open.start, end: file.text.length });
  return fences;
}
