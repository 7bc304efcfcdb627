/** The extension's entry where there is Node: the server is a process. */
import * as vscode from 'vscode';
import { LanguageClient, TransportKind } from 'vscode-languageclient/node';
import { Session } from './session';

let session: Session | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = { module: context.asAbsolutePath('dist/ownlint.js'), args: ['lsp'], transport: TransportKind.stdio };
  const isVirtual = !!vscode.workspace.workspaceFolders?.some(({ uri }) => uri.scheme !== 'file');
  session = new Session(context, (options) => new LanguageClient('ownlint', 'ownlint', server, options), isVirtual);
}

export function deactivate(): Promise<void> | undefined {
  return session?.stop();
}
