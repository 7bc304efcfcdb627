/** The extension's entry in a browser: the server is a worker. */
import * as vscode from 'vscode';
import {
  BrowserMessageReader,
  BrowserMessageWriter,
  LanguageClient,
  type MessageTransports,
} from 'vscode-languageclient/browser';
import type { WasmFiles } from '../server/src/syntax/engine';
import { Session } from './session';

let session: Session | undefined;
let worker: Worker | undefined;

export function activate(context: vscode.ExtensionContext): void {
  session = new Session(
    context,
    (options) => new LanguageClient('ownlint', 'ownlint', () => startWorker(context), options),
    true,
  );
}

export async function deactivate(): Promise<void> {
  await session?.stop();
  worker?.terminate();
}

/** The extension's files may lie on another origin, from which no worker starts, so it is made from their bytes. */
async function startWorker({ extensionUri }: vscode.ExtensionContext): Promise<MessageTransports> {
  const read = (path: string): Thenable<Uint8Array> =>
    vscode.workspace.fs.readFile(vscode.Uri.joinPath(extensionUri, path));
  const [script, runtime, grammar] = await Promise.all([
    read('dist/web/server.js'),
    read('grammars/web-tree-sitter.wasm'),
    read('grammars/tree-sitter-cpp.wasm'),
  ]);
  worker?.terminate();
  const started = (worker = new Worker(URL.createObjectURL(new Blob([script.slice()], { type: 'text/javascript' }))));
  started.postMessage({ runtime, grammar } satisfies WasmFiles);
  await new Promise<void>((resolve, reject) => {
    started.onerror = ({ message }) => reject(new Error(message));
    started.onmessage = ({ data: { failure } }: MessageEvent<{ failure?: string }>) =>
      failure ? reject(new Error(failure)) : resolve();
  });
  // The extension host wraps `Worker`, so the client would not know this one for a worker.
  return { reader: new BrowserMessageReader(started), writer: new BrowserMessageWriter(started) };
}
