/** Brings files from the disk into the core, with the headers and sibling sources that explain them. */
import type { Skipped } from '../service/analysis';
import { IncludeResolver, isSystemHeader } from '../service/include-paths';
import type { Sources } from '../service/sources';
import { isMarkdown } from '../source/fences';
import { HEADER } from '../source/file-kinds';
import { cached } from '../source/maps';
import { listFiles, projectRootOf } from './discovery';
import { causeOf } from './errors';
import { readSource, type DiskFile } from './files';
import { isFile } from './disk';

/** A file outside any project must not make ownlint walk a whole home folder. */
const MAX_CONTEXT_FOLDERS = 3000;

export class Project {
  readonly files = new Map<string, DiskFile>();
  readonly unreadable = new Map<string, Skipped>();
  private readonly listings = new Map<string, string[]>();
  private readonly resolvers = new Map<string, IncludeResolver>();
  private readonly existing = new Map<string, boolean>();
  private readonly roots = new Map<string, string>();

  constructor(
    readonly sources: Sources,
    private readonly workingFolder: string,
    private readonly encoding?: string,
  ) {}

  add(file: DiskFile): void {
    this.files.set(file.path, file);
    this.sources.set(file.path, file.text);
  }

  /** Throws if the file cannot be read. */
  read(path: string): void {
    this.add(readSource(path, this.encoding));
  }

  /** Returns whether the file is there now. If not, `unreadable` says why. */
  load(path: string): boolean {
    if (this.sources.fileAt(path) || this.unreadable.has(path)) return !this.unreadable.has(path);
    try {
      this.read(path);
    } catch (error) {
      this.unreadable.set(path, { path, reason: causeOf(error) });
    }
    return !this.unreadable.has(path);
  }

  /** To be called when a file was created, changed or deleted on disk. */
  forget(path: string): void {
    this.files.delete(path);
    this.unreadable.delete(path);
    this.sources.delete(path);
    for (const cache of [this.listings, this.resolvers, this.existing]) cache.clear();
  }

  rootOf(path: string): string {
    return cached(this.roots, path.slice(0, path.lastIndexOf('/')), () => projectRootOf(path, this.workingFolder));
  }

  /** Loads what the files include, at any depth, and the sources beside those headers. */
  loadContext(paths: readonly string[]): void {
    const { sources } = this;
    const near = new IncludeResolver([], (path) => this.exists(path));
    const roots = new Map(paths.map((path) => [path, this.rootOf(path)]));
    for (const [path, root] of roots) {
      const { includePaths } = sources.settingsOf(path);
      const wanted = (sources.directivesOf(path)?.includes ?? []).flatMap((include) => {
        const direct = near.resolve(path, include, includePaths);
        return (
          direct ??
          (isSystemHeader(include) ? undefined : this.resolverFor(root).resolve(path, include, includePaths)) ??
          []
        );
      });
      const beside = near.siblingsOf(path);
      const siblings = beside.length > 0 || !HEADER.test(path) ? beside : this.resolverFor(root).siblingsOf(path);
      for (const each of [...wanted, ...siblings]) if (!roots.has(each) && this.load(each)) roots.set(each, root);
    }
  }

  /** Loads the rest of the files' projects, since a fix in a header must reach every file that uses it. */
  loadUsersOfHeaders(paths: readonly string[]): void {
    const shared = paths.filter((path) => HEADER.test(path) || this.sources.includes.filesSeenFrom(path).length > 1);
    for (const root of new Set(shared.map((path) => this.rootOf(path))))
      for (const path of this.listingOf(root)) this.load(path);
  }

  private exists(path: string): boolean {
    return !!this.sources.fileAt(path) || cached(this.existing, path, () => isFile(path));
  }

  private listingOf(root: string): string[] {
    return cached(this.listings, root, () =>
      listFiles(root, { maxFolders: MAX_CONTEXT_FOLDERS }).files.filter((path) => !isMarkdown(path)),
    );
  }

  private resolverFor(root: string): IncludeResolver {
    return cached(this.resolvers, root, () => new IncludeResolver(this.listingOf(root), (path) => this.exists(path)));
  }
}
