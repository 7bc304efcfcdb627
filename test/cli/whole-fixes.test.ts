import { rmSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { folderWith } from '../support/cli';
import { compilingTest } from '../support/compile';
import { CYCLE, TWO_FILES } from '../support/samples';

const FIX = ['--fix', '--unsafe-fixes', '--select', 'shared-parent'];
const DIFF = ['--diff', ...FIX.slice(1)];

const userOf = (header) => `#include "${header}"\ninline int above(Folder& f) { return f.parent->depth(); }\n`;
const link = (folder, name, target) => symlinkSync(target, `${folder.path}/${name}`);

describe('a fix in a header changes a user', () => {
  const expectReached = (folder, user, options) => {
    expect(folder.run([...FIX, 'folder.h'], options).status).toBe(0);
    expect(folder.read('folder.h')).toContain('weak_ptr');
    expect(folder.read(user)).toContain('f.parent.lock()');
  };

  for (const name of ['user.tcc', 'user.mm', 'user.inc', 'user.cpp.in', 'user'])
    compilingTest(`that is called ${name}`, () => {
      const folder = folderWith({ ...TWO_FILES, [name]: userOf('folder.h') });
      expectReached(folder, name);
      expect(folder.spawn('g++', ['-fsyntax-only', '-x', 'c++', name]).stderr).toBe('');
    });

  test('that is a fragment without an include of its own', () => {
    const [include, use] = userOf('folder.h').split(/(?<=\n)/);
    expectReached(
      folderWith({ ...TWO_FILES, 'all.cpp': `${include}#include "uses.def"\n`, 'uses.def': use }),
      'uses.def',
    );
  });

  test('that includes it in another letter case', () => {
    expectReached(folderWith({ ...TWO_FILES, 'user.cpp': userOf('Folder.H') }), 'user.cpp');
  });

  test.each([
    ['alias.h', 'folder.h', 'alias.h'],
    ['api', '.', 'api/folder.h'],
  ])('that includes it through the link %s', (name, target, include) => {
    const folder = folderWith({ ...TWO_FILES, 'user.cpp': userOf(include) });
    link(folder, name, target);
    expectReached(folder, 'user.cpp');
  });

  test('that git tracks although it is ignored, whether or not git can be asked', () => {
    for (const env of [{}, { PATH: '' }]) {
      const folder = folderWith({ ...TWO_FILES, '.gitignore': 'gen/\n', 'gen/user.cpp': userOf('../folder.h') });
      folder.spawn('git', ['init']);
      folder.spawn('git', ['add', '--force', 'gen']);
      expectReached(folder, 'gen/user.cpp', { env });
    }
  });

  test('but not prose that quotes the include', () => {
    const folder = folderWith({ ...TWO_FILES, 'user.cpp': userOf('folder.h'), 'notes.txt': userOf('folder.h') });
    expectReached(folder, 'user.cpp');
    expect(folder.read('notes.txt')).toBe(userOf('folder.h'));
  });
});

describe('a fix in a header is not made', () => {
  const expectDeclined = (folder, words) => {
    expect(folder.run(FIX).stderr).toContain(words);
    for (const [name, text] of Object.entries(TWO_FILES)) expect(folder.read(name)).toBe(text);
  };

  test('where a user is too large to read', () => {
    const huge = userOf('folder.h') + '// filler\n'.repeat(600_000);
    expectDeclined(folderWith({ ...TWO_FILES, 'huge.cpp': huge }), 'huge.cpp, which may use folder.h, is skipped');
  });

  test('where an include may mean it or a namesake', () => {
    const files = Object.fromEntries(Object.entries(TWO_FILES).map(([name, text]) => [`one/${name}`, text]));
    const folder = folderWith({ ...files, 'two/folder.h': '#pragma once\n', 'app/user.cpp': userOf('folder.h') });
    expect(folder.run(FIX).stderr).toContain('app/user.cpp may include one/folder.h');
    expect(folder.read('one/folder.h')).toBe(TWO_FILES['folder.h']);
  });

  test('where a user lies beyond a link out of the project', () => {
    const folder = folderWith({ ...TWO_FILES, '../away/user.cpp': userOf('folder.h') });
    link(folder, 'user.cpp', '../away/user.cpp');
    expectDeclined(folder, 'a link leads out of the project');
    expect(folder.read('user.cpp')).toBe(userOf('folder.h'));
  });
});

test.each(['.', 'vendor', 'vendor/a.cpp', 'b.cpp'])('--fix %s does not write through a link that leads out', (path) => {
  const folder = folderWith({ '../away/a.cpp': CYCLE });
  link(folder, 'vendor', '../away');
  link(folder, 'b.cpp', '../away/a.cpp');
  const { stderr, status } = folder.run([...FIX, path]);
  expect([stderr, status]).toEqual([expect.stringContaining('a link leads out of the project'), 1]);
  expect(folder.read('../away/a.cpp')).toBe(CYCLE);
});

test('a project that is itself reached through a link is fixed', () => {
  const folder = folderWith({ 'a.cpp': CYCLE });
  link(folder, '../shortcut', 'project');
  expect(folder.run([...FIX, 'shortcut'], { cwd: `${folder.path}/..` }).status).toBe(0);
  expect(folder.read('a.cpp')).toContain('weak_ptr');
});

describe('a report', () => {
  test.each([
    ['--output a.cpp a.cpp', 'a.cpp'],
    ['--output other.h a.cpp', 'other.h'],
    ['--output report.txt a.cpp', 'a.cpp'],
    ['--output page.md a.cpp', 'page.md'],
    ['--output .ownlint.json', '.ownlint.json'],
    ['--diff --output a.cpp', 'a.cpp'],
    ['--baseline base.json --output base.json', 'base.json'],
    ['--write-baseline empty.h', 'empty.h'],
    ['roles --output a.cpp', 'a.cpp'],
    ['graph --output a.cpp', 'a.cpp'],
  ])('of `%s` is refused', (command, name) => {
    const files = {
      'a.cpp': CYCLE,
      'other.h': 'int n;\n',
      'empty.h': '',
      'page.md': '```cpp\nint n;\n```\n',
      '.ownlint.json': '{}',
      'base.json': '{"version": 1, "findings": []}',
    };
    const folder = folderWith(files);
    link(folder, 'report.txt', 'a.cpp');
    const { stderr, status } = folder.run(command.split(' '));
    expect([stderr, status]).toEqual([expect.stringContaining('would overwrite'), 2]);
    expect(folder.read(name)).toBe(files[name]);
  });

  test.each([[['--format', 'text']], [DIFF]])('of %j replaces an earlier one', (args) => {
    const folder = folderWith({ 'a.cpp': CYCLE });
    const run = () => folder.run([...args, '--output', 'report']).status;
    expect([run(), run()]).toEqual([1, 1]);
  });
});

describe('a patch', () => {
  const FILES = Object.fromEntries(Object.entries(TWO_FILES).map(([name, text]) => [`src/${name}`, text]));

  test.each([
    ['build', '..', '.'],
    ['build', '../src/folder.h', '.'],
    ['../elsewhere', '../project', '.'],
    ['..', 'project', '..'],
    ['src', '.', 'src'],
  ])('made in %s for %s applies in %s', (from, path, where) => {
    for (const [tool, ...args] of [
      ['git', 'apply'],
      ['patch', '-p1'],
    ]) {
      const folder = folderWith({ ...FILES, 'build/log': '', '../elsewhere/log': '' });
      folder.spawn('git', ['init']);
      const { stdout, stderr } = folder.run([...DIFF, path], { cwd: `${folder.path}/${from}` });
      expect(stderr.includes('Apply the patch in')).toBe(from !== where);
      expect(folder.spawn(tool, args, { input: stdout, cwd: `${folder.path}/${where}` }).status).toBe(0);
      expect(folder.read('src/folder.h')).toContain('weak_ptr');
      expect(folder.read('src/main.cpp')).toContain('lock()');
    }
  });

  test('names a file by its own path, since git does not follow links', () => {
    const folder = folderWith(FILES);
    link(folder, 'code', 'src');
    const { stdout } = folder.run([...DIFF, 'code']);
    rmSync(`${folder.path}/code`);
    expect(folder.spawn('git', ['apply'], { input: stdout }).status).toBe(0);
    expect(folder.read('src/folder.h')).toContain('weak_ptr');
  });
});
