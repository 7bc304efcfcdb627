/** Suggests the name that a user most likely meant. */
import { closest } from 'fastest-levenshtein';

export function didYouMean(written: string, names: readonly string[]): string {
  const folded = names.map(fold);
  return `Did you mean "${names[folded.indexOf(closest(fold(written), folded))]}"?`;
}

/** Letter case and full-width letters make no other name. */
function fold(name: string): string {
  return name.normalize('NFKC').toLowerCase();
}
