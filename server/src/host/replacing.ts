/** Replaces source files, all or not at all. */
import { encode } from './decoding';
import { disk, statOf } from './disk';
import { causeOf, UserError } from './errors';
import type { DiskFile } from './files';
import { realPathOf, relativeTo } from './paths';
import { holdSignals } from './signals';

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
