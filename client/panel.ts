/** A panel beside the code, which runs one of the scripts in `webviews/`. */
import * as vscode from 'vscode';
import type { Position } from './views/graph-viewer';
import type { PanelMessage } from './webviews/messages';

export interface PanelOwner {
  readonly script: 'graph' | 'trace';
  readonly title: string;
  onReady(): void;
  onPlace(place: Position | undefined): void;
  onClose(): void;
}

export function openPanel(
  { extensionUri }: vscode.ExtensionContext,
  owner: PanelOwner,
  where: { viewColumn: vscode.ViewColumn; preserveFocus: boolean },
): vscode.WebviewPanel {
  const folder = vscode.Uri.joinPath(extensionUri, 'dist', 'webviews');
  const panel = vscode.window.createWebviewPanel(`ownlint.${owner.script}`, owner.title, where, {
    enableScripts: true,
    localResourceRoots: [folder],
  });
  const { webview } = panel;
  const resource = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(folder, name)).toString();
  const nonce = crypto.randomUUID();
  panel.iconPath = vscode.Uri.joinPath(extensionUri, 'client', 'media', 'icon.png');
  panel.onDidDispose(() => owner.onClose());
  webview.onDidReceiveMessage((message: PanelMessage) =>
    message === 'ready' ? owner.onReady() : owner.onPlace(message.place),
  );
  webview.html = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'">
<link nonce="${nonce}" rel="stylesheet" href="${resource('theme.css')}">
</head>
<body><script nonce="${nonce}" src="${resource(`${owner.script}.js`)}"></script></body>
</html>`;
  return panel;
}
