/** A file's text with its line index. */
import type { Span } from './span';

/** Line and column both start at 1; columns count UTF-16 units. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** A span together with the file that it lies in. */
export interface Place extends Span {
  readonly file: SourceFile;
}

export class SourceFile {
  private starts: number[] | undefined;

  /** `path` is absolute, with forward slashes; an unsaved buffer uses its URI. */
  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  get lineCount(): number {
    const starts = this.lineStarts();
    return starts.at(-1) === this.text.length ? starts.length - 1 : starts.length;
  }

  place({ start, end }: Span): Place {
    return { file: this, start, end };
  }

  slice(span: Span): string {
    return this.text.slice(span.start, span.end);
  }

  positionAt(offset: number): Position {
    const starts = this.lineStarts();
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle]! <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - starts[low]! + 1 };
  }

  offsetAt({ line, column }: Position): number {
    const { start, end } = this.lineSpan(line);
    return Math.min(start + column - 1, end);
  }

  /** The line without its line end. */
  lineSpan(line: number): Span {
    const starts = this.lineStarts();
    const start = starts[line - 1] ?? this.text.length;
    let end = starts[line] ?? this.text.length;
    while (end > start && (this.text[end - 1] === '\n' || this.text[end - 1] === '\r')) end--;
    return { start, end };
  }

  lineAround(offset: number): Span {
    return this.lineSpan(this.positionAt(offset).line);
  }

  /** The white space that opens the line around `offset`. */
  indentAt(offset: number): string {
    return /^[ \t]*/.exec(this.slice(this.lineAround(offset)))![0];
  }

  /** The line end in use near `offset`, since one file may mix them. */
  lineEndAt(offset: number): string {
    const { start, end } = this.lineAround(offset);
    const own = /^(\r\n|\r|\n)/.exec(this.text.slice(end, end + 2));
    return (
      (own ?? /\r\n|\r|\n/.exec(this.text.slice(Math.max(0, start - 2), start).replace(/^\n(?=.)/s, '')))?.[0] ?? '\n'
    );
  }

  private lineStarts(): number[] {
    if (!this.starts) {
      this.starts = [0];
      for (const match of this.text.matchAll(/\r\n|\r|\n/g)) this.starts.push(match.index + match[0].length);
    }
    return this.starts;
  }
}

export function comparePlaces(a: Place, b: Place): number {
  if (a.file.path !== b.file.path) return a.file.path < b.file.path ? -1 : 1;
  return a.start - b.start || a.end - b.end;
}

export function samePlace(a: Place, b: Place): boolean {
  return comparePlaces(a, b) === 0;
}
