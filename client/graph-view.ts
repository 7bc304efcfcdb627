/** The ownership graph beside the code. The server draws it; this shows it and follows the editor. */
import * as vscode from 'vscode';
import type { BaseLanguageClient } from 'vscode-languageclient';
import { GRAPH_REQUEST, type GraphParams, type GraphResult } from '../server/src/lsp/protocol';
import { isLinted } from './languages';
import { openPanel } from './panel';
import type { Position } from './views/graph-viewer';

export class GraphView implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private editor: vscode.TextEditor | undefined;
  private readonly listener = vscode.window.onDidChangeActiveTextEditor(() => void this.refresh());

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly client: BaseLanguageClient,
  ) {}

  show(): void {
    this.followActiveEditor();
    if (this.panel) return this.panel.reveal(undefined, true);
    this.panel = openPanel(
      this.context,
      {
        script: 'graph',
        title: 'Ownership Graph',
        onReady: () => void this.refresh(),
        onPlace: (place) => void this.open(place!),
        onClose: () => (this.panel = undefined),
      },
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
    );
  }

  async refresh(): Promise<void> {
    if (!this.panel || !this.client.isRunning()) return;
    this.followActiveEditor();
    const document = this.editor?.document;
    const params: GraphParams | undefined = document && {
      textDocument: { uri: this.client.code2ProtocolConverter.asUri(document.uri) },
    };
    const result = params && (await this.client.sendRequest<GraphResult | null>(GRAPH_REQUEST, params));
    if (document !== this.editor?.document) return;
    await this.panel?.webview.postMessage({
      caption: captionOf(document, result),
      svg: result?.classes ? result.svg : '',
    });
  }

  dispose(): void {
    this.listener.dispose();
    this.panel?.dispose();
  }

  private followActiveEditor(): void {
    const active = vscode.window.activeTextEditor;
    if (active && isLinted(active.document)) this.editor = active;
  }

  private async open({ file, line, column }: Position): Promise<void> {
    const start = new vscode.Position(line - 1, column - 1);
    const document = await vscode.workspace.openTextDocument(this.client.protocol2CodeConverter.asUri(file));
    const selection = document.getWordRangeAtPosition(start) ?? new vscode.Range(start, start);
    await vscode.window.showTextDocument(document, {
      viewColumn: this.editor?.viewColumn ?? vscode.ViewColumn.One,
      selection,
    });
  }
}

function captionOf(document: vscode.TextDocument | undefined, result: GraphResult | null | undefined): string {
  if (!document || !result) return 'Open a C++ file to see who owns what.';
  const name = document.uri.path.split('/').at(-1);
  if (result.classes === 0) return `No class in ${name} holds another.`;
  return `Who owns what around ${name}. Click a field to go to it.${result.omitted > 0 ? ` ${result.omitted} more classes are not shown.` : ''}`;
}
