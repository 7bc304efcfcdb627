import { readdirSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { folderWith } from '../support/cli';
import { CLEAN, CYCLE, DANGLING, FREED, TWO_FILES } from '../support/samples';

describe('a baseline', () => {
  test('survives moved lines and reformatting, and lets new findings through', () => {
    const folder = folderWith({ 'a.cpp': FREED });
    expect(folder.run(['--write-baseline', 'base.json']).status).toBe(0);
    folder.write(
      'a.cpp',
      `\n// moved\n${FREED.replace('return *count', 'return\n * count')}${FREED.replace('take', 'grab')}`,
    );
    expect(folder.faults(['--baseline', 'base.json'])).toEqual(['a.cpp:10 use-after-free']);
  });

  test('of version 1 opens from any working folder', () => {
    const stored =
      '{"version":1,"findings":[{"file":"src/a.cpp","rule":"use-after-free","scope":"take","code":"*count"},]}';
    const folder = folderWith({ 'src/a.cpp': FREED, 'base.json': stored });
    expect(folder.run(['--baseline', '../base.json'], { cwd: `${folder.path}/src` }).status).toBe(0);
  });

  test('names the entries that are no longer needed, for the files that were linted', () => {
    const folder = folderWith({ 'a.cpp': FREED, 'b.cpp': FREED });
    folder.run(['--write-baseline', 'base.json']);
    folder.write('a.cpp', CLEAN);
    expect(folder.run(['--baseline', 'base.json']).stderr).toMatch(
      /1 baseline entry is no longer needed[^]*a\.cpp: use-after-free in take/,
    );
    expect(folder.run(['--baseline', 'base.json', 'b.cpp']).stderr).toBe('');
    folder.run(['--write-baseline', 'base.json', 'a.cpp']);
    expect(JSON.parse(folder.read('base.json')).findings.map(({ file }) => file)).toEqual(['b.cpp']);
  });

  test('keeps --fix off the findings that it accepts', () => {
    const folder = folderWith({ 'a.cpp': DANGLING });
    folder.run(['--write-baseline', 'base.json']);
    folder.run(['--fix', '--baseline', 'base.json']);
    expect(folder.read('a.cpp')).toBe(DANGLING);
  });

  test('of a later version, or another kind of file, is refused and left alone', () => {
    const folder = folderWith({ 'a.cpp': FREED, 'base.json': '{"version":2}', 'other.json': '{"name":"x"}' });
    expect(folder.run(['--baseline', 'base.json']).stderr).toContain('needs a newer ownlint');
    expect(folder.run(['--write-baseline', 'other.json']).status).toBe(2);
    expect(folder.read('other.json')).toBe('{"name":"x"}');
  });
});

describe('a configuration', () => {
  test('is the nearest one above each file', () => {
    const folder = folderWith({
      '.ownlint.json': '{\n  // ours\n  "rules": { "use-after-free": "info" },\n  "exclude": ["vendor/**"],\n}',
      'a.cpp': FREED,
      'vendor/b.cpp': FREED,
      'strict/.ownlint.json': '{}',
      'strict/c.cpp': FREED,
    });
    expect(folder.json().findings.map(({ file, severity }) => `${file} ${severity}`)).toEqual([
      'a.cpp info',
      'strict/c.cpp error',
    ]);
    expect(folder.run(['vendor/b.cpp']).status).toBe(0);
  });

  test.each([
    ['{"exlude": []}', '.ownlint.json: unknown key "exlude". Did you mean "exclude"?'],
    ['{"rules": {"leak": "WARNING"}}', 'Did you mean "warning"?'],
    ['{"rules": {"leek": "off"}}', 'unknown rule "leek". Did you mean "leak"?'],
    ['{"rules": {"leak": "warn"}}', '"rules.leak" cannot be "warn"'],
    ['{"rules": {"memory-leak": "off"}}', 'Did you mean "leak"?'],
    ['{"rules": {"remarks": "off"}}', 'unknown rule "remarks".\n'],
    ['{"rules": {"leak": null}}', '"rules.leak" cannot be null. It takes error'],
    ['{"includePaths": "inc"}', '"includePaths" must be array'],
    ['{"version": 2}', 'needs a newer ownlint'],
    ['{\n"std" "c++11"}', '.ownlint.json:2:7: this is not valid JSON: colon expected'],
  ])('%s is an error', (text, words) => {
    const { status, stderr } = folderWith({ '.ownlint.json': text, 'a.cpp': CLEAN }).run([]);
    expect(status).toBe(2);
    expect(stderr).toContain(words);
  });

  test.each([
    [
      { pointers: { Ref: 'shared' } },
      'struct A {\n  Ref<A> next;\n  Ref<A> prev;\n};\n',
      [],
      ['a.cpp:3 shared-parent'],
    ],
    [
      { macros: { 'DISPOSE(p)': 'delete p' } },
      FREED.replace('delete count', 'DISPOSE(count)'),
      [],
      ['a.cpp:3 use-after-free'],
    ],
    [
      { takesOwnership: ['post'] },
      'void post(int* n) { *n = 0; }\nvoid f() {\n  post(new int(1));\n}\n',
      ['a.cpp:3 leak'],
      [],
    ],
  ])('%j changes the analysis', (config, text, without, configured) => {
    const folder = folderWith({ 'a.cpp': text });
    expect(folder.faults()).toEqual(without);
    folder.write('.ownlint.json', JSON.stringify(config));
    expect(folder.faults()).toEqual(configured);
  });
});

test('cached, incremental, parallel and wasm runs equal a cold serial one', () => {
  const filler = `// ${'x'.repeat(30_000)}\n`;
  const folder = folderWith({ ...TWO_FILES, 'a.cpp': CYCLE + filler, 'b.cpp': DANGLING, 'c.cpp': FREED });
  const cold = () => folder.json(['--no-cache', '--jobs', '1']);
  const first = cold();
  expect(first.summary).toMatchObject({ error: 1, warning: 3 });
  expect(folder.json(['--jobs', '3'])).toEqual(first);
  expect(folder.json()).toEqual(first);
  expect(folder.json(['--no-cache'], { env: { OWNLINT_PARSER: 'wasm' } })).toEqual(first);
  folder.write('main.cpp', TWO_FILES['main.cpp'] + FREED);
  expect(folder.json()).toEqual(cold());
  const stored = readdirSync(folder.env.OWNLINT_CACHE_DIR);
  expect(stored).not.toEqual([]);
  for (const name of stored) writeFileSync(`${folder.env.OWNLINT_CACHE_DIR}/${name}`, 'damaged\n{');
  expect(folder.json()).toEqual(cold());
});
