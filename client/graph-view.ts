/** The ownership graph beside the code. The server draws it; this shows it and follows the editor. */
import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { GRAPH_REQUEST, type GraphParams, type GraphResult } from '../server/src/lsp/protocol';
import { isLinted } from './languages';

type Message =
  | { readonly kind: 'ready' }
  | { readonly kind: 'open'; readonly file: string; readonly line: number; readonly column: number };

export class GraphView implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private editor: vscode.TextEditor | undefined;
  private readonly nonce = randomBytes(16).toString('hex');
  private readonly listener = vscode.window.onDidChangeActiveTextEditor(() => void this.refresh());

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly client: LanguageClient,
  ) {}

  show(): void {
    this.followActiveEditor();
    if (this.panel) return this.panel.reveal(undefined, true);
    const media = vscode.Uri.joinPath(this.context.extensionUri, 'client', 'media');
    const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const panel = vscode.window.createWebviewPanel('ownlint.graph', 'Ownership Graph', beside, {
      enableScripts: true,
      localResourceRoots: [media],
    });
    const { webview } = panel;
    const resource = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(media, name)).toString();
    panel.iconPath = vscode.Uri.joinPath(media, 'icon.png');
    panel.onDidDispose(() => (this.panel = undefined));
    webview.onDidReceiveMessage((message: Message) => (message.kind === 'ready' ? this.refresh() : this.open(message)));
    webview.html = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'nonce-${this.nonce}'; script-src 'nonce-${this.nonce}'">
<link nonce="${this.nonce}" rel="stylesheet" href="${resource('graph.css')}">
</head>
<body><p id="caption"></p><main id="picture"></main><script nonce="${this.nonce}" src="${resource('graph.js')}"></script></body>
</html>`;
    this.panel = panel;
  }

  async refresh(): Promise<void> {
    if (!this.panel || !this.client.isRunning()) return;
    this.followActiveEditor();
    const document = this.editor?.document;
    const params: GraphParams | undefined = document && {
      textDocument: { uri: this.client.code2ProtocolConverter.asUri(document.uri) },
      nonce: this.nonce,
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

  private async open({ file, line, column }: Message & { kind: 'open' }): Promise<void> {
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
