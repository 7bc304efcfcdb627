import { expect, test } from 'vitest';
import { describeStatus } from '../../client/status';
import { folderWith } from '../support/cli';
import { startEditor } from '../support/editor';

test('unread code is marked on its first line until it is mended', async () => {
  const editor = await startEditor([folderWith({ 'a.cpp': '\n  void f() {\n  log(1, (2;\n}\n' })], {});
  await editor.open('a.cpp');
  const notice = {
    code: 'skipped',
    severity: 3,
    range: { start: { line: 1, character: 2 }, end: { line: 1, character: 12 } },
    message: expect.stringContaining('skipped the function f (lines 2-4)'),
  };
  await editor.until(() => expect(editor.diagnostics('a.cpp')).toMatchObject([notice]));
  await editor.type('a.cpp', '\n  void f() {\n  log(1, (2));\n}\n');
  await editor.until(() => expect(editor.diagnostics('a.cpp')).toEqual([]));
});

test.each([
  [{ excluded: false, faults: 0, skipped: 0 }, '$(check) ownlint'],
  [{ excluded: false, faults: 0, skipped: 2 }, '$(question) ownlint (2 skipped)'],
  [{ excluded: false, faults: 1, skipped: 2 }, '$(warning) ownlint 1 (2 skipped)'],
  [{ excluded: true, faults: 0, skipped: 0 }, '$(circle-slash) ownlint'],
  [{ excluded: undefined, faults: 0, skipped: 0 }, '$(sync~spin) ownlint'],
])('the status item for %j is %s', (status, text) => expect(describeStatus(status).text).toBe(text));
