/** The flags of each file in a `compile_commands.json`. An entry that cannot be read is ignored. */
import { baseNameOf, folderOf, joinPath } from '../service/paths';
import type { BuildFlags } from '../service/settings';
import { append, cached } from '../source/maps';
import { splitCommand, withResponseFiles } from './command-words';
import { readFlags, type CompilerFlags } from './compiler-flags';
import { disk, isFile } from './disk';
import { UserError } from './errors';
import { readJsonFile } from './json-file';
import { absolute, realPathOf, relativeTo } from './paths';

export const DATABASE_NAME = 'compile_commands.json';

export interface Build {
  readonly flags: BuildFlags;
  readonly std: number | undefined;
}

interface Command {
  readonly directory?: string;
  readonly file: string;
  readonly command?: string;
  readonly arguments?: string[];
}

export class CompileDatabase {
  /** By the file's name in lower case, since the database may reach a file through a link or spell it otherwise. */
  private readonly byName = new Map<string, { readonly path: string; readonly flags: CompilerFlags }[]>();
  private readonly distinct = new Map<string, CompilerFlags>();
  private readonly builds = new Map<string, Build>();
  private readonly decided = new Set<string>();
  private readonly pooled: Build;

  /** The one in the folder, or in its `build`. One that cannot be read is passed over, and `onIgnored` is told why. */
  static in(folder: string, onIgnored?: (error: Error) => void): CompileDatabase | undefined {
    for (const path of [DATABASE_NAME, `build/${DATABASE_NAME}`].map((name) => joinPath(folder, name))) {
      const commands = isFile(path) && readCommands(path, onIgnored);
      if (commands) return new CompileDatabase(commands, folderOf(path));
    }
    return undefined;
  }

  private constructor(commands: readonly unknown[], home: string) {
    for (const { directory = '.', file, command = '', arguments: listed } of commands.filter(isCommand)) {
      const folder = absolute(home, directory);
      const windows = disk.path.sep === '\\';
      const read = readFlags(withResponseFiles(listed ?? splitCommand(command, windows), folder, windows), folder);
      const flags = cached(this.distinct, JSON.stringify(read), () => read);
      const path = absolute(folder, file);
      append(this.byName, baseNameOf(path).toLowerCase(), { path, flags });
    }
    const all = [...this.distinct.values()];
    for (const { macros } of all) for (const name of Object.keys(macros)) this.decided.add(name);
    this.decided.delete('__cplusplus');
    const { flags, std } = this.merge(all);
    this.pooled = { flags: { ...flags, own: false, forcedIncludes: [], decided: new Set() }, std };
  }

  /** The same object for files that are built alike. A file without an entry, such as a header, gets what suits all. */
  buildOf(path: string): Build {
    const named = this.byName.get(baseNameOf(path).toLowerCase()) ?? [];
    let entries = named.filter((entry) => entry.path === path);
    if (entries.length === 0 && named.length > 0) {
      const real = realPathOf(path);
      entries = named.filter((entry) => realPathOf(entry.path) === real);
    }
    if (entries.length === 0) return this.pooled;
    const all = [...new Set(entries.map(({ flags }) => flags))];
    // A file that is built in several ways is read as in the first, and fixed to suit the oldest standard.
    return cached(this.builds, JSON.stringify(all), () => ({
      flags: this.merge([all[0]!]).flags,
      std: this.merge(all).std,
    }));
  }

  private merge(all: readonly CompilerFlags[]): Build {
    const union = (pick: (flags: CompilerFlags) => string[]): string[] => [...new Set(all.flatMap(pick))];
    const agreed = Object.entries(all[0]?.macros ?? {}).filter(
      (entry): entry is [string, string] =>
        entry[1] !== null && all.every(({ macros }) => macros[entry[0]] === entry[1]),
    );
    const years = new Set(all.flatMap(({ std }) => std ?? []));
    const flags: BuildFlags = {
      own: true,
      quotePaths: union(({ quotePaths }) => quotePaths),
      includePaths: union(({ includePaths }) => includePaths),
      systemPaths: union(({ systemPaths }) => systemPaths),
      forcedIncludes: union(({ forcedIncludes }) => forcedIncludes),
      defines: new Map(agreed),
      decided: this.decided,
    };
    return { flags, std: years.size > 0 ? Math.min(...years) : undefined };
  }
}

function readCommands(path: string, onIgnored?: (error: Error) => void): unknown[] | undefined {
  try {
    const value = readJsonFile(path);
    if (Array.isArray(value)) return value as unknown[];
    throw new UserError(`${relativeTo('.', path)} holds no list of commands`);
  } catch (error) {
    onIgnored?.(new UserError(`${(error as Error).message}, so its flags are not used`));
    return undefined;
  }
}

function isCommand(value: unknown): value is Command {
  const { directory = '', file, command = '', arguments: listed = [] } = (value ?? {}) as Record<string, unknown>;
  return Array.isArray(listed) && [directory, file, command, ...listed].every((each) => typeof each === 'string');
}
