/** The last check that the code which a fix writes exists in the C++ standard that it must compile under. */
import type { FileEdit } from '../source/edits';

/** What fixes write, and the year that brought it. */
const FEATURES: readonly (readonly [name: string, year: number, pattern: RegExp])[] = [
  ['`auto`', 2011, /\bauto\b/g],
  ['`decltype`', 2011, /\bdecltype\b/g],
  ['`noexcept`', 2011, /\bnoexcept\b/g],
  ['`= default` and `= delete`', 2011, /= (?:default|delete);/g],
  ['`std::move`', 2011, /\bstd::move\(/g],
  ['`unique_ptr`', 2011, /\bunique_ptr\b/g],
  ['`>>` after a template argument', 2011, /_ptr<[\w:\s]+>>/g],
  ['a generic lambda', 2014, /\]\((?:const )?auto\b/g],
  ['`make_unique`', 2014, /\bmake_unique\b/g],
  ['`std::exchange`', 2014, /\bstd::exchange\(/g],
  ['`weak_from_this`', 2017, /\bweak_from_this\b/g],
];

/** Code that the edits only move was there before, and does not count. */
export function featureBeyond(std: number, edits: readonly FileEdit[]): string | undefined {
  const written = edits.map(({ text }) => text).join('\n');
  const removed = edits.map((edit) => edit.file.slice(edit)).join('\n');
  const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  const found = FEATURES.find(([, year, pattern]) => year > std && count(written, pattern) > count(removed, pattern));
  return found && `it would write ${found[0]}, which needs C++${found[1] % 100}`;
}
