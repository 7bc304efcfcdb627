/** `--diff`: the changes as a patch for `git apply` or `patch -p1`. */
import type * as Diff from 'diff';
import type { DiskFile } from '../host/files';
import { repositoryTopOf } from '../host/git';
import { absolute, realPathOf, relativeTo } from '../host/paths';
import { foldersAbove, isInside } from '../service/paths';

export interface Change {
  readonly before: DiskFile;
  readonly after: DiskFile;
}

/**
 * Neither tool takes a name with `..` in it, or one through a link. So the names start from the working folder only
 * where it holds all the files, and otherwise from their repository or project, which is returned as `folder`.
 */
export function patchOf(
  changes: readonly Change[],
  homes: readonly string[],
): { patch: Buffer; folder: string | undefined } {
  const paths = changes.map(({ before }) => realPathOf(before.path));
  const working = realPathOf(absolute('.'));
  const projects = homes.map(realPathOf).map((home) => repositoryTopOf(home) ?? home);
  const candidates = [working, ...projects, ...projects.flatMap(foldersAbove)];
  const folder = candidates.find((each) => paths.every((path) => isInside(each, path))) ?? working;
  const patch = Buffer.concat(changes.map((change, index) => sectionOf(change, relativeTo(folder, paths[index]!))));
  return { patch, folder: folder === working ? undefined : folder };
}

/** Made from the bytes, so that it applies whatever the encoding and the line ends. */
function sectionOf({ before, after }: Change, relative: string): Buffer {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, to keep the start quick
  const { structuredPatch } = require('diff') as typeof Diff;
  const { hunks } = structuredPatch('', '', before.bytes.toString('latin1'), after.bytes.toString('latin1'), '', '', {
    context: 3,
  });
  const name = (side: string): string => {
    const path = `${side}/${relative}`;
    const quoted = path
      .replace(/["\\]/g, '\\$&')
      .replace(/\p{Cc}/gu, (char) => `\\${char.charCodeAt(0).toString(8).padStart(3, '0')}`);
    return quoted === path ? path + (path.includes(' ') ? '\t' : '') : `"${quoted}"`;
  };
  const lines = hunks.flatMap((hunk) => [
    `@@ -${hunk.oldStart},${hunk.oldLines} +${hunk.newStart},${hunk.newLines} @@`,
    ...hunk.lines,
  ]);
  return Buffer.concat([
    Buffer.from(`--- ${name('a')}\n+++ ${name('b')}\n`),
    Buffer.from(`${lines.join('\n')}\n`, 'latin1'),
  ]);
}
