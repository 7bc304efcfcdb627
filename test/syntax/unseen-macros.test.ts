import { describe, expect, test } from 'vitest';
import { analyze } from '../support/project';
import { describeType } from '../../server/src/model/types';

function outline(text) {
  const { program } = analyze(text);
  expect(program.units[0].tree.errors).toEqual([]);
  return [
    ...program.classes.map(({ name }) => `class ${name}`),
    ...[...program.classes.flatMap(({ fields }) => fields), ...program.globals].map(
      ({ name, type }) => `${describeType(type)} ${name}`,
    ),
    ...program.functions.map(({ name, role, result }) =>
      role === 'function' ? `${describeType(result.type)} ${name}()` : `${name}()`,
    ),
  ].join('; ');
}

describe.each(['_KitExport', 'kitapi', 'KitShared', 'KIT_API', 'EXPORTED', 'KS'])('the macro %s', (macro) => {
  test.each([
    ['class @ Box { int* item; };', 'class Box; int* item'],
    ['struct @ Box : Base { int* item; };', 'class Box; int* item'],
    ['struct @ BOX final { int* item; };', 'class BOX; int* item'],
    ['class @ aligned(16) Box { int* item; };', 'class Box; int* item'],
    ['template <class T> struct @ Box {};', 'class Box'],
    ['class Box @ { ~Box(); };', 'class Box; ~Box()'],
    ['class @ Box; class Box {};', 'class Box'],
    ['@ void run();', 'void run()'],
    ['void @ run() {}', 'void run()'],
    ['@ Item* make();', 'Item* make()'],
    ['Item* @ make();', 'Item* make()'],
    ['@ std::unique_ptr<Item> make();', 'unique_ptr<Item> make()'],
    ['struct Item {}; Item @ make();', 'class Item; Item make()'],
    ['@ Item make();', 'Item make()'],
    ['extern @ const Item none;', 'const Item none'],
    ['@ extern int count;', 'int count'],
    ['extern "C" @ int run();', 'int run()'],
    ['struct Box { @ Box(); @ ~Box(); static @ Box* make(); };', 'class Box; Box(); ~Box(); Box* make()'],
    ['struct Box { int size() const @ { return 0; } };', 'class Box; int size()'],
  ])('in %s', (text, expected) => expect(outline(text.replaceAll('@', macro))).toBe(expected));
});

test.each([
  ['struct stat info;', 'stat info'],
  ['struct Point origin{0, 0};', 'Point origin'],
  ['struct Point { int x; }; struct Point origin {};', 'class Point; int x; Point origin'],
])('%s declares a variable', (text, expected) => expect(outline(text)).toBe(expected));

test.each(['struct Box { int width height; };', 'struct Box { Box* next\n Box* prev; };'])(
  'the slip in %s is not taken for a macro',
  (text) => expect(analyze(text).program.units[0].tree.errors).not.toEqual([]),
);
