import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { folderWith } from '../support/cli';
import { DANGLING } from '../support/samples';

const FIXED = DANGLING.replace('delete cache;\n', '$&    cache = nullptr;\n');
const commented = (words) => (text) => `// ${words}\n${text.replace('    delete', `    /* ${words} */ delete`)}`;
const as = (encoding, addBOM) => (text) => iconv.encode(text, encoding, { addBOM });
const same = (text) => text;

test.each([
  ['UTF-8 with a mark', same, as('utf8', true)],
  ['UTF-16LE with a mark', commented('größe'), as('utf16le', true)],
  ['UTF-16BE without one', commented('größe'), as('utf16be', false)],
  ['Latin-1', commented('déjà libérée'), as('latin1')],
  ['GBK', commented('释放缓存的内存'), as('gbk')],
  ['Shift-JIS, ending in a backslash byte', commented('キャッシュの表'), as('shift_jis')],
  ['an emoji before the finding', commented('🧹'), as('utf8')],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n'), as('utf8')],
  ['CR', (text) => text.replaceAll('\n', '\r'), as('utf8')],
  ['mixed line ends', (text) => text.replace('\n\n', '\r\n\r'), as('utf8')],
  ['tabs and no final newline', (text) => text.replaceAll('    ', '\t').trimEnd(), as('utf8')],
  ['spaces from a web page', (text) => text.replace('void drop', 'void\u00a0\u200bdrop'), as('utf8')],
  ['a non-ASCII name', (text) => text.replaceAll('cache', 'größe'), as('utf8')],
])('%s: the same finding at the right column, and a fix that keeps every other byte', (_, vary, encode) => {
  const text = vary(DANGLING);
  const folder = folderWith({ 'a.cpp': encode(text) });
  const lines = text.split(/\r\n|\r|\n/);
  const line = lines.findIndex((each) => each.includes('delete'));
  expect(folder.json(['--select', 'missing-null']).findings).toMatchObject([
    { line: line + 1, column: lines[line].indexOf('delete') + 1 },
  ]);
  folder.run(['--fix']);
  expect(folder.bytes('a.cpp')).toEqual(encode(vary(FIXED)));
});

test('a file that is not valid in the chosen encoding is not fixed', () => {
  const bytes = Buffer.from(`// caf\xe9\n${DANGLING}`, 'latin1');
  const folder = folderWith({ 'a.cpp': bytes });
  const { status, stderr } = folder.run(['--fix', '--encoding', 'utf8']);
  expect([status, folder.bytes('a.cpp')]).toEqual([2, bytes]);
  expect(stderr).toContain('cannot be changed without loss');
});
