import { expect, test } from 'vitest';
import { expectMarked, fix } from '../support/project';
import { DANGLING } from '../support/samples';

test('C++ fences of any spelling are linted, and other fences and prose are not', () => {
  const code = (name, mark) => `int ${name}(int* p) { delete p; return *p; }${mark ? ' // finds: use-after-free' : ''}`;
  const fences = [
    ['```C++', true],
    ['~~~cxx', true],
    ['```python', false],
    ['```', false],
  ];
  const page = fences.map(
    ([opening, linted], index) =>
      `${code(`prose${index}`)}\n${opening}\n${code(`f${index}`, linted)}\n${opening.slice(0, 3)}\n`,
  );
  expectMarked({ 'notes.md': page.join('\n') });
});

test('a fence sees earlier classes, and a redefinition replaces them', () => {
  const fence = (code) => `\`\`\`cpp\n${code}\n\`\`\`\n`;
  expectMarked({
    'notes.md': [
      fence('struct Bin { void put(int* p) { delete p; } };'),
      fence('int a(Bin& bin, int* p) { bin.put(p); return *p; } // finds: use-after-free'),
      fence('struct Bin { void put(int* p) { *p = 0; } };'),
      fence('int b(Bin& bin, int* p) { bin.put(p); return *p; }'),
    ].join('\n'),
  });
});

test('a fence in a list is fixed in place, at its indentation', () => {
  const page = (code) => `1. Free it:\n\n${`\`\`\`cpp\n${code}\`\`\``.replace(/^(?=.)/gm, '   ')}\n\n2. Done.\n`;
  expect(fix({ 'notes.md': page(DANGLING) }, { unsafe: false })).toEqual({
    'notes.md': page(DANGLING.replace('delete cache;\n', '$&    cache = nullptr;\n')),
  });
});
