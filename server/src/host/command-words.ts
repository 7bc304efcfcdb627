/** Splits a compiler's command line into its words, as the shell and the compiler would. */
import { decode } from './decoding';
import { disk } from './disk';
import { absolute } from './paths';

const MAX_RESPONSE_DEPTH = 8;

/** On Windows a backslash separates folders, and escapes only a double quote. */
export function splitCommand(command: string, windows: boolean): string[] {
  if (windows) {
    return (command.match(/(?:\\\\|\\"|"(?:\\\\|\\"|[^"])*"|\S)+/g) ?? []).map((word) =>
      word.replace(
        /(\\*)"/g,
        (_, slashes: string) => '\\'.repeat(slashes.length >> 1) + (slashes.length % 2 ? '"' : ''),
      ),
    );
  }
  return (command.match(/(?:\\[^]|"(?:\\[^]|[^"\\])*"|'[^']*'|\S)+/g) ?? []).map((word) =>
    word.replace(
      /\\([^])|"((?:\\[^]|[^"\\])*)"|'([^']*)'/g,
      (_, escaped?: string, double?: string, single?: string) =>
        escaped ?? single ?? double!.replace(/\\(["\\$`])/g, '$1'),
    ),
  );
}

/** Puts the words of each `@FILE` in its place. One that cannot be read is left out. */
export function withResponseFiles(words: readonly string[], folder: string, windows: boolean, depth = 0): string[] {
  return words.flatMap((word) => {
    if (!word.startsWith('@')) return word;
    try {
      const path = absolute(folder, word.slice(1));
      if (depth >= MAX_RESPONSE_DEPTH || !disk.fs.statSync(path).isFile()) return [];
      return withResponseFiles(
        splitCommand(decode(disk.fs.readFileSync(path)).text, windows),
        folder,
        windows,
        depth + 1,
      );
    } catch {
      return [];
    }
  });
}
