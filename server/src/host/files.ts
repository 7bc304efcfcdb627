/** Reads source files, and replaces them all or not at all. */
import {
  accessSync,
  chmodSync,
  chownSync,
  constants,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { UnreadableError } from '../syntax/limits';
import { decode, encode, type Decoded } from './decoding';
import { causeOf, UserError } from './errors';
import { relativeTo } from './paths';

const MAX_FILE_BYTES = 5 * 1024 * 1024;

export interface DiskFile extends Decoded {
  readonly path: string;
  readonly bytes: Buffer;
}

export function checkSize(bytes: number): void {
  if (bytes > MAX_FILE_BYTES) throw new UnreadableError('it is larger than 5 MB');
}

/** Throws `UnreadableError` for a file beyond the limits, and the system's error for one that cannot be read. */
export function readSource(path: string, encoding?: string): DiskFile {
  checkSize(statSync(path).size);
  return fromBytes(path, readFileSync(path), encoding);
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

function interrupt(): never {
  process.exit(130);
}

/** Every file is written beside its target first, and then renamed over it. Links and permissions stay. */
export function replaceFiles(replacements: readonly Replacement[]): void {
  const drafts: (Replacement & { readonly target: string; readonly draft: string })[] = [];
  let renamed = 0;
  let current = '';
  // While a handler is registered, Ctrl-C waits for this synchronous work to end.
  if (!process.listeners('SIGINT').includes(interrupt)) process.once('SIGINT', interrupt);
  try {
    for (const replacement of replacements) {
      const { path, before, after } = replacement;
      current = path;
      const old = statSync(path, { throwIfNoEntry: false });
      const target = old ? realpathSync(path) : path;
      if (before && !readFileSync(target).equals(before)) throw new Error('it changed on disk in the meantime');
      if (old) accessSync(target, constants.W_OK);
      const draft = `${target}.${process.pid}.ownlint-draft`;
      drafts.push({ ...replacement, target, draft });
      writeFileSync(draft, after);
      if (old) chmodSync(draft, old.mode);
      if (old && process.getuid?.() === 0) chownSync(draft, old.uid, old.gid);
    }
    for (const { draft, target, path } of drafts) {
      current = path;
      renameSync(draft, target);
      renamed++;
    }
  } catch (error) {
    for (const { target, before } of drafts.slice(0, renamed)) if (before) writeFileSync(target, before);
    for (const { draft } of drafts.slice(renamed)) rmSync(draft, { force: true });
    throw new UserError(
      `${relativeTo('.', current)} was left alone because ${causeOf(error).replace('it does not exist', 'it or its folder does not exist')}`,
    );
  } finally {
    setImmediate(() => process.off('SIGINT', interrupt));
  }
}
