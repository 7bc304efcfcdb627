/** "Fix All": every fix for the findings of a file or of the workspace, as one edit that asks to be reviewed. */
import type { CancellationToken } from 'vscode-languageserver';
import { proposeFixes } from '../service/fix-all';
import type { OfferedFix } from '../service/fixes';
import { jobsFor } from '../service/jobs';
import { lineEdits } from '../service/line-edits';
import type { FileEdit } from '../source/edits';
import { pacer } from './pacing';
import type { FixAllParams, FixAllResult } from './protocol';
import type { Workspace } from './workspace';
import { workspaceEditOf, type EditSupport } from './workspace-edit';

/** Null once it is cancelled. Throws, with words for the user, where a file changes meanwhile. */
export async function fixAllIn(
  workspace: Workspace,
  { textDocument, unsafe }: FixAllParams,
  support: EditSupport,
  token: CancellationToken,
): Promise<FixAllResult | null> {
  const targets = textDocument ? targetsIn(workspace, textDocument.uri) : workspace.loadAll();
  const before = workspace.sources.with(new Map());
  const after = before.with(new Map());
  const allows = (fix: OfferedFix): boolean => !workspace.obstacleTo(fix, fix.reports[0]!.place.file.path);
  const pause = pacer();
  let mended = 0;
  for (const job of jobsFor(before, targets)) {
    const proposals = proposeFixes(after, job.paths, { unsafe, targets: job.targets, allows });
    let step = proposals.next();
    for (; !step.done; step = proposals.next(true)) if ((await pause()) && token.isCancellationRequested) return null;
    mended += step.value;
    if ((await pause()) && token.isCancellationRequested) return null;
  }
  const edits = before.paths.flatMap((path): FileEdit[] => {
    const [file, { text }] = [before.fileAt(path)!, after.fileAt(path)!];
    if (text === file.text) return [];
    if (workspace.sources.fileAt(path)?.text !== file.text)
      throw new Error('A file has changed while the fixes were planned.');
    return lineEdits(file, text);
  });
  return { edit: workspaceEditOf(workspace, edits, 'Fix All', support, true), mended };
}

function targetsIn(workspace: Workspace, uri: string): string[] {
  const path = workspace.pathOf(uri);
  if (path === undefined || workspace.check(path).reports.length === 0) return [];
  workspace.distrustDisk();
  workspace.wideAnalysisOf(path);
  return [path];
}
