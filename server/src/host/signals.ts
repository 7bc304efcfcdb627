/** Keeps a signal from ending the process while files are half written, or hold a fix that is still on trial. */
import { constants } from 'node:os';
import { setImmediate } from 'node:timers/promises';

/** Those that end Node unless they are caught, less the faults after which no code can safely run. */
const FATAL =
  'SIGHUP SIGINT SIGQUIT SIGTRAP SIGABRT SIGUSR2 SIGALRM SIGTERM SIGSTKFLT SIGXCPU SIGVTALRM SIGPROF SIGIO SIGPWR SIGSYS SIGBREAK'
    .split(' ')
    .filter((name) => name in constants.signals) as NodeJS.Signals[];

let holds = 0;

function exitOn(signal: NodeJS.Signals): never {
  process.exit(128 + constants.signals[signal]);
}

/**
 * Until the release, a signal waits for synchronous work to end, and then exits through the `exit` listeners.
 * At other times none is caught, so that a long analysis can be stopped at once.
 */
export function holdSignals(): () => Promise<void> {
  if (holds++ === 0) for (const signal of FATAL) process.on(signal, exitOn);
  return async () => {
    await pendingSignals();
    if (--holds === 0) for (const signal of FATAL) process.off(signal, exitOn);
  };
}

/** Lets a signal that was held take effect. It is heard in the poll between two turns of the event loop. */
export async function pendingSignals(): Promise<void> {
  await setImmediate();
  await setImmediate();
}
