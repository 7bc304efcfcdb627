import { existsSync, renameSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { folderWith } from '../support/cli';
import { edited, FULL_CLIENT, startEditor } from '../support/editor';
import { CLEAN, CYCLE, DANGLING, FREED, TWO_FILES } from '../support/samples';

const CALLER = {
  'end.h': 'inline void end(int* p) { delete p; }\n',
  'use.cpp': '#include "end.h"\nint f(int* p) { end(p); return *p; }\n',
};

async function opened(files, names, capabilities = FULL_CLIENT) {
  const folder = folderWith(files);
  const editor = await startEditor([folder], capabilities);
  for (const name of names) await editor.open(name);
  await editor.until(() => expect(editor.log.join()).toContain('Read '));
  return { folder, editor, shows: (name, codes) => editor.until(() => expect(editor.faults(name)).toEqual(codes)) };
}

describe('a minimal client', () => {
  test('gets diagnostics and whole fixes for an untitled buffer, with no folder', async () => {
    const editor = await startEditor([], {});
    await editor.open('untitled:one', CYCLE);
    await editor.until(() => expect(editor.faults('untitled:one')).toEqual(['shared-parent']));
    const diagnostic = editor.diagnostics('untitled:one').find(({ code }) => code === 'shared-parent');
    expect(diagnostic).toMatchObject({ source: 'ownlint', severity: 2, range: { start: { line: 4, character: 25 } } });
    expect(diagnostic.relatedInformation[0].location.uri).toBe('untitled:one');
    expect(existsSync(new URL(diagnostic.codeDescription.href))).toBe(true);
    const [preferred] = await editor.actionsAt('untitled:one', 5);
    const fixed = edited(CYCLE, preferred.edit.changes['untitled:one']);
    expect(fixed).toContain('std::weak_ptr<Car> prev;');
    await editor.type('untitled:one', fixed);
    await editor.until(() => expect(editor.faults('untitled:one')).toEqual([]));
  });

  test('gets plain-text hovers, and findings in Markdown fences', async () => {
    const editor = await startEditor([], {});
    await editor.open('untitled:page', `Prose.\n\`\`\`cpp\n${FREED}\`\`\`\n`, 'markdown');
    await editor.until(() => expect(editor.faults('untitled:page')).toEqual(['use-after-free']));
    const { contents } = await editor.request('textDocument/hover', 'untitled:page', {
      position: { line: 3, character: 12 },
    });
    expect(contents).toEqual({ kind: 'plaintext', value: expect.stringMatching(/^owning: `count`/) });
  });
});

describe('a full client', () => {
  test('resolves a fix over three files lazily, tied to versions and marked for review', async () => {
    const { editor, shows } = await opened(TWO_FILES, ['folder.h']);
    await shows('folder.h', ['shared-parent']);
    const [action] = await editor.actionsAt('folder.h', 8);
    expect([action.isPreferred, action.edit]).toEqual([true, undefined]);
    const { edit } = await editor.connection.sendRequest('codeAction/resolve', action);
    expect(
      edit.documentChanges.map(({ textDocument }) => `${textDocument.uri.split('/').at(-1)} ${textDocument.version}`),
    ).toEqual(['folder.cpp null', 'folder.h 1', 'main.cpp null']);
    expect(edit.changeAnnotations.review.needsConfirmation).toBe(true);
    await editor.type('folder.h', `\n${TWO_FILES['folder.h']}`);
    await expect(editor.connection.sendRequest('codeAction/resolve', action)).rejects.toThrow('has changed');
  });

  test('sees a withheld fix as disabled, with its reason', async () => {
    const { editor } = await opened(
      { 'a.cpp': `${CYCLE}#define UP(car) (car)->prev->next\nbool joined(Car* car) { return !!UP(car); }\n` },
      ['a.cpp'],
    );
    const action = (await editor.actionsAt('a.cpp', 5)).find(({ title }) => title.includes('weak_ptr'));
    expect(action.disabled.reason).toMatch(/^Withheld because .*macro\. Change this first, at a\.cpp:15: bool/);
  });

  test.each(['on this line', 'in this file'])('can suppress a finding %s', async (scope) => {
    const { editor, shows } = await opened({ 'a.cpp': FREED }, ['a.cpp']);
    const action = (await editor.actionsAt('a.cpp', 3)).find(({ title }) => title.endsWith(scope));
    await editor.type('a.cpp', edited(FREED, action.edit.documentChanges[0].edits));
    await shows('a.cpp', []);
  });

  test('applies only safe fixes on save', async () => {
    const text = CYCLE + DANGLING;
    const { editor } = await opened({ 'a.cpp': text }, ['a.cpp']);
    const [action] = await editor.actionsAt('a.cpp', 1, ['source.fixAll']);
    const { edit } = await editor.connection.sendRequest('codeAction/resolve', action);
    expect(edited(text, edit.documentChanges[0].edits)).toBe(
      text.replace('delete cache;\n', '$&    cache = nullptr;\n'),
    );
  });

  test('refreshes a file when its header is edited, closed unsaved, renamed or created', async () => {
    const { folder, editor, shows } = await opened(CALLER, ['use.cpp', 'end.h']);
    await shows('use.cpp', ['use-after-free']);
    await editor.type('end.h', 'inline void end(int*) {}\n');
    await shows('use.cpp', []);
    await editor.connection.sendNotification('textDocument/didClose', { textDocument: { uri: editor.uriOf('end.h') } });
    await shows('use.cpp', ['use-after-free']);
    renameSync(`${folder.path}/end.h`, `${folder.path}/old.h`);
    await editor.changedOnDisk('end.h', 'old.h');
    await shows('use.cpp', []);
    folder.write('inc/end.h', CALLER['end.h']);
    await editor.changedOnDisk('inc');
    await shows('use.cpp', ['use-after-free']);
  });

  test('follows .ownlint.json and the settings, and names a mistake in either', async () => {
    const { folder, editor, shows } = await opened({ 'a.cpp': FREED }, ['a.cpp']);
    folder.write('.ownlint.json', '{"rules": {"use-after-free": "off"}}');
    await editor.changedOnDisk('.ownlint.json');
    await shows('a.cpp', []);
    editor.settings = { rules: { 'use-after-free': 'warning' }, std: 'c++15' };
    await editor.connection.sendNotification('workspace/didChangeConfiguration', { settings: null });
    await shows('a.cpp', ['use-after-free']);
    folder.write('.ownlint.json', '{"rulez": {}}');
    await editor.changedOnDisk('.ownlint.json');
    await editor.until(() =>
      expect(editor.messages).toEqual([
        expect.stringContaining('"std" cannot be'),
        expect.stringContaining('Did you mean "rules"?'),
      ]),
    );
  });

  test('serves several folders, each with its own configuration', async () => {
    const folders = [
      folderWith({ 'a.cpp': FREED }),
      folderWith({ '.ownlint.json': '{"exclude": ["*.cpp"]}', 'b.cpp': FREED }),
    ];
    const editor = await startEditor(folders, FULL_CLIENT);
    const other = `file://${folders[1].path}/b.cpp`;
    await editor.open('a.cpp');
    await editor.open(other, FREED);
    await editor.until(() => expect([editor.faults('a.cpp'), editor.faults(other)]).toEqual([['use-after-free'], []]));
  });

  test('gets no finding from a half-typed function, and faded redundant code', async () => {
    const { editor, shows } = await opened({ 'a.cpp': CLEAN }, ['a.cpp']);
    await editor.type('a.cpp', 'void f() {\n    int* p = new int(1);\n    if (p->\n}\n// ownlint-disable-line leak\n');
    await shows('a.cpp', []);
    expect(editor.diagnostics('a.cpp')).toMatchObject([{ code: 'unused-suppression', tags: [1] }, { code: 'skipped' }]);
  });

  test('shows roles in hovers, hints and the graph', async () => {
    const text =
      'struct Tree {\n    Tree* up = nullptr;\n    Tree* down = nullptr;\n    void grow() { down = new Tree(); down->up = this; }\n    ~Tree() { delete down; }\n};\n';
    const { editor } = await opened({ 'my (tree).cpp': text }, ['my (tree).cpp']);
    const hover = await editor.request('textDocument/hover', 'my (tree).cpp', { position: { line: 3, character: 44 } });
    expect(hover.contents.value).toMatch(
      /^\*\*observing\*\*: `Tree::up`[^]*\[my \\\(tree\\\)\.cpp:4\]\(file:\S+%28tree%29\.cpp#L4,\d+\) It gets `this`/,
    );
    const hints = await editor.request('textDocument/inlayHint', 'my (tree).cpp', {
      range: { start: { line: 0, character: 0 }, end: { line: 6, character: 0 } },
    });
    expect(hints.map(({ position, label }) => `${position.line}:${position.character} ${label}`)).toEqual([
      '1:12 observes',
      '2:14 owns',
    ]);
    const { svg } = await editor.request('ownlint/graph', 'my (tree).cpp', {});
    expect(svg.match(/class="edge \w+"/g)).toEqual(['class="edge observing"', 'class="edge owning"']);
  });

  test('keeps the graph of a much-used class readable', async () => {
    const users = Array.from({ length: 200 }, (_, index) => `struct User${index} { Hub* hub; };`).join('\n');
    const { editor } = await opened({ 'hub.h': 'struct Hub {};', 'users.h': `#include "hub.h"\n${users}` }, ['hub.h']);
    expect(await editor.request('ownlint/graph', 'hub.h', {})).toMatchObject({ classes: 30, omitted: 171 });
  });
});
