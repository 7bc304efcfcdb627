/** Sets V8 up for one batch of work. Its defaults suit a server that runs for hours. */
import { setFlagsFromString } from 'node:v8';

/** In characters of source. Changing a flag costs a few milliseconds. */
const LARGE = 100_000;
const VERY_LARGE = 10_000_000;

export function tuneEngineFor(work: number): void {
  // The run ends before inlining pays back its compile time, which is a quarter of all the work.
  if (work >= LARGE) setFlagsFromString('--no-turbo-inlining');
  // The heap would otherwise grow to four times what is live before it is collected.
  if (work >= VERY_LARGE) setFlagsFromString('--heap-growing-percent=30');
}
