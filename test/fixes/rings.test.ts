import { expect } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';

compilingTest('a ring that is held by its last node is freed in one lap', () => {
  const fixed = expectFixed(
    `#include <cstdio>
struct Horse { int number; Horse* next; };
class Carousel {
    Horse* tail = nullptr;
public:
    void add(int number) {
        Horse* horse = new Horse{number, nullptr};
        horse->next = horse;
        if (tail) { horse->next = tail->next; tail->next = horse; }
        tail = horse;
    }
    int first() const { return tail->next->number; }
};
int main() { Carousel none, one, two; one.add(1); two.add(2); two.add(3); std::printf("%d\\n", two.first()); }
`,
    'missing-destructor',
  );
  expect(fixed).toContain('node != tail');
});
