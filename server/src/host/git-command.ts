/** Runs git, and knows the user's own settings for it. */
import { spawnSync } from 'node:child_process';
import { homedir } from 'node:os';
import { dirname } from 'node:path';

/** A hook is run with these set, and they would turn git to the hook's repository. */
const REPOSITORY_VARIABLES = /^GIT_(?:DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX|OBJECT_DIRECTORY)$/;

/** The entries that it prints. Undefined where git is absent or fails. */
export function askGit(top: string, ...args: string[]): string[] | undefined {
  const { status, stdout } = spawnSync('git', ['-C', top, '-c', 'core.fsmonitor=', ...args], {
    // Windows looks for the program in the working folder first, which must not be the project's.
    cwd: dirname(process.execPath),
    env: Object.fromEntries(Object.entries(process.env).filter(([name]) => !REPOSITORY_VARIABLES.test(name))),
    encoding: 'utf8',
    maxBuffer: Infinity,
    stdio: ['ignore', 'pipe', 'ignore'],
    windowsHide: true,
  });
  return status === 0 ? stdout.split('\0').filter(Boolean) : undefined;
}

export function globalExcludesFile(configured: string | undefined): string {
  return (
    configured?.replace(/^~(?=\/)/, homedir) ?? `${process.env.XDG_CONFIG_HOME || `${homedir()}/.config`}/git/ignore`
  );
}
