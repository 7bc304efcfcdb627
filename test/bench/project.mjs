// Measures one project, in a copy of it: the command line, the editor and cppcheck.
import { spawnSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { loadSource } from '../../scripts/load-source.mjs';
import { measureEditing } from './editing.mjs';
import { EXECUTABLE, ownlint, seconds } from './timing.mjs';

const { listFiles } = await loadSource('server/src/host/discovery.ts');

/** The figures, by their labels. */
export async function measureProject(folder, { runs, edits, peers }) {
  const files = listFiles(folder).files.filter((path) => !path.endsWith('.md'));
  const lines = new Map(files.map((path) => [path, readFileSync(path, 'utf8').split('\n').length]));
  const sources = files.filter((path) => /\.c(?:c|pp|xx)$/.test(path));
  const [edited] = (sources.length > 0 ? sources : files).toSorted(
    (a, b) => Math.abs(lines.get(a) - 1000) - Math.abs(lines.get(b) - 1000),
  );
  const bare = Number(
    spawnSync(process.execPath, ['test/bench/bare-parse.mjs'], { input: files.join('\n'), encoding: 'utf8' }).stdout,
  );
  const change = () => appendFileSync(edited, `\nint added${Date.now()}();\n`);
  const cold = ownlint(runs, ['--no-cache', folder]);
  ownlint(1, [folder]);
  const [unchanged, changed] = [ownlint(runs, [folder]), ownlint(runs, [folder], change)];
  const { opening, statements, declarations, hover, memory } = await measureEditing(EXECUTABLE, folder, edited, edits);
  return {
    lines: [...lines.values()].reduce((a, b) => a + b),
    'cold, s': cold,
    'cold, × the bare parse': cold / bare,
    'nothing changed, × cold': unchanged / cold,
    'one file changed, × cold': changed / cold,
    'first findings, ms': opening,
    'edit in a function, median ms': statements.median,
    'edit in a function, 95th percentile ms': statements.p95,
    'edit to a declaration, median ms': declarations.median,
    'hover after that edit, ms': hover,
    'server memory, MB': Math.max(...memory),
    ...(peers && { 'cold, × cppcheck': cold / cppcheck(folder, files) }),
  };
}

function cppcheck(folder, files) {
  // Without the project's headers, cppcheck gives most files up at their first unknown macro.
  const roots = new Set(files.flatMap((path) => /^(.*)\/include\//.exec(path)?.[1] ?? []));
  const includes = [folder, ...[...roots].flatMap((root) => [root, `${root}/include`])].map((path) => `-I${path}`);
  return seconds(1, 'cppcheck', [
    `-j${availableParallelism()}`,
    '--enable=warning',
    '--max-configs=1',
    ...includes,
    folder,
  ]);
}
