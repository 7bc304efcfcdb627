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

compilingTest('a sibling link that takes over the first child owns too', () => {
  const fixed = expectFixed(
    `#include <cstdio>
struct Topic { int size; Topic* child = nullptr; Topic* sibling = nullptr; explicit Topic(int n) : size(n) {} };
class Outline {
    Topic* root;
public:
    Outline() : root(new Topic(0)) {}
    void add(int size) { Topic* topic = new Topic(size); topic->sibling = root->child; root->child = topic; }
    int second() const { return root->child->sibling->size; }
};
int main() { Outline outline; outline.add(1); outline.add(2); std::printf("%d\\n", outline.second()); }
`,
    'missing-destructor',
  );
  expect(fixed).toContain('unique_ptr<Topic> sibling');
});

compilingTest('a recursive teardown that loops over a map of children', () => {
  expectFixed(
    `#include <cstdio>
#include <map>
class Index {
    struct Entry { std::map<char, Entry*> below; };
    Entry* top = new Entry;
    static void wipe(Entry* entry) { for (auto& each : entry->below) wipe(each.second); delete entry; }
public:
    Index() = default;
    Index(const Index&) = delete;
    Index& operator=(const Index&) = delete;
    ~Index() { wipe(top); }
    int add(char key) { if (!top->below.count(key)) top->below[key] = new Entry; return top->below.size(); }
};
int main() { Index index; std::printf("%d\\n", index.add('a')); }
`,
    'owning-raw',
  );
});

compilingTest('std::exchange moves an array out, and its first element is indexed', () => {
  const fixed = expectFixed(
    `#include <cstdio>
#include <utility>
class Tape {
    int* cells;
public:
    Tape() : cells(new int[4]()) {}
    Tape(Tape&& other) : cells(std::exchange(other.cells, nullptr)) {}
    ~Tape() { delete[] cells; }
    int head() const { return *cells; }
};
int main() { Tape old; Tape tape(std::move(old)); std::printf("%d", tape.head()); }
`,
    'owning-raw',
  );
  expect(fixed).toContain('return cells[0];');
});

compilingTest('a virtual factory may choose between a new object and null', () => {
  const fixed = expectFixed(
    `#include <cstdio>
struct Phase { int day = 0; virtual ~Phase() {} virtual Phase* after(bool due) { return due ? new Phase : nullptr; } };
class Moon {
    Phase* phase = new Phase;
public:
    Moon() = default;
    Moon(const Moon&) = delete;
    Moon& operator=(const Moon&) = delete;
    ~Moon() { delete phase; }
    int turn(bool due) { Phase* next = phase->after(due); if (next) { delete phase; phase = next; } return ++phase->day; }
};
int main() { Moon moon; moon.turn(false); std::printf("%d", moon.turn(true)); }
`,
    'owning-raw',
  );
  expect(fixed).toContain('auto next = std::unique_ptr<Phase>(');
});

compilingTest('a function that unlinks through a reference owns through it', () => {
  const fixed = expectFixed(
    `#include <cstdio>
struct Bead { Bead* next = nullptr; ~Bead() { delete next; } };
void slip(Bead*& string) { Bead* old = string; string = old->next; old->next = nullptr; delete old; }
int main() { Bead* beads = new Bead; beads->next = new Bead; slip(beads); std::printf("%d", !beads->next); delete beads; }
`,
    'owning-raw',
  );
  expect(fixed).not.toContain('release');
});
