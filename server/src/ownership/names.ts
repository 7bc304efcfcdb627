/** What a name suggests. Names decide only where the code is silent. */

const BACK_LINK = /^(?:parent|par|prev|previous|prior|pred|predecessor|owner|father|mother|up|back)$/;
const CURSOR = /^(?:tail|last|rear|end|current|cur|curr|cursor|selected|active|focused|iter|iterator)$/;

/** `m_pPrevNode`, `prev_` and `PREV_NODE` all hold the word `prev`. */
export function wordsOf(name: string): string[] {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .split(/[_\d]+/)
    .filter(Boolean);
}

export function soundsLikeBackLink(name: string): boolean {
  return wordsOf(name).some((word) => BACK_LINK.test(word));
}

/** A back link, or a second pointer into a structure that something else holds. */
export function soundsLikeObserver(name: string): boolean {
  return wordsOf(name).some((word) => BACK_LINK.test(word) || CURSOR.test(word));
}
