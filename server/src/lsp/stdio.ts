/** The language server as a process: `ownlint lsp`. */
import * as lsp from 'vscode-languageserver/node';
import { loadParser } from '../host/installation';
import { connect } from './lifecycle';
import { serve } from './server';

export async function startServer(): Promise<void> {
  const connection = connect((options) =>
    lsp.createConnection(lsp.ProposedFeatures.all, process.stdin, process.stdout, options),
  );
  process.on('unhandledRejection', (error) => connection.console.error(`internal error: ${(error as Error).stack}`));
  serve(connection, await loadParser());
}
