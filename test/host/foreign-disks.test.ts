import { describe, expect, test } from 'vitest';
import { loadParser } from '../../server/src/host/installation';
import { diskPathOf } from '../../server/src/lsp/convert';
import { Workspace } from '../../server/src/lsp/workspace';
import { foreignDisk } from '../support/foreign-disk';
import { FREED, TWO_FILES } from '../support/samples';

const COMPACT = ['--format', 'compact', '--quiet'];
const FIX = ['--fix', '--unsafe-fixes', '--select', 'shared-parent'];
const CALLER = '#include <End.h>\nint f(int* p) { end(p); return *p; }\n';
const HEADERS = { 'real/end.h': 'inline void end(int* p) { delete p; }\n', 'mock/end.h': 'inline void end(int*) {}\n' };

const placesIn = ({ stdout }) => stdout.match(/^[^:\n]+:\d+/gm);

describe.each([
  ['a share', '\\\\nas\\code\\App', 'file://nas/code/App'],
  ['the top of a share', '\\\\nas\\code', 'file://nas/code'],
  ['a drive', 'C:\\Work\\App', 'file:///c%3A/Work/App'],
  ['macOS', '/Volumes/Work/App', 'file:///Volumes/Work/App'],
])('on %s', (_, top, uri) => {
  const at = (name) => (top.startsWith('/') ? `${top}/${name}` : `${top}\\${name.replaceAll('/', '\\')}`);

  test('a walk finds the faults, under .gitignore and .ownlint.json', async () => {
    const { run } = foreignDisk(top, {
      '.gitignore': 'out/\n',
      '.ownlint.json': '{"exclude": ["vendor/**"]}',
      'src/a.cpp': FREED,
      'out/b.cpp': FREED,
      'vendor/c.cpp': FREED,
    });
    for (const path of ['.', top, top.toUpperCase()]) {
      const result = await run([...COMPACT, path]);
      expect([placesIn(result), result.stderr, result.status]).toEqual([['src/a.cpp:3'], '', 1]);
    }
  });

  test('a file that is named in two spellings is linted once, under its own', async () => {
    const { run } = foreignDisk(top, { 'Src/List.cpp': FREED });
    expect(placesIn(await run([...COMPACT, 'src/list.cpp', at('SRC/LIST.CPP')]))).toEqual(['Src/List.cpp:3']);
  });

  test('a fix reaches every user of a header, however they spell it', async () => {
    const main = TWO_FILES['main.cpp'].replace('folder.h', 'FOLDER.H');
    const { run, read } = foreignDisk(top, { ...TWO_FILES, 'main.cpp': main });
    expect((await run([...FIX, 'Folder.h'])).status).toBe(0);
    expect(read('folder.h').match(/weak_ptr/g)).toHaveLength(1);
    for (const name of ['folder.cpp', 'main.cpp']) expect(read(name)).toContain('lock()');
  });

  test('a baseline holds relative paths, and accepts under any spelling', async () => {
    const { run, read } = foreignDisk(top, { 'Src/a.cpp': FREED });
    await run(['--write-baseline', 'base.json', 'src']);
    expect(JSON.parse(read('base.json')).findings).toMatchObject([{ file: 'Src/a.cpp' }]);
    expect(await run([...COMPACT, '--baseline', at('BASE.json'), 'SRC'])).toMatchObject({ stdout: '', status: 0 });
  });

  test('--output does not overwrite a source under another spelling', async () => {
    const { run, read } = foreignDisk(top, { snippet: FREED });
    expect((await run(['--output', 'SNIPPET', 'snippet'])).stderr).toContain('would overwrite a source file');
    expect(read('snippet')).toBe(FREED);
  });

  test('a compile command is found under another spelling', async () => {
    const entry = (file, folder) => ({ directory: top, file: at(file), command: `c++ -I${at(folder)} -c ${file}` });
    const database = JSON.stringify([entry('B.cpp', 'MOCK'), entry('A.cpp', 'REAL')]);
    const { run } = foreignDisk(top, {
      ...HEADERS,
      'a.cpp': CALLER,
      'b.cpp': CALLER,
      'compile_commands.json': database,
    });
    expect(placesIn(await run(COMPACT))).toEqual(['a.cpp:2']);
  });

  test('the editor reads the headers of a buffer, and takes the buffer for the file on disk', async () => {
    foreignDisk(top, { 'end.h': HEADERS['real/end.h'], 'Use.cpp': '#include "end.h"\n' });
    const workspace = new Workspace(await loadParser(), expect.unreachable);
    workspace.folders = [diskPathOf(uri)];
    await workspace.index(() => {});
    const path = workspace.update({ uri: `${uri}/use.cpp`, languageId: 'cpp', version: 1, getText: () => CALLER });
    expect(workspace.check(path).reports).toMatchObject([{ rule: 'use-after-free' }]);
    expect(workspace.sources.paths.map((each) => workspace.uriOf(each))).toEqual([`${uri}/use.cpp`, `${uri}/end.h`]);
  });
});
