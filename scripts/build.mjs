// Bundles the executable and the extension into dist/, and copies the parsers into grammars/.
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { bundle, FOR_BROWSER, notices } from './bundling.mjs';
import { loadSource } from './load-source.mjs';

// The grammar's arm64 builds for Linux and Windows hold x86-64 code, so those machines use the wasm grammar.
const NATIVE_PLATFORMS = ['darwin-arm64', 'darwin-x64', 'linux-x64', 'win32-x64'];
// Most runs need none of these, so each is a file of its own that Node reads only on demand.
const ON_DEMAND = [
  '@dagrejs/dagre',
  'ajv',
  'diff',
  'iconv-lite',
  'jsonc-parser',
  'picomatch',
  'vscode-languageserver/node',
];

async function copyParsers() {
  const copy = (from, to) => cpSync(`node_modules/${from}`, `grammars/${to}`, { recursive: true });
  copy('tree-sitter-cpp/tree-sitter-cpp.wasm', 'tree-sitter-cpp.wasm');
  copy('web-tree-sitter/web-tree-sitter.wasm', 'web-tree-sitter.wasm');
  copy('web-tree-sitter/web-tree-sitter.cjs', 'web-tree-sitter.cjs');
  for (const platform of NATIVE_PLATFORMS) {
    copy(`tree-sitter/prebuilds/${platform}`, `native/prebuilds/${platform}`);
    copy(`tree-sitter-cpp/prebuilds/${platform}/tree-sitter-cpp.node`, `native/cpp/${platform}.node`);
  }
  await bundle('node_modules/tree-sitter/index.js', 'grammars/native/tree-sitter.js', {
    loader: { '.node': 'empty' },
    define: { 'process.versions.bun': 'undefined' },
    logOverride: { 'direct-eval': 'silent' },
  });
}

function libraryFile(name) {
  return `./lib/${name.replace(/^@.*?\/|\/.*/g, '')}.js`;
}

const onDemand = {
  name: 'on-demand',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^[@a-z]/ }, ({ path }) =>
      ON_DEMAND.includes(path) ? { path: libraryFile(path), external: true } : undefined,
    ),
};

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  copyParsers(),
  bundle('server/src/launch.ts', 'dist/ownlint.js', { banner: { js: '#!/usr/bin/env node' } }),
  // Without its comments the file is ASCII, which Node reads faster. Names stay, for stack traces and profiles.
  bundle('server/src/main.ts', 'dist/main.js', { plugins: [onDemand], minifyWhitespace: true, lineLimit: 120 }),
  bundle('client/extension.ts', 'dist/extension.js', { external: ['vscode'], minify: true }),
  bundle('client/web-extension.ts', 'dist/web/extension.js', { ...FOR_BROWSER, format: 'cjs', external: ['vscode'] }),
  bundle('server/src/lsp/worker.ts', 'dist/web/server.js', {
    ...FOR_BROWSER,
    alias: { 'vscode-languageserver/node': 'vscode-languageserver/browser' },
    inject: ['scripts/browser-buffer.mjs'],
  }),
  ...['graph', 'trace'].map((name) => bundle(`client/webviews/${name}.ts`, `dist/webviews/${name}.js`, FOR_BROWSER)),
  bundle('client/webviews/theme.css', 'dist/webviews/theme.css', FOR_BROWSER),
  ...ON_DEMAND.map((name) => bundle(name, `dist/${libraryFile(name)}`, { minify: true })),
]);
const { configSchema } = await loadSource('server/src/host/config-schema.ts');
writeFileSync('dist/ownlint.schema.json', `${JSON.stringify(configSchema(), null, 2)}\n`);
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices());
execFileSync(process.execPath, ['scripts/save-bytecode.mjs', '--no-cache', '--fail-on', 'never', 'examples']);
