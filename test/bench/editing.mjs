// Measures the language server: opening a file, edits to their diagnostics, and memory over many edits.
import { execFileSync, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { createProtocolConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';

const FUNCTION_HEAD = /^[ \t]*(?!(?:if|else|for|while|switch|catch)\b)\w.*\)[\w ]*\s*\{\r?$/gm;

export async function measureEditing(executable, folder, path, edits) {
  const server = spawn(process.execPath, [executable, 'lsp']);
  const connection = createProtocolConnection(
    new StreamMessageReader(server.stdout),
    new StreamMessageWriter(server.stdin),
  );
  const uri = pathToFileURL(path).href;
  const text = readFileSync(path, 'utf8');
  let onDiagnostics;
  connection.onNotification('textDocument/publishDiagnostics', ({ version }) => onDiagnostics(version));
  const indexing = new Promise((done) => connection.onNotification('window/logMessage', done));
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
  await indexing;
  const memory = [];
  let version = 0;
  const series = async (count, textFor) => {
    const times = [];
    for (let edit = 1; edit <= count; edit++) {
      const params = { textDocument: { uri, version: ++version }, contentChanges: [{ text: textFor(edit) }] };
      times.push(await timed(version, 'textDocument/didChange', params));
      if (count === edits && edit % Math.ceil(edits / 5) === 0) memory.push(megabytes());
    }
    times.sort((a, b) => a - b);
    return { count, median: times[count >> 1], p95: times[Math.floor(count * 0.95)] };
  };
  // The edits go through the file's functions in turn, so each one mends the function before and changes the next.
  const openings = [...text.matchAll(FUNCTION_HEAD)].map((match) => match.index + match[0].length);
  if (openings.length === 0) throw new Error(`${path} has no function to edit`);
  const declarations = await series(Math.ceil(edits / 10), (edit) => `${text}\nint added${edit}(int* p);\n`);
  const statements = await series(edits, (edit) => {
    const at = openings[edit % openings.length];
    return `${text.slice(0, at)} int added = ${edit};${text.slice(at)}`;
  });
  const start = performance.now();
  connection.sendNotification('textDocument/didChange', {
    textDocument: { uri, version: ++version },
    contentChanges: [{ text: `${text}\nint* last;\n` }],
  });
  await connection.sendRequest('textDocument/hover', { textDocument: { uri }, position: { line: 0, character: 0 } });
  const hover = performance.now() - start;
  connection.dispose();
  server.kill();
  return { opening, statements, declarations, hover, memory };
}
