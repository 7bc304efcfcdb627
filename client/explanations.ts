/** A rule's page, and the reason for which a fix is withheld. */
import * as vscode from 'vscode';
import type { BaseLanguageClient } from 'vscode-languageclient';
import type { WithheldParams } from '../server/src/lsp/protocol';

export const SHOW_RULE_COMMAND = 'ownlint.showRule';

/** A link to the page's file would open its Markdown source in place of the code. */
export function linkToRenderedPages(diagnostics: readonly vscode.Diagnostic[]): void {
  for (const { code } of diagnostics) {
    if (typeof code === 'object')
      code.target = vscode.Uri.from({
        scheme: 'command',
        path: SHOW_RULE_COMMAND,
        query: JSON.stringify([code.value]),
      });
  }
}

export async function showRule({ extensionUri }: vscode.ExtensionContext, rule: string): Promise<void> {
  if (/^[a-z-]+$/.test(rule))
    await vscode.commands.executeCommand(
      'markdown.showPreviewToSide',
      vscode.Uri.joinPath(extensionUri, 'docs', 'rules', `${rule}.md`),
    );
}

/** Selects the use that blocks the fix. The words stand in a dialog, which shows them whole and makes no link of them. */
export async function explainWithheld(
  { protocol2CodeConverter: convert }: BaseLanguageClient,
  { title, reason, location }: WithheldParams,
): Promise<void> {
  if (location)
    await vscode.window.showTextDocument(convert.asUri(location.uri), { selection: convert.asRange(location.range) });
  await vscode.window.showInformationMessage(title, { modal: true, detail: reason });
}
