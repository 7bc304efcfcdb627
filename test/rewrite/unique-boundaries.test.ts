import { expect } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';

compilingTest("a destructor that walks each chain with the loop's own variable goes", () => {
  const fixed = expectFixed(
    `#include <cstdio>
#include <vector>
class Shelves {
    struct Book { int pages; Book* beside; };
    std::vector<Book*> rows;
public:
    Shelves() : rows(2) {}
    Shelves(const Shelves&) = delete;
    Shelves& operator=(const Shelves&) = delete;
    ~Shelves() {
        for (Book* book : rows)
            while (book) { Book* gone = book; book = book->beside; delete gone; }
    }
    void put(int pages) { rows[pages % 2] = new Book{pages, rows[pages % 2]}; }
    int first() const { return rows[0]->pages; }
};
int main() { Shelves shelves; shelves.put(2); shelves.put(4); std::printf("%d\\n", shelves.first()); }
`,
    'owning-raw',
  );
  expect(fixed).not.toContain('delete gone');
});

compilingTest('a shared_ptr that stays is compared with a changed link through get()', () => {
  const fixed = expectFixed(
    `#include <cstdio>
#include <memory>
struct Wheel { int size = 3; };
class Bike {
    std::shared_ptr<Wheel> wheel = std::make_shared<Wheel>();
public:
    bool has(const std::shared_ptr<Wheel>& other) const { return wheel == other; }
};
int main() { Bike bike; std::printf("%d\\n", bike.has(nullptr)); }
`,
    'needless-shared',
  );
  expect(fixed).toContain('unique_ptr<Wheel> wheel');
});
