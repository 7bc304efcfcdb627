// npm run bench -- [FOLDER…] [--runs N] [--edits N] [--no-peers]
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { measureProject } from './project.mjs';
import { measureSnippets } from './snippets.mjs';
import { median } from './timing.mjs';

const options = {
  runs: { type: 'string', default: '3' },
  edits: { type: 'string', default: '200' },
  'no-peers': { type: 'boolean' },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const originals = positionals.length > 0 ? positionals : ['/usr/src/googletest'];
const missing = originals.find((folder) => !existsSync(folder));
if (missing) {
  console.error(`${missing} does not exist. Name a folder, or install Debian's googletest package.`);
  process.exit(2);
}
const settings = { runs: Number(values.runs), edits: Number(values.edits), peers: !values['no-peers'] };
const scratch = mkdtempSync(join(tmpdir(), 'ownlint-bench-'));
process.env.OWNLINT_CACHE_DIR = join(scratch, 'cache');

/** A figure is missing where its command is not installed. */
const rounded = (figure) => (Number.isFinite(figure) ? Number(figure.toFixed(figure < 100 ? 2 : 0)) : 'missing');

try {
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}`);
  const projects = [];
  for (const [index, original] of originals.entries()) {
    const folder = join(scratch, `project-${index}`);
    cpSync(original, folder, { recursive: true });
    projects.push([basename(original), await measureProject(folder, settings)]);
  }
  const rows = Object.keys(projects[0][1]).map((label) => {
    const figures = projects.map(([, own]) => own[label]);
    const cells = [
      ...projects.map(([name], index) => [name, figures[index]]),
      ['median', median(figures)],
      ['worst', Math.max(...figures)],
    ];
    return [label, Object.fromEntries(cells.map(([name, figure]) => [name, rounded(figure)]))];
  });
  console.table(Object.fromEntries(rows));
  console.table(
    Object.fromEntries(
      Object.entries(measureSnippets(scratch, settings)).map(([label, time]) => [label, { s: rounded(time) }]),
    ),
  );
} finally {
  rmSync(scratch, { recursive: true });
}
