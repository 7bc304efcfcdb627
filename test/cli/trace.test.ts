import { expect, test } from 'vitest';
import { folderWith } from '../support/cli';
import { TWO_FILES } from '../support/samples';

const CUP =
  'struct Cup { int size; };\nint main() {\n    Cup* cup = new Cup{3};\n    delete cup;\n    return cup->size;\n}\n';

test('trace tells the steps as text', () => {
  const { stdout, status } = folderWith({ 'a.cpp': CUP }).run(['trace', 'a.cpp:5']);
  expect(status).toBe(0);
  expect(stdout).toContain(
    '2. `Cup 1` is freed.\n   a.cpp:4: delete cup;\n     cup -> Cup 1 (dangles)\n     [Cup 1: freed] size = 3\n',
  );
});

test('its JSON has memory after each step', () => {
  const { version, rule, steps } = JSON.parse(
    folderWith({ 'a.cpp': CUP }).run(['trace', 'a.cpp:5', '--format', 'json']).stdout,
  );
  expect([version, rule]).toEqual([1, 'use-after-free']);
  expect(steps).toMatchObject(
    ['alive', 'freed', 'freed'].map((state, index) => ({
      file: 'a.cpp',
      line: 3 + index,
      objects: [{ type: 'Cup', storage: 'heap', state }],
      pointers: [{ name: 'cup', in: null, to: steps[0].objects[0].id }],
    })),
  );
});

test('its SVG has every step', () => {
  const { stdout } = folderWith({ 'a.cpp': CUP }).run(['trace', 'a.cpp:5', '--format', 'svg']);
  expect(stdout.match(/class="object \w+"/g)).toEqual([
    'class="object alive"',
    'class="object freed"',
    'class="object freed"',
  ]);
});

test("a header's fault is shown by the program that includes it", () => {
  const { example, steps } = JSON.parse(folderWith(TWO_FILES).run(['trace', 'folder.h:8', '--format', 'json']).stdout);
  expect([example, steps.at(-1).file]).toEqual([undefined, 'main.cpp']);
});

test.each([
  ['a.cpp:1', 'a.cpp:1 has no finding'],
  ['a.cpp:99', 'a.cpp has no line 99'],
  ['a.cpp', 'It takes a file and a line'],
  ['b.cpp:1', 'b.cpp'],
])('trace %s is an error', (place, message) => {
  const { status, stderr } = folderWith({ 'a.cpp': CUP }).run(['trace', place]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
