// npm's `prepare` step: builds the package, also where `npm install --global GIT_URL` has left the clone unready.
//
// npm readies a clone by running `npm install` in it, and that inner run inherits `--global`. So it installs none of
// the build's tools, and it puts a link to the clone, which is about to be deleted, where the package is to be unpacked.
import { execFileSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const { env } = process;
const isGlobal = env.npm_config_global === 'true' || env.npm_config_location === 'global';
const isGitClone = /[\\/]_cacache[\\/]tmp[\\/]git-clone/.test(process.cwd());
// npm runs this step again when it packs the clone.
const isInnerRun = isGitClone && !!env._PACOTE_NO_PREPARE_;

function installTools() {
  const local = ['--global=false', '--location=project', `--prefix=${process.cwd()}`];
  const options = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--no-dry-run'];
  execFileSync(process.execPath, [env.npm_execpath, 'ci', ...local, ...options], { stdio: ['ignore', 2, 2] });
}

function replaceLinkToClone() {
  const home = join(env.npm_config_global_prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/ownlint');
  if (!existsSync(home) || !lstatSync(home).isSymbolicLink() || realpathSync(home) !== realpathSync('.')) return;
  unlinkSync(home);
  mkdirSync(home);
}

if (!(isGlobal && isInnerRun)) {
  if (!existsSync('node_modules/esbuild')) installTools();
  await import('./build.mjs');
  if (isGlobal && isGitClone) replaceLinkToClone();
}
