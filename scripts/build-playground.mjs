// Writes the playground, a static page, into the folder that is named. Other files there are left alone.
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { bundle, FOR_BROWSER, notices } from './bundling.mjs';

const COPIED = [
  'client/playground/index.html',
  'client/icon.svg',
  'node_modules/web-tree-sitter/web-tree-sitter.wasm',
  'node_modules/tree-sitter-cpp/tree-sitter-cpp.wasm',
];

if (process.argv.length !== 3) {
  console.error('Usage: npm run build:playground -- FOLDER');
  process.exit(2);
}
// npm runs a script in the package's folder, and says where it was called.
const folder = resolve(process.env.INIT_CWD ?? '.', process.argv[2]);
mkdirSync(folder, { recursive: true });
for (const path of COPIED) cpSync(path, join(folder, basename(path)));
await Promise.all(
  ['main.ts', 'worker.ts', 'style.css'].map((name) =>
    bundle(`client/playground/${name}`, join(folder, name.replace('.ts', '.js')), {
      ...FOR_BROWSER,
      loader: { '.cpp': 'text' },
    }),
  ),
);
writeFileSync(join(folder, 'THIRD-PARTY-NOTICES.txt'), notices());
console.log(
  `Wrote the playground to ${folder}. Serve it over HTTP: a page that is opened as a file cannot start its worker.`,
);
