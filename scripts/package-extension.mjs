// Packages ownlint.vsix. The manifest's `files` describes the npm package, so the extension's files are staged apart.
import { createVSIX } from '@vscode/vsce';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

await import('./build.mjs');

const files = ['dist', 'grammars', 'docs/rules', 'client/media', 'LICENSE'];
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const stage = mkdtempSync(join(tmpdir(), 'ownlint-vsix-'));
try {
  // VS Code brings a V8 of its own.
  const filter = (path) => !path.endsWith('.bytecode');
  for (const path of files) cpSync(path, join(stage, path), { recursive: true, filter });
  cpSync('client/README.md', join(stage, 'README.md'));
  for (const key of ['scripts', 'devDependencies', 'overrides', 'bin']) delete manifest[key];
  writeFileSync(join(stage, 'package.json'), JSON.stringify({ ...manifest, files: [...files, 'README.md'] }, null, 2));
  const packagePath = resolve(process.argv[2] ?? 'ownlint.vsix');
  await createVSIX({ cwd: stage, packagePath, dependencies: false, allowMissingRepository: true });
} finally {
  rmSync(stage, { recursive: true });
}
