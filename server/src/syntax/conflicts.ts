/** Reads one side of each merge conflict, as `#if` reads one branch. */
import type { Unread } from './ast';
import type { Token } from './tokens';

/** Keeps the first side. The words of the others go to `hiddenNames`, and each conflict to `unread`. */
export function withoutConflicts(
  tokens: readonly Token[],
  text: string,
  hiddenNames: Set<string>,
  unread: Unread[],
): readonly Token[] {
  if (!text.includes('<<<<<<<')) return tokens;
  const kept: Token[] = [];
  let open: number | undefined;
  let side: 'marker' | 'first' | 'other' = 'first';
  let after: 'first' | 'other' = 'first';
  const close = (end: number): void => {
    if (open !== undefined) unread.push({ cause: 'conflict', start: open, end });
    open = undefined;
  };
  for (const token of tokens) {
    if (token.opensLine || token.kind === 'directive') {
      const marker = /^([<|=>])\1{6}/.exec(text.slice(token.start, token.start + 7))?.[1];
      if (marker === '<') open ??= token.start;
      side = marker && open !== undefined ? 'marker' : after;
      if (side === 'marker') after = marker === '<' || marker === '>' ? 'first' : 'other';
      if (marker === '>') close(token.start + 7);
    }
    if (side === 'first') kept.push(token);
    else if (side === 'other' && token.kind === 'word') hiddenNames.add(token.text);
  }
  close(tokens.at(-1)?.end ?? 0);
  return kept;
}
