/** Finds what a web page, a listing or a quotation puts before each line of code: numbers and `>` marks. */
import type { Span } from './span';

/** `12`, `12.`, `12:`, `12)` or `12 |`, but no number that opens a line of a table. */
const NUMBERED = /^[ \t\u00a0]*(\d{1,6})(?![\d,]|[xX][\da-fA-F]|\.\d)(?:[.):]|[ \t]*[|\u2502](?!\|))?/gm;
const MIN_NUMBERED_LINES = 2;

interface NumberedLine extends Span {
  readonly number: number;
  readonly rest: string;
}

/** The `>` marks of a region whose every line is quoted, or else of each quotation of code in it. */
export function quoteMarksIn(text: string, region: Span): Span[] {
  const code = text.slice(region.start, region.end);
  if (/^\s*>/.test(code) && !/^[ \t]*[^>\s]/m.test(code)) return marksOf(code, region.start);
  // In real code a line may open with `>`, but not after the end of a statement.
  return [...code.matchAll(/^>.*(?:\r?\n>.*)+/gm)]
    .filter(([lines]) => /[;{}][ \t]*\r?\n>(?!>{6})/.test(lines))
    .flatMap(({ index, 0: lines }) => marksOf(lines, region.start + index));
}

function marksOf(quotation: string, offset: number): Span[] {
  const depth = [...quotation.matchAll(/^(?:[ \t]*>)+/gm)].reduce(
    (least, [marks]) => Math.min(least, marks.split('>').length - 1),
    Infinity,
  );
  return spansOf(new RegExp(`^(?:[ \\t]*>){${depth}}`, 'gm'), quotation, offset);
}

/** Where a global pattern matches in a piece of text that starts at `offset`. */
export function spansOf(pattern: RegExp, piece: string, offset: number): Span[] {
  return [...piece.matchAll(pattern)].map(({ index, 0: match }) => ({
    start: offset + index,
    end: offset + index + match.length,
  }));
}

/** The numbers of each run of lines that count upwards and hold code, or that hold nothing, as a copied margin does. */
export function lineNumbersIn(text: string, region: Span): Span[] {
  const code = text.slice(region.start, region.end);
  const runs: NumberedLine[][] = [];
  const restOfLine = /.*/y;
  for (const { index, 0: whole, 1: digits } of code.matchAll(NUMBERED)) {
    const end = (restOfLine.lastIndex = index + whole.length);
    const line = { start: index, end, number: Number(digits), rest: restOfLine.exec(code)![0] };
    const last = runs.at(-1)?.at(-1);
    const follows =
      last && last.number < line.number && /^[\s.…]*$/.test(code.slice(last.end + last.rest.length, index));
    if (follows) runs.at(-1)!.push(line);
    else runs.push([line]);
  }
  return runs
    .filter((run) => isListing(run, code))
    .flat()
    .map(({ start, end }) => ({ start: region.start + start, end: region.start + end }));
}

function isListing(run: readonly NumberedLine[], code: string): boolean {
  if (run.length < MIN_NUMBERED_LINES) return false;
  const { start, number } = run[0]!;
  if (run.every(({ rest }) => rest.trim() === '')) return number === 1;
  // No statement opens with a number, so in real code such a line continues the one above.
  const continues = (line: string): boolean => /(?:[,([{=+*|&^%-]|<<|\breturn)\s*$/.test(line.replace(/\/\/.*/g, ''));
  const fresh = run.some(({ rest }, index) => index + 1 < run.length && /[;{}]|^\s*#/.test(rest));
  return fresh && (run.length > 3 || !continues(code.slice(Math.max(0, start - 200), start)));
}

/** The text with spaces in place of the spans, which are sorted. */
export function blanked(text: string, spans: readonly Span[]): string {
  let result = '';
  for (const { start, end } of spans) result += text.slice(result.length, start) + ' '.repeat(end - start);
  return result + text.slice(result.length);
}
