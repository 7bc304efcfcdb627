/** Runs the command line, and turns every failure into a message and an exit status. */
import { CommanderError } from 'commander';
import { UserError } from '../host/errors';
import { isDebugging } from '../service/debugging';
import { explain } from './explain';
import { graph } from './graph';
import { lint } from './lint';
import { defineCommands } from './options';
import { complain } from './output';
import { roles } from './roles';
import { trace } from './trace';

export async function runCommandLine(args: readonly string[], lsp: () => Promise<void>): Promise<void> {
  // A reader such as `head` may close the pipe early, which is no fault.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? process.exitCode : 2));
  }
  try {
    await defineCommands({ lint, roles, graph, trace, explain, lsp }).parseAsync(args, { from: 'user' });
  } catch (error) {
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
    if (error instanceof CommanderError) return;
    if (isDebugging() && !(error instanceof UserError)) throw error;
    complain(error instanceof UserError ? error.message : `internal error: ${(error as Error).message}`);
  }
}
