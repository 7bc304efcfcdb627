/** "Check Workspace" and "Fix All". */
import * as vscode from 'vscode';
import { WorkDoneProgress, type BaseLanguageClient } from 'vscode-languageclient';
import {
  CHECK_WORKSPACE_REQUEST,
  FIX_ALL_REQUEST,
  type CheckResult,
  type FixAllParams,
  type FixAllResult,
} from '../server/src/lsp/protocol';
import { isLinted } from './languages';
import { describeCheck } from './status';

const KINDS = [
  {
    label: 'All fixes',
    detail: 'Also those that change a type, a signature or a lifetime. Read them in the preview.',
    unsafe: true,
  },
  { label: 'Safe fixes', detail: 'Only those that are shown to leave all else as it was.', unsafe: false },
];

export async function checkWorkspace(client: BaseLanguageClient): Promise<void> {
  if (!vscode.workspace.workspaceFolders?.length)
    return void vscode.window.showInformationMessage('Open a folder for ownlint to check.');
  const workDoneToken = crypto.randomUUID();
  const result = await cancellable('ownlint is checking the workspace', async (progress, token) => {
    let percent = 0;
    const listener = client.onProgress(WorkDoneProgress.type, workDoneToken, (report) => {
      if (report.kind !== 'report') return;
      progress.report({ message: report.message ?? '', increment: report.percentage! - percent });
      percent = report.percentage!;
    });
    try {
      return await client.sendRequest<CheckResult | null>(CHECK_WORKSPACE_REQUEST, { workDoneToken }, token);
    } finally {
      listener.dispose();
    }
  });
  if (!result) return;
  void vscode.window.showInformationMessage(describeCheck(result));
  if (result.faults + result.skipped > 0) await vscode.commands.executeCommand('workbench.panel.markers.view.focus');
}

export async function fixAll(client: BaseLanguageClient, scope: 'file' | 'workspace'): Promise<void> {
  const document = vscode.window.activeTextEditor?.document;
  if (scope === 'file' && !(document && isLinted(document)))
    return void vscode.window.showInformationMessage('Open a C++ file for ownlint to fix.');
  const kind = await vscode.window.showQuickPick(KINDS, {
    placeHolder: `Which fixes should the preview have for this ${scope}?`,
  });
  if (!kind) return;
  const params: FixAllParams = {
    unsafe: kind.unsafe,
    ...(scope === 'file' && { textDocument: { uri: client.code2ProtocolConverter.asUri(document!.uri) } }),
  };
  const result = await cancellable('ownlint is planning fixes', (_, token) =>
    client.sendRequest<FixAllResult | null>(FIX_ALL_REQUEST, params, token),
  );
  if (!result) return;
  const edit = await client.protocol2CodeConverter.asWorkspaceEdit(result.edit);
  if (edit.size > 0) await vscode.workspace.applyEdit(edit, { isRefactoring: true });
  else void vscode.window.showInformationMessage(`ownlint has no ${kind.unsafe ? '' : 'safe '}fix for this ${scope}.`);
}

/** Null once the user cancels. */
async function cancellable<T>(
  title: string,
  work: (
    progress: vscode.Progress<{ message: string; increment: number }>,
    token: vscode.CancellationToken,
  ) => Promise<T | null>,
): Promise<T | null> {
  return vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title, cancellable: true },
    async (progress, token) => {
      try {
        const result = await work(progress, token);
        return token.isCancellationRequested ? null : result;
      } catch (error) {
        if (token.isCancellationRequested) return null;
        throw error;
      }
    },
  );
}
