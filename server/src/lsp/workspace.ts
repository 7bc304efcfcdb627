/** The editor's view of a project: open buffers over the files on disk. */
import { URI } from 'vscode-uri';
import type { Config } from '../host/config-schema';
import { Configuration } from '../host/configuration';
import { isLintable, listFiles } from '../host/discovery';
import { isFile } from '../host/disk';
import { checkSize } from '../host/files';
import { obstacleTo } from '../host/fix-bounds';
import { HeaderUsers } from '../host/header-users';
import { Project } from '../host/project';
import { Analysis, type FileResult } from '../service/analysis';
import type { OfferedFix } from '../service/fixes';
import { isInside } from '../service/paths';
import { Sources } from '../service/sources';
import { isMarkdown } from '../source/fences';
import type { Engine } from '../syntax/engine';
import { diskPathOf, isOnDisk } from './convert';
import { pacer } from './pacing';
import type { SettledParams } from './protocol';

const MAX_INDEXED_FOLDERS = 20_000;
const KEPT_ANALYSES = 4;

export interface Buffer {
  readonly uri: string;
  readonly languageId: string;
  readonly version: number;
  getText(): string;
}

export class Workspace {
  readonly sources: Sources;
  /** By path. A buffer that is not on disk goes by its URI. */
  readonly buffers = new Map<string, Buffer>();
  folders: string[] = [];
  private readonly project: Project;
  private readonly users: HeaderUsers;
  /** The next fix that reaches other files looks at the whole project on disk first. */
  private distrusted = false;
  private readonly tooLarge = new Map<string, string>();
  private configuration!: Configuration;
  private analyses: Analysis[] = [];

  constructor(
    engine: Engine,
    private readonly onBadConfiguration: (error: Error) => void,
  ) {
    this.sources = new Sources(engine, (path) => this.configuration.settingsOf(path));
    this.project = new Project(this.sources, '/');
    this.users = new HeaderUsers(this.project);
    this.configure({});
  }

  readonly uriOf = (path: string): string => this.buffers.get(path)?.uri ?? URI.file(path).toString();

  pathOf(uri: string): string | undefined {
    return [...this.buffers].find(([, buffer]) => buffer.uri === uri)?.[0];
  }

  /** `config` holds the editor's own settings. Configuration files are read anew. */
  configure(config: Config): void {
    const listeners = { onError: this.onBadConfiguration, onIgnored: this.onBadConfiguration };
    this.configuration = new Configuration({ config, folder: this.folders[0] ?? '/' }, listeners);
    this.sources.reconfigure();
    this.reloadContext([...this.buffers.keys()]);
  }

  /** Takes in a buffer that was opened or edited, and returns its path. */
  update(buffer: Buffer): string {
    const { uri } = buffer;
    const path = this.pathOf(uri) ?? this.pathForNew(buffer);
    const includes = (): string => JSON.stringify(this.sources.directivesOf(path)?.includes.map((each) => each.path));
    const before = this.buffers.has(path) ? includes() : undefined;
    let text = buffer.getText();
    this.buffers.set(path, buffer);
    this.tooLarge.delete(path);
    try {
      checkSize(text.length);
    } catch (error) {
      this.tooLarge.set(path, (error as Error).message);
      text = '';
    }
    this.project.detach(path);
    this.sources.edit(path, text);
    if (isOnDisk(uri) && includes() !== before) this.project.loadContext([path]);
    return path;
  }

  close(path: string): void {
    const { uri } = this.buffers.get(path)!;
    this.buffers.delete(path);
    this.forget(path);
    if (isOnDisk(uri) && isFile(path) && !isMarkdown(path)) this.project.load(path);
  }

  /** A file or a folder was created, changed or deleted on disk. */
  changedOnDisk(path: string): void {
    const known = [...this.sources.paths, ...this.sources.aliases.keys()].filter((each) => isInside(path, each));
    for (const each of new Set([path, ...known])) if (!this.buffers.has(each)) this.forget(each);
    const present = isFile(path) ? [path].filter(isLintable) : this.filesIn(path);
    for (const each of present) if (!isMarkdown(each)) this.project.load(each);
  }

  /** A client need not say what changed on disk, so this looks at the closed files around one. Returns whether any did. */
  catchUp(path: string): boolean {
    const changed = this.project.refresh(this.sources.surroundingsOf([path]));
    if (changed) this.reloadContext([path]);
    return changed;
  }

  /** To be called before edits are sent out, which must rest on the disk as it is. */
  distrustDisk(): void {
    this.distrusted = true;
  }

  /** Why a fix for a finding in this buffer cannot be made. Completes "because …". */
  obstacleTo(fix: OfferedFix, path: string): string | undefined {
    const isHeld = this.folders.some((folder) => isInside(folder, path)) || !isOnDisk(this.uriOf(path));
    const around = this.folders
      .filter((folder) => isInside(folder, path))
      .map((folder) => this.project.rootOf(`${folder}/any`));
    const homes = [...this.folders, ...(isHeld ? around : [this.project.rootOf(path)])];
    return obstacleTo(fix, { homes, isExcluded: this.configuration.isExcluded, inMemory: path, users: this.users });
  }

  /** Reads the folders' files a slice at a time, so that requests are answered meanwhile. Nothing is parsed yet. */
  async index(onProgress: (done: number, total: number) => void): Promise<void> {
    const paths = this.folders.flatMap((folder) => this.filesIn(folder)).filter((path) => !isMarkdown(path));
    const pause = pacer();
    for (const [done, path] of paths.entries()) {
      this.project.load(path);
      if (await pause()) onProgress(done, paths.length);
    }
    this.analyses = [];
  }

  /** The folders' files that are to be linted, as the disk has them now, with all that they need. */
  loadAll(): string[] {
    const { project, sources } = this;
    project.forgetFolders();
    project.refresh([...sources.paths, ...project.unreadable.keys()]);
    const paths = this.folders
      .flatMap((folder) => this.filesIn(folder))
      .filter((path) => !this.configuration.isExcluded(path));
    const names = [...new Set(paths.map((path) => project.load(path) ?? path))];
    const loaded = names.filter((name) => sources.fileAt(name));
    this.reloadContext(loaded);
    this.users.load(loaded);
    return names;
  }

  /** `analysis` is one that the caller has made for many files. */
  check(path: string, analysis?: Analysis): FileResult {
    const reason = this.tooLarge.get(path) ?? this.project.unreadable.get(path)?.reason;
    if (reason) return { reports: [], skipped: [{ path, reason }] };
    return this.configuration.isExcluded(path)
      ? { reports: [], skipped: [] }
      : (analysis ?? this.analysisOf(path)).check(path);
  }

  coverage(): SettledParams {
    const { buffers, configuration } = this;
    return { documents: [...buffers].map(([path, { uri }]) => ({ uri, excluded: configuration.isExcluded(path) })) };
  }

  /** The file with the files that say something about it. */
  analysisOf(path: string): Analysis {
    return this.analysisAround([path]);
  }

  /** The same, with every user of the headers that it sees: what a fix in one of those headers must reach. */
  wideAnalysisOf(path: string): Analysis {
    const { project, sources } = this;
    if (this.distrusted) {
      this.distrusted = false;
      project.forgetFolders();
      if (project.refresh([...sources.paths, ...project.unreadable.keys()])) this.reloadContext([path]);
    }
    const before = sources.includes;
    if (isOnDisk(this.uriOf(path))) this.users.load([path]);
    if (sources.includes !== before) this.analyses = [];
    return this.analysisAround(sources.includes.filesSeenFrom(path));
  }

  /** A file that is opened through a link takes the place of the one that was read under its own name. */
  private pathForNew({ uri, languageId }: Buffer): string {
    if (!isOnDisk(uri)) return languageId === 'markdown' && !isMarkdown(uri) ? `${uri}.md` : uri;
    const path = diskPathOf(uri);
    return [this.project.claim(path), path].find((each) => !this.buffers.has(each)) ?? uri;
  }

  private reloadContext(paths: readonly string[]): void {
    this.analyses = [];
    this.project.forgetFolders();
    this.project.loadContext(paths.filter((path) => isOnDisk(this.uriOf(path))));
  }

  private analysisAround(centre: readonly string[]): Analysis {
    const paths = this.sources.surroundingsOf(centre);
    const known = this.analyses.find(
      (each) => each.paths.length === paths.length && each.paths.every((path, index) => path === paths[index]),
    );
    const analysis = known?.revise() ? known : new Analysis(this.sources, paths);
    this.analyses = [analysis, ...this.analyses.filter((each) => each !== known)].slice(0, KEPT_ANALYSES);
    return analysis;
  }

  private forget(path: string): void {
    this.project.forget(path);
    this.analyses = [];
  }

  private filesIn(folder: string): readonly string[] {
    const { files, aliases } = listFiles(folder, { maxFolders: MAX_INDEXED_FOLDERS });
    return [...files, ...aliases];
  }
}
