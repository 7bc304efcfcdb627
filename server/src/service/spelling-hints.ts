/** Suggests the name that a user most likely meant. */
import { closest } from 'fastest-levenshtein';

export function didYouMean(written: string, names: readonly string[]): string {
  return `Did you mean "${closest(written, [...names])}"?`;
}
