/** Suggests the name that a user most likely meant. */
import { distance } from 'fastest-levenshtein';

/** A sentence to append, with its leading space, or nothing where no name is alike. */
export function didYouMean(written: string, names: readonly string[]): string {
  const wanted = fold(written);
  const [best] = names
    .map((name) => ({ name, folded: fold(name), edits: distance(wanted, fold(name)) }))
    .filter(({ folded, edits }) => edits <= folded.length / 2 || sharesWord(wanted, folded))
    .sort((a, b) => a.edits - b.edits);
  return best ? ` Did you mean "${best.name}"?` : '';
}

/** As `memory-leak` and `leak` do, or `include` and `includePaths`. */
function sharesWord(written: string, name: string): boolean {
  return written.match(/[\p{L}\p{N}]{4,}/gu)?.some((word) => name.includes(word)) ?? false;
}

/** Letter case and full-width letters make no other name. */
function fold(name: string): string {
  return name.normalize('NFKC').toLowerCase();
}
