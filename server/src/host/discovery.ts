/** Finds the C++ files under a folder. */
import { existsSync, readdirSync, readFileSync, realpathSync, statSync, type Dirent } from 'node:fs';
import { posix } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { isMarkdown } from '../source/fences';
import { CPP_FILE } from '../source/file-kinds';
import { causeOf } from './errors';
import { foldersAbove, isInside } from '../service/paths';
import { isFile } from './disk';

const NEVER_ENTERED = new Set(['.git', 'node_modules']);
const ROOT_MARKS = ['.git', '.ownlint.json', 'compile_commands.json'];

export function isLintable(path: string): boolean {
  return CPP_FILE.test(path) || isMarkdown(path);
}

export interface WalkOptions {
  readonly isExcluded?: (path: string) => boolean;
  readonly onUnreadable?: (path: string, reason: string) => void;
  /** The walk stops after this many folders. */
  readonly maxFolders?: number;
}

interface IgnoreFile {
  readonly folder: string;
  readonly patterns: Ignore;
}

/** Sorted. Honours `.gitignore` files, those above the folder too. A file that links reach twice is listed once. */
export function findFiles(
  root: string,
  { isExcluded, onUnreadable, maxFolders = Infinity }: WalkOptions = {},
): string[] {
  const found: string[] = [];
  const seen = new Set<string>();
  const links: { path: string; ignores: readonly IgnoreFile[] }[] = [];
  let folders = 0;
  const visit = (path: string, real: string, isFolder: boolean, outer: readonly IgnoreFile[]): void => {
    if (seen.has(real) || (path !== root && (isIgnored(outer, path, isFolder) || isExcluded?.(path)))) return;
    seen.add(real);
    if (!isFolder) return void found.push(path);
    if (++folders > maxFolders) return;
    const entries = list(path, onUnreadable);
    const ignores = entries.some(({ name }) => name === '.gitignore') ? [...outer, ...ignoreFileIn(path)] : outer;
    for (const entry of entries) {
      const child = posix.join(path, entry.name);
      if (NEVER_ENTERED.has(entry.name)) continue;
      if (entry.isSymbolicLink()) links.push({ path: child, ignores });
      else if (entry.isDirectory() || (entry.isFile() && isLintable(child)))
        visit(child, posix.join(real, entry.name), entry.isDirectory(), ignores);
    }
  };
  visit(root, realPathOf(root), true, ignoreFilesAbove(root));
  // Links come last, so that a file is known by its own name where it has one.
  for (const { path, ignores } of links) {
    try {
      const stats = statSync(path);
      const real = realPathOf(path);
      const loops = stats.isDirectory() && isInside(real, realPathOf(root));
      if (!loops && (stats.isDirectory() || (stats.isFile() && isLintable(path))))
        visit(path, real, stats.isDirectory(), ignores);
    } catch (error) {
      if (isLintable(path)) onUnreadable?.(path, causeOf(error));
    }
  }
  return found.sort();
}

/** The folder in which a file's headers and users are looked for. */
export function projectRootOf(path: string, workingFolder: string): string {
  const above = foldersAbove(path);
  const marked = above.find((folder) => ROOT_MARKS.some((mark) => existsSync(posix.join(folder, mark))));
  const own = /^(?:src|source|include|inc|lib|tests?)$/i.test(posix.basename(above[0]!)) ? above[1]! : above[0]!;
  const working = isInside(workingFolder, own) && foldersAbove(workingFolder).length > 0;
  return marked ?? (working ? workingFolder : own);
}

function realPathOf(path: string): string {
  return realpathSync(path).replaceAll('\\', '/');
}

function list(folder: string, onUnreadable: WalkOptions['onUnreadable']): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    onUnreadable?.(folder, causeOf(error));
    return [];
  }
}

function ignoreFileIn(folder: string): IgnoreFile[] {
  const path = posix.join(folder, '.gitignore');
  return isFile(path)
    ? [{ folder, patterns: ignore({ ignorecase: false, allowRelativePaths: true }).add(readFileSync(path, 'utf8')) }]
    : [];
}

/** Those of the repository around the folder. A folder that is named outright is linted even if they ignore it. */
function ignoreFilesAbove(root: string): IgnoreFile[] {
  const above = [root, ...foldersAbove(root)];
  const top = above.findIndex((folder) => existsSync(posix.join(folder, '.git')));
  return above
    .slice(1, top + 1)
    .reverse()
    .flatMap(ignoreFileIn)
    .filter((file) => !isIgnored([file], root, true));
}

function isIgnored(ignores: readonly IgnoreFile[], path: string, isFolder: boolean): boolean {
  for (const { folder, patterns } of ignores.toReversed()) {
    const { ignored, unignored } = patterns.test(posix.relative(folder, path) + (isFolder ? '/' : ''));
    if (ignored || unignored) return ignored;
  }
  return false;
}
