import { expect, test } from 'vitest';
import { analyze, expectMarked } from '../support/project';

const FAULTY = 'void later() { int* p = new int[2]; delete p; } // finds: bad-delete';

const inFunction = (middle) => `
void count(int n) {
  int* total = new int(0);
${middle}
  delete total;
}
${FAULTY}`;

const inClass = (middle) => `
class Counter {
  int* total = new int(0);
public:
  Counter(const Counter&) = delete;
  Counter& operator=(const Counter&) = delete;
  void count(int n) {
  ${middle.replaceAll('\n', '\n  ')}
  }
  ~Counter() { delete total; }
  ${FAULTY}
};`;

const SLIPS = [
  ['a missing closing brace', '  while (n) {\n    n--;'],
  ['a missing opening brace', '  while (n)\n    n--;\n  }'],
  ['a doubled closing brace', '  while (n) {\n    n--;\n  }}'],
  ['a string that is not closed', '  puts("done);'],
];

test.each(SLIPS)('%s breaks its own function, and no other', (_, middle) => {
  for (const text of [inFunction(middle), inClass(middle), inClass(middle).replaceAll('  ', '\t')]) {
    const { program } = analyze(text);
    expect(program.functions.filter((fn) => program.bodyOf(fn)?.broken).map(({ name }) => name)).toEqual(['count']);
    expectMarked(text);
  }
});

test('a function that is never closed ends at the next definition', () =>
  expectMarked(
    `void first(int n)\n{\n  n++;\n\nvoid second()\n{\n  int* p = new int[2];\n  delete p; // finds: bad-delete\n}`,
  ));

test('odd indentation in a sound function is not taken for the slip', () =>
  expectMarked(`
void odd(int n) {
  int* p = new int[2];
if (n) {
    n--; }
  delete p; } // finds: bad-delete
${inFunction(SLIPS[0][1])}`));
