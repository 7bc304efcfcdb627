import { expect } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';

/** A list with `members` added to its owner, and `calls` made on one that holds 3, 2 and 1. */
function train(members, calls) {
  return `#include <iostream>
struct Wagon {
    int load;
    Wagon* next;
    Wagon(int n, Wagon* rest) : load(n), next(rest) {}
    void show() const { std::cout << load; }
};
class Train {
    Wagon* first = nullptr;
public:
    Train() = default;
    Train(const Train&) = delete;
    Train& operator=(const Train&) = delete;
    ~Train() { while (first) { Wagon* rest = first->next; delete first; first = rest; } }
    void couple(int load) { first = new Wagon(load, first); }
    int length() const { int n = 0; for (Wagon* w = first; w; w = w->next) ++n; return n; }
    ${members}
};
int main() {
    Train train;
    for (int i = 1; i <= 3; i++) train.couple(i);
    ${calls}
    std::cout << train.length();
}
`;
}

for (const print of ['std::cout << w->load;', 'w->show();']) {
  compilingTest(`a loop that frees nodes stays for the sake of ${print}`, () => {
    const unload = `void unload() { Wagon* w = first; while (w) { Wagon* rest = w->next; ${print} delete w; w = rest; } first = nullptr; }`;
    expectFixed(train(unload, 'train.unload();'), 'owning-raw');
  });
}

compilingTest('a function that frees only the last node is no teardown', () => {
  const members = `static void cut(Wagon* from) { Wagon* w = from; while (w->next->next) w = w->next; delete w->next; w->next = nullptr; }
    void shorten() { cut(first); }`;
  expect(expectFixed(train(members, 'train.shorten();'), 'owning-raw')).toContain('void cut(');
});

compilingTest('a teardown that takes the pointer by reference becomes reset()', () => {
  const members = `static void scrap(Wagon*& w) { if (!w) return; scrap(w->next); delete w; w = nullptr; }
    void keepOne() { scrap(first->next); }`;
  const fixed = expectFixed(train(members, 'train.keepOne();'), 'owning-raw');
  expect(fixed).toContain('first->next.reset();');
  expect(fixed).not.toContain('scrap');
});

compilingTest('a link that was just moved from is not nulled again', () => {
  const members = `Wagon* split() { Wagon* rest = first->next; first->next = nullptr; return rest; }
    void trim() { Wagon* old = first; first = split(); delete old; }
    void keepSecond() { Wagon* old = first; first = first->next; first->next->load = 0; delete old; }`;
  expect(expectFixed(train(members, 'train.keepSecond(); train.trim();'), 'owning-raw')).not.toContain(
    'next = nullptr',
  );
});

compilingTest('make_unique moves after its other arguments are read', () => {
  const fixed = expectFixed(
    train('void count() { first = new Wagon(length(), first); }', 'train.count();'),
    'owning-raw',
  );
  expect(fixed).toContain('std::make_unique<Wagon>(length(), std::move(first))');
});

compilingTest('a new node that is linked once needs no second variable', () => {
  const members = `void second(int load) {
        Wagon* wagon = new Wagon(0, first->next);
        first->next = wagon;
        wagon->load = load;
    }`;
  expect(expectFixed(train(members, 'train.second(7);'), 'owning-raw')).toContain('first->next->load = load;');
});
