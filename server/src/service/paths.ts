/** Arithmetic on the core's paths, which have forward slashes and start with `/`, `C:/` or `//server/share`. */

const ROOT = /^(?:\/\/[^/]+\/[^/]+|[a-z]:\/|\/)/i;

/** Undefined for a relative path or a URI. */
export function volumeOf(path: string): string | undefined {
  return ROOT.exec(path)?.[0];
}

/** Unlike `posix.join`, it keeps the two slashes of a share, and an absolute `path` stands for itself. */
export function joinPath(folder: string, path: string): string {
  const whole = volumeOf(path) ? path : `${folder.replace(/\/$/, '')}/${path}`;
  const volume = volumeOf(whole)?.replace(/\/$/, '');
  return volume === undefined ? withoutDots(whole) : volume + withoutDots(whole.slice(volume.length) || '/');
}

function withoutDots(path: string): string {
  const root = path.startsWith('/') ? '/' : '';
  const names: string[] = [];
  for (const name of path.split('/')) {
    if (name === '..' && names.length > 0 && names.at(-1) !== '..') names.pop();
    else if (name === '..' ? !root : name && name !== '.') names.push(name);
  }
  return root + names.join('/') || '.';
}

/** The top of a volume is its own folder. */
export function folderOf(path: string): string {
  const volume = volumeOf(path) ?? '';
  const slash = path.replace(/(?<=.)\/+$/, '').lastIndexOf('/');
  const folder = slash < 0 ? '.' : path.slice(0, slash) || '/';
  return folder.length < volume.length ? volume : folder;
}

export function baseNameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function isInside(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith('/') ? folder : `${folder}/`);
}

/** The rest of a path that is inside the folder. */
export function pathBelow(folder: string, path: string): string {
  return path.slice(folder.length).replace(/^\//, '');
}

/** The folders around a path, nearest first. */
export function foldersAbove(path: string): string[] {
  const folder = folderOf(path);
  return folder === path || folder === '.' ? [] : [folder, ...foldersAbove(folder)];
}
