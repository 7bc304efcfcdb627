/** A read-only disk of texts that an editor sends, for a workspace that the server cannot reach. */
import type fs from 'node:fs';
import path from 'path-browserify';
import { baseNameOf, folderOf, foldersAbove } from '../service/paths';
import { cached } from '../source/maps';
import type { Disk } from './disk';

export class MemoryDisk implements Disk {
  readonly path = path as unknown as Disk['path'];
  private readonly files = new Map<string, { readonly bytes: Buffer; readonly revision: number }>();
  private readonly folders = new Map<string, Set<string>>([['/', new Set()]]);
  private revision = 0;

  /** Only what reading needs. A handle is the file's path. */
  readonly fs = {
    statSync: (file: string, options?: { throwIfNoEntry?: boolean }) =>
      options?.throwIfNoEntry === false && !this.has(file) ? undefined : this.describe(file),
    readdirSync: (folder: string) =>
      [...(this.folders.get(folder) ?? missing(folder))].map((each) => this.describe(each)),
    readFileSync: (file: string, encoding?: BufferEncoding) =>
      encoding ? this.bytesOf(file).toString(encoding) : this.bytesOf(file),
    realpathSync: { native: (file: string) => (this.has(file) ? file : missing(file)) },
    openSync: (file: string) => file,
    readSync: (file: string, target: Buffer) => this.bytesOf(file).copy(target),
    closeSync: () => {},
  } as unknown as typeof fs;

  readonly cwd = (): string => '/';

  /** Without a text, the file or the folder is removed. */
  write(file: string, text: string | null): void {
    for (const each of this.folders.get(file) ?? []) this.write(each, null);
    if (text === null) {
      this.files.delete(file);
      this.folders.delete(file);
      this.folders.get(folderOf(file))?.delete(file);
      return;
    }
    this.files.set(file, { bytes: Buffer.from(text), revision: ++this.revision });
    const above = foldersAbove(file);
    above.forEach((folder, index) => cached(this.folders, folder, () => new Set()).add(above[index - 1] ?? file));
  }

  private has(file: string): boolean {
    return this.files.has(file) || this.folders.has(file);
  }

  private bytesOf(file: string): Buffer {
    return (this.files.get(file) ?? missing(file)).bytes;
  }

  /** Serves as both a folder's entry and a file's status. */
  private describe(file: string): object {
    if (!this.has(file)) missing(file);
    const { bytes, revision = 0 } = this.files.get(file) ?? {};
    return {
      name: baseNameOf(file),
      size: bytes?.length ?? 0,
      ino: revision,
      mtimeMs: 0,
      ctimeMs: 0,
      isFile: () => !!bytes,
      isDirectory: () => !bytes,
      isSymbolicLink: () => false,
    };
  }
}

function missing(file: string): never {
  throw Object.assign(new Error(`${file} does not exist`), { code: 'ENOENT' });
}
