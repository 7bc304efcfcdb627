// Times whole commands.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';

export const EXECUTABLE = resolve('dist/ownlint.js');

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The median, in seconds. Nothing for a command that is not installed. */
export function seconds(runs, command, args, before = () => {}) {
  const times = [];
  for (let run = 0; run < runs; run++) {
    before();
    const start = performance.now();
    const { error, status } = spawnSync(command, args, { stdio: 'ignore' });
    if (error) return undefined;
    if (command === process.execPath && status !== 0) throw new Error(`${args.join(' ')} ended with status ${status}`);
    times.push((performance.now() - start) / 1000);
  }
  return median(times);
}

export function ownlint(runs, args, before) {
  return seconds(runs, process.execPath, [EXECUTABLE, '--fail-on', 'never', ...args], before);
}
