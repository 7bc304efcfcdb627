/** Takes include paths and the standard from a `compile_commands.json`. One that cannot be read is ignored. */
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { yearOf } from './config-schema';
import { absolute } from './paths';
import { isFile } from './disk';

export interface CompileFlags {
  readonly includePaths: readonly string[];
  /** The oldest that any file is built with, since a fix in a header must suit them all. */
  readonly std: number | undefined;
}

interface Command {
  readonly directory: string;
  readonly command?: string;
  readonly arguments?: string[];
}

export function compileFlagsIn(folder: string): CompileFlags | undefined {
  const path = ['compile_commands.json', 'build/compile_commands.json']
    .map((name) => posix.join(folder, name))
    .find(isFile);
  if (!path) return undefined;
  const includePaths = new Set<string>();
  const years = new Set<number>();
  try {
    for (const { directory, command = '', arguments: listed } of JSON.parse(readFileSync(path, 'utf8')) as Command[]) {
      const args =
        listed ?? (command.match(/(?:"[^"]*"|'[^']*'|\\ |\S)+/g) ?? []).map((arg) => arg.replace(/["']|\\(?= )/g, ''));
      args.forEach((arg, index) => {
        const [, included] = /^(?:-I|-iquote)(.*)$/.exec(arg) ?? [];
        if (included !== undefined)
          includePaths.add(absolute(posix.dirname(path), directory, included || (args[index + 1] ?? '')));
        const year = yearOf(/^[-/]std[=:](.*)$/.exec(arg)?.[1] ?? '');
        if (year) years.add(year);
      });
    }
  } catch {
    return undefined;
  }
  return { includePaths: [...includePaths], std: years.size > 0 ? Math.min(...years) : undefined };
}
