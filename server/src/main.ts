/** The one executable: the command line, the language server behind `ownlint lsp`, and their worker threads. */
import { isMainThread } from 'node:worker_threads';
import { runCommandLine } from './cli/main';
import { serveBatch } from './host/batch';

async function serve(): Promise<void> {
  const { startServer } = await import('./lsp/stdio');
  await startServer();
}

void (isMainThread ? runCommandLine(process.argv.slice(2), serve) : serveBatch());
