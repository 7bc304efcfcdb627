/** Names for new locals. */
import type { Body } from '../model/body';

/** The wish, with a number if the function has that word already. */
export function unusedName({ decl }: Body, wish: string, taken: readonly string[] = []): string {
  let name = wish;
  for (let number = 2; (decl.kind === 'function' && decl.words.has(name)) || taken.includes(name); number++)
    name = `${wish}${number}`;
  return name;
}
