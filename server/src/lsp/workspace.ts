/** The editor's view of a project: open buffers over the files on disk. */
import { setImmediate } from 'node:timers/promises';
import { URI } from 'vscode-uri';
import type { Config } from '../host/config-schema';
import { Configuration } from '../host/configuration';
import { listFiles, isLintable } from '../host/discovery';
import { checkSize } from '../host/files';
import { isFile } from '../host/disk';
import { isInside } from '../service/paths';
import { Project } from '../host/project';
import { Analysis, type FileResult } from '../service/analysis';
import { Sources } from '../service/sources';
import { isMarkdown } from '../source/fences';
import type { Engine } from '../syntax/engine';
import { diskPathOf, isOnDisk } from './convert';

const INDEXING_SLICE_MS = 25;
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
  private readonly tooLarge = new Map<string, string>();
  private configuration!: Configuration;
  private analyses: Analysis[] = [];

  constructor(
    engine: Engine,
    private readonly onBadConfiguration: (error: Error) => void,
  ) {
    this.sources = new Sources(engine, (path) => this.configuration.settingsOf(path));
    this.project = new Project(this.sources, '/');
    this.configure({});
  }

  readonly uriOf = (path: string): string => this.buffers.get(path)?.uri ?? URI.file(path).toString();

  pathOf(uri: string): string | undefined {
    return [...this.buffers].find(([, buffer]) => buffer.uri === uri)?.[0];
  }

  /** `config` holds the editor's own settings. Configuration files are read anew. */
  configure(config: Config): void {
    this.configuration = new Configuration({ config, folder: this.folders[0] ?? '/' }, this.onBadConfiguration);
    this.sources.reconfigure();
    this.analyses = [];
    this.project.loadContext([...this.buffers].filter(([, { uri }]) => isOnDisk(uri)).map(([path]) => path));
  }

  /** Takes in a buffer that was opened or edited, and returns its path. */
  update(buffer: Buffer): string {
    const { uri, languageId } = buffer;
    const path = isOnDisk(uri) ? diskPathOf(uri) : languageId === 'markdown' && !isMarkdown(uri) ? `${uri}.md` : uri;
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
    const known = this.sources.paths.filter((each) => isInside(path, each));
    for (const each of new Set([path, ...known])) if (!this.buffers.has(each)) this.forget(each);
    const present = isFile(path) ? [path].filter(isLintable) : this.filesIn(path);
    for (const each of present) if (!isMarkdown(each)) this.project.load(each);
  }

  /** Reads the folders' files a slice at a time, so that requests are answered meanwhile. Nothing is parsed yet. */
  async index(onProgress: (done: number, total: number) => void): Promise<void> {
    const paths = this.folders.flatMap((folder) => this.filesIn(folder)).filter((path) => !isMarkdown(path));
    let pause = Date.now() + INDEXING_SLICE_MS;
    for (const [done, path] of paths.entries()) {
      this.project.load(path);
      if (Date.now() < pause) continue;
      onProgress(done, paths.length);
      await setImmediate();
      pause = Date.now() + INDEXING_SLICE_MS;
    }
    this.analyses = [];
  }

  check(path: string): FileResult {
    const reason = this.tooLarge.get(path);
    if (reason) return { reports: [], skipped: [{ path, reason }] };
    return this.configuration.isExcluded(path) ? { reports: [], skipped: [] } : this.analysisOf(path).check(path);
  }

  /** The file with the files that say something about it. */
  analysisOf(path: string): Analysis {
    return this.analysisAround([path]);
  }

  /** The same, with every user of the headers that it sees: what a fix in one of those headers must reach. */
  wideAnalysisOf(path: string): Analysis {
    if (isOnDisk(this.uriOf(path))) this.project.loadUsersOfHeaders([path]);
    return this.analysisAround(this.sources.includes.filesSeenFrom(path));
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
    try {
      return listFiles(folder, { maxFolders: MAX_INDEXED_FOLDERS }).files;
    } catch {
      // It is gone, which is how a deletion shows.
      return [];
    }
  }
}
