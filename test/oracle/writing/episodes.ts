/** A script made of episodes that stand alone, each with its own declarations. */
import type { Author } from './author';

/** The declarations that one step needs, and its statements in `main`. */
export type Episode<Setting> = (author: Author, setting: Setting) => [declarations: string, statements: string];

/** The declarations of the episodes that the author picks, and a `main` that plays each in a block of its own. */
export function play<Setting>(author: Author, setting: Setting, episodes: Episode<Setting>[]) {
  const declarations = new Map<Episode<Setting>, string>();
  const block = (episode: Episode<Setting>) => {
    const [declared, statements] = episode(author, setting);
    declarations.set(episode, declared);
    return `{ ${statements} }`;
  };
  const first = block(author.pick('first episode', episodes));
  const rest = author.script({ play: (detail) => block(episodes[detail % episodes.length]) });
  return `${[...declarations.values()].join(' ')} int main() { ${first} ${rest} return 0; }`;
}
