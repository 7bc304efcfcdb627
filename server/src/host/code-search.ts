/** Finds a baseline entry's code, which has no white space, in the present text of its file. */
import { CODE_LENGTH } from '../service/results';
import type { Sources } from '../service/sources';
import { cached } from '../source/maps';

const NAME = /[\p{L}_$][\p{L}\p{N}_$]*/gu;
const INSIDE_WORD = /^[\p{L}\p{N}_$]{2}$/u;
/** Words that the code and the messages of unrelated faults have in common. */
const COMMON = new Set(
  'new delete return this nullptr NULL free malloc get reset release move std shared_ptr unique_ptr weak_ptr'.split(
    ' ',
  ),
);

export interface CodeMatch {
  readonly line: number;
  readonly endLine: number;
  readonly names: readonly string[];
}

export function namesIn(code: string): string[] {
  return (code.match(NAME) ?? []).filter((name) => !COMMON.has(name));
}

export class CodeSearch {
  private readonly matches = new Map<string, CodeMatch[]>();

  constructor(private readonly sources: Sources) {}

  /** A match neither starts nor ends within a word, unless the code was cut off there. */
  find(path: string, code: string): CodeMatch[] {
    return cached(this.matches, `${path}\n${code}`, () => {
      const file = this.sources.fileAt(path);
      if (!file || !code) return [];
      const splitsWord = (offset: number): boolean => INSIDE_WORD.test(file.text.substring(offset - 1, offset + 1));
      const pattern = code.split('').map((char) => char.replace(/[\\^$.*+?()[\]{}|]/, '\\$&'));
      return [...file.text.matchAll(new RegExp(pattern.join('\\s*'), 'g'))].flatMap(({ 0: text, index }) => {
        const end = index + text.length;
        if (splitsWord(index) || (code.length < CODE_LENGTH && splitsWord(end))) return [];
        return { line: file.positionAt(index).line, endLine: file.positionAt(end).line, names: namesIn(text) };
      });
    });
  }
}
