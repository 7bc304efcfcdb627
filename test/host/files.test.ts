import { mkdirSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { replaceFiles } from '../../server/src/host/replacing';
import { folderWith } from '../support/cli';

function replacing(folder) {
  return ['a.h', 'b.cpp'].map((name) => ({
    path: `${folder.path}/${name}`,
    before: Buffer.from('old'),
    after: Buffer.from('new'),
  }));
}

test('a file that changed on disk is left alone, and so is the rest of the fix', () => {
  const folder = folderWith({ 'a.h': 'old', 'b.cpp': 'edited meanwhile' });
  expect(() => replaceFiles(replacing(folder))).toThrow('changed on disk');
  expect(readdirSync(folder.path).map(folder.read)).toEqual(['old', 'edited meanwhile']);
});

test('a rename that fails undoes those before it', () => {
  const folder = folderWith({ 'a.h': 'old' });
  mkdirSync(`${folder.path}/b.cpp/inner`, { recursive: true });
  const [first, second] = replacing(folder);
  expect(() => replaceFiles([first, { ...second, before: undefined }])).toThrow('b.cpp was left alone');
  expect(folder.read('a.h')).toBe('old');
  expect(readdirSync(folder.path)).toEqual(['a.h', 'b.cpp']);
});
