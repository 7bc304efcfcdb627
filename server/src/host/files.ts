/** Reads source files, and replaces them all or not at all. */
import { UnreadableError } from '../syntax/limits';
import { decode, encode, type Decoded } from './decoding';
import { disk, statOf } from './disk';
import { causeOf, UserError } from './errors';
import { realPathOf, relativeTo } from './paths';
import { holdSignals } from './signals';

const MAX_FILE_BYTES = 5 * 1024 * 1024;
/** The coarsest clock of a common file system. */
const CLOCK_TICK_MS = 2000;

export interface DiskFile extends Decoded {
  readonly path: string;
  readonly bytes: Buffer;
}

export function checkSize(bytes: number): void {
  if (bytes > MAX_FILE_BYTES) throw new UnreadableError('it is larger than 5 MB');
}

/** Throws `UnreadableError` for a file beyond the limits, and the system's error for one that cannot be read. */
export function readSource(path: string, encoding?: string): DiskFile {
  checkSize(disk.fs.statSync(path).size);
  return fromBytes(path, disk.fs.readFileSync(path), encoding);
}

/** Changes whenever the file does. Undefined where it changed so lately that another change might not show. */
export function stampOf(path: string): string | undefined {
  const stats = statOf(path);
  if (!stats || Math.abs(Date.now() - Math.max(stats.mtimeMs, stats.ctimeMs)) < CLOCK_TICK_MS) return undefined;
  return `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
}

export function fromBytes(path: string, bytes: Buffer, encoding?: string): DiskFile {
  checkSize(bytes.length);
  return { ...decode(bytes, encoding), path, bytes };
}

/** The file with another text, in its own encoding. */
export function withText(file: DiskFile, text: string): DiskFile {
  if (!encode(file.text, file).equals(file.bytes)) {
    throw new UserError(
      `${relativeTo('.', file.path)} is not valid ${file.encoding}, so it cannot be changed without loss`,
    );
  }
  return { ...file, text, bytes: encode(text, file) };
}

export interface Replacement {
  readonly path: string;
  /** What the file must still hold. Absent for a file that is written whatever it held. */
  readonly before?: Buffer;
  readonly after: Buffer;
}

/** Every file is written beside its target first, and then renamed over it. Links and permissions stay. */
export function replaceFiles(replacements: readonly Replacement[]): void {
  const drafts: (Replacement & { readonly target: string; readonly draft: string })[] = [];
  let renamed = 0;
  let current = '';
  const { fs } = disk;
  const release = holdSignals();
  try {
    for (const replacement of replacements) {
      const { path, before, after } = replacement;
      current = path;
      const old = fs.statSync(path, { throwIfNoEntry: false });
      const target = old ? realPathOf(path) : path;
      if (before && !fs.readFileSync(target).equals(before)) throw new Error('it changed on disk in the meantime');
      if (old) fs.accessSync(target, fs.constants.W_OK);
      const draft = `${target}.${process.pid}.ownlint-draft`;
      drafts.push({ ...replacement, target, draft });
      // Whatever has the draft's name may be a link, which must not be followed.
      fs.rmSync(draft, { force: true });
      fs.writeFileSync(draft, after, { flag: 'wx' });
      if (old) fs.chmodSync(draft, old.mode);
      if (old && process.getuid?.() === 0) fs.chownSync(draft, old.uid, old.gid);
    }
    for (const { draft, target, path } of drafts) {
      current = path;
      fs.renameSync(draft, target);
      renamed++;
    }
  } catch (error) {
    for (const { target, before } of drafts.slice(0, renamed)) if (before) fs.writeFileSync(target, before);
    for (const { draft } of drafts.slice(renamed)) fs.rmSync(draft, { force: true });
    throw new UserError(
      `${relativeTo('.', current)} was left alone because ${causeOf(error).replace('it does not exist', 'it or its folder does not exist')}`,
    );
  } finally {
    void release();
  }
}

/** Undoes a replacement. Where the file has changed since, that version is kept in a copy, whose path is returned. */
export function restoreFile({ path, before, after }: Required<Replacement>): string | undefined {
  const present = statOf(path) ? disk.fs.readFileSync(path) : after;
  const copy = present.equals(after) || present.equals(before) ? undefined : `${path}.${Date.now()}.ownlint-rejected`;
  replaceFiles([...(copy ? [{ path: copy, after: present }] : []), { path, after: before }]);
  return copy;
}
