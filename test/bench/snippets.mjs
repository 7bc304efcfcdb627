// Measures single files: a snippet, and generated files at two sizes, which show how the work grows.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ownlint, seconds } from './timing.mjs';

const SNIPPET = 'examples/playlist.cpp';

const repeated = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('\n');

function wideClass(size) {
  const each = (make) => repeated(size, make);
  const members = each((i) => `int* f${i} = nullptr; void set${i}() { delete f${i}; f${i} = new int(); }`);
  return `struct Wide { ${members}\n~Wide() { ${each((i) => `delete f${i};`)} }\nvoid pick(int n) { ${each((i) => `if (n & ${i}) set${i}();`)} } };`;
}

function manyLeaks(count) {
  return repeated(count, (i) => `int f${i}() {\n    int* p = new int(${i});\n    return *p;\n}`);
}

/** Seconds, by their labels. */
export function measureSnippets(scratch, { runs, peers }) {
  const lint = (text, ...args) => {
    const path = join(scratch, 'generated.cpp');
    writeFileSync(path, text);
    return ownlint(runs, ['--no-cache', ...args, path]);
  };
  const tidy = () =>
    ['clang-tidy-22', 'clang-tidy'].find((name) => !spawnSync(name, ['--version']).error) ?? 'clang-tidy';
  return {
    'node -e 0': seconds(9, process.execPath, ['-e', '0']),
    'one snippet': ownlint(9, [SNIPPET]),
    'a class of 100 fields and branches': lint(wideClass(100)),
    'a class of 1,000': lint(wideClass(1000)),
    '200 findings with their fixes, as JSON': lint(manyLeaks(200), '--format', 'json'),
    '2,000 findings': lint(manyLeaks(2000), '--format', 'json'),
    ...(peers && {
      'cppcheck, one snippet': seconds(3, 'cppcheck', ['--enable=warning', SNIPPET]),
      "clang-tidy's analyzer, one snippet": seconds(3, tidy(), [
        '--quiet',
        '--checks=-*,clang-analyzer-*',
        SNIPPET,
        '--',
        '-std=c++17',
      ]),
    }),
  };
}
