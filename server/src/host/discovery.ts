/** Finds the files under a folder. */
import type { Dirent } from 'node:fs';
import { baseNameOf, foldersAbove, isInside, joinPath, pathBelow } from '../service/paths';
import { isMarkdown } from '../source/fences';
import { CPP_FILE } from '../source/file-kinds';
import { disk, statOf } from './disk';
import { causeOf } from './errors';
import { IgnoreRules } from './ignore-rules';
import { realPathOf } from './paths';

const NEVER_ENTERED = new Set(['.git', 'node_modules']);
const ROOT_MARKS = ['.git', '.ownlint.json', 'compile_commands.json'];

export function isLintable(path: string): boolean {
  return CPP_FILE.test(path) || isMarkdown(path);
}

export interface WalkOptions {
  /** The files that are wanted. The default is `isLintable`. */
  readonly takes?: (path: string) => boolean;
  readonly isExcluded?: (path: string) => boolean;
  readonly onUnreadable?: (path: string, reason: string) => void;
  /** The walk stops after this many folders. */
  readonly maxFolders?: number;
  /** Where git cannot say which of the ignored files it tracks, all are taken. */
  readonly generous?: boolean;
}

export interface Listing {
  /** Sorted. A file that links reach twice is listed once. */
  readonly files: readonly string[];
  /** The further names that links give to those files. */
  readonly aliases: readonly string[];
  /** The walk did not stop early. */
  readonly complete: boolean;
}

/** Leaves out what git ignores, by the rules above the folder too. */
export function listFiles(root: string, options: WalkOptions = {}): Listing {
  const { takes = isLintable, isExcluded, onUnreadable, maxFolders = Infinity, generous } = options;
  const found = new Map<string, string>();
  const entered = new Set<string>();
  const links: { path: string; rules: IgnoreRules }[] = [];
  const aliases: string[] = [];
  const isLeftOut = (path: string, isFolder: boolean, rules: IgnoreRules): boolean =>
    (rules.ignores(path, isFolder) ?? !generous) || !!isExcluded?.(path);
  const take = (path: string, real: string): void => {
    if (found.has(real)) aliases.push(path);
    else found.set(real, path);
  };
  const enter = (folder: string, real: string, outer: IgnoreRules): void => {
    if (entered.has(real)) {
      for (const each of found.keys()) if (isInside(real, each)) aliases.push(joinPath(folder, pathBelow(real, each)));
      return;
    }
    if (entered.add(real).size > maxFolders) return;
    const entries = entriesOf(folder, onUnreadable);
    const rules = outer.inside(
      folder,
      entries.some(({ name }) => name === '.git'),
      entries.some((entry) => entry.name === '.gitignore' && entry.isFile()),
    );
    for (const entry of entries.filter(({ name }) => !NEVER_ENTERED.has(name))) {
      const path = joinPath(folder, entry.name);
      if (entry.isSymbolicLink()) links.push({ path, rules });
      else if (entry.isDirectory() && !isLeftOut(path, true, rules)) enter(path, joinPath(real, entry.name), rules);
      else if (entry.isFile() && takes(path) && !isLeftOut(path, false, rules)) take(path, joinPath(real, entry.name));
    }
  };
  const realRoot = realPathOf(root);
  enter(root, realRoot, IgnoreRules.above(root));
  // Links come last, so that a file is known by its own name where it has one.
  for (const { path, rules } of links) {
    try {
      if (isLeftOut(path, !!statOf(path)?.isDirectory(), rules)) continue;
      const stats = disk.fs.statSync(path);
      const real = realPathOf(path);
      if (stats.isDirectory() && (real === realRoot || !isInside(real, realRoot))) enter(path, real, rules);
      else if (stats.isFile() && takes(path)) take(path, real);
    } catch (error) {
      if (takes(path)) onUnreadable?.(path, causeOf(error));
    }
  }
  return { files: [...found.values()].sort(), aliases, complete: entered.size <= maxFolders };
}

/** The folder in which a file's headers are looked for, and which its fixes do not leave. */
export function projectRootOf(path: string, workingFolder: string): string {
  const above = foldersAbove(path);
  const marked = above.find((folder) => ROOT_MARKS.some((mark) => statOf(joinPath(folder, mark))));
  const isPart = /^(?:src|source|include|inc|lib|tests?)$/i.test(baseNameOf(above[0]!));
  const own = (isPart && above[1]) || above[0]!;
  const working = isInside(workingFolder, own) && foldersAbove(workingFolder).length > 0;
  return marked ?? (working ? workingFolder : own);
}

function entriesOf(folder: string, onUnreadable: WalkOptions['onUnreadable']): Dirent[] {
  try {
    return disk.fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    onUnreadable?.(folder, causeOf(error));
    return [];
  }
}
