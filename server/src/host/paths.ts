/** From the system's paths to the core's, which are absolute and have forward slashes, and back. */
import { baseNameOf, folderOf, joinPath, volumeOf } from '../service/paths';
import { disk } from './disk';

export function absolute(...parts: string[]): string {
  return disk.path
    .resolve(disk.cwd(), ...parts)
    .replaceAll(disk.path.sep, '/')
    .replace(/^\/\/\?\/UNC\//i, '//')
    .replace(/^\/\/\?\/(?=[a-z]:)/i, '')
    .replace(/^[a-z]:/, (drive) => drive.toUpperCase())
    .replace(/^(\/\/[^/]+\/[^/]+)\/$/, '$1');
}

/** A path on another drive or share stays absolute. */
export function relativeTo(folder: string, path: string): string {
  const [from, to] = [absolute(folder), absolute(path)];
  if (volumeOf(from)?.toLowerCase() !== volumeOf(to)?.toLowerCase()) return to;
  return disk.path.relative(from, to).replaceAll(disk.path.sep, '/') || '.';
}

/** The same for every name of a file: without links, and in the disk's own letter case. The file need not exist. */
export function realPathOf(path: string): string {
  try {
    return absolute(disk.fs.realpathSync.native(path));
  } catch {
    const folder = folderOf(path);
    return folder === path ? path : joinPath(realPathOf(folder), baseNameOf(path));
  }
}

/** Absolute, and in the letter case that the disk has for it. Links stay. */
export function spelledAsOnDisk(written: string): string {
  const path = absolute(written);
  const real = realPathOf(path);
  if (real.toLowerCase() === path.toLowerCase()) return real;
  if (folderOf(path) === path) return path;
  const [name, realName] = [baseNameOf(path), baseNameOf(real)];
  return joinPath(spelledAsOnDisk(folderOf(path)), realName.toLowerCase() === name.toLowerCase() ? realName : name);
}
