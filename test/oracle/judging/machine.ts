/** Scratch folders and child processes. */
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Files } from '../writing/layout';

export async function inScratchFolder<T>(work: (folder: string) => Promise<T>) {
  const folder = mkdtempSync(join(tmpdir(), 'ownlint-oracle-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function writeFiles(folder: string, files: Files) {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
}

export interface Exit {
  /** Null where a signal ended it. */
  status: number | null;
  signal?: string;
  stdout: string;
  stderr: string;
}

export function spawn(command: string, args: string[], cwd: string, env = {}) {
  const options = { cwd, env: { ...process.env, LC_ALL: 'C', ...env }, maxBuffer: 2 ** 28 };
  return new Promise<Exit>((resolve, reject) => {
    execFile(command, args, options, (error, stdout, stderr) => {
      if (typeof error?.code === 'string') reject(new Error(`${command} could not be run: ${error.message}`));
      else resolve({ status: error ? (error.code ?? null) : 0, signal: error?.signal, stdout, stderr });
    });
  });
}
