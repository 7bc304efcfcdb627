/** Reads the files of listed commits from a folder of git clones, whose work trees it never touches. */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, type Source } from './lists';

/** C and C++, and the build files that give include paths and the standard. */
const WANTED = /(\.(c|cc|cpp|cxx|c\+\+|h|hh|hpp|hxx|inl|ipp|tcc|tpp|cppm|ixx|mm|cmake|mk)|CMakeLists\.txt|Makefile)$/i;

const isUnder = (path: string, folder: string): boolean => folder === '.' || `${path}/`.startsWith(`${folder}/`);

export class Clones {
  constructor(private readonly folder: string) {}

  /** One line for each clone or commit that is not there. */
  missing(sources: Source[]): string[] {
    const distinct = new Map(sources.map((source) => [`${source.repository} ${source.commit}`, source]));
    const lines = [...distinct.values()].flatMap(({ repository, commit }) => {
      const path = join(this.folder, repository);
      if (!this.gitFolder(repository))
        return [`${repository}: git clone --bare https://github.com/${repository} "${path}"`];
      const { status, stderr } = this.git(repository, ['cat-file', '-e', `${commit}^{commit}`]);
      return status === 0 ? [] : [`${repository}: the clone lacks commit ${commit} (${stderr.toString().trim()})`];
    });
    return [...new Set(lines)];
  }

  /** The commit's C++ and build files under these paths, each of which must hold some. */
  files(source: Source, paths: string[], without: string[] = []): Map<string, Buffer> {
    const { repository, commit } = source;
    const listing = this.git(repository, ['ls-tree', '-r', '-z', commit]).stdout.toString();
    // Modes that start with 100 are plain files, which leaves out links and submodules.
    const blobs = [...listing.matchAll(/(?:^|\0)100\d+ blob (\w+)\t([^\0]+)/g)]
      .map(([, id, path]) => ({ id, path }))
      .filter(({ path }) => WANTED.test(path) && !path.split(/[/\\]/).includes('..'))
      .filter(({ path }) => paths.some((each) => isUnder(path, each)) && !without.some((each) => isUnder(path, each)));
    const empty = paths.find((each) => !blobs.some(({ path }) => isUnder(path, each)));
    if (empty) throw new InputError(`commit ${commit} has no C++ at ${empty}`);

    const batch = this.git(repository, ['cat-file', '--batch'], blobs.map(({ id }) => `${id}\n`).join('')).stdout;
    const files = new Map<string, Buffer>();
    let at = 0;
    for (const { path } of blobs) {
      const start = batch.indexOf('\n', at) + 1;
      const [, type, size] = batch.toString('utf8', at, start).split(' ');
      if (type !== 'blob') throw new InputError(`the clone lacks the content of ${path}`);
      files.set(path, batch.subarray(start, start + Number(size)));
      at = start + Number(size) + 1;
    }
    return files;
  }

  private gitFolder(repository: string): string | undefined {
    const path = join(this.folder, repository);
    return [join(path, '.git'), path, `${path}.git`].find((each) => existsSync(join(each, 'HEAD')));
  }

  private git(repository: string, args: string[], input?: string) {
    const result = spawnSync('git', [`--git-dir=${this.gitFolder(repository)}`, ...args], {
      input,
      maxBuffer: Infinity,
    });
    if (result.error) throw new InputError(`git does not run: ${result.error.message}`);
    return result;
  }
}
