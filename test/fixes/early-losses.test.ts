import { expect, test } from 'vitest';
import { compilingTest, expectFixed, run } from '../support/compile';
import { lint } from '../support/project';

const reasonsFor = (program, rule) => lint(program, { select: [rule] }).flatMap((finding) => finding.withheld());

const counter = (members, between = '') => `#include <cstdio>
struct Car { Car* coupled = nullptr; ${members} };
int count(Car* engine) {
  Car* at = new Car();
  ${between}
  at = engine;
  int cars = 0;
  for (; at; at = at->coupled) cars++;
  return cars;
}
int main() { Car last, first; first.coupled = &last; std::printf("%d\\n", count(&first)); }
`;

compilingTest('an allocation that is overwritten at once gives way to the value', () => {
  expect(expectFixed(counter('int seats; Car() { seats = 4; }'), 'leak')).toContain('Car* at = engine;');
});

compilingTest('one that is overwritten later gives way to null', () => {
  expect(expectFixed(counter('', 'std::puts("counting");'), 'leak')).toContain('Car* at = nullptr;');
});

test.each([
  ['prints', 'Car() { std::puts("built"); }', 'more than fill it in'],
  ['counts', 'static int built; int number = ++built;', 'more than fill it in'],
  ['is out of view', 'Car();', 'out of view'],
])('an allocation stays where its constructor %s', (_, members, reason) => {
  expect(reasonsFor(counter(members), 'leak')).toEqual([expect.stringContaining(reason)]);
});

test('an allocation that is used is not offered for dropping', () => {
  const [finding] = lint(counter('', 'at->coupled = engine;'), { select: ['leak'] });
  expect(finding.withheld()).toEqual([expect.stringContaining('another value')]);
});

const scrapper = (loop, members = '') => `#include <cstdio>
struct Car { Car* coupled; ${members} };
void scrap(Car* train) {
  ${loop}
}
int main() { scrap(new Car{new Car{nullptr}}); std::puts("gone"); }
`;

for (const loop of [
  'while (train) {\n    delete train;\n    train = train->coupled;\n  }',
  'for (Car* at = train; at; at = at->coupled) delete at;',
  'for (Car* at = train; at; at = at->coupled) {\n    delete at;\n  }',
]) {
  compilingTest(`the link is read before the delete: ${loop}`, () => {
    expect(run(scrapper(loop)).verdict).not.toBe('clean');
    expect(run(expectFixed(scrapper(loop), 'use-after-free')).output).toBe('gone\n');
  });
}

test.each([
  ['delete train; train = train->coupled;', '~Car() { delete coupled; }', 'a destructor uses'],
  ['delete train; std::puts("one"); train = train->coupled;', '', 'other code runs between'],
  ['delete train; bool last = !train->coupled;', '', 'does more than keep'],
  ['for (; train; train = train->coupled) { if (!train->coupled) continue; delete train; }', '', 'every round'],
])('the read stays in `%s`', (code, members, reason) => {
  expect(reasonsFor(scrapper(code, members), 'use-after-free')).toEqual([expect.stringContaining(reason)]);
});
