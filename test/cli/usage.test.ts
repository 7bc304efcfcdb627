import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { EXECUTABLE, folderWith } from '../support/cli';
import { CLEAN, CYCLE, DANGLING, FREED, TWO_FILES } from '../support/samples';

describe('exit status', () => {
  test.each([
    [CLEAN, [], 0],
    [CYCLE, [], 1],
    [CYCLE, ['--fail-on', 'error'], 0],
    [FREED, ['--fail-on', 'error'], 1],
    [FREED, ['--fail-on', 'never'], 0],
    [CYCLE, ['--ignore', 'shared-parent'], 0],
    [CYCLE, ['--select', 'leak,double-free'], 0],
    [CYCLE, ['--select', 'shared-parent'], 1],
  ])('case %#', (text, args, status) => {
    expect(folderWith({ 'a.cpp': text }).run(args).status).toBe(status);
  });

  test.each([
    [['missing.cpp'], 'missing.cpp cannot be read because it does not exist'],
    [['empty'], 'no C++ file found in empty'],
    [['--fromat', 'json'], 'Did you mean --format?'],
    [['--format', 'yaml'], 'Allowed choices are text'],
    [['--select', 'shared-parnet'], 'Did you mean "shared-parent"?'],
    [['explain', 'leek'], 'Did you mean "leak"?'],
    [['--std', 'c++15'], 'It takes c++98'],
    [['--jobs', '0'], 'whole number above 0'],
    [['--encoding', 'morse'], 'such as utf-8'],
    [['--verify-with', 'true'], '--verify-with needs --fix'],
    [['--config', 'none.json'], 'none.json cannot be read'],
    [['--baseline', 'a.cpp'], 'a.cpp:1:1: this is not valid JSON'],
    [['--output', 'no/such/folder.txt'], 'its folder does not exist'],
  ])('%j is wrong usage', (args, words) => {
    const { status, stdout, stderr } = folderWith({ 'a.cpp': CLEAN, 'empty/notes.md': '# Notes\n' }).run(args);
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toContain(words);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});

describe('input', () => {
  test('a walk takes C++ in any letter case, and honours .gitignore and --exclude', () => {
    const names = [
      'A.CPP',
      'build/b.cpp',
      'gen/c.cpp',
      'node_modules/d.cpp',
      'e.txt',
      'odd [1]/f g.hpp',
      'sub/h.cc',
      'sub/keep.cc',
    ];
    const folder = folderWith({
      ...Object.fromEntries(names.map((name) => [name, FREED])),
      '.gitignore': 'build/\n*.cc\n',
      'sub/.gitignore': '!keep.cc\n',
    });
    symlinkSync('..', `${folder.path}/sub/loop`);
    symlinkSync('A.CPP', `${folder.path}/link.cpp`);
    expect(folder.json(['--exclude', 'gen']).findings.map(({ file }) => file)).toEqual([
      'A.CPP',
      'odd [1]/f g.hpp',
      'sub/keep.cc',
    ]);
    expect(folder.faults(['e.txt', 'build/b.cpp'])).toEqual(['build/b.cpp:3 use-after-free', 'e.txt:3 use-after-free']);
  });

  test('standard input is named by --stdin-filename, and fixed to standard output', () => {
    const folder = folderWith({});
    expect(folder.faults(['-', '--stdin-filename', 'src/x.cpp'], { input: FREED })).toEqual([
      'src/x.cpp:3 use-after-free',
    ]);
    expect(folder.run(['-', '--fix'], { input: DANGLING }).stdout).toBe(
      DANGLING.replace('delete cache;\n', '$&    cache = nullptr;\n'),
    );
  });

  const split = {
    'include/pool/pool.h': 'struct Block { int size; };\nvoid recycle(Block* block);\n',
    'src/pool.cpp': `#include "pool/pool.h"\nvoid recycle(Block* block) { delete block; }\n${FREED}`,
    'app/main.cpp':
      '#include <pool/pool.h>\nint main() {\n    Block* b = new Block();\n    recycle(b);\n    return b->size;\n}\n',
  };

  test('one named file gets its headers and their sources as context, and the findings that the whole project gives it', () => {
    const folder = folderWith(split);
    expect(folder.faults(['app/main.cpp'])).toEqual(['app/main.cpp:5 use-after-free']);
    expect(folder.faults()).toEqual(['app/main.cpp:5 use-after-free', 'src/pool.cpp:5 use-after-free']);
  });

  test('-I and compile_commands.json settle which of two headers is meant', () => {
    const folder = folderWith({
      'one/api.h': 'inline void end(int* p) { delete p; }\n',
      'two/api.h': 'inline void end(int* p) { *p = 0; }\n',
      'main.cpp': '#include "api.h"\nint f(int* p) {\n    end(p);\n    return *p;\n}\n',
    });
    expect(folder.faults(['main.cpp'])).toEqual([]);
    expect(folder.faults(['main.cpp', '-I', 'one'])).toEqual(['main.cpp:4 use-after-free']);
    folder.write(
      'compile_commands.json',
      JSON.stringify([{ directory: folder.path, file: 'main.cpp', command: 'g++ -Ione -c main.cpp' }]),
    );
    expect(folder.faults(['main.cpp'])).toEqual(['main.cpp:4 use-after-free']);
  });

  test('files beyond the limits are named, and the rest is linted within a memory cap', () => {
    const chain = (link) => Array.from({ length: 3000 }, (_, index) => link(index)).join('');
    const folder = folderWith({
      'big.cpp': '// filler\n'.repeat(600_000),
      'binary.cpp': Buffer.from([127, 69, 76, 70, 0, 0, 1, 2, 0, 9]),
      'deep.cpp': `int n = ${'('.repeat(1200)}1${')'.repeat(1200)};`,
      'long.cpp': `int f(int* p, int n) {\n${chain((i) => `if (n == ${i}) n++; else `)}n--;\nstd::cout${chain(() => ' << n')};\nn = 0${chain(() => ' + n')};\n}\n${FREED}`,
    });
    const { findings, skipped } = folder.json([], { env: { NODE_OPTIONS: '--max-old-space-size=256' } });
    expect(findings.map(({ file, rule }) => `${file} ${rule}`)).toEqual(['long.cpp use-after-free']);
    expect(skipped).toEqual([
      { file: 'big.cpp', reason: 'it is larger than 5 MB' },
      { file: 'binary.cpp', reason: 'it is a binary file' },
      { file: 'deep.cpp', line: 1, endLine: 1, reason: expect.stringContaining('1000 levels deep') },
    ]);
  });
});

describe('other commands', () => {
  test('roles gives each pointer its evidence', () => {
    const { pointers } = folderWith({
      'a.cpp': 'struct Box {\n    int* data;\n    ~Box() { delete data; }\n};\n',
    }).json(['roles']);
    expect(pointers).toEqual([
      {
        file: 'a.cpp',
        line: 2,
        column: 10,
        endLine: 2,
        endColumn: 14,
        kind: 'field',
        name: 'Box::data',
        type: 'int*',
        role: 'owning',
        evidence: [expect.objectContaining({ line: 3 })],
      },
    ]);
  });

  test('graph marks the leaking cycle in every format', () => {
    const folder = folderWith({ ...TWO_FILES, 'far.h': 'struct Leaf {};\nstruct Twig { Leaf leaf; };\n' });
    const edges = (args) =>
      folder.json(['graph', ...args]).edges.map(({ field, role, leaking }) => `${field} ${role} ${leaking}`);
    expect(edges([])).toEqual(['leaf owning false', 'children shared true', 'parent shared true']);
    expect(edges(['--class', 'Leaf'])).toEqual(['leaf owning false']);
    expect(folder.run(['graph']).stdout).toMatch(/^flowchart TD\n[^]*linkStyle 1,2 /);
    expect(folder.run(['graph', '--format', 'dot']).stdout).toContain('label="parent: shares", style=dashed, color=');
    expect(folder.run(['graph', '--format', 'svg']).stdout.match(/class="edge leaking"/g)).toHaveLength(2);
    expect(folder.run(['graph', '--class', 'Foldr']).stderr).toContain('Did you mean "Folder"?');
  });

  test('explain lists the rules and prints a page', () => {
    const folder = folderWith({});
    expect(folder.run(['explain']).stdout).toMatch(/shared-parent +warning/);
    expect(folder.run(['explain', 'leak']).stdout).toMatch(/^# leak\n[^]*## Bad[^]*## Good/);
    expect(folder.run(['--help']).stdout).toContain('Examples:');
  });
});

test('it starts from its bytecode, and gives the same without', () => {
  const folder = folderWith({ 'a.cpp': CYCLE });
  const probe = `console.log(String(require(${JSON.stringify(EXECUTABLE)}).script.cachedDataRejected))`;
  expect(folder.spawn(process.execPath, ['-e', probe, '--', '--version']).stdout).toMatch(/^false$/m);
  // V8 turns down bytecode that was made under other flags.
  const compiled = folder.spawn(process.execPath, ['--no-opt', EXECUTABLE]);
  expect(compiled.stdout).toContain('shared-parent');
  expect(compiled.stdout).toBe(folder.run([]).stdout);
});

test('a closed pipe ends it quietly', async () => {
  const folder = folderWith({
    'a.cpp': Array.from({ length: 400 }, (_, index) => FREED.replace('take', `take${index}`)).join(''),
  });
  const child = spawn(process.execPath, [EXECUTABLE], { cwd: folder.path, env: folder.env });
  let complaints = '';
  child.stderr.on('data', (chunk) => (complaints += chunk));
  child.stdout.destroy();
  expect(await once(child, 'close')).toEqual([1, null]);
  expect(complaints).toBe('');
});
