import { expect, test } from 'vitest';
import { analyze } from '../support/project';

const declarationsOf = (text) => analyze(text).program.units[0].tree.declarations;

test.each([
  '[[noreturn]] void die();',
  '[[noreturn]] struct Never* die() { throw 1; }',
  'template <class T> [[gnu::cold, noreturn]] void die(T why);',
  'void die(int code) __attribute__((__noreturn__));',
  'static __declspec(noreturn) void die();',
  '#define FATAL [[noreturn]]\nFATAL void die();',
])('%s does not return, unlike its neighbours', (text) => {
  expect(declarationsOf(`void before();\n${text}\nvoid after();`).map(({ noReturn }) => noReturn)).toEqual([
    false,
    true,
    false,
  ]);
});

test('lifetimebound belongs to the parameter or the method that it follows', () => {
  const [{ members }] = declarationsOf(`struct Text {
    const char* data(int at) const [[clang::lifetimebound]] { return 0; }
    View pick(const Text& a [[clang::lifetimebound]], const Text& b, [[clang::lifetimebound]] Text* c);
  };`);
  expect(members.map((fn) => [fn, ...fn.parameters].map(({ lifetimeBound }) => lifetimeBound))).toEqual([
    [true, false],
    [false, true, false, true],
  ]);
});

test('a class says whether it owns or refers', () => {
  const text = 'class [[gsl::Owner(int)]] A {}; template <class T> struct [[gsl::Pointer]] B {}; struct C {};';
  expect(declarationsOf(text).map(({ gsl }) => gsl)).toEqual(['Owner', 'Pointer', undefined]);
});
