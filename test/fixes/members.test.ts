/** Members that become `unique_ptr`s in place, with raw pointers all around them. */
import { expect, test } from 'vitest';
import { compilingTest, expectFixed, run } from '../support/compile';
import { fix, lint } from '../support/project';

const HEAD = `#include <algorithm>
#include <cstdio>
#include <map>
#include <memory>
#include <utility>
#include <vector>
struct Bulb { int watts; explicit Bulb(int watts = 40) : watts(watts) {} };
`;
const lamp = (members, main = 'Lamp lamp;') => `${HEAD}class Lamp {
    Bulb* bulb = new Bulb;
public:
    Lamp() = default;
    ~Lamp() { delete bulb; }
    int watts() const { return bulb ? bulb->watts : 0; }
    ${members}
};
int main() { ${main} }
`;
const shelf = (members, main) => `${HEAD}class Shelf {
    std::vector<Bulb*> bulbs;
public:
    Shelf() = default;
    ~Shelf() {
        for (std::size_t i = 0; i < bulbs.size(); i++) delete bulbs[i];
    }
    void add(Bulb* bulb) { bulbs.push_back(bulb); }
    ${members}
};
int main() { Shelf shelf; shelf.add(new Bulb(60)); shelf.add(new Bulb(25)); ${main} }
`;
const SHOW = 'std::printf("%d", lamp.watts());';

for (const [name, program, ...parts] of [
  [
    'a setter and a getter keep their signatures',
    lamp(
      'void fit(Bulb* other) { delete bulb; bulb = other; } Bulb* look() { return bulb; }',
      `Lamp lamp; lamp.fit(new Bulb(9)); ${SHOW}`,
    ),
    'void fit(Bulb* other)',
    'bulb.reset(other);',
    'Bulb* look() { return bulb.get(); }',
  ],
  [
    'a copy that is followed by nulling is a release',
    lamp('Bulb* take() { Bulb* old = bulb; bulb = nullptr; return old; }', `Lamp lamp; delete lamp.take(); ${SHOW}`),
    'Bulb* old = bulb.release(); return old;',
  ],
  [
    'nulling alone frees nothing',
    lamp(
      'Bulb* look() { return bulb; } void forget() { bulb = NULL; }',
      'Lamp lamp; Bulb* kept = lamp.look(); lamp.forget(); std::printf("%d", kept->watts); delete kept;',
    ),
    '(void)bulb.release();',
  ],
  [
    'a move constructor moves',
    lamp(
      'Lamp(Lamp&& other) : bulb(other.bulb) { other.bulb = nullptr; }',
      `Lamp first; Lamp lamp(std::move(first)); ${SHOW}`,
    ),
    'bulb(std::move(other.bulb)) {',
  ],
  [
    'a released pointer is moved in',
    lamp(
      'void fit(std::unique_ptr<Bulb> other) { delete bulb; bulb = other.release(); }',
      `Lamp lamp; lamp.fit(std::make_unique<Bulb>(7)); ${SHOW}`,
    ),
    '{ bulb = std::move(other); }',
  ],
  [
    'an output parameter fills a local',
    lamp(
      'static bool buy(Bulb** out) { *out = new Bulb(5); return true; }\n    bool renew() {\n        delete bulb;\n        return buy(&bulb);\n    }',
      `Lamp lamp; lamp.renew(); ${SHOW}`,
    ),
    'Bulb* rawBulb = nullptr;',
    'bulb.reset(rawBulb);\n        return result;',
  ],
  [
    'a lambda may free it',
    lamp('void blow() { [this] { if (bulb) { delete bulb; bulb = nullptr; } }(); }', `Lamp lamp; lamp.blow(); ${SHOW}`),
    '[this] { bulb.reset(); }',
  ],
  [
    'another branch of an #if may follow and print it',
    lamp('void log() {\n#ifndef TRACE\n        watts();\n#else\n        out << bulb << bulb->watts;\n#endif\n    }'),
    'out << bulb.get() << bulb->watts;',
  ],
  [
    'a macro that frees and nulls becomes a reset',
    `#define DROP(p) do { delete (p); (p) = nullptr; } while (0)\n${lamp('void off() {\n DROP(bulb);\n }', 'Lamp lamp; lamp.off(); std::printf("%d", lamp.watts());')}`,
    'bulb.reset();',
  ],
  [
    'iterators are deduced, and elements are lent',
    shelf(
      'Bulb* last() { Bulb* found = nullptr; for (std::vector<Bulb*>::iterator it = bulbs.begin(); it != bulbs.end(); ++it) found = *it; return found; }',
      'std::printf("%d", shelf.last()->watts);',
    ),
    'auto it = bulbs.begin()',
    'found = it->get();',
    'bulbs.emplace_back(bulb);',
  ],
  [
    'a named comparison still gets raw pointers',
    shelf(
      'static bool dimmer(const Bulb* a, const Bulb* b) { return a->watts < b->watts; }\n    int least() { std::sort(bulbs.begin(), bulbs.end(), dimmer); return bulbs.front()->watts; }',
      'std::printf("%d", shelf.least());',
    ),
    'return dimmer(a.get(), b.get());',
  ],
  [
    'a container that is handed over is moved',
    shelf('void raid(Shelf& other) { bulbs = other.bulbs; other.bulbs.clear(); }', 'Shelf empty; empty.raid(shelf);'),
    'bulbs = std::move(other.bulbs);',
  ],
  [
    'a loop that frees before clear() goes',
    shelf('void drop() { for (Bulb* bulb : bulbs) delete bulb; bulbs.clear(); }', 'shelf.drop();'),
    'void drop() { bulbs.clear(); }',
  ],
]) {
  compilingTest(name, () => {
    const fixed = expectFixed(program, 'owning-raw');
    for (const part of parts) expect(fixed).toContain(part);
    expect(fixed).not.toMatch(/~Lamp|~Shelf/);
  });
}

test.each([
  ['a setter frees nothing', lamp('void lend(Bulb* other) { bulb = other; }'), /caller may still own/],
  ['it is bound to a reference', lamp('Bulb*& socket() { return bulb; }'), /pointer itself/],
  [
    'another branch frees it',
    lamp('void log() {\n#ifndef TRACE\n        watts();\n#else\n        recycle(bulb);\n#endif\n    }'),
    /cannot read/,
  ],
  [
    'an element is removed and lives on',
    shelf('void lose() { keep(bulbs.back()); bulbs.pop_back(); }', ''),
    /not freed here/,
  ],
])('it is not converted in place where %s', (_, program, reason) => {
  const [finding] = lint({ 'lamp.h': program.replace(/int main.*/, '') }, { select: ['owning-raw'] });
  expect([finding.safeties()[0], finding.withheld()[0]]).toEqual(['withheld', expect.stringMatching(reason)]);
});

compilingTest('members that print die in the order in which they did', () => {
  const program = (frees) => `#include <cstdio>
struct Bell { char tone; explicit Bell(char tone) : tone(tone) {} ~Bell() { std::putchar(tone); } };
class Tower {
    Bell* low = new Bell('l');
    Bell* high = new Bell('h');
public:
    ~Tower() { ${frees} }
};
int main() { Tower tower; }
`;
  expect(expectFixed(program('delete high; delete low;'), 'owning-raw')).not.toContain('~Tower');
  expect(expectFixed(program('delete low; delete high;'), 'owning-raw')).toContain('~Tower() { low.reset(); }');
});

compilingTest('a constructor moves to the source file where the type is incomplete', () => {
  const fixed = expectFixed(
    {
      'door.h':
        'struct Lock;\nclass Door {\n    Lock* lock = nullptr;\n    int width;\npublic:\n    explicit Door(int width = 90) : width(width) {}\n    ~Door();\n    void fit();\n};\n',
      'door.cpp':
        '#include "door.h"\nstruct Lock {};\nDoor::~Door() { delete lock; }\nvoid Door::fit() { lock = new Lock; }\n',
      'main.cpp': '#include "door.h"\nint main() { Door door; door.fit(); }\n',
    },
    'owning-raw',
  );
  expect(fixed['door.h']).toContain('explicit Door(int width = 90);');
  expect(fixed['door.cpp']).toContain('Door::Door(int width) : width(width) {}');
});

compilingTest('the rule of zero goes before a deep copy, and brings its virtual destructor', () => {
  const fixed = fix(`#include <cstdio>
#include <string>
struct Tool { virtual int size() const { return 1; } };
struct Saw : Tool { std::string name = "a saw with a long name"; };
class Bench { Tool* tool = new Saw; public: int size() const { return tool->size(); } };
class Vice { int* jaw = new int(2); public: ~Vice() { delete jaw; } };
int main() { Bench bench; Vice vice; std::printf("%d", bench.size()); }
`);
  expect(fixed).toContain('virtual ~Tool() = default;');
  expect(fixed).not.toMatch(/operator=|\bdelete\b/);
  expect(run(fixed)).toMatchObject({ verdict: 'clean', output: '1' });
});

test('signatures change only by a second fix, which names them', () => {
  const program = lamp('void fit(Bulb* other) { delete bulb; bulb = other; }', 'Lamp lamp; lamp.fit(new Bulb);');
  expect(lint(program, { select: ['owning-raw'] })[0].offered()).toEqual([
    'Make `bulb` a `unique_ptr`',
    'Make `bulb` a `unique_ptr`, and change `fit` to match',
  ]);
});

test("a library's signatures stay in bulk, and a program's may change", () => {
  const header = `struct Cell { Cell* next = nullptr; };
inline void push(Cell*& top) { Cell* cell = new Cell; cell->next = top; top = cell; }
inline void pop(Cell*& top) { Cell* old = top; top = old->next; delete old; }
`;
  const options = { select: ['owning-raw'] };
  const main = '#include "cells.h"\nint main() { Cell* top = nullptr; push(top); pop(top); }\n';
  expect(fix({ 'cells.h': header }, options)['cells.h']).toBe(header);
  expect(fix({ 'cells.h': header, 'main.cpp': main }, options)['cells.h']).toContain(
    'push(std::unique_ptr<Cell>& top)',
  );
});

compilingTest('a lost tree is mended whole', () => {
  const fixed = expectFixed(
    `#include <cstdio>
struct Twig { int buds; Twig* up = nullptr; Twig* out = nullptr; explicit Twig(int buds) : buds(buds) {} };
int main() {
    Twig* stem = new Twig(1);
    stem->up = new Twig(2);
    stem->out = new Twig(3);
    std::printf("%d", stem->up->buds + stem->out->buds);
}
`,
    'leak',
  );
  expect(fixed).toContain('auto stem = std::make_unique<Twig>(1);');
});

compilingTest('a node that unlinks itself lives until it is out', () => {
  const fixed = expectFixed(
    `#include <cstdio>
#include <memory>
struct Stop {
    int id = 0;
    std::shared_ptr<Stop> next, prev;
    void close() {
        prev->next = next;
        if (next) next->prev = prev;
    }
};
int main() {
    auto first = std::make_shared<Stop>();
    first->next = std::make_shared<Stop>();
    first->next->prev = first;
    first->next->next = std::make_shared<Stop>();
    first->next->next->prev = first->next;
    first->next->next->id = 3;
    Stop* middle = first->next.get();
    middle->close();
    std::printf("%d", first->next->id);
}
`,
    'shared-parent',
  );
  expect(fixed).toContain('unlinked = std::exchange(');
});

compilingTest('the elements of a map still die in the order of their keys', () => {
  const fixed = expectFixed(
    `#include <cstdio>
#include <map>
struct Lodger { int room; ~Lodger() { std::printf("%d", room); } };
struct Hostel {
    std::map<int, Lodger*> lodgers;
    void admit(int room) { if (!lodgers.count(room)) lodgers[room] = new Lodger{room}; }
    ~Hostel() { for (auto& entry : lodgers) delete entry.second; }
};
int main() { Hostel hostel; for (int room = 1; room < 4; room++) hostel.admit(room); }
`,
    'owning-raw',
  );
  expect(fixed).toContain('for (auto& entry : lodgers) entry.second.reset();');
});

compilingTest('code that one fix adds is not left with a type that another takes away', () => {
  const program = `#include <cstdio>
#include <memory>
struct Link {
    int id;
    std::shared_ptr<Link> rest;
    explicit Link(int id) : id(id) {}
    int number() const { return id; }
    int twice() const { return 2 * id; }
    ~Link() {
        std::printf("%d", id);
    }
};
void grow(std::shared_ptr<Link>& chain, int id) {
    std::shared_ptr<Link> link = std::make_shared<Link>(id);
    link->rest = chain;
    chain = link;
}
int main() { std::shared_ptr<Link> chain; for (int id = 0; id < 3; id++) grow(chain, id); }
`;
  const fixed = fix(program);
  expect(fixed).toContain('std::unique_ptr<Link> rest;');
  expect(run(fixed)).toMatchObject({ verdict: 'clean', output: run(program).output });
});
