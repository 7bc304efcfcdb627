/** Keeps results between runs, outside the user's sources. Whatever goes wrong with it only costs time. */
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { buildId } from './installation';

const MAX_AGE_MS = 30 * 24 * 60 * 60 * 1000;

export function hashOf(...parts: string[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('hex');
}

function cacheFolder(): string {
  const { OWNLINT_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return OWNLINT_CACHE_DIR || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), '.cache'), 'ownlint');
}

/** One file for each kind of run. It holds the entries that the latest run used, so it does not grow. */
export class Cache<T> {
  private readonly path: string;
  private readonly stored: Readonly<Record<string, T>>;
  private readonly used: Record<string, T> = {};
  private changed = false;

  constructor(name: string) {
    this.path = join(cacheFolder(), `${hashOf(name)}.cache`);
    this.stored = this.read();
  }

  get(key: string): T | undefined {
    const value = this.stored[key];
    if (value) this.used[key] = value;
    return value;
  }

  set(key: string, value: T): void {
    this.used[key] = value;
    this.changed = true;
  }

  save(): void {
    if (!this.changed) return;
    try {
      const folder = cacheFolder();
      const json = JSON.stringify(this.used);
      const draft = `${this.path}.${process.pid}`;
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      writeFileSync(draft, `${hashOf(buildId(), json)}\n${json}`);
      renameSync(draft, this.path);
      for (const path of readdirSync(folder)
        .filter((name) => /^[\da-f]{64}\.cache/.test(name))
        .map((name) => join(folder, name))) {
        if (Date.now() - statSync(path).mtimeMs > MAX_AGE_MS) rmSync(path);
      }
    } catch {
      // A cache that cannot be written is no reason to fail the run.
    }
  }

  private read(): Record<string, T> {
    try {
      const [checksum, json = ''] = readFileSync(this.path, 'utf8').split('\n');
      return checksum === hashOf(buildId(), json) ? (JSON.parse(json) as Record<string, T>) : {};
    } catch {
      return {};
    }
  }
}
