/** Picks from the words of a GCC, Clang or MSVC command those that change how a file reads. */
import { yearOf } from './config-schema';
import { isFile } from './disk';
import { absolute } from './paths';

export interface CompilerFlags {
  readonly quotePaths: string[];
  readonly includePaths: string[];
  readonly systemPaths: string[];
  readonly forcedIncludes: string[];
  /** By name: what would follow `#define`, or null after `-U`. */
  readonly macros: Record<string, string | null>;
  std: number | undefined;
}

type Kind = 'quote' | 'include' | 'system' | 'after' | 'forced' | 'define' | 'undefine' | 'std' | 'other';

/** Each takes a value: joined to it, after `=`, or as the next word. A name goes before those that it starts with. */
const OPTIONS: readonly (readonly [string, Kind])[] = [
  ['-iquote', 'quote'],
  ['-isystem-after', 'after'],
  ['-isystem', 'system'],
  ['-cxx-isystem', 'system'],
  ['-idirafter', 'after'],
  ['-include-pch', 'other'],
  ['-include', 'forced'],
  ['-imacros', 'forced'],
  ['--include-directory-after', 'after'],
  ['--include-directory', 'include'],
  ['--include', 'forced'],
  ['--define-macro', 'define'],
  ['--undefine-macro', 'undefine'],
  ['--std', 'std'],
  ['-std', 'std'],
  ['-I', 'include'],
  ['-D', 'define'],
  ['-U', 'undefine'],
];

/** MSVC takes these, and those above, after `/` too. To any other compiler `/Users/a.cpp` is a file. */
const MSVC_OPTIONS: typeof OPTIONS = [
  ['-external:I', 'system'],
  ['-imsvc', 'system'],
  ['-FI', 'forced'],
  ['-std:', 'std'],
  ...OPTIONS,
];

/** These only hand the next word on. */
const WRAPPERS = new Set(['-Xclang', '-Xpreprocessor', '-Xcompiler']);

const CPLUSPLUS: Readonly<Record<number, number>> = {
  1998: 199711,
  2003: 199711,
  2011: 201103,
  2014: 201402,
  2017: 201703,
  2020: 202002,
  2023: 202302,
  2026: 202400,
};

export function readFlags(command: readonly string[], folder: string): CompilerFlags {
  const msvc = command.some((word) => /(?:^|[\\/])(?:clang-)?cl(?:\.exe)?$|^--driver-mode=cl$/i.test(word));
  const words = command.flatMap((word) =>
    WRAPPERS.has(word) ? [] : word.startsWith('-Wp,') ? word.split(',').slice(1) : word,
  );
  const flags: CompilerFlags = {
    quotePaths: [],
    includePaths: [],
    systemPaths: [],
    forcedIncludes: [],
    macros: {},
    std: undefined,
  };
  const folders = {
    quote: flags.quotePaths,
    include: flags.includePaths,
    system: flags.systemPaths,
    after: [] as string[],
  };
  for (let index = 1; index < words.length && words[index] !== '--'; index++) {
    const word = msvc ? words[index]!.replace(/^\//, '-') : words[index]!;
    const [name, kind] =
      (word[0] === '-' && (msvc ? MSVC_OPTIONS : OPTIONS).find(([each]) => word.startsWith(each))) || [];
    if (!name || !kind || word.startsWith('-stdlib')) continue;
    const value = word === name ? (words[++index] ?? '') : word.slice(name.length).replace(/^=/, '');
    if (kind === 'std') flags.std = yearOf(value.replace(/latest|23preview/, '23')) ?? flags.std;
    else if (kind === 'undefine') flags.macros[value] = null;
    else if (kind === 'define')
      flags.macros[/^[\w$]*/.exec(value)![0]] = value.includes('=') ? value.replace('=', ' ') : `${value} 1`;
    // A forced include is looked for in the working folder first, and then as any other.
    else if (kind === 'forced')
      flags.forcedIncludes.push(isFile(absolute(folder, value)) ? absolute(folder, value) : value);
    else if (kind !== 'other') folders[kind].push(absolute(folder, value));
  }
  flags.systemPaths.push(...folders.after);
  // A folder that is given both ways is searched as a system folder.
  const own = flags.includePaths.filter((path) => !flags.systemPaths.includes(path));
  if (flags.std && !msvc) flags.macros.__cplusplus = `__cplusplus ${CPLUSPLUS[flags.std]}L`;
  return { ...flags, includePaths: own };
}
