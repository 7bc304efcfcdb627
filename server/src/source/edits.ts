/** Replacements of text, and how they are applied. */
import type { Place } from './source-file';
import type { Span } from './span';

export interface TextEdit extends Span {
  readonly text: string;
}

export interface FileEdit extends TextEdit, Place {}

/** Applies edits that do not overlap. Insertions at one offset keep their order. */
export function applyEdits(text: string, edits: readonly TextEdit[]): string {
  let result = '';
  let done = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    if (edit.start < done) throw new Error(`edits overlap at offset ${edit.start}`);
    result += text.slice(done, edit.start) + edit.text;
    done = edit.end;
  }
  return result + text.slice(done);
}

/** The new text of every file that the edits touch, by path. */
export function editedTexts(edits: readonly FileEdit[]): Map<string, string> {
  const texts = new Map<string, string>();
  for (const { file } of edits) {
    if (texts.has(file.path)) continue;
    const own = edits.filter((edit) => edit.file.path === file.path);
    texts.set(file.path, applyEdits(file.text, own));
  }
  return texts;
}
