/** The one way to the user's files. Tests put another disk here, such as a Windows share that ignores case. */
import type fs from 'node:fs';
import type { PlatformPath } from 'node:path';
import { OWN_DISK } from './own-disk';

export interface Disk {
  fs: typeof fs;
  path: PlatformPath;
  cwd(): string;
}

export const disk: Disk = { ...OWN_DISK };

/** Follows links. Undefined where there is nothing, or nothing that can be reached. */
export function statOf(file: string): fs.Stats | undefined {
  try {
    return disk.fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isFile(file: string): boolean {
  return !!statOf(file)?.isFile();
}

/** For files that ownlint can do without: undefined where one is missing or cannot be read. */
export function textIfAny(file: string): string | undefined {
  try {
    return isFile(file) ? disk.fs.readFileSync(file, 'utf8').replace(/^\uFEFF/, '') : undefined;
  } catch {
    return undefined;
  }
}
