/** Turns a fix's edits into the richest workspace edit that the client understands. */
import type { TextEdit, WorkspaceEdit } from 'vscode-languageserver';
import type { FileEdit } from '../source/edits';
import { append } from '../source/maps';
import { rangeOf } from './convert';
import type { Workspace } from './workspace';

export interface EditSupport {
  readonly versions: boolean;
  /**
   * How an edit of several files asks to be reviewed. VS Code opens its preview with the annotated edits unticked,
   * which invites half a rewrite, so there the annotation goes on one empty edit: `marker`.
   */
  readonly review: 'none' | 'annotated' | 'marker';
}

export function workspaceEditOf(
  workspace: Workspace,
  edits: readonly FileEdit[],
  title: string,
  support: EditSupport,
  alwaysReviewed = false,
): WorkspaceEdit {
  const byPath = new Map<string, TextEdit[]>();
  for (const edit of edits) append(byPath, edit.file.path, { range: rangeOf(edit), newText: edit.text });
  if (!support.versions)
    return { changes: Object.fromEntries([...byPath].map(([path, list]) => [workspace.uriOf(path), list])) };
  const review = byPath.size > (alwaysReviewed ? 0 : 1) ? support.review : 'none';
  const annotated = (edit: TextEdit): TextEdit & { annotationId: string } => ({ ...edit, annotationId: 'review' });
  const documentChanges = [...byPath].map(([path, list], index) => {
    const start = list.at(-1)!.range.end;
    const marker =
      review === 'marker' && index === byPath.size - 1
        ? [annotated({ range: { start, end: start }, newText: '' })]
        : [];
    const textDocument = { uri: workspace.uriOf(path), version: workspace.buffers.get(path)?.version ?? null };
    return { textDocument, edits: review === 'annotated' ? list.map(annotated) : [...list, ...marker] };
  });
  if (review === 'none') return { documentChanges };
  return {
    documentChanges,
    changeAnnotations: {
      review: {
        label: title,
        description: `changes ${byPath.size} ${byPath.size > 1 ? 'files' : 'file'}`,
        needsConfirmation: true,
      },
    },
  };
}
