/** Drives the built language server over standard I/O. */
import { spawn } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { createProtocolConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { EXECUTABLE } from './cli';

export const FULL_CLIENT = {
  window: { workDoneProgress: true },
  workspace: {
    configuration: true,
    workspaceFolders: true,
    didChangeWatchedFiles: { dynamicRegistration: true },
    workspaceEdit: { documentChanges: true, changeAnnotationSupport: {} },
  },
  textDocument: {
    hover: { contentFormat: ['markdown'] },
    codeAction: { dataSupport: true, disabledSupport: true, resolveSupport: { properties: ['edit'] } },
  },
};

export const SERVER_REQUESTS = [
  'client/registerCapability',
  'window/workDoneProgress/create',
  'workspace/configuration',
  'workspace/inlayHint/refresh',
];

/** With `refusing`, every request of the server is answered with an error. */
export async function startEditor(folders, capabilities, { refusing = false, initializationOptions } = {}) {
  const server = spawn(process.execPath, [EXECUTABLE, 'lsp', '--stdio']);
  const connection = createProtocolConnection(
    new StreamMessageReader(server.stdout),
    new StreamMessageWriter(server.stdin),
  );
  const published = new Map();
  const documents = new Map();
  const editor = { settings: { delay: 0 }, messages: [], log: [], asked: new Set() };
  onTestFinished(() => void (connection.dispose(), server.kill()));
  connection.onNotification('textDocument/publishDiagnostics', (params) => void published.set(params.uri, params));
  connection.onNotification('window/showMessage', ({ message }) => void editor.messages.push(message));
  connection.onNotification('window/logMessage', ({ message }) => void editor.log.push(message));
  for (const method of SERVER_REQUESTS) {
    connection.onRequest(method, () => {
      editor.asked.add(method);
      if (refusing) throw new Error('refused');
      return method === 'workspace/configuration' ? [editor.settings] : null;
    });
  }
  connection.listen();
  const uriOf = (name) => (name.includes(':') ? name : pathToFileURL(`${folders[0].path}/${name}`).href);
  const workspaceFolders = folders.map(({ path }) => ({ uri: pathToFileURL(path).href, name: path }));
  await connection.sendRequest('initialize', {
    processId: null,
    rootUri: null,
    workspaceFolders,
    capabilities,
    initializationOptions,
  });
  await connection.sendNotification('initialized', {});
  const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 });
  const request = (method, name, params) =>
    connection.sendRequest(method, { textDocument: { uri: uriOf(name) }, ...params });
  const diagnostics = (name) => published.get(uriOf(name))?.diagnostics;
  return Object.assign(editor, {
    server,
    connection,
    uriOf,
    until,
    request,
    diagnostics,
    /** The codes of a file's errors and warnings, once those of its latest version are there. */
    faults: (name) =>
      published.get(uriOf(name))?.version === documents.get(uriOf(name))?.version
        ? diagnostics(name)
            ?.filter(({ severity }) => severity <= 2)
            .map(({ code }) => code)
        : undefined,
    open(name, text = folders[0].read(name), languageId = 'cpp') {
      const uri = uriOf(name);
      documents.set(uri, { version: 1 });
      return connection.sendNotification('textDocument/didOpen', {
        textDocument: { uri, languageId, version: 1, text },
      });
    },
    type(name, text) {
      const version = ++documents.get(uriOf(name)).version;
      return connection.sendNotification('textDocument/didChange', {
        textDocument: { uri: uriOf(name), version },
        contentChanges: [{ text }],
      });
    },
    changedOnDisk: (...names) =>
      connection.sendNotification('workspace/didChangeWatchedFiles', {
        changes: names.map((name) => ({ uri: uriOf(name), type: 2 })),
      }),
    actionsAt: (name, line, only) =>
      request('textDocument/codeAction', name, {
        range: { start: { line: line - 1, character: 0 }, end: { line, character: 0 } },
        context: { diagnostics: [], only },
      }),
  });
}

export function edited(text, edits) {
  return TextDocument.applyEdits(TextDocument.create('', '', 0, text), edits);
}
