/** Finds the parts of a file that hold C++: all of a source file, or the code fences of a Markdown page. */
import type { SourceFile } from './source-file';
import type { Span } from './span';

const OPENING = /^[ \t]*(?:(?:[-*+]|\d+[.)])[ \t]+)*(`{3,}|~{3,})[ \t]*([^`]*)$/;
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
  let open: { marker: string; cpp: boolean; start: number } | undefined;
  for (let line = 1; line <= file.lineCount; line++) {
    const span = file.lineSpan(line);
    const text = file.slice(span);
    if (!open) {
      const match = OPENING.exec(text);
      if (match) open = { marker: match[1]!, cpp: CPP_LANGUAGE.test(match[2]!), start: file.lineSpan(line + 1).start };
    } else if (CLOSING.exec(text)?.[1]!.startsWith(open.marker)) {
      if (open.cpp) fences.push({ start: open.start, end: span.start });
      open = undefined;
    }
  }
  if (open?.cpp) fences.push({ start: open.start, end: file.text.length });
  return fences;
}
