/** The installed package: its version, its parsers and its manual. */
import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { version } from '../../../package.json';
import type { Engine } from '../syntax/engine';
import { loadEngine } from './parser';

export const VERSION = version;

function packageFolder(folder = __dirname): string {
  return existsSync(join(folder, 'grammars')) || dirname(folder) === folder ? folder : packageFolder(dirname(folder));
}

/** `OWNLINT_PARSER=wasm` forces the portable parser. */
export function loadParser(): Promise<Engine> {
  return loadEngine(join(packageFolder(), 'grammars'), process.env.OWNLINT_PARSER === 'wasm' ? 'wasm' : undefined);
}

export function rulePageUri(rule: string): string {
  return pathToFileURL(rulePagePath(rule)).href;
}

export function rulePagePath(rule: string): string {
  return join(packageFolder(), 'docs', 'rules', `${rule}.md`);
}

/** Differs between any two builds, even of one version. */
export function buildId(): string {
  const { size, mtimeMs } = statSync(__filename);
  return `${version} ${size} ${mtimeMs}`;
}
