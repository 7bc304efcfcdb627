/** Finds the file that an `#include` means, with or without a build system. */
import { HEADER, SOURCE_EXTENSIONS } from '../source/file-kinds';
import { append } from '../source/maps';
import type { Include } from '../syntax/directives';
import { baseNameOf, folderOf, joinPath } from './paths';
import type { Settings } from './settings';

export type IncludeName = Pick<Include, 'path' | 'angled'>;
export type Search = Pick<Settings, 'includePaths' | 'build'>;

export class IncludeResolver {
  /** By the name in lower case. */
  private readonly byName = new Map<string, string[]>();

  /** A suffix is looked for among the `known` paths. `fileAt` gives the file that a path leads to, if there is one. */
  constructor(
    known: Iterable<string>,
    private readonly fileAt: (path: string) => string | undefined,
  ) {
    for (const path of known) append(this.byName, baseNameOf(path).toLowerCase(), path);
  }

  /**
   * Looks where a compiler would, then for the nearest file that ends in the written path, and then does both in any
   * letter case, as Windows and macOS do. Gives several files where nothing decides between them.
   */
  resolve(from: string, include: IncludeName, search: Search): string[] {
    const found = this.onSearchPath(from, include, search);
    // `<string.h>` is the system's, even where the project has a file of that name.
    if (found.length > 0 || isSystemHeader(include)) return nearestTo(from, found);
    const written = include.path.replaceAll('\\', '/');
    const suffix = `/${written.replace(/^(?:\.\.?\/)+/, '')}`;
    const namesakes = this.namesakesOf(include).filter((path) => this.fileAt(path) !== from);
    const exact = namesakes.filter((path) => path.endsWith(suffix));
    if (exact.length > 0) return this.filesAt(nearestTo(from, exact));
    for (const folder of foldersFor(from, include, search)) {
      const wanted = joinPath(folder, written).toLowerCase();
      const there = namesakes.filter((path) => path.toLowerCase() === wanted);
      if (there.length > 0) return this.filesAt(there);
    }
    return this.filesAt(
      nearestTo(
        from,
        namesakes.filter((path) => path.toLowerCase().endsWith(suffix.toLowerCase())),
      ),
    );
  }

  /** The first file that a compiler finds. Where the flags are those of all files together, each that it may find. */
  onSearchPath(from: string, include: IncludeName, search: Search): string[] {
    const written = include.path.replaceAll('\\', '/');
    const certain =
      search.build?.own === false ? foldersFor(from, include, { ...search, build: undefined }) : undefined;
    const found = new Set<string>();
    for (const folder of foldersFor(from, include, search)) {
      const file = this.fileAt(joinPath(folder, written));
      // A header finds itself only through `#include_next`, which goes on from there.
      if (!file || file === from) continue;
      if (!certain || certain.includes(folder)) return [file];
      found.add(file);
    }
    return [...found];
  }

  /** The known paths with the include's file name, in any letter case. */
  namesakesOf({ path }: IncludeName): readonly string[] {
    return this.byName.get(baseNameOf(path.replaceAll('\\', '/')).toLowerCase()) ?? [];
  }

  /** The sources that carry a header's name, such as `src/list.cpp` for `include/list.h`: the nearest ones. */
  siblingsOf(header: string): string[] {
    if (!HEADER.test(header)) return [];
    const stem = header.replace(/\.[^./]+$/, '');
    const names = SOURCE_EXTENSIONS.map((extension) => `${stem}.${extension}`);
    const beside = this.filesAt(names);
    if (beside.length > 0) return beside;
    return this.filesAt(
      nearestTo(
        header,
        names.flatMap((path) => this.namesakesOf({ path, angled: false })),
      ),
    );
  }

  private filesAt(paths: readonly string[]): string[] {
    return [...new Set(paths.flatMap((path) => this.fileAt(path) ?? []))];
  }
}

/** Those that the file writes, after those that its build forces on it. */
export function includesWith({ build }: Search, written: readonly IncludeName[]): readonly IncludeName[] {
  return [...(build?.forcedIncludes.map((path) => ({ path, angled: false })) ?? []), ...written];
}

function foldersFor(from: string, include: IncludeName, { includePaths, build }: Search): string[] {
  return [
    ...(include.angled ? [] : [folderOf(from)]),
    ...includePaths,
    ...(include.angled ? [] : (build?.quotePaths ?? [])),
    ...(build?.includePaths ?? []),
    // The standard library is known by its names, and is not read.
    ...(isSystemHeader({ ...include, angled: true }) ? [] : (build?.systemPaths ?? [])),
  ];
}

const SYSTEM_HEADER =
  /^(?:[a-z_]+|(?:assert|ctype|errno|fcntl|float|limits|locale|math|memory|pthread|signal|std\w+|strings?|time|unistd|wchar|[wW]indows)\.h|sys\/.*)$/;

export function isSystemHeader({ path, angled }: IncludeName): boolean {
  return angled && SYSTEM_HEADER.test(path);
}

function nearestTo(from: string, paths: readonly string[]): string[] {
  const parts = from.split('/');
  const nearness = paths.map((path) => {
    const other = path.split('/');
    return parts.findIndex((part, index) => part !== other[index]);
  });
  const best = Math.max(...nearness);
  return paths.filter((_, index) => nearness[index] === best);
}
