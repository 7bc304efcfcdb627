import { expect, test } from 'vitest';
import { lint } from '../support/project';

function reasonFor(program, options) {
  const findings = lint(program, { select: ['owning-raw'], ...options });
  expect(findings.flatMap((finding) => finding.offered())).toEqual([]);
  return findings[0].withheld()[0];
}

const BOX = `struct Item { int weight; };
struct Box {
    Item* item = new Item;
    ~Box() { delete item; }
};
`;

test.each([
  ['the holder is copied', `${BOX}void twin(Box& box) { Box other = box; }`, /could no longer be copied/],
  [
    'the holder is passed by value',
    `${BOX}void show(Box box);\nvoid run() { Box box; show(box); }`,
    /no longer be copied/,
  ],
  ['the holder comes from malloc', `${BOX}Box* make() { return (Box*)malloc(sizeof(Box)); }`, /raw bytes/],
  ['two holders get one object', `${BOX}void share(Box& a, Box& b) { a.item = b.item; }`, /two owners/],
  ['an object of unknown type may use it', `${BOX}int peek() { return lookUp()->item->weight; }`, /cannot read/],
  [
    'a flag decides whether it owns',
    'struct Log {};\nstruct App { Log* log = new Log; bool owns; void release() { if (owns) delete log; log = nullptr; } };',
    /only under a condition/,
  ],
  [
    'it walks along its array',
    'struct Text { char* at = new char[9]; void skip() { at++; } ~Text() { delete[] at; } };',
    /moved along an array/,
  ],
  [
    'the list is a ring',
    `struct Seat { Seat* next; };
struct Table {
    Seat* head = nullptr;
    void add() { Seat* seat = new Seat; seat->next = head ? head : seat; head = seat; }
    void drop() { Seat* old = head; head = head->next; delete old; }
};`,
    /two owners/,
  ],
])('withholds the fix where %s', (_, program, reason) => {
  expect(reasonFor(program)).toMatch(reason);
});

test('withholds the fix before C++11', () => {
  expect(reasonFor(BOX, { std: 2003 })).toMatch(/C\+\+11/);
});

test('withholds the fix for a header whose source file is missing', () => {
  const header =
    'struct Item {};\nclass Box { Item* item = new Item; public: ~Box() { delete item; } void refill(); };';
  expect(reasonFor({ 'box.h': header })).toMatch(/`Box::refill` is not in view/);
});
