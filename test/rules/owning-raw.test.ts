import { expect, test } from 'vitest';
import { expectMarked, lint } from '../support/project';

const select = ['owning-raw'];

test('reports the head and the link of a list, but not its tail or back link', () => {
  expectMarked(
    `struct Car {
    Car* behind; // finds: owning-raw
    Car* prev;
};
class Train {
    Car* first = nullptr; // finds: owning-raw
    Car* last = nullptr;
public:
    ~Train() { while (first) { Car* rest = first->behind; delete first; first = rest; } }
    void couple() {
        Car* car = new Car{nullptr, last};
        if (last) last->behind = car; else first = car;
        last = car;
    }
};`,
    { select },
  );
});

test('reports arrays and containers', () => {
  expectMarked(
    `#include <vector>
struct Page {};
class Book {
    char* title = new char[80]; // finds: owning-raw
    std::vector<Page*> pages; // finds: owning-raw
    std::vector<Page*> bookmarks;
public:
    ~Book() { delete[] title; for (Page* page : pages) delete page; }
    void add() { pages.push_back(new Page); }
    void mark(int at) { bookmarks.push_back(pages[at]); }
};`,
    { select },
  );
});

test('leaves out a sentinel that the links lead to', () => {
  expectMarked(
    `struct Link { Link* next = nullptr; }; // finds: owning-raw
class Chain {
    Link* head; // finds: owning-raw
    Link* stop;
public:
    Chain() { head = new Link; stop = new Link; head->next = stop; }
    ~Chain() { while (head) { Link* rest = head->next; delete head; head = rest; } }
};`,
    { select },
  );
});

test('is silent on malloc, gsl::owner, atomics and unknown roles', () => {
  expectMarked(
    `struct Cell {};
struct Holder {
    char* bytes;
    gsl::owner<Cell*> declared;
    std::atomic<Cell*> swapped;
    Cell* unclear;
    Holder() : bytes((char*)malloc(8)), declared(new Cell), swapped(new Cell) {}
    ~Holder() { free(bytes); delete declared; delete swapped.load(); }
};`,
    { select },
  );
});

test('names the field, and shows where it is freed', () => {
  const [finding] = lint('struct Box {\n int* lid = new int;\n ~Box() { delete lid; }\n};', { select });
  expect(finding.message).toContain('`Box::lid` owns');
  expect(finding.related).toMatchObject([{ line: 3, message: 'Freed here.' }]);
});

test('a field whose objects are counted, borrowed at times, or made by another class', () => {
  expectMarked(
    `struct Shared { int users; void release() { if (--users == 0) delete this; } };
     struct Handle { Shared* shared = new Shared{1}; ~Handle() { shared->release(); } };
     struct Scope { int depth; };
     struct Parser { Scope top; Scope* scope = &top; void nest() { scope = new Scope{1}; } };
     struct File { int size; };
     struct Step { std::vector<File*> outputs; };
     struct Build { void add(Step& step) { step.outputs.push_back(new File{1}); } };`,
    { select: ['owning-raw', 'missing-destructor'] },
  );
});

test.each([
  [
    'a list of the project keeps its object too',
    (also) => `template <class T> struct Bag { void put(const T& item); };
     struct Form {
       Bag<Part*> parts;
       Part* title = nullptr; MARK
       void name() { title = new Part; ${also ? 'parts.put(title);' : ''} }
     };`,
  ],
  [
    'it only bookmarks an element of a container',
    (also) => `struct Shelf { std::vector<Part*> all; void add(Part* part) { all.push_back(part); } };
     struct Shop {
       Shelf shelf;
       Part* featured = nullptr; MARK
       void feature(Part* part) { delete featured; featured = part; ${also ? 'shelf.add(part);' : ''} }
     };
     void open(Shop& shop) { shop.feature(new Part); }`,
  ],
  [
    'it also points at objects from elsewhere, and frees none',
    (also) => `struct Leaf { Leaf* parent; };
     struct Pile {
       Leaf* least = nullptr; MARK
       void add() { least = new Leaf(); }
       void pop() { ${also ? 'least = firstInRing();' : ''} }
     };`,
  ],
  [
    'a flag says whether it owns',
    (also) => `struct View {
       Part* part; MARK
       bool owned;
       View() : part(new Part), owned(true) {}
       ~View() { if (${also ? 'owned' : 'part'}) delete part; }
     };`,
  ],
])('is silent where %s', (_, program) => {
  const part = 'struct Part { virtual ~Part() {} };\n';
  expectMarked(part + program(true).replace('MARK', ''), { select });
  expectMarked(part + program(false).replace('MARK', '// finds: owning-raw'), { select });
});
