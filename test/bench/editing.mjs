// Measures the language server: opening a file, edits to their diagnostics, and memory over many edits.
import { execFileSync, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { createProtocolConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';

export async function measureEditing(executable, folder, path, edits) {
  const server = spawn(process.execPath, [executable, 'lsp']);
  const connection = createProtocolConnection(
    new StreamMessageReader(server.stdout),
    new StreamMessageWriter(server.stdin),
  );
  const uri = pathToFileURL(path).href;
  const text = readFileSync(path, 'utf8');
  let onDiagnostics;
  let indexed = false;
  connection.onNotification('textDocument/publishDiagnostics', ({ version }) => onDiagnostics(version));
  const indexing = new Promise((done) => connection.onNotification('window/logMessage', () => done((indexed = true))));
  const timed = (version, method, params) =>
    new Promise((done) => {
      const start = performance.now();
      onDiagnostics = (published) => published === version && done(performance.now() - start);
      connection.sendNotification(method, params);
    });
  const megabytes = () =>
    Math.round(Number(execFileSync('ps', ['-o', 'rss=', '-p', String(server.pid)], { encoding: 'utf8' })) / 1024);
  connection.listen();
  await connection.sendRequest('initialize', {
    rootUri: pathToFileURL(folder).href,
    capabilities: {},
    initializationOptions: { settings: { delay: 0 } },
  });
  connection.sendNotification('initialized', {});
  const opening = await timed(0, 'textDocument/didOpen', {
    textDocument: { uri, languageId: 'cpp', version: 0, text },
  });
  const beforeIndexing = !indexed;
  await indexing;
  const times = [];
  const memory = [];
  for (let version = 1; version <= edits; version++) {
    const contentChanges = [{ text: `${text}\nint benchmarkEdit(int* p) { return *p + ${version}; }\n` }];
    times.push(await timed(version, 'textDocument/didChange', { textDocument: { uri, version }, contentChanges }));
    if (version % Math.ceil(edits / 5) === 0) memory.push(megabytes());
  }
  connection.dispose();
  server.kill();
  times.sort((a, b) => a - b);
  return { opening, beforeIndexing, median: times[edits >> 1], p95: times[Math.floor(edits * 0.95)], memory };
}
