import { expect, test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';
import { expectMarked, lint } from '../support/project';

test('a free that waits for a count of references is no free, and a plain one is', () => {
  expectLifetimes(`#include <atomic>
    struct Counted { int refs = 1; int n; void drop() { if (--refs == 0) delete this; } };
    struct Shared { std::atomic<int> refs{1}; int n; void drop() { if (refs.fetch_sub(1) == 1) delete this; } };
    struct Single { int n; void drop() { delete this; } };
    int counted(Counted* p) { p->drop(); return p->n; }
    int shared(Shared* p) { p->drop(); return p->n; }
    int single(Single* p) { p->drop(); return p->n; } // finds: use-after-free
  `);
});

test('a run knows the last holder of a counted object', () => {
  expectLifetimes(`
    struct Counted { int refs = 1; int n = 0; void drop() { if (--refs == 0) delete this; } };
    int main() {
      Counted* p = new Counted;
      p->drop();
      return p->n; // finds: use-after-free
    }`);
});

test('the size of a list is no count of references', () => {
  expectLifetimes(`
    struct Node { int key; };
    struct List {
      Node* only; int size;
      int last() { if (--size == 0) { delete only; return only->key; } return 0; } // finds: use-after-free
    };`);
});

test('a handler that cleans up has to free everything', () => {
  const program = (rest) => `
    int read(); struct Pair { Pair(int*, int*); };
    Pair* load() {
      int* first = new int;
      int* second = new int;
      try { *first = read(); } catch (...) { delete first; ${rest}
      }
      return new Pair(first, second);
    }`;
  expectLifetimes(program('throw; // finds: leak'));
  expectLifetimes(program('delete second; throw;'));
});

test('an object whose argument throws is given back', () => {
  expectLifetimes(`
    struct Text { ~Text(); }; struct Box { Box(int) {} };
    int checked(int n, const Text&) { if (n < 0) throw n; return n; }
    Box* wrap(int n) { return new Box(checked(n, Text())); }`);
});

test('a helper that always throws counts as a throw', () => {
  expectLifetimes(`
    void raise(int code) { throw code; }
    void complain() { raise(1); }
    void fill(int* cell, int n) { if (n < 0) complain(); *cell = n; }
    int* made(int n) {
      int* cell = new int;
      fill(cell, n); // finds: leak
      return cell;
    }`);
});

test('a buffer that is read after unknown code had it was only lent', () => {
  expectLifetimes(`#include <cstdio>
    void lent() {
      char* text = new char[9];
      decode(text, 9);
      puts(text);
    } // finds: leak
    void given() { char* text = new char[9]; decode(text, 9); }`);
});

test('an output that the function never names may be empty, as its status says', () => {
  expectLifetimes(`
    bool good(int); bool parses(char);
    void open(int n, char** text) { if (n > 0) *text = new char[9](); }
    void checked(int n) { char* text = nullptr; open(n, &text); if (!good(n)) return; delete[] text; }
    void used() {
      char* text = nullptr;
      open(1, &text);
      if (!parses(text[0])) return; // finds: leak
      delete[] text;
    }`);
});

test('an output that is given up on failure does not dangle', () => {
  expectMarked(`
    bool fill(int*);
    bool create(int** out) { *out = new int; if (!fill(nullptr)) { delete *out; return false; } return true; }`);
});

test('the address of a member that is filled is no handle on its object', () => {
  expectLifetimes(`
    struct Font { void* handle; };
    Font* load() {
      Font* font = new Font;
      font->handle = nullptr;
      mapFont(&font->handle);
      if (!font->handle) return nullptr; // finds: leak
      return font;
    }`);
});

test("a member's unknown constructor does not get the object around it", () => {
  expectLifetimes(`
    struct Angle { Angle(float); void turn(); float radians; };
    struct Lamp { Angle cone; Lamp() : cone(1) { cone.turn(); } };
    void light() {
      Lamp* lamp = new Lamp;
    } // finds: leak`);
});

test('keys that the code does not compare are taken to differ', () => {
  expectLifetimes(`#include <map>
    struct Table {
      std::map<int, int*> cells;
      Table(int one, int other) { cells[one] = new int; cells[other] = new int; }
    };`);
});

test('a unique_ptr that is moved into a place of unknown type keeps its object alive', () => {
  expectLifetimes(`#include <memory>
    int store(Registry& registry) {
      int* kept;
      { auto made = std::make_unique<int>(1); kept = made.get(); registry.slot = std::move(made); }
      return *kept;
    }`);
});

test('a local whose destructor unlinks it does not escape', () => {
  expectLifetimes(`
    struct Ring {
      mutable const Ring *before, *after;
      Ring(const Ring& other) : before(&other), after(other.after) { after->before = this; other.after = this; }
      ~Ring() { if (before != this) { before->after = after; after->before = before; } }
    };
    Ring find(int);
    Ring first() { Ring found = find(0); if (found.before) return Ring(found); return find(1); }`);
});

test('a run shows that moving the end of a ring loses nothing', () => {
  expectMarked(`
    struct Bead { Bead* on; };
    class Ring {
      Bead* entry = nullptr;
    public:
      Ring() = default;
      Ring(const Ring&) = delete;
      Ring& operator=(const Ring&) = delete;
      ~Ring() { for (Bead* at = entry->on; at != entry;) { Bead* old = at; at = at->on; delete old; } delete entry; }
      void add() {
        Bead* bead = new Bead;
        if (!entry) bead->on = bead;
        else { bead->on = entry->on; entry->on = bead; }
        entry = bead;
      }
    };
    int main() { Ring ring; ring.add(); ring.add(); }`);
});

test('a missing destructor is only advice where the whole program empties the object by hand', () => {
  const severities = (calls) =>
    lint(`
      struct Cell { Cell* under; };
      class Pile {
        Cell* top = nullptr;
      public:
        void push() { top = new Cell{top}; }
        void pop() { Cell* old = top; top = old->under; delete old; }
      };
      int main() { Pile pile; pile.push(); pile.push(); ${calls} }`)
      .filter(({ rule }) => rule === 'missing-destructor')
      .map(({ severity }) => severity);
  expect(severities('pile.pop();')).toEqual(['warning']);
  expect(severities('pile.pop(); pile.pop();')).toEqual(['info']);
});

test('an assignment from another class is no copy', () => {
  const findings = lint(`
    struct Reading { int n; };
    struct Gauge {
      int* cell = new int;
      ~Gauge() { delete cell; }
      Gauge& operator=(const Reading& reading) { *cell = reading.n; return *this; }
    };
    int main() { Gauge gauge; Reading reading{1}; gauge = reading; }`);
  expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
});

test('the elements of an array, of new[] and of a resized vector are built by their own constructor', () => {
  const findings = lint(`#include <vector>
    struct Slot { int* cell; Slot() : cell(nullptr) {} bool used() const { return cell != nullptr; } };
    int main() {
      Slot row[2];
      Slot* heap = new Slot[2];
      std::vector<Slot> list;
      list.resize(2);
      int used = row[1].used() + heap[1].used() + list[1].used();
      delete[] heap;
      return used;
    }`);
  expect(findings).toEqual([]);
});

test('a shape that only a callee took for possible makes no fault', () =>
  expectMarked(`
    struct Bead { Bead *next, *prev; int weight; };
    int weigh(Bead* first) {
      int sum = 0;
      Bead* bead = first;
      do { sum += bead->weight; bead = bead->next; } while (bead != first);
      return sum;
    }
    void discard(Bead* bead) {
      bead->prev->next = nullptr;
      while (bead) { Bead* old = bead; bead = bead->next; delete old; }
    }
    void dropIfLight(Bead* ring) {
      if (weigh(ring) < 2) discard(ring);
    }`));

test('a return that always comes after an allocation, and never after its free, leaks', () =>
  expectMarked(`
    struct Row { int cells = 0; };
    bool probe(int key);
    bool isWide(int key) { if (probe(key)) return probe(-key); return false; }
    int keep(Row* row);
    int build(int key) {
      bool wide = true;
      if (!isWide(key)) wide = false;
      Row* row = new Row;
      if (wide) return keep(row);
      return row->cells; // finds: leak
    }`));
