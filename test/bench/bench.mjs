// npm run bench -- [FOLDER] [--edits N] [--no-peers]
import { spawnSync } from 'node:child_process';
import { appendFileSync, cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { loadSource } from '../../scripts/load-source.mjs';
import { measureEditing } from './editing.mjs';

const options = { edits: { type: 'string', default: '200' }, 'no-peers': { type: 'boolean' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const [original = '/usr/src/googletest'] = positionals;
if (!existsSync(original)) {
  console.error(`${original} does not exist. Name a folder, or install Debian's googletest package.`);
  process.exit(2);
}
const executable = resolve('dist/ownlint.js');
const scratch = mkdtempSync(join(tmpdir(), 'ownlint-bench-'));
const folder = join(scratch, 'project');
const env = { ...process.env, OWNLINT_CACHE_DIR: join(scratch, 'cache') };

/** The median, in seconds. Nothing for a command that is not installed. */
function seconds(runs, command, args, before = () => {}) {
  const times = [];
  for (let run = 0; run < runs; run++) {
    before();
    const start = performance.now();
    const { error, status } = spawnSync(command, args, { env, stdio: 'ignore' });
    if (error) return undefined;
    if (command === process.execPath && status !== 0) throw new Error(`${args.join(' ')} ended with status ${status}`);
    times.push((performance.now() - start) / 1000);
  }
  return times.sort((a, b) => a - b)[runs >> 1];
}

const ownlint = (runs, args, before) =>
  seconds(runs, process.execPath, [executable, '--fail-on', 'never', ...args], before);
const row = (label, time, base, unit) =>
  console.log(
    `${label.padEnd(38)}${time === undefined ? 'not installed' : `${time.toFixed(2).padStart(7)} s${base ? `   ${(time / base).toFixed(2)} × ${unit}` : ''}`}`,
  );

function wideClass(size) {
  const each = (make) => Array.from({ length: size }, (_, index) => make(index)).join('\n');
  const members = each((i) => `int* f${i} = nullptr; void set${i}() { delete f${i}; f${i} = new int(); }`);
  const path = join(scratch, `wide-${size}.cpp`);
  writeFileSync(
    path,
    `struct Wide { ${members}\n~Wide() { ${each((i) => `delete f${i};`)} }\nvoid pick(int n) { ${each((i) => `if (n & ${i}) set${i}();`)} } };`,
  );
  return path;
}

try {
  cpSync(original, folder, { recursive: true });
  const { listFiles } = await loadSource('server/src/host/discovery.ts');
  const files = listFiles(folder).files.filter((path) => !path.endsWith('.md'));
  const lines = new Map(files.map((path) => [path, readFileSync(path, 'utf8').split('\n').length]));
  const sources = files.filter((path) => /\.c(?:c|pp|xx)$/.test(path));
  const [edited] = (sources.length > 0 ? sources : files).toSorted(
    (a, b) => Math.abs(lines.get(a) - 1000) - Math.abs(lines.get(b) - 1000),
  );
  console.log(`${original}: ${files.length} files, ${[...lines.values()].reduce((a, b) => a + b)} lines`);
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}\n`);

  const bare = Number(
    spawnSync(process.execPath, ['test/bench/bare-parse.mjs'], { input: files.join('\n'), encoding: 'utf8' }).stdout,
  );
  const cold = ownlint(3, ['--no-cache', folder]);
  row('bare tree-sitter parse', bare);
  row('ownlint, cold', cold, bare, 'the bare parse');
  ownlint(1, [folder]);
  row('ownlint, nothing changed', ownlint(3, [folder]), cold, 'cold');
  row(
    'ownlint, one file changed',
    ownlint(3, [folder], () => appendFileSync(edited, `\nint added${Date.now()}();\n`)),
    cold,
    'cold',
  );

  const snippet = 'examples/playlist.cpp';
  const node = seconds(9, process.execPath, ['-e', '0']);
  row('node -e 0', node);
  row('ownlint, one snippet', ownlint(9, [snippet]), node, 'node -e 0');
  const [narrow, wide] = [100, 1000].map((size) => ownlint(3, ['--no-cache', wideClass(size)]));
  row('a class of 100 fields and branches', narrow);
  row('a class of 1,000', wide, narrow, 'that of 100');

  const { opening, beforeIndexing, statements, declarations, memory } = await measureEditing(
    executable,
    folder,
    edited,
    Number(values.edits),
  );
  console.log(`\nediting ${edited.slice(folder.length + 1)} (${lines.get(edited)} lines)`);
  console.log(
    `first diagnostics after ${opening.toFixed(0)} ms, ${beforeIndexing ? 'before' : 'after'} indexing ended`,
  );
  for (const [kind, { count, median, p95 }] of Object.entries({ statements, declarations }))
    console.log(`${count} edits to ${kind}: median ${median.toFixed(0)} ms, 95th percentile ${p95.toFixed(0)} ms`);
  console.log(`memory after each fifth of the edits to statements: ${memory.join(', ')} MB\n`);

  if (!values['no-peers']) {
    const tidy = ['clang-tidy-22', 'clang-tidy'].find((name) => !spawnSync(name, ['--version']).error) ?? 'clang-tidy';
    const analyzer = (path) => ['--quiet', '--checks=-*,clang-analyzer-*', path, '--', '-std=c++17'];
    row('cppcheck, one snippet', seconds(3, 'cppcheck', ['--enable=warning', snippet]));
    row("clang-tidy's analyzer, one snippet", seconds(3, tidy, analyzer(snippet)));
    // Without the project's headers, cppcheck gives most files up at their first unknown macro.
    const roots = new Set(files.flatMap((path) => /^(.*)\/include\//.exec(path)?.[1] ?? []));
    const includes = [folder, ...[...roots].flatMap((root) => [root, `${root}/include`])].map((path) => `-I${path}`);
    row(
      'cppcheck, the project',
      seconds(1, 'cppcheck', [
        `-j${availableParallelism()}`,
        '--enable=warning',
        '--max-configs=1',
        ...includes,
        folder,
      ]),
      cold,
      'ownlint',
    );
  }
} finally {
  rmSync(scratch, { recursive: true });
}
