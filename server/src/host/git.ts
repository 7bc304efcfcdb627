/** What a git repository says about its files. Git is only asked to read, so none of the repository's code runs. */
import { foldersAbove, joinPath, pathBelow } from '../service/paths';
import { isFile, statOf, textIfAny } from './disk';
import { askGit, globalExcludesFile } from './git-command';
import { absolute } from './paths';

export function repositoryTopOf(folder: string): string | undefined {
  return [folder, ...foldersAbove(folder)].find((each) => statOf(joinPath(each, '.git')));
}

export class Repository {
  readonly ignoresCase: boolean;
  /** The user's global patterns, then the repository's private ones, which outrank them. */
  readonly excludeFiles: readonly string[];
  private readonly gitFolder: string;
  private index: ReadonlySet<string> | 'unknown' | undefined;

  constructor(readonly top: string) {
    // In a work tree or a submodule, `.git` is a file that names the folder.
    const named = /^gitdir: (.*)/.exec(textIfAny(joinPath(top, '.git')) ?? '')?.[1];
    this.gitFolder = absolute(top, named ?? '.git');
    const common = absolute(this.gitFolder, textIfAny(joinPath(this.gitFolder, 'commondir'))?.trim() ?? '.');
    const entries = askGit(this.top, 'config', '-z', '--get-regexp', '^core\\.(excludesfile|ignorecase)$') ?? [];
    const config = new Map(
      entries.map((entry) => entry.split('\n', 2) as [string, string?]).map(([key, value]) => [key, value ?? 'true']),
    );
    const global = globalExcludesFile(config.get('core.excludesfile'));
    this.ignoresCase = /^(?:true|yes|on|1)$/i.test(config.get('core.ignorecase') ?? '');
    this.excludeFiles = [absolute(top, global), joinPath(common, 'info/exclude')];
  }

  /** Whether the file, or a file in the folder, is tracked. Undefined where git is absent or will not say. */
  tracks(path: string): boolean | undefined {
    this.index ??= this.readIndex();
    return this.index === 'unknown' ? undefined : this.index.has(this.folded(pathBelow(this.top, path)));
  }

  private readIndex(): ReadonlySet<string> | 'unknown' {
    const files = isFile(joinPath(this.gitFolder, 'index')) ? askGit(this.top, 'ls-files', '-z') : [];
    if (!files) return 'unknown';
    const paths = new Set<string>();
    for (const file of files) {
      for (let path = this.folded(file); path && !paths.has(path); path = path.replace(/\/?[^/]*$/, ''))
        paths.add(path);
    }
    return paths;
  }

  private folded(path: string): string {
    return this.ignoresCase ? path.toLowerCase() : path;
  }
}
