/** Finds every file that uses a header, whatever its extension, since a fix in the header must reach them all. */
import { baseNameOf, folderOf } from '../service/paths';
import { CPP_FILE, HEADER } from '../source/file-kinds';
import { disk, isFile, statOf } from './disk';
import { stampOf } from './files';
import { repositoryTopOf } from './git';
import { relativeTo } from './paths';
import type { Project } from './project';

/** Prose, reports, copies that editors and merges leave, and the commonest kinds of data. */
const NOT_CODE = new RegExp(
  `(?:~|\\.(?:${[
    'md markdown mdx rst adoc txt tex dox html? xml svg json sarif ya?ml ipynb csv log diff patch',
    'orig rej bak old swp ownlint-draft ownlint-rejected',
    'png jpe?g gif ico pdf zip gz xz tar mp3 mp4 wav ttf o obj a lib so dll exe pyc',
  ]
    .join(' ')
    .replaceAll(' ', '|')}))$`,
  'i',
);
const INCLUDE = /^[ \t]*[#%][ \t]*(?:include|include_next|import)[ \t]*["<]([^">\r\n]+)/gm;
const SNIFFED_BYTES = 2048;
const MAX_SCANNED_BYTES = 200 * 1024 * 1024;

export class HeaderUsers {
  /** The file names that a file includes, in lower case. */
  private readonly scans = new Map<string, { readonly stamp: string | undefined; readonly names: readonly string[] }>();
  private unfinished: string | undefined;

  constructor(private readonly project: Project) {}

  /** Whether a fix for a finding in this file can concern another. */
  isShared(path: string): boolean {
    const { includes } = this.project.sources;
    return HEADER.test(path) || includes.filesSeenFrom(path).length > 1 || includes.filesSeeing(path).length > 1;
  }

  /** Loads the C++ of the repositories or projects around these files, and whatever else there takes part in it. */
  load(paths: readonly string[]): void {
    const { project } = this;
    const roots = this.rootsAround(paths);
    const listings = roots.map((root) => project.listingOf(root));
    this.unfinished = roots.find((_, index) => !listings[index]!.complete);
    const listed = listings.flatMap(({ files, aliases }) => [...files, ...aliases]);
    const loadAll = (files: readonly string[]): void =>
      project.loadContext(files.flatMap((path) => project.load(path) ?? []));
    loadAll(listed.filter((path) => CPP_FILE.test(path)));
    if (!paths.some((path) => this.isShared(path))) return;
    let others = listed.filter((path) => !CPP_FILE.test(path) && !NOT_CODE.test(path));
    while (others.length > 0) {
      const { sources } = project;
      const present = new Set([...sources.paths, ...sources.aliases.keys()].map(nameKey));
      const wanted = new Set(
        sources.paths.flatMap((path) => sources.directivesOf(path)!.includes.map((each) => nameKey(each.path))),
      );
      const joining = new Set(
        others.filter(
          (path) => wanted.has(nameKey(path)) || this.namesIncludedBy(path).some((name) => present.has(name)),
        ),
      );
      loadAll([...joining]);
      others = joining.size > 0 ? others.filter((path) => !joining.has(path)) : [];
    }
  }

  /** Why the uses of what a file declares may not all be in view. Completes "because …". */
  doubtAbout(path: string): string | undefined {
    const { sources, unreadable } = this.project;
    const shown = (each: string): string => relativeTo('.', each);
    const seeing = sources.includes.filesSeeing(path);
    if (this.unfinished && (seeing.length > 1 || HEADER.test(path)))
      return `${shown(this.unfinished)} has too many folders to search for the users of ${shown(path)}`;
    for (const each of seeing) {
      const unit = sources.unitAt(each);
      if (typeof unit === 'string') return `${shown(each)}, which uses ${shown(path)}, is skipped: ${unit}`;
      const unsure = sources.possibleIncludersOf(each).find((user) => !seeing.includes(user));
      if (unsure) return `${shown(unsure)} may include ${shown(each)}, or another file of that name`;
    }
    const aliases = [...sources.aliases].filter(([, name]) => seeing.includes(name)).map(([alias]) => alias);
    const names = new Set([...seeing, ...aliases].map(nameKey));
    for (const { path: each, reason } of unreadable.values()) {
      const included = isFile(each) ? scanIncludes(each) : [];
      if (included ? included.some((name) => names.has(name)) : HEADER.test(path))
        return `${shown(each)}, which may use ${shown(path)}, is skipped: ${reason}`;
    }
    return undefined;
  }

  /** For each file, the widest folder whose listing has it: one that git ignores has its users beside it. */
  private rootsAround(paths: readonly string[]): string[] {
    const { project } = this;
    const roots = new Map<string, ReadonlySet<string>>();
    for (const path of new Map(paths.filter(isFile).map((each) => [folderOf(each), each])).values()) {
      for (const root of [repositoryTopOf(folderOf(path)) ?? [], project.rootOf(path), folderOf(path)].flat()) {
        if (!roots.has(root)) roots.set(root, new Set(project.listingOf(root).files));
        if (roots.get(root)!.has(path)) break;
      }
    }
    return [...roots.keys()];
  }

  private namesIncludedBy(path: string): readonly string[] {
    const stamp = stampOf(path);
    if (stamp === undefined || this.scans.get(path)?.stamp !== stamp)
      this.scans.set(path, { stamp, names: scanIncludes(path) ?? [] });
    return this.scans.get(path)!.names;
  }
}

function nameKey(path: string): string {
  return baseNameOf(path.replaceAll('\\', '/')).toLowerCase();
}

/** Without decoding or parsing, so that it works on files beyond the limits. Undefined if it cannot be read. */
function scanIncludes(path: string): string[] | undefined {
  const { fs } = disk;
  try {
    const start = Buffer.alloc(SNIFFED_BYTES);
    const handle = fs.openSync(path, 'r');
    const length = fs.readSync(handle, start);
    fs.closeSync(handle);
    // Three zeros in a row are in no text, not even in UTF-16.
    const isBinary = !CPP_FILE.test(path) && start.subarray(0, length).includes(Buffer.alloc(3));
    if (isBinary || statOf(path)!.size > MAX_SCANNED_BYTES) return [];
    const text = fs
      .readFileSync(path, 'latin1')
      .replaceAll('\0', '')
      .replace(/^[\x80-\xff]+/, '');
    return [...text.matchAll(INCLUDE)].map(([, written]) => nameKey(Buffer.from(written!, 'latin1').toString()));
  } catch {
    return undefined;
  }
}
