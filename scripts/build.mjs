// Bundles the CLI, the server and the extension into dist/, and copies the parsers into grammars/.
import { build } from 'esbuild';
import { cpSync } from 'node:fs';

// The grammar's arm64 builds for Linux and Windows hold x86-64 code, so those machines use the wasm grammar.
const NATIVE_PLATFORMS = ['darwin-arm64', 'darwin-x64', 'linux-x64', 'win32-x64'];

const common = { bundle: true, platform: 'node', target: 'node20', format: 'cjs', logLevel: 'warning' };

function copy(from, to) {
  cpSync(`node_modules/${from}`, `grammars/${to}`, { recursive: true });
}

async function copyParsers() {
  copy('tree-sitter-cpp/tree-sitter-cpp.wasm', 'tree-sitter-cpp.wasm');
  copy('web-tree-sitter/web-tree-sitter.wasm', 'web-tree-sitter.wasm');
  copy('web-tree-sitter/web-tree-sitter.cjs', 'web-tree-sitter.cjs');
  for (const platform of NATIVE_PLATFORMS) {
    copy(`tree-sitter/prebuilds/${platform}`, `native/prebuilds/${platform}`);
    copy(`tree-sitter-cpp/prebuilds/${platform}/tree-sitter-cpp.node`, `native/cpp/${platform}.node`);
  }
  await build({
    ...common,
    entryPoints: ['node_modules/tree-sitter/index.js'],
    outfile: 'grammars/native/tree-sitter.js',
    loader: { '.node': 'empty' },
    define: { 'process.versions.bun': 'undefined' },
    logOverride: { 'direct-eval': 'silent' },
  });
}

await copyParsers();
await build({
  ...common,
  entryPoints: ['server/src/cli/main.ts'],
  outfile: 'dist/ownlint.js',
  banner: { js: '#!/usr/bin/env node' },
});
