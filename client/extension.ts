/** The VS Code extension: starts the language server and registers the commands. */
import * as vscode from 'vscode';
import { LanguageClient, TransportKind } from 'vscode-languageclient/node';
import { SETTLED_NOTIFICATION, type InitializationOptions, type SettledParams } from '../server/src/lsp/protocol';
import { GraphView } from './graph-view';
import { LANGUAGES } from './languages';
import { StatusItem } from './status-item';

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = { module: context.asAbsolutePath('dist/ownlint.js'), args: ['lsp'], transport: TransportKind.stdio };
  const initializationOptions: InitializationOptions = { extension: true };
  // The client's default error handler restarts a server that crashed, up to four times in three minutes.
  const started = new LanguageClient('ownlint', 'ownlint', server, {
    documentSelector: LANGUAGES.flatMap((language) => ['file', 'untitled'].map((scheme) => ({ language, scheme }))),
    diagnosticCollectionName: 'ownlint',
    initializationOptions,
  });
  const graph = new GraphView(context, started);
  const status = new StatusItem(started);
  client = started;
  context.subscriptions.push(
    graph,
    status,
    started.onNotification(SETTLED_NOTIFICATION, (params: SettledParams) => {
      status.settle(params);
      void graph.refresh();
    }),
    vscode.commands.registerCommand('ownlint.showGraph', () => graph.show()),
    vscode.commands.registerCommand('ownlint.showOutput', () => started.outputChannel.show()),
    vscode.commands.registerCommand('ownlint.restart', () =>
      started.isRunning() ? started.restart() : started.start(),
    ),
  );
  await started.start();
}

export function deactivate(): Promise<void> | undefined {
  return client?.isRunning() ? client.stop() : undefined;
}
