import { chmodSync, lstatSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { folderWith } from '../support/cli';
import { CYCLE, DANGLING, TWO_FILES } from '../support/samples';

const ALL = ['--fix', '--unsafe-fixes', '--select', 'shared-parent,missing-null'];

test('--fix applies safe fixes only, and reports what is left', () => {
  const folder = folderWith({ 'a.cpp': DANGLING, 'b.cpp': CYCLE });
  expect(folder.json(['--fix']).summary).toMatchObject({ fixed: 1, warning: 1 });
  expect(folder.read('a.cpp')).toContain('cache = nullptr;\n}');
  expect(folder.read('b.cpp')).toBe(CYCLE);
  expect(folder.json(ALL).summary).toMatchObject({ fixed: 1, warning: 0 });
  expect(folder.json(ALL).summary).toMatchObject({ fixed: 0 });
});

test('a fix in a named header reaches the files that use it', () => {
  const folder = folderWith(TWO_FILES);
  expect(folder.run([...ALL, 'folder.h']).status).toBe(0);
  for (const name of ['folder.cpp', 'main.cpp']) expect(folder.read(name)).toContain('lock()');
});

test('a fix that would change an excluded file is not made at all', () => {
  const folder = folderWith(TWO_FILES);
  expect(folder.run([...ALL, '--exclude', 'main.cpp']).stderr).toContain('it would change main.cpp');
  expect(folder.read('folder.h')).toBe(TWO_FILES['folder.h']);
});

test('--diff writes nothing, and git applies its patch to the same result as --fix', () => {
  const files = {
    ...TWO_FILES,
    'with space/crlf.cpp': DANGLING.replaceAll('\n', '\r\n').trimEnd(),
    'say "ü".cpp': Buffer.from(`// caf\xe9\n${DANGLING}`, 'latin1'),
  };
  const [patched, fixed] = [folderWith(files), folderWith(files)];
  const { stdout, status } = patched.run(['--diff', ...ALL.slice(1)], { encoding: 'buffer' });
  expect(status).toBe(1);
  expect(patched.read('folder.h')).toBe(TWO_FILES['folder.h']);
  expect(patched.spawn('git', ['apply'], { input: stdout }).status).toBe(0);
  fixed.run(ALL);
  for (const name of Object.keys(files)) expect(patched.bytes(name)).toEqual(fixed.bytes(name));
});

test('--verify-with keeps only the fixes that the command accepts', () => {
  const folder = folderWith({ 'a.cpp': DANGLING, 'b.cpp': CYCLE });
  const { stderr } = folder.run([...ALL, '--verify-with', '! grep -qE "weak_ptr|unique_ptr" b.cpp']);
  expect(stderr).toContain('fails with it');
  expect(folder.read('b.cpp')).toBe(CYCLE);
  expect(folder.read('a.cpp')).not.toBe(DANGLING);
});

test('permissions and symbolic links stay, and no draft is left', () => {
  const folder = folderWith({ 'real/a.txt': DANGLING });
  chmodSync(`${folder.path}/real/a.txt`, 0o750);
  symlinkSync('real/a.txt', `${folder.path}/a.cpp`);
  folder.run(['--fix', 'a.cpp']);
  expect(lstatSync(`${folder.path}/a.cpp`).isSymbolicLink()).toBe(true);
  expect(statSync(`${folder.path}/real/a.txt`).mode & 0o777).toBe(0o750);
  expect(folder.read('real/a.txt')).not.toBe(DANGLING);
  expect(readdirSync(`${folder.path}/real`)).toEqual(['a.txt']);
});
