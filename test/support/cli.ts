/** Runs the built executable in a folder of its own. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const REPOSITORY = resolve(import.meta.dirname, '../..');
export const EXECUTABLE = join(REPOSITORY, 'dist/ownlint.js');

/** A folder with these files, which goes when the test ends. */
export function folderWith(files) {
  const base = realpathSync(mkdtempSync(join(tmpdir(), 'ownlint-test-')));
  const path = join(base, 'project');
  const env = {
    ...process.env,
    OWNLINT_CACHE_DIR: join(base, 'cache'),
    OWNLINT_DEBUG: '',
    NO_COLOR: '',
    FORCE_COLOR: '',
  };
  onTestFinished(() => rmSync(base, { recursive: true, force: true }));
  const write = (name, content) => {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), content);
  };
  mkdirSync(path);
  for (const [name, content] of Object.entries(files)) write(name, content);
  const spawn = (command, args, options = {}) =>
    spawnSync(command, args, { cwd: path, encoding: 'utf8', ...options, env: { ...env, ...options.env } });
  const run = (args, options) => spawn(process.execPath, [EXECUTABLE, ...args], options);
  const json = (args = [], options = {}) => JSON.parse(run([...args, '--format', 'json'], options).stdout);
  return {
    path,
    env,
    write,
    spawn,
    run,
    json,
    read: (name) => readFileSync(join(path, name), 'utf8'),
    bytes: (name) => readFileSync(join(path, name)),
    /** The errors and warnings, as `file:line rule`. */
    faults: (args, options) =>
      json(args, options)
        .findings.filter(({ severity }) => severity === 'error' || severity === 'warning')
        .map(({ file, line, rule }) => `${file}:${line} ${rule}`),
  };
}
