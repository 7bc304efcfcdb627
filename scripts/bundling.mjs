// Runs esbuild, and keeps a list of the packages that went into the bundles.
import { build } from 'esbuild';
import { readdirSync, readFileSync } from 'node:fs';

const bundled = new Set(['tree-sitter-cpp', 'web-tree-sitter']);

/** A file named `x.browser.ts` takes the place of `x.ts`. A Node built-in is an error, but for the parser's unused ones. */
export const FOR_BROWSER = {
  platform: 'browser',
  target: 'es2023',
  format: 'iife',
  minify: true,
  mainFields: ['browser', 'module', 'main'],
  resolveExtensions: ['.browser.ts', '.ts', '.js', '.json'],
  external: ['fs/promises', 'module'],
  logOverride: { 'empty-import-meta': 'silent', 'direct-eval': 'silent' },
};

export async function bundle(entry, outfile, options) {
  const common = { bundle: true, platform: 'node', target: 'node20', format: 'cjs', mainFields: ['module', 'main'] };
  const { metafile } = await build({
    ...common,
    entryPoints: [entry],
    outfile,
    metafile: true,
    logLevel: 'warning',
    ...options,
  });
  for (const input of Object.keys(metafile.inputs)) {
    const [, name] = /node_modules\/((?:.*node_modules\/)?(?:@[^/]+\/)?[^/]+)/.exec(input) ?? [];
    if (name) bundled.add(name);
  }
}

export function notices() {
  const sections = [...bundled].sort().map((name) => {
    const folder = `node_modules/${name}`;
    const { version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    const text = file ? readFileSync(`${folder}/${file}`, 'utf8').trim() : '';
    return `${name.split('node_modules/').at(-1)} ${version} (${license})\n\n${text}`;
  });
  return `${['ownlint bundles the following software.', ...sections].join(`\n\n${'-'.repeat(72)}\n\n`)}\n`;
}
