/** The code that the user has written, kept over a reload. A browser may refuse to store it. */

const KEY = 'ownlint.draft';

export function savedDraft(): string | undefined {
  try {
    return localStorage.getItem(KEY) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Returns whether it is kept. */
export function saveDraft(code: string): boolean {
  try {
    localStorage.setItem(KEY, code);
    return true;
  } catch {
    return false;
  }
}
