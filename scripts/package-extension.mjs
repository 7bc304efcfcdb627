// Packages ownlint.vsix. The manifest's `files` describes the npm package, so the extension's files are staged apart.
import { createVSIX } from '@vscode/vsce';
import { strToU8, unzipSync, zipSync } from 'fflate';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

await import('./build.mjs');

const PICTURE = /!\[(.*?)\]\(\.\.\/(docs\/images\/.*?\.png)\)/g;

const files = ['dist', 'grammars', 'docs/rules', 'docs/images', 'client/media', 'examples/playlist.cpp', 'LICENSE'];
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const page = readFileSync('client/README.md', 'utf8');
const stage = mkdtempSync(join(tmpdir(), 'ownlint-vsix-'));
try {
  // VS Code brings a V8 of its own.
  const filter = (path) => !path.endsWith('.bytecode');
  for (const path of files) cpSync(path, join(stage, path), { recursive: true, filter });
  writeFileSync(join(stage, 'README.md'), page.replace(PICTURE, ''));
  for (const key of ['scripts', 'devDependencies', 'overrides', 'bin']) delete manifest[key];
  writeFileSync(join(stage, 'package.json'), JSON.stringify({ ...manifest, files: [...files, 'README.md'] }, null, 2));
  const packagePath = resolve(process.argv[2] ?? 'ownlint.vsix');
  await createVSIX({ cwd: stage, packagePath, dependencies: false, allowMissingRepository: true });
  embedPictures(packagePath);
} finally {
  rmSync(stage, { recursive: true });
}

/** VS Code shows a picture from the web or from the page itself. vsce takes only the first kind, and these are on no server. */
function embedPictures(packagePath) {
  const entries = unzipSync(readFileSync(packagePath));
  const name = Object.keys(entries).find((each) => /^extension\/readme\.md$/i.test(each));
  entries[name] = strToU8(
    page.replace(PICTURE, (_, text, path) => `![${text}](data:image/png;base64,${readFileSync(path, 'base64')})`),
  );
  writeFileSync(packagePath, zipSync(entries));
}
