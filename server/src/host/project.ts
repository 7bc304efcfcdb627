/** Brings files from the disk into the core, each under one name, with the headers and sources that explain them. */
import type { Skipped } from '../service/skipped';
import { IncludeResolver, includesWith, isSystemHeader, type Search } from '../service/include-paths';
import { folderOf, isInside, joinPath, pathBelow } from '../service/paths';
import type { Sources } from '../service/sources';
import { CPP_FILE, HEADER, MODULE_FILE } from '../source/file-kinds';
import { cached } from '../source/maps';
import { listFiles, projectRootOf, type Listing } from './discovery';
import { isFile, statOf } from './disk';
import { causeOf } from './errors';
import { readSource, stampOf, type DiskFile } from './files';
import { realPathOf } from './paths';

/** A file outside any project must not make ownlint walk a whole home folder. */
const MAX_LOOSE_FOLDERS = 3000;
const MAX_REPOSITORY_FOLDERS = 100_000;
/** A library outside the project is read this many includes deep: enough for its interface, and not all of Boost. */
const MAX_LIBRARY_DEPTH = 2;

/** How a file came to be loaded. */
interface Origin {
  readonly root: string;
  /** That of the compiled file that leads to it. */
  readonly search: Search;
  readonly libraryDepth: number;
}

export class Project {
  readonly files = new Map<string, DiskFile>();
  readonly unreadable = new Map<string, Skipped>();
  /** By real path: the name that the file goes by. */
  private readonly names = new Map<string, string>();
  private readonly stamps = new Map<string, string | undefined>();
  private readonly listings = new Map<string, Listing>();
  private readonly resolvers = new Map<string, IncludeResolver>();
  private readonly found = new Map<string, string | undefined>();
  private readonly roots = new Map<string, string>();

  constructor(
    readonly sources: Sources,
    private readonly workingFolder: string,
    private readonly encoding?: string,
  ) {}

  /** Links and disks that ignore case give a file several names. It goes by the first that was claimed. */
  claim(path: string): string {
    if (this.sources.fileAt(path)) return path;
    const name = cached(this.names, realPathOf(path), () => path);
    if (name !== path) this.sources.alias(path, name);
    return name;
  }

  add(file: DiskFile): void {
    this.files.set(file.path, file);
    this.sources.set(file.path, file.text);
  }

  /** Throws if the file cannot be read. */
  read(name: string): void {
    this.stamps.set(name, stampOf(name));
    this.add(readSource(name, this.encoding));
  }

  /** Returns the name under which the file is there. Without one, `unreadable` says why. */
  load(path: string): string | undefined {
    const name = this.claim(path);
    if (!this.sources.fileAt(name) && !this.unreadable.has(name)) this.tryReading(name);
    return this.unreadable.has(name) ? undefined : name;
  }

  /** The disk has no more say in this file's text, until it is forgotten. */
  detach(name: string): void {
    for (const table of [this.files, this.unreadable, this.stamps]) table.delete(name);
  }

  /** To be called when a file was created, changed or deleted on disk. */
  forget(name: string): void {
    this.detach(name);
    this.sources.delete(name);
    for (const [real, each] of this.names) if (each === name) this.names.delete(real);
    this.forgetFolders();
  }

  /** Makes the next search see the files that were created or deleted. */
  forgetFolders(): void {
    for (const cache of [this.listings, this.resolvers, this.found]) cache.clear();
  }

  /** Reads again those of the files that changed on disk. Returns whether any did. */
  refresh(names: readonly string[]): boolean {
    const { sources } = this;
    const redirected = [...sources.aliases].filter(([alias, name]) => realPathOf(alias) !== realPathOf(name));
    for (const [alias] of redirected) this.forget(alias);
    const changed = names.filter((name) => {
      const stamp = this.stamps.get(name);
      if (!this.stamps.has(name) || (stamp !== undefined && stamp === stampOf(name))) return false;
      const before = sources.fileAt(name);
      this.unreadable.delete(name);
      if (isFile(name)) this.tryReading(name);
      else this.forget(name);
      return sources.fileAt(name) !== before;
    });
    return redirected.length + changed.length > 0;
  }

  rootOf(path: string): string {
    return cached(this.roots, folderOf(path), () => projectRootOf(path, this.workingFolder));
  }

  /** The files of every kind under a folder. */
  listingOf(root: string): Listing {
    return cached(this.listings, root, () => {
      const maxFolders = statOf(joinPath(root, '.git')) ? MAX_REPOSITORY_FOLDERS : MAX_LOOSE_FOLDERS;
      return listFiles(root, { takes: () => true, generous: true, maxFolders });
    });
  }

  /** Loads what the files include, at any depth, and the sources beside those headers. */
  loadContext(paths: readonly string[]): void {
    const { sources } = this;
    const pending = paths.map((path): [string, Origin] => [
      path,
      { root: this.rootOf(path), search: sources.settingsOf(path), libraryDepth: 0 },
    ]);
    const depths = new Map(paths.map((path) => [path, 0]));
    for (const [path, origin] of pending) {
      const own = sources.settingsOf(path);
      const search = own.build?.own ? own : origin.search;
      for (const each of this.neighboursOf(path, origin.root, [...new Set([own, search])])) {
        const isLibrary =
          !isInside(origin.root, each) && search.build?.systemPaths.some((folder) => isInside(folder, each));
        const libraryDepth = isLibrary ? origin.libraryDepth + 1 : 0;
        if (libraryDepth > MAX_LIBRARY_DEPTH || libraryDepth >= (depths.get(each) ?? Infinity) || !this.load(each))
          continue;
        depths.set(each, libraryDepth);
        pending.push([each, { root: origin.root, search, libraryDepth }]);
      }
    }
  }

  /** The folders are listed only where the search paths do not lead to a file. */
  private neighboursOf(path: string, root: string, searches: readonly Search[]): string[] {
    const near = new IncludeResolver([], (each) => this.find(each, root));
    const includes = includesWith(searches[0]!, this.sources.directivesOf(path)?.includes ?? []);
    const included = includes.flatMap((include) => {
      const direct = searches.flatMap((search) => near.onSearchPath(path, include, search));
      return direct.length > 0 || isSystemHeader(include)
        ? direct
        : this.resolverFor(root).resolve(path, include, searches[0]!);
    });
    const beside = near.siblingsOf(path);
    return [
      ...included,
      ...this.modulesImportedBy(path, root),
      ...(beside.length > 0 || !HEADER.test(path) ? beside : this.resolverFor(root).siblingsOf(path)),
    ];
  }

  /** A module's name says nothing of its file, so the project's module files are read to find it. */
  private modulesImportedBy(path: string, root: string): string[] {
    const { sources } = this;
    const imports = sources.directivesOf(path)?.imports.filter((name) => !/^std\b/.test(name)) ?? [];
    if (imports.length === 0) return [];
    const modules = this.listingOf(root).files.filter((each) => MODULE_FILE.test(each));
    return modules
      .flatMap((each) => this.load(each) ?? [])
      .filter((each) => imports.includes(sources.directivesOf(each)?.exports ?? ''));
  }

  /** The name of the file at a path. One that lies in the project goes by its own name, not by a link's. */
  private find(path: string, root: string): string | undefined {
    if (this.sources.fileAt(path)) return path;
    return cached(this.found, path, () => {
      if (!isFile(path)) return undefined;
      const [real, realRoot] = [realPathOf(path), realPathOf(root)];
      if (isInside(realRoot, real)) this.claim(joinPath(root, pathBelow(realRoot, real)));
      return this.claim(path);
    });
  }

  private tryReading(name: string): void {
    try {
      this.read(name);
    } catch (error) {
      this.files.delete(name);
      this.sources.delete(name);
      this.unreadable.set(name, { path: name, reason: causeOf(error) });
    }
  }

  private resolverFor(root: string): IncludeResolver {
    return cached(this.resolvers, root, () => {
      const { files, aliases } = this.listingOf(root);
      const known = [...files, ...aliases].filter((path) => CPP_FILE.test(path));
      return new IncludeResolver(known, (path) => this.find(path, root));
    });
  }
}
