import { expect, test } from 'vitest';
import { fix, lint } from '../support/project';

/** Each row is a rule, a program with a gap, what blocks the rule's fixes there, and its harmless twin. */
test.each([
  [
    'a destructor that looks at its owner',
    'owning-raw',
    `#include <cstdio>
struct Inn;
struct Guest { Inn* inn; ~Guest(); };
struct Inn { Guest* guest = new Guest{this}; int stars = 0; ~Inn() { delete guest; } };
Guest::~Guest() { std::printf("%d", %); }`,
    'inn->guest == this',
    '1',
  ],
  [
    'a bit-field as an argument',
    'prefer-make',
    `#include <memory>
struct Flags { unsigned mode%; };
struct Port { explicit Port(int mode); };
void open(Flags flags) { std::unique_ptr<Port> port(new Port(flags.mode)); }`,
    ' : 2',
    '',
  ],
  [
    'nodes that are swapped',
    'recursive-destruction',
    `#include <memory>
struct Car { int seats; std::unique_ptr<Car> next; };
void couple(std::unique_ptr<Car>& first) { auto car = std::make_unique<Car>(); car->next = std::move(first); first = std::move(car); }
void shunt(Car& a, Car& b) { std::swap(%); }`,
    'a, b',
    'a.seats, b.seats',
  ],
  [
    'a case that jumps over a local',
    'uninitialized-pointer',
    `struct Rung { int height; Rung* next; };
int pick(int kind) { switch (kind) { case 0: % default: return 0; } }
bool isTop() { Rung rung; return !rung.next; }`,
    'Rung rung; return 1;',
    '{ Rung rung; return 1; }',
  ],
  [
    'a lambda that takes a copy',
    'shallow-copy',
    `struct Shape { virtual ~Shape(); };
struct Star : Shape {};
struct Frame { Shape* shape = new Star; ~Frame() { delete shape; } };
void hang() { auto look = [](% frame) {}; }`,
    'Frame',
    'const Frame&',
  ],
  [
    'a node with two parents',
    'missing-destructor',
    `struct Knot { Knot* left; Knot* right; };
struct Net { Knot* top; Net() { Knot* low = new Knot{nullptr, nullptr}; top = new Knot{low, %}; top->left = low; } };`,
    'low',
    'new Knot{nullptr, nullptr}',
  ],
  [
    'an object under two keys',
    'missing-destructor',
    `#include <map>
struct Hat {};
struct Rack { std::map<int, Hat*> pegs; void hang(int peg) { pegs[peg] = new Hat; } void copy(int peg) { pegs[peg] = %; } };
int main() { Rack rack; rack.hang(1); rack.copy(2); }`,
    'pegs[1]',
    'new Hat',
  ],
  [
    'an abstract class that is assigned',
    'shallow-copy',
    `struct Dial { int* value = new int; virtual ~Dial() { delete value; } virtual void turn() % };
void set(Dial& a, const Dial& b) { a = b; }`,
    '= 0;',
    '{}',
  ],
  [
    'a reference into an unlinked node',
    'leak',
    `struct Card { int rank; Card* next; };
struct Deck {
    Card* top = nullptr;
    ~Deck() { while (top) { Card* rest = top->next; delete top; top = rest; } }
    void put(int rank) { top = new Card{rank, top}; }
    % draw() { % rank = top->rank; top = top->next; return rank; }
};`,
    'int&',
    'int',
  ],
  [
    'a wrapped reference into a leaked object',
    'leak',
    `#include <functional>
#include <vector>
struct Coin { int worth; };
void mint(std::vector<%>& purse) { Coin* coin = new Coin{1}; purse.push_back(coin->worth); }`,
    'std::reference_wrapper<int>',
    'int',
  ],
  [
    'a returned reference into a dropped object',
    'owning-raw',
    `struct Stamp { int value; };
struct Album {
    Stamp* best = new Stamp{1};
    ~Album() { delete best; }
    % trade() { Stamp* old = best; best = new Stamp{2}; return old->value; }
};`,
    'int&',
    'int',
  ],
])('%s withholds the fix', (_, rule, program, blocking, harmless) => {
  const offered = (gap) =>
    lint(program.replace(/%(?!d)/g, gap), { select: [rule] }).flatMap((finding) => finding.offered());
  expect(offered(blocking)).toEqual([]);
  expect(offered(harmless)).not.toEqual([]);
});

test('an object that its constructor fills is held once', () => {
  const program = 'struct Pen { char* ink; Pen() : ink(new char[2]) {} };\nint main() { Pen pen; }';
  expect(lint(program, { select: ['missing-destructor'] })[0].offered()).toHaveLength(2);
});

test('the node that a ring moves on from is not freed', () => {
  const program = `struct Bead { Bead* after = nullptr; };
class Band {
    Bead* knot = nullptr;
public:
    ~Band() { if (!knot) return; Bead* at = knot->after; while (at != knot) { Bead* rest = at->after; delete at; at = rest; } delete knot; }
    void add() { Bead* bead = new Bead; if (!knot) bead->after = bead; else { bead->after = knot->after; knot->after = bead; } knot = bead; }
};`;
  expect(fix(program, { select: ['leak'] })).toBe(program);
});

test('a constructor that a map calls keeps its signature', () => {
  const titles = (use) =>
    lint(
      `#include <map>
struct Key {};
struct Lock { Key* key; Lock(Key* given) : key(given) {} Lock(const Lock&) = delete; ~Lock() { delete key; } };
void fit(std::map<int, Lock>& locks) { Lock spare(new Key); ${use} }`,
      { select: ['owning-raw'] },
    ).flatMap((finding) => finding.offered());
  expect(titles('locks.emplace(1, new Key);')).toEqual(['Make `key` a `unique_ptr`']);
  expect(titles('')).toHaveLength(2);
});
