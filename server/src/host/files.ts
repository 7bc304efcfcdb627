/** Reads source files. */
import { UnreadableError } from '../syntax/limits';
import { decode, type Decoded } from './decoding';
import { disk, statOf } from './disk';

const MAX_FILE_BYTES = 5 * 1024 * 1024;
/** The coarsest clock of a common file system. */
const CLOCK_TICK_MS = 2000;

export interface DiskFile extends Decoded {
  readonly path: string;
  readonly bytes: Buffer;
}

export function checkSize(bytes: number): void {
  if (bytes > MAX_FILE_BYTES) throw new UnreadableError('it is larger than 5 MB');
}

/** Throws `UnreadableError` for a file beyond the limits, and the system's error for one that cannot be read. */
export function readSource(path: string, encoding?: string): DiskFile {
  checkSize(disk.fs.statSync(path).size);
  return fromBytes(path, disk.fs.readFileSync(path), encoding);
}

/** Changes whenever the file does. Undefined where it changed so lately that another change might not show. */
export function stampOf(path: string): string | undefined {
  const stats = statOf(path);
  if (!stats || Math.abs(Date.now() - Math.max(stats.mtimeMs, stats.ctimeMs)) < CLOCK_TICK_MS) return undefined;
  return `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
}

export function fromBytes(path: string, bytes: Buffer, encoding?: string): DiskFile {
  checkSize(bytes.length);
  return { ...decode(bytes, encoding), path, bytes };
}
