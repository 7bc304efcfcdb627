import { once } from 'node:events';
import { rmSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { folderWith } from '../support/cli';
import { edited, FULL_CLIENT, SERVER_REQUESTS, startEditor } from '../support/editor';
import { FREED, TWO_FILES } from '../support/samples';

const USER = '#include "folder.h"\nint above(Folder& f) { return f.parent->depth(); }\n';
const HOVER = { position: { line: 1, character: 12 } };

const shows = (editor, name, codes) => editor.until(() => expect(editor.faults(name)).toEqual(codes));

test('the server goes on when the editor refuses each of its requests', async () => {
  const workspace = {
    ...FULL_CLIENT.workspace,
    didChangeConfiguration: { dynamicRegistration: true },
    inlayHint: { refreshSupport: true },
  };
  const editor = await startEditor([folderWith({ 'a.cpp': FREED })], { ...FULL_CLIENT, workspace }, { refusing: true });
  await editor.open('a.cpp');
  await editor.until(() => expect([...editor.asked].sort()).toEqual(SERVER_REQUESTS));
  await editor.until(() => expect(editor.log).toContain('Read 1 files.'));
  await editor.type('a.cpp', `\n${FREED}`);
  await shows(editor, 'a.cpp', ['use-after-free']);
  expect(editor.log.join()).not.toContain('internal error');
});

test('a file is linted, and fixes are sought, in a folder that does not exist', async () => {
  const { path } = folderWith({});
  const editor = await startEditor([{ path: `${path}/gone` }], {});
  await editor.open('new/folder.h', `#include "missing.h"\n${TWO_FILES['folder.h']}`);
  await shows(editor, 'new/folder.h', ['shared-parent']);
  expect((await editor.actionsAt('new/folder.h', 9))[0].title).toContain('weak_ptr');
});

test('file://localhost/ names a local file', async () => {
  const folder = folderWith({ 'end.h': 'inline void end(int* p) { delete p; }\n' });
  const editor = await startEditor([], {});
  const uri = `file://localhost${folder.path}/use.cpp`;
  await editor.open(uri, '#include "end.h"\nint f(int* p) { end(p); return *p; }\n');
  await shows(editor, uri, ['use-after-free']);
});

test('a second initialize and any request after shutdown are invalid, and exit ends the server', async () => {
  const editor = await startEditor([], {});
  const invalid = { code: -32600 };
  await editor.open('untitled:one', FREED);
  await expect(editor.connection.sendRequest('initialize', { capabilities: {} })).rejects.toMatchObject(invalid);
  expect(await editor.request('textDocument/hover', 'untitled:one', HOVER)).not.toBeNull();
  await editor.connection.sendRequest('shutdown');
  await expect(editor.request('textDocument/hover', 'untitled:one', HOVER)).rejects.toMatchObject(invalid);
  const exit = once(editor.server, 'exit');
  await editor.connection.sendNotification('exit');
  expect(await exit).toEqual([0, null]);
});

describe.each([
  ['at once', {}],
  ['lazily', { textDocument: FULL_CLIENT.textDocument }],
])('a client that watches no files, and gets edits %s,', (_, capabilities) => {
  /** The edits of the fix in the open header, by file name. `meanwhile` changes the disk as late as it can. */
  async function editsAfter(meanwhile, files = {}) {
    const folder = folderWith({ ...TWO_FILES, ...files });
    const editor = await startEditor([folder], capabilities);
    await editor.open('folder.h');
    await editor.until(() => expect(editor.log.join()).toContain('Read '));
    const weaken = async () => (await editor.actionsAt('folder.h', 8)).find(({ title }) => title.includes('weak_ptr'));
    const early = await weaken();
    meanwhile(folder);
    const action = early.edit ? await weaken() : await editor.connection.sendRequest('codeAction/resolve', early);
    const changes = Object.entries(action?.edit.changes ?? {});
    return { folder, edits: Object.fromEntries(changes.map(([uri, list]) => [uri.split('/').at(-1), list])) };
  }

  test('edits a closed file as it is on disk', async () => {
    const text = `// Licence\n\n${TWO_FILES['main.cpp']}`;
    const { edits } = await editsAfter((folder) => folder.write('main.cpp', text));
    expect(edited(text, edits['main.cpp'])).toBe(text.replace('parent->depth', 'parent.lock()->depth'));
  });

  test('edits a user that was created, and none that was deleted', async () => {
    const { edits } = await editsAfter((folder) => {
      folder.write('sub/new.tcc', USER);
      rmSync(`${folder.path}/main.cpp`);
    });
    expect(Object.keys(edits).sort()).toEqual(['folder.cpp', 'folder.h', 'new.tcc']);
  });

  test('edits a file that has become a user', async () => {
    const { edits } = await editsAfter((folder) => folder.write('other.cpp', USER), { 'other.cpp': 'int n;\n' });
    expect(edited(USER, edits['other.cpp'])).toContain('f.parent.lock()');
  });

  test('gets no edit through a link out of the project', async () => {
    const linkOut = (folder) => symlinkSync('../away/user.cpp', `${folder.path}/user.cpp`);
    const outcome = editsAfter(linkOut, { '../away/user.cpp': USER });
    if (capabilities.textDocument) await expect(outcome).rejects.toThrow('a link leads out of the project');
    else expect((await outcome).edits).toEqual({});
  });
});

test('a fix in an open source edits the declaration in a header that changed unannounced', async () => {
  const header = 'struct Cell { int n; };\nvoid renew(Cell* cell);\n';
  const source = '#include "cell.h"\nvoid renew(Cell* cell) { cell = new Cell; }\n';
  const folder = folderWith({ 'cell.h': header, 'cell.cpp': source });
  const editor = await startEditor([folder], {});
  await editor.open('cell.cpp');
  await shows(editor, 'cell.cpp', ['lost-assignment']);
  folder.write('cell.h', `\n#pragma once\n${header}`);
  const [{ edit }] = await editor.actionsAt('cell.cpp', 2);
  expect(edited(folder.read('cell.h'), edit.changes[editor.uriOf('cell.h')])).toBe(
    `\n#pragma once\n${header.replace('Cell* cell', 'Cell*& cell')}`,
  );
});
