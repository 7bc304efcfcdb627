/** Standard output for reports, standard error for everything else. */
import { disk, statOf } from '../host/disk';
import { absolute, relativeTo } from '../host/paths';
import { replaceFiles } from '../host/replacing';
import type { Location } from '../service/results';

const PROGRESS_DELAY_MS = 700;

/** Control characters in a name or a line of code must not reach the terminal as commands. */
export function printable(text: string): string {
  return text.replace(/(?!\t)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\uFFFD');
}

export function shown(path: string): string {
  return relativeTo('.', path);
}

export function withShownPath<T extends Partial<Location>>(located: T): T {
  return located.file === undefined ? located : { ...located, file: shown(located.file) };
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : nouns}`;
}

export function json(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

export function emit(content: string | Buffer, file: string | undefined): void {
  if (!file || file === '-') return void process.stdout.write(content);
  const stats = statOf(absolute(file));
  // A device or a pipe cannot be replaced by a rename.
  if (stats && !stats.isFile() && !stats.isDirectory()) disk.fs.writeFileSync(file, content);
  else replaceFiles([{ path: absolute(file), after: Buffer.from(content) }]);
}

export function complain(message: string): void {
  process.stderr.write(`ownlint: ${printable(message)}\n`);
}

export function wantsColour(file: string | undefined): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR || file) return false;
  return FORCE_COLOR ? FORCE_COLOR !== '0' : process.stdout.isTTY && TERM !== 'dumb';
}

/** One line on a terminal, once a run has taken long enough to make the user wonder. */
export class Progress {
  private due = Date.now() + PROGRESS_DELAY_MS;
  private drawn = false;

  constructor(
    private readonly activity: string,
    private readonly quiet: boolean,
  ) {}

  readonly update = (done: number, total: number): void => {
    if (this.quiet || !process.stderr.isTTY || Date.now() < this.due) return;
    this.due = Date.now() + 100;
    this.drawn = true;
    process.stderr.write(`\r\x1b[K${this.activity}… ${Math.floor((100 * done) / total)}%`);
  };

  end(): void {
    if (this.drawn) process.stderr.write('\r\x1b[K');
  }
}
