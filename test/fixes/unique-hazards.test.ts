import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { fix, lint } from '../support/project';

const PAGE = `#include <algorithm>
#include <functional>
#include <memory>
#include <vector>
struct Ink { int shade = 1; };
struct Page {
    std::shared_ptr<Ink> ink = std::make_shared<Ink>();
    int shade() const { return ink->shade; }
};
`;

const advice = (program) => lint(program, { select: ['needless-shared'] });

describe('a holder that is copied out of sight stays shared', () => {
  test.each([
    [
      'bind',
      'void f(Page& p) { auto g = std::bind(&Page::shade, p); }',
      'void f(Page& p) { auto g = std::bind(&Page::shade, &p); }',
    ],
    ['a default capture', 'void f(Page& p) { [=] { p.shade(); }(); }', 'void f(Page& p) { [&] { p.shade(); }(); }'],
    ["a lambda's parameter", 'void f() { auto g = [](Page p) {}; }', 'void f() { auto g = [](Page& p) {}; }'],
    [
      'a generic lambda',
      'void f(Page& p) { auto g = [](auto q) {}; g(p); }',
      'void f(Page& p) { auto g = [](auto& q) {}; g(p); }',
    ],
    ['a handler', 'void f() { try {} catch (Page p) {} }', 'void f() { try {} catch (Page& p) {} }'],
    [
      'an algorithm',
      'void f(std::vector<Page>& a, std::vector<Page>& b) { std::copy(a.begin(), a.end(), b.begin()); }',
      'void f(std::vector<Page>& a) { std::reverse(a.begin(), a.end()); }',
    ],
    [
      'a template',
      'template <class T> void g(T& t) { T u = t; }\nvoid f(Page& p) { g(p); }',
      'template <class T> void g(T& t) { T& u = t; }\nvoid f(Page& p) { g(p); }',
    ],
  ])('%s', (_, copying, looking) => {
    expect(advice(PAGE + copying)).toEqual([]);
    expect(advice(PAGE + looking)).toHaveLength(1);
  });
});

test('a node that make_shared moves is given no destructor that would stop the move', () => {
  const program = `#include <memory>
struct Bead { int size; std::shared_ptr<Bead> next; };
class Cord { std::shared_ptr<Bead> first; public: void add() { first = std::make_shared<Bead>(Bead{1, first}); } };`;
  expect(advice(program)).toEqual([]);
});

test('objects of any class that a template makes stay shared where the base has no virtual destructor', () => {
  const program = (destructor) => `#include <memory>
struct Tool { ${destructor} };
struct Saw : Tool {};
class Shed { std::shared_ptr<Tool> tool; public: template <class T> void buy() { tool = std::make_shared<T>(); } };`;
  expect(advice(program(''))).toEqual([]);
  expect(advice(program('virtual ~Tool() = default;'))).toHaveLength(1);
});

test('fields that are freed through a braced list stay raw', () => {
  const program = `struct Oar {};
struct Boat { Oar* port = new Oar; Oar* starboard = new Oar; ~Boat() { for (Oar* oar : {port, starboard}) delete oar; } };`;
  expect(fix(program, { select: ['owning-raw'] })).toBe(program);
});

test('a temporary whose pointer is kept gets no destructor', () => {
  const program = (use) => `struct Label { char* text; Label() : text(new char[2]()) {} char* get() { return text; } };
int first() { ${use} }`;
  const offered = (use) => lint(program(use), { select: ['missing-destructor'] })[0].offered();
  expect(offered('char* text = Label().get(); return *text;')).toEqual([]);
  expect(offered('Label label; char* text = label.get(); return *text;')).not.toEqual([]);
});

compilingTest('both sides of a written conditional change together', () => {
  const fixed = expectFixed(
    `#include <cstdio>
struct Shoe { int size; };
struct Pair {
    Shoe* left = nullptr;
    Shoe* right = nullptr;
    ~Pair() { delete left; delete right; }
    void change(bool first, int size) { delete (first ? left : right); (first ? left : right) = new Shoe{size}; }
    bool same() const { return left == right; }
};
int main() { Pair pair; pair.change(true, 1); pair.change(true, 2); std::printf("%d %d\\n", pair.left->size, pair.same()); }
`,
    'owning-raw',
  );
  expect(fixed).toContain('(first ? left : right) = std::unique_ptr');
  expect(fixed).toContain('return left == right;');
});

compilingTest('an arrow on an array goes through get()', () => {
  expectFixed(
    `#include <cstdio>
struct Slot { int used; };
struct Rack { Slot* slots = new Slot[2](); ~Rack() { delete[] slots; } };
int main() { Rack rack; std::printf("%d\\n", rack.slots->used); }
`,
    'owning-raw',
  );
});

describe('a store under a key that the map lacks destroys nothing', () => {
  for (const lacks of ['!words.count(n)', 'words.count(n) == 0', 'words.find(n) == words.end()'])
    compilingTest(lacks, () => {
      const fixed = expectFixed(
        `#include <cstdio>
#include <map>
struct Word { int length = 0; };
class Book {
    std::map<int, Word*> words;
    Word* word(int n) { if (${lacks}) words[n] = new Word; return words[n]; }
public:
    bool rhyme(int a, int b) { Word* first = word(a); Word* second = word(b); return first == second; }
};
int main() { Book book; std::printf("%d\\n", book.rhyme(1, 2)); }
`,
        'missing-destructor',
      );
      expect(fixed).toContain('std::map<int, std::unique_ptr<Word>>');
    });
});

compilingTest('frees a part before the sibling that its destructor reads', () => {
  expectFixed(
    `struct Rig;
struct Part { Rig* rig; int seen; ~Part(); };
struct Rig { Part* part = new Part{this, 0}; int* log = new int(1); ~Rig() { delete part; delete log; } };
Part::~Part() { seen = *rig->log; }
int main() { Rig rig; }`,
    'owning-raw',
  );
});

compilingTest('qualifies the names in an alias that it spells out in another namespace', () => {
  const fixed = expectFixed(
    `#include <vector>
namespace barn { struct Bale { using Stack = std::vector<Bale*>; }; }
struct Cart { barn::Bale::Stack load; void add() { load.push_back(new barn::Bale); } ~Cart() { for (auto* bale : load) delete bale; } };
int main() { Cart cart; cart.add(); barn::Bale::Stack seen; }`,
    'owning-raw',
  );
  expect(fixed).toContain('std::vector<std::unique_ptr<barn::Bale>> load;');
});
