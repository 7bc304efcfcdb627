/** Finds the file that an `#include` means, without a build system. */
import { posix } from 'node:path';
import { HEADER, SOURCE_EXTENSIONS } from '../source/file-kinds';
import { append } from '../source/maps';
import type { Include } from '../syntax/directives';

export class IncludeResolver {
  private readonly byName = new Map<string, string[]>();

  /** `known` are the files among which a suffix is looked for. */
  constructor(
    known: Iterable<string>,
    private readonly exists: (path: string) => boolean,
  ) {
    for (const path of known) append(this.byName, posix.basename(path), path);
  }

  /** Looks beside the file, then in the include paths, then for the nearest file that ends in the written path. */
  resolve(
    from: string,
    include: Pick<Include, 'path' | 'angled'>,
    includePaths: readonly string[],
  ): string | undefined {
    const written = include.path.replaceAll('\\', '/');
    const folders = include.angled ? includePaths : [posix.dirname(from), ...includePaths];
    const found = folders.map((folder) => posix.join(folder, written)).find(this.exists);
    // `<string.h>` is the system's, even where the project has a file of that name.
    if (found || isSystemHeader(include)) return found;
    const suffix = `/${written.replace(/^(?:\.\.?\/)+/, '')}`;
    const matches = (this.byName.get(posix.basename(written)) ?? []).filter(
      (path) => path !== from && path.endsWith(suffix),
    );
    const nearness = matches.map((path) => sharedFolders(from, path));
    const best = matches.filter((_, index) => nearness[index] === Math.max(...nearness));
    return best.length === 1 ? best[0] : undefined;
  }

  /** The sources that carry a header's name, such as `src/list.cpp` for `include/list.h`: the nearest ones. */
  siblingsOf(header: string): string[] {
    if (!HEADER.test(header)) return [];
    const stem = header.replace(/\.[^./]+$/, '');
    const beside = SOURCE_EXTENSIONS.map((extension) => `${stem}.${extension}`).filter(this.exists);
    if (beside.length > 0) return beside;
    const named = SOURCE_EXTENSIONS.flatMap(
      (extension) => this.byName.get(`${posix.basename(stem)}.${extension}`) ?? [],
    );
    const nearest = Math.max(...named.map((path) => sharedFolders(header, path)));
    return named.filter((path) => sharedFolders(header, path) === nearest);
  }
}

const SYSTEM_HEADER =
  /^(?:[a-z_]+|(?:assert|ctype|errno|fcntl|float|limits|locale|math|memory|pthread|signal|std\w+|strings?|time|unistd|wchar|windows)\.h|sys\/.*)$/;

export function isSystemHeader({ path, angled }: Pick<Include, 'path' | 'angled'>): boolean {
  return angled && SYSTEM_HEADER.test(path);
}

function sharedFolders(a: string, b: string): number {
  const [first, second] = [a.split('/'), b.split('/')];
  return first.findIndex((part, index) => part !== second[index]);
}
