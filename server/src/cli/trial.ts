/** `--verify-with`: a fix stays on disk only if the user's command succeeds with it. */
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { causeOf, UserError } from '../host/errors';
import { replaceFiles, restoreFile, type Replacement } from '../host/replacing';
import { holdSignals, pendingSignals } from '../host/signals';
import { complain, shown } from './output';

const COMMAND_NOT_FOUND = 127;

/** However else the trial ends, with a failure, an error or a signal, the files are put back. */
export async function passesTrial(replacements: readonly Required<Replacement>[], command: string): Promise<boolean> {
  const release = holdSignals();
  let child: ChildProcess | undefined;
  let passed = false;
  const undo = (): void => {
    if (!child || passed) return;
    stop(child);
    replacements.forEach(restore);
  };
  process.once('exit', undo);
  try {
    replaceFiles(replacements);
    // In a process group of its own, so that all that it starts can be stopped.
    child = spawn(command, { shell: true, stdio: 'ignore', detached: process.platform !== 'win32' });
    const [status] = await once(child, 'exit');
    await pendingSignals();
    if (status === COMMAND_NOT_FOUND) throw new UserError(`the command "${command}" was not found`);
    return (passed = status === 0);
  } finally {
    process.off('exit', undo);
    undo();
    await release();
  }
}

function stop(child: ChildProcess): void {
  if (child.pid === undefined || child.exitCode !== null) return;
  try {
    process.kill(process.platform === 'win32' ? child.pid : -child.pid, 'SIGTERM');
  } catch {
    // It has ended by itself.
  }
}

/** One file that cannot be put back must not keep the others from it. */
function restore(replacement: Required<Replacement>): void {
  const name = shown(replacement.path);
  try {
    const copy = restoreFile(replacement);
    if (copy)
      complain(`${name} changed while its fix was on trial. It is put back, and that version is in ${shown(copy)}`);
  } catch (error) {
    complain(`${name} still holds a fix that was not verified: ${causeOf(error)}`);
  }
}
