import { describe, expect, test } from 'vitest';
import { analyze, expectMarked, fix, lint } from '../support/project';

const CLASS = 'struct Jar {\n  int* beans;\n};';
const FUNCTION =
  'int spill(Jar& jar) {\n  jar.beans = new int[4];\n  if (jar.beans && 1 < 2) puts("x");\n  delete jar.beans; // finds: bad-delete\n  return 0;\n}';
const CODE = `#include <cstdio>\n${CLASS}\n${FUNCTION}\n`;

function expectRead(program) {
  expectMarked(program);
  const { program: model } = analyze(program);
  expect(model.units[0].tree.unread).toEqual([]);
  expect([...model.classes, ...model.functions, ...model.globals].map(({ name }) => name)).toEqual(['Jar', 'spill']);
}

describe.each([
  'Why does this crash?',
  "Hi all, I'm new to C++ and it doesn't work (see below):",
  'Here is my code',
  "It's slow and I don't see why (yet",
  'cpp\nCopy code',
  'Output:',
  'Thanks!',
  'Any ideas?',
  'Thanks in advance',
  'jar.h:',
  'main.cpp',
  'My code (simplified):',
  'EDIT: fixed a typo',
  'I call delete p; and then it crashes on exit.',
  'this is the part that I cannot get\nto work, whatever I try.',
  'if I remove the struct it works',
  'class Jar is never destroyed.',
  'I expected "a->b" to be freed, see https://example.org/a for why',
  '1. Why is it slow?\n2. Is it a leak?',
  '- it compiles\n- it crashes',
  '----------',
  '$ ./a.out\nSegmentation fault (core dumped)',
  '==41==ERROR: AddressSanitizer: alloc-dealloc-mismatch on 0x6020\n    #0 0x4f2 in main a.cpp:3',
  "a.cpp:4:3: warning: 'delete' applied to a pointer that was allocated with 'new[]'",
  'Warum stürzt das Programm ab?',
  'Почему эта программа падает?',
  '为什么这个程序会崩溃？',
  '```cpp',
])('the prose %j', (prose) => {
  test('before code', () => expectRead(`${prose}\n${CLASS}\n${FUNCTION}`));
  test('between code', () => expectRead(`${CLASS}\n\n${prose}\n\n${FUNCTION}`));
  test('after code', () => expectRead(`${CODE}${prose}\n`));
});

test('prose that shares a line with code', () => {
  expectRead(`Here is my class: ${CLASS}\n${FUNCTION}`);
  expectRead(`Why does this crash? ${CLASS}\n${FUNCTION}`);
  expectRead(CODE.replace('return 0;', "return 0; <-- it doesn't get here"));
});

test('a conditional expression introduces no code', () =>
  expect(analyze('size room = wide ? most : int(2);').program.globals.map(({ name }) => name)).toEqual(['room']));

test('prose inside a class may stand for members', () => {
  const [cls] = analyze('struct Jar {\n  int* beans;\n  the other members go here\n};').program.classes;
  expect([cls.fields.map(({ name }) => name), cls.decl.partial]).toEqual([['beans'], true]);
});

test.each([
  ['Jar\nmake()\n{ return {}; }', 'make'],
  ['libapi result\nmake(int size);', 'make'],
  ['std::string make(const std::string &name,\n  bool quick) { return name; }', 'make'],
  ['Jar make(int size)\n\n{ return {}; }', 'make'],
  ['Jar::Jar(int size) :\n  beans(0) {}', 'Jar'],
  ['local inline size make(size count,\n  size room) { return 0; }', 'make'],
])('%j is code, though its first line has no semicolon', (text, name) =>
  expect(analyze(text).program.functions.map((fn) => fn.name)).toEqual([name]),
);

const eachLine = (text, prefix) =>
  text.replace(
    /^(?=[^])/gm,
    (
      (line) => () =>
        prefix(++line)
    )(0),
  );
const escaped = (text) =>
  text.replace(/[&<>"]/g, (mark) => `&${{ '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot' }[mark]};`);

test.each([
  ['numbers and dots', eachLine(CODE, (n) => `${n}. `)],
  ['cat -n', eachLine(CODE, (n) => `${String(n).padStart(6)}\t`)],
  ['a compiler’s margin', eachLine(CODE, (n) => `  ${n + 96} | `)],
  ['grep -n', eachLine(CODE, (n) => `${n}:`)],
  ['numbers without a space', eachLine(CODE, (n) => `${n}`)],
  ['a margin that was copied first', `1\n2\n3\n4\n${CODE}`],
  ['numbers below prose', `It crashes in line 8:\n${eachLine(CODE, (n) => `${n} `)}`],
  ['quote marks', eachLine(CODE, () => '> ')],
  ['quote marks in a reply', `Sam wrote:\n${eachLine(CODE, () => '> ')}\nThat is the wrong kind of release.\n`],
  ['HTML tags', `<pre><code class="cpp">${escaped(CODE)}</code></pre>`],
  ['line breaks of HTML', CODE.replace(/(?<=[;{])$/gm, '<br>')],
  ['a forum’s tags', `[code=cpp]${CODE}[/code]`],
  ['entities', escaped(CODE)],
  ['entities twice over', escaped(escaped(CODE)).replaceAll('  ', '&nbsp;&#160;')],
  ['curly quotes', CODE.replace('"x"', '“x y”')],
])('code with %s', (_, text) => {
  expectRead(text);
  expect(lint(text).find(({ rule }) => rule === 'bad-delete').text).toContain('delete');
});

test.each([
  'int* f(int lt) { static int amp; int* p = &amp; return &lt; }',
  'const char* page = "a &lt;b&gt;"; // &amp;x',
  'const char* page = "<pre>a;<br></pre>"; vector<span> all; // </code>',
  'int n = pick<Box<int\n>\n>(1);',
  'int sizes[] = {\n1 << 0,\n2 << 1,\n3 << 2 };',
])('%j has no markup', (text) => expect(analyze(text).program.units[0].tree.markup).toEqual([]));

test.each(['> ', '> > ', '>'])('a fence quoted with %j is read, and fixed within a line', (marks) => {
  const page = (code) => ({ 'a.md': `${eachLine(`\`\`\`cpp\n${code}\`\`\`\n`, () => marks)}\nint* prose;\n` });
  expectRead(page(CODE));
  expect(fix(page(CODE), { select: ['bad-delete'] })).toEqual(page(CODE.replace('delete jar', 'delete[] jar')));
});

test('a quoted fence ends with its quotation', () =>
  expectRead({ 'a.md': `${eachLine(`\`\`\`cpp\n${CODE}`, () => '> ')}\nint outside;\n` }));

test('a fix leaves prose as it was', () => {
  const text = `Why does this crash?\n\n${CODE}\nThanks!\n`;
  expect(fix(text, { select: ['bad-delete'] })).toBe(text.replace('delete jar', 'delete[] jar'));
});

test('a fix that would garble the markup is withheld', () => {
  const reasons = (text, rule) => lint(text, { select: [rule] }).flatMap(({ withheld }) => withheld());
  expect(reasons(escaped(CODE), 'bad-delete')).toContain('this code is written with HTML entities');
  expect(reasons(CODE.replace('delete', '<br>delete') + '</pre>', 'bad-delete')).toContain(
    'this line holds the tags of a web page',
  );
  const leak = eachLine('void f() {\n  int* p = new int(1);\n  *p += 1;\n}\n', (n) => `${n}. `);
  expect(reasons(leak, 'leak')).toContain('it would add or remove lines, and these are numbered or quoted');
});
