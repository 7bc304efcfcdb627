/** The status bar item: whether the server runs, and how many faults the current file has. */
import * as vscode from 'vscode';
import { State, type LanguageClient } from 'vscode-languageclient/node';
import { isLinted } from './languages';

export class StatusItem implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem('ownlint', vscode.StatusBarAlignment.Right);
  private readonly listeners: vscode.Disposable[];

  constructor(private readonly client: LanguageClient) {
    const update = (): void => this.update();
    this.item.name = 'ownlint';
    this.listeners = [
      client.onDidChangeState(update),
      vscode.window.onDidChangeActiveTextEditor(update),
      vscode.languages.onDidChangeDiagnostics(update),
    ];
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
    const faults = findings.filter(({ severity }) => severity <= vscode.DiagnosticSeverity.Warning).length;
    if (client.state === State.Running) {
      item.text = faults > 0 ? `$(warning) ownlint ${faults}` : '$(check) ownlint';
      item.tooltip = `${faults || 'No'} ownership ${faults === 1 ? 'fault' : 'faults'} in this file. Click for the ownership graph.`;
      item.command = 'ownlint.showGraph';
    } else {
      const starting = client.state === State.Starting;
      item.text = starting ? '$(sync~spin) ownlint' : '$(error) ownlint';
      item.tooltip = starting ? 'ownlint is starting.' : 'ownlint has stopped. Click to restart it.';
      item.command = 'ownlint.restart';
    }
    item.show();
  }
}
