/** GitHub's `primaryLocationLineHash`, by which code scanning knows an alert again after its line has moved. */

const WINDOW = 100;
const BASE = 37n;
const END_OF_FILE = '\uFFFF';

/**
 * One for each line: a 64-bit polynomial hash of the next 100 characters other than spaces and tabs, and how often that
 * hash has occurred. `text` is the file's bytes read as UTF-8, mark and all, as `upload-sarif` reads them.
 */
export function lineHashesOf(text: string): string[] {
  const squeezed = text.replace(/\r\n?/g, '\n').replace(/[ \t]/g, '') + END_OF_FILE;
  const counts = new Map<bigint, number>();
  let start = 0;
  return squeezed.split('\n').map((line) => {
    let hash = 0n;
    for (let at = start; at < start + WINDOW; at++)
      hash = BigInt.asUintN(64, hash * BASE + BigInt(squeezed.charCodeAt(at) || 0));
    start += line.length + 1;
    counts.set(hash, (counts.get(hash) ?? 0) + 1);
    return `${hash.toString(16)}:${counts.get(hash)}`;
  });
}
