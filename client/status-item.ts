/** The status bar item: whether the server runs, and how many faults and unread regions the current file has. */
import * as vscode from 'vscode';
import { State, type BaseLanguageClient } from 'vscode-languageclient';
import { SKIPPED_CODE, type SettledParams } from '../server/src/lsp/protocol';
import { isLinted } from './languages';
import { describeStatus } from './status';

export class StatusItem implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem('ownlint', vscode.StatusBarAlignment.Right);
  private readonly listeners: vscode.Disposable[];
  private documents: SettledParams['documents'] = [];

  constructor(private readonly client: BaseLanguageClient) {
    const update = (): void => this.update();
    this.item.name = 'ownlint';
    this.listeners = [
      client.onDidChangeState(update),
      vscode.window.onDidChangeActiveTextEditor(update),
      vscode.languages.onDidChangeDiagnostics(update),
    ];
  }

  settle({ documents }: SettledParams): void {
    this.documents = documents;
    this.update();
  }

  dispose(): void {
    for (const each of [this.item, ...this.listeners]) each.dispose();
  }

  private update(): void {
    const { item, client } = this;
    const document = vscode.window.activeTextEditor?.document;
    const findings = (document && client.diagnostics?.get(document.uri)) ?? [];
    if (!document || !isLinted(document) || (document.languageId === 'markdown' && findings.length === 0))
      return item.hide();
    const faults = faultsAmong(findings);
    let elsewhere = -faults;
    client.diagnostics?.forEach((_, each) => (elsewhere += faultsAmong(each)));
    if (client.state === State.Running) {
      const skipped = findings.filter(({ code }) => code === SKIPPED_CODE).length;
      const uri = client.code2ProtocolConverter.asUri(document.uri);
      const excluded = this.documents.find((each) => each.uri === uri)?.excluded;
      Object.assign(item, describeStatus({ excluded, faults, skipped, elsewhere }));
      item.command = skipped > 0 ? 'workbench.actions.view.problems' : 'ownlint.checkWorkspace';
    } else {
      this.documents = [];
      const starting = client.state === State.Starting;
      item.text = starting ? '$(sync~spin) ownlint' : '$(error) ownlint';
      item.tooltip = starting ? 'ownlint is starting.' : 'ownlint has stopped. Click to restart it.';
      item.command = 'ownlint.restart';
    }
    item.show();
  }
}

function faultsAmong(findings: readonly vscode.Diagnostic[]): number {
  return findings.filter(({ severity }) => severity <= vscode.DiagnosticSeverity.Warning).length;
}
