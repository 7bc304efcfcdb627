import { expect, test } from 'vitest';
import { folderWith } from '../support/cli';
import { edited, FULL_CLIENT, startEditor } from '../support/editor';

const TEXT = `#include <memory>
struct Desk { int height = 70; };
struct Clerk {
    std::shared_ptr<Desk> desk;
    void sit(const std::shared_ptr<Desk>& at) { desk = at; }
    int height() const { return desk ? desk->height : 0; }
};
`;

test('a pointer without a finding offers the conversions that it is open to', async () => {
  const editor = await startEditor([folderWith({ 'a.cpp': TEXT })], FULL_CLIENT);
  await editor.open('a.cpp');
  const position = { line: 3, character: 28 };
  const actions = await editor.request('textDocument/codeAction', 'a.cpp', {
    range: { start: position, end: position },
    context: { diagnostics: [], only: ['refactor'] },
  });
  expect(actions.map(({ kind, title }) => `${kind} ${title.replaceAll('`', '')}`)).toEqual([
    'refactor.rewrite Convert to unique_ptr',
    'refactor.rewrite Convert to weak_ptr',
    'refactor.rewrite Convert to a raw observer',
  ]);
  const { edit } = await editor.connection.sendRequest('codeAction/resolve', actions[1]);
  expect(edited(TEXT, edit.documentChanges[0].edits)).toContain('std::weak_ptr<Desk> desk;');
  expect(await editor.actionsAt('a.cpp', 2, ['refactor'])).toEqual([]);
});
