/** The difference between a file and a new text for it, as edits of whole lines. */
import type * as Diff from 'diff';
import type { FileEdit } from '../source/edits';
import type { SourceFile } from '../source/source-file';

export function lineEdits(file: SourceFile, text: string): FileEdit[] {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, to keep the start quick
  const { diffLines } = require('diff') as typeof Diff;
  const edits: FileEdit[] = [];
  let offset = 0;
  for (const { added, removed, value } of diffLines(file.text, text)) {
    const end = offset + (added ? 0 : value.length);
    if (added || removed) {
      const open = edits.at(-1)?.end === offset ? edits.pop() : undefined;
      edits.push({ file, start: open?.start ?? offset, end, text: (open?.text ?? '') + (added ? value : '') });
    }
    offset = end;
  }
  return edits;
}
