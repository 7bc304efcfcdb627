/** Which entries of a folder git would ignore. */
import ignore, { type Ignore } from 'ignore';
import { foldersAbove, isInside, joinPath, pathBelow } from '../service/paths';
import { cached } from '../source/maps';
import { textIfAny } from './disk';
import { Repository, repositoryTopOf } from './git';

class PatternFile {
  private readonly byDepth = new Map<number, Ignore>();
  private readonly patterns: Ignore;

  constructor(
    private readonly folder: string,
    text: string,
    private readonly ignorecase: boolean,
  ) {
    this.patterns = ignore({ ignorecase }).add(text);
  }

  /** True if it ignores the entry, false if it takes it back, and undefined if it says nothing of it. */
  verdictOn(path: string, isFolder: boolean): boolean | undefined {
    const below = pathBelow(this.folder, path);
    const depth = below.split('/').length - 1;
    // The library would judge the folders on the way again, though another file may have taken them back.
    const patterns = cached(this.byDepth, depth, () =>
      ignore({ ignorecase: this.ignorecase, allowRelativePaths: true })
        .add(this.patterns)
        .add(Array.from({ length: depth }, (_, index) => `!/${'*/'.repeat(index + 1)}`)),
    );
    const { ignored, unignored } = patterns.test(below + (isFolder ? '/' : ''));
    return ignored || unignored ? ignored : undefined;
  }
}

export class IgnoreRules {
  private constructor(
    /** The one that counts most comes first. */
    private readonly files: readonly PatternFile[],
    private readonly repository: Repository | undefined,
    /** The folder itself is ignored, and is entered only for its tracked files. */
    private readonly buried: boolean,
  ) {}

  /** The rules above a folder that is named outright, less those that would ignore it. */
  static above(named: string): IgnoreRules {
    const top = repositoryTopOf(named) ?? named;
    let rules = new IgnoreRules([], undefined, false);
    const way = [named, ...foldersAbove(named)].filter((folder) => isInside(top, folder)).reverse();
    way.slice(1).forEach((next, index) => {
      rules = rules.inside(way[index]!, index === 0, true);
      if (rules.matches(next, true)) {
        const kept = rules.files.filter((file) => !file.verdictOn(next, true));
        rules = new IgnoreRules(kept, rules.repository, false);
      }
    });
    return rules;
  }

  /** The rules for the entries of a folder, which is an entry under these rules. */
  inside(folder: string, hasGit: boolean, hasIgnoreFile: boolean): IgnoreRules {
    if (!hasGit && this.matches(folder, true)) return new IgnoreRules([], this.repository, true);
    const repository = hasGit ? new Repository(folder) : this.repository;
    const read = (path: string): PatternFile[] => {
      const text = textIfAny(path);
      return text ? [new PatternFile(folder, text, !!repository?.ignoresCase)] : [];
    };
    const outer = hasGit ? repository!.excludeFiles.toReversed().flatMap(read) : this.files;
    return new IgnoreRules(
      [...(hasIgnoreFile ? read(joinPath(folder, '.gitignore')) : []), ...outer],
      repository,
      false,
    );
  }

  /** Undefined where a pattern matches and git cannot say whether the entry is tracked. */
  ignores(path: string, isFolder: boolean): boolean | undefined {
    if (!this.matches(path, isFolder)) return false;
    const tracked = this.repository ? this.repository.tracks(path) : false;
    return tracked === undefined ? undefined : !tracked;
  }

  private matches(path: string, isFolder: boolean): boolean {
    for (const file of this.files) {
      const verdict = file.verdictOn(path, isFolder);
      if (verdict !== undefined) return verdict;
    }
    return this.buried;
  }
}
