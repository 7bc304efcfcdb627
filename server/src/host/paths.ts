/** Paths as the core wants them: absolute, with forward slashes. */
import { statSync } from 'node:fs';
import { posix, relative, resolve, sep } from 'node:path';

export function absolute(...parts: string[]): string {
  return resolve(...parts).replaceAll(sep, '/');
}

export function relativeTo(folder: string, path: string): string {
  return relative(folder, path).replaceAll(sep, '/') || '.';
}

export function isInside(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith('/') ? folder : `${folder}/`);
}

/** The folders around a path, nearest first. */
export function foldersAbove(path: string): string[] {
  const folder = posix.dirname(path);
  return folder === path || folder === '.' ? [] : [folder, ...foldersAbove(folder)];
}

export function isFile(path: string): boolean {
  try {
    return !!statSync(path, { throwIfNoEntry: false })?.isFile();
  } catch {
    return false;
  }
}
