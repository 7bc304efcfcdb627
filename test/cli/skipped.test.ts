import { expect, test } from 'vitest';
import { folderWith } from '../support/cli';

const SOUND = 'int one() {\n  return 1;\n}\n';
const BROKEN = `${SOUND}int two() {\n  log(1, (2;\n  return 2;\n}\n`;
const CONFLICT = `void f() {\n  int* p = new int[2];\n<<<<<<< ours\n  delete p;\n=======\n  delete[] p;\n>>>>>>> theirs\n}\n`;
const LOOPS = Array.from({ length: 40 }, (_, n) => `  for (int i${n} = 0; i${n} < n; i${n}++) if (a[i${n}])\n`);
const TANGLED = `void walk(int* a, int n) {\n${LOOPS.join('')}  delete new int;\n}\n`;

test.each([
  [BROKEN, 4, 7, 'the function two (lines 4-7) was skipped because of syntax that ownlint cannot read near line 5'],
  ['struct Box {\n  int a;\n  int b = = 1;\n  int c;\n};\n', 3, 3, 'code (line 3) was skipped because of syntax'],
  [`${SOUND}/* note\n${SOUND}`, 4, 7, 'a comment is never closed'],
  [`${SOUND}#if 0\n${SOUND}`, 4, 7, 'an #if is never closed'],
  [TANGLED, 1, 43, 'the function walk (lines 1-43) was skipped because it has too many paths'],
  [CONFLICT, 3, 7, 'a merge conflict'],
  [`${SOUND}@implementation Pane\n- (void)draw {}\n@end\n${SOUND}`, 4, 6, 'it is Objective-C'],
])('%j is named with its lines', (text, line, endLine, reason) => {
  expect(folderWith({ 'a.cpp': text }).json().skipped).toEqual([
    { file: 'a.cpp', line, endLine, reason: expect.stringContaining(reason) },
  ]);
});

test('the first side of a conflict is linted, and never edited', () => {
  const folder = folderWith({ 'a.cpp': CONFLICT });
  expect(folder.faults()).toEqual(['a.cpp:4 bad-delete']);
  folder.run(['--fix', '--unsafe-fixes']);
  expect(folder.read('a.cpp')).toBe(CONFLICT);
});

test('the summary counts what was skipped, and --fail-on-skipped fails for it alone', () => {
  const folder = folderWith({ 'a.cpp': BROKEN, 'b.cpp': SOUND });
  const { stdout, stderr, status } = folder.run([]);
  expect(stdout).toBe(
    'No findings in what could be read of 2 files.\nSkipped 1 region of 4 lines, where faults may go unseen.\n',
  );
  expect(stderr).toContain('a.cpp: skipped the function two (lines 4-7) because');
  expect(status).toBe(0);
  expect(folder.run(['--fail-on-skipped']).status).toBe(1);
  expect(folder.run(['--fail-on-skipped', 'b.cpp'])).toMatchObject({ status: 0, stdout: 'No findings in 1 file.\n' });
});

test('CI formats place a skipped region', () => {
  const { run } = folderWith({ 'a.cpp': BROKEN });
  expect(run(['--format', 'github']).stdout).toMatch(/^::notice file=a.cpp,line=4,endLine=7,/);
  const [{ invocations }] = JSON.parse(run(['--format', 'sarif']).stdout).runs;
  const [{ physicalLocation }] = invocations[0].toolExecutionNotifications[0].locations;
  expect(physicalLocation.region).toEqual({ startLine: 4, endLine: 7 });
});

test('a named file is read with the module that it imports', () => {
  const folder = folderWith({
    'lib/any-name.cppm': 'export module bins;\nexport void drop(int* item) { delete item; }\n',
    'main.cpp': 'import bins;\nint use(int* item) { drop(item); return *item; }\n',
  });
  expect(folder.faults(['main.cpp'])).toEqual(['main.cpp:2 use-after-free']);
});
