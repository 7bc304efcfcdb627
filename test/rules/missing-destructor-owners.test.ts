import { expect, test } from 'vitest';
import { lint } from '../support/project';

test('an object that a method of its own enters in a parent belongs to that parent', () => {
  const program = (enter) => `#include <vector>
struct Part {
    std::vector<Part*> parts;
    explicit Part(Part* whole) { join(whole); }
    void join(Part* whole) { ${enter} }
    virtual ~Part() { for (Part* part : parts) delete part; }
};
struct Lamp : Part { Lamp(Part* whole) : Part(whole) {} };
struct Desk : Part { Lamp* lamp; Desk() : Part(nullptr), lamp(new Lamp(this)) {} };`;
  const found = (enter) => lint(program(enter), { select: ['missing-destructor'] }).map(({ text }) => text);
  expect(found('if (whole) whole->parts.push_back(this);')).toEqual([]);
  expect(found('')).toEqual(['lamp']);
});

test('dropping a cache on a change is no way to dispose of the object', () => {
  const program = (destructor) => `struct Sum { int value; };
class Tally {
    int count = 0;
    Sum* sum = nullptr;
public:
    ${destructor}
    void set(int n) { count = n; delete sum; sum = nullptr; }
    int get() { if (!sum) sum = new Sum{count}; return sum->value; }
};`;
  expect(lint(program(''), { select: ['missing-destructor'] })).toHaveLength(1);
  expect(lint(program('~Tally() { delete sum; }'), { select: ['missing-destructor'] })).toEqual([]);
});
