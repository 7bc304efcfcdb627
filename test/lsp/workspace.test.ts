import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CancellationTokenSource, WorkDoneProgress } from 'vscode-languageserver/node';
import { folderWith } from '../support/cli';
import { edited, FULL_CLIENT, startEditor } from '../support/editor';
import { TWO_FILES } from '../support/samples';

const leaking = (name) => `int ${name}() {\n    int* count = new int(1);\n    return *count;\n}\n`;
const codes = (editor, name) => editor.diagnostics(name)?.map(({ code }) => code);

test('a check of the workspace reaches closed files, and keeps up when one is mended or removed', async () => {
  const folder = folderWith({
    'a.cpp': leaking('a'),
    'b.cpp': leaking('b'),
    'typo.cpp': 'void f() { g(1, (2; }',
    'old/c.cpp': leaking('c'),
    '.ownlint.json': '{ "exclude": ["old"] }',
  });
  const editor = await startEditor([folder], FULL_CLIENT);
  expect(await editor.connection.sendRequest('ownlint/checkWorkspace', {})).toEqual({
    files: 3,
    faults: 2,
    skipped: 1,
  });
  expect(['a.cpp', 'b.cpp', 'typo.cpp', 'old/c.cpp'].map((name) => codes(editor, name))).toEqual([
    ['leak'],
    ['leak'],
    ['skipped'],
    undefined,
  ]);
  folder.write('a.cpp', 'int a() { return 1; }');
  rmSync(`${folder.path}/b.cpp`);
  await editor.changedOnDisk('a.cpp', 'b.cpp');
  await editor.until(() => expect([codes(editor, 'a.cpp'), codes(editor, 'b.cpp')]).toEqual([[], []]));
});

test('a file that is closed after a check keeps its findings', async () => {
  const editor = await startEditor([folderWith({ 'a.cpp': leaking('a') })], FULL_CLIENT);
  await editor.open('a.cpp', 'int a() { return 1; }');
  expect(await editor.connection.sendRequest('ownlint/checkWorkspace', {})).toMatchObject({ faults: 0 });
  await editor.connection.sendNotification('textDocument/didClose', { textDocument: { uri: editor.uriOf('a.cpp') } });
  await editor.until(() => expect(codes(editor, 'a.cpp')).toEqual(['leak']));
});

test('a check reports its progress, and stops when it is cancelled', async () => {
  const names = Array.from({ length: 400 }, (_, index) => `f${index}.cpp`);
  const editor = await startEditor(
    [folderWith(Object.fromEntries(names.map((name) => [name, leaking('f')])))],
    FULL_CLIENT,
  );
  const source = new CancellationTokenSource();
  editor.connection.onProgress(WorkDoneProgress.type, 'mine', ({ kind }) => kind === 'report' && source.cancel());
  expect(
    await editor.connection.sendRequest('ownlint/checkWorkspace', { workDoneToken: 'mine' }, source.token),
  ).toBeNull();
  expect(names.filter((name) => editor.diagnostics(name)).length).toBeLessThan(names.length);
});

test('Fix All gives edits of lines for all files, and writes nothing', async () => {
  const folder = folderWith({ ...TWO_FILES, 'a.cpp': leaking('a') });
  const editor = await startEditor([folder], FULL_CLIENT);
  const { edit, mended } = await editor.connection.sendRequest('ownlint/fixAll', { unsafe: true });
  const after = (name) =>
    edited(
      folder.read(name),
      edit.documentChanges.find(({ textDocument }) => textDocument.uri === editor.uriOf(name)).edits,
    );
  expect([mended >= 2, edit.changeAnnotations.review.needsConfirmation, folder.read('a.cpp')]).toEqual([
    true,
    true,
    leaking('a'),
  ]);
  const names = [...Object.keys(TWO_FILES), 'a.cpp'];
  const fixed = names.map(after);
  folder.run(['--fix', '--unsafe-fixes', '.']);
  expect(fixed).toEqual(names.map(folder.read));
});

test('the trace of a finding has a picture for each step', async () => {
  const editor = await startEditor([folderWith({ 'a.cpp': leaking('a') })], FULL_CLIENT);
  await editor.open('a.cpp');
  const { rule, steps } = await editor.request('ownlint/trace', 'a.cpp', { position: { line: 2, character: 0 } });
  expect([rule, steps.map(({ file, line }) => [file, line])]).toEqual([
    'leak',
    [2, 3].map((line) => [editor.uriOf('a.cpp'), line]),
  ]);
  expect(steps[1].svg).toContain('class="object leaked"');
  expect(await editor.request('ownlint/trace', 'a.cpp', { position: { line: 0, character: 0 } })).toBeNull();
});

test('a mirror takes the place of the disk', async () => {
  const folder = { path: '/nowhere/at all' };
  const uriOf = (name) => `file:///nowhere/at%20all/${name}`;
  const mirror = Object.fromEntries(Object.entries(TWO_FILES).map(([name, text]) => [uriOf(name), text]));
  const editor = await startEditor([folder], FULL_CLIENT, { initializationOptions: { mirror } });
  expect(await editor.connection.sendRequest('ownlint/checkWorkspace', {})).toEqual({
    files: 3,
    faults: 1,
    skipped: 0,
  });
  await editor.connection.sendNotification('ownlint/mirror', { [uriOf('deep/er/a.cpp')]: leaking('a') });
  expect(await editor.connection.sendRequest('ownlint/checkWorkspace', {})).toMatchObject({ files: 4, faults: 2 });
  await editor.connection.sendNotification('ownlint/mirror', { [uriOf('deep')]: null });
  expect(await editor.connection.sendRequest('ownlint/checkWorkspace', {})).toMatchObject({ files: 3, faults: 1 });
});
