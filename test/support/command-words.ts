/** Reads the paths and commands that a user gives to an npm script. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

/** npm runs scripts in the project's root, while the user's paths start where they stand. */
export const userPath = (path: string) => resolve(process.env.INIT_CWD ?? '.', path);

/** The command's words, which quotes may group. Paths are made absolute, since it runs in a scratch folder. */
export function commandUnderTest(command: string | undefined) {
  const words = command?.match(/"[^"]*"|'[^']*'|\S+/g);
  if (!words) return [process.execPath, resolve('dist/ownlint.js')];
  return words
    .map((word) => word.replace(/^(["'])(.*)\1$/, '$2'))
    .map((word) => (/[./]/.test(word) && existsSync(userPath(word)) ? userPath(word) : word));
}
