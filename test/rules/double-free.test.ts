import { test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';
import { expectMarked } from '../support/project';

test('by hand and again by a destructor', () => {
  expectLifetimes(`
    struct Wheel { int size; };
    struct Bike {
      Wheel* wheel;
      explicit Bike(Wheel* w) : wheel(w) {}
      ~Bike() { delete wheel; }
    };
    void ride() {
      Wheel* wheel = new Wheel;
      Bike bike(wheel);
      delete wheel;
    } // finds: double-free
    void share() {
      Wheel* wheel = new Wheel;
      Bike* a = new Bike(wheel);
      Bike* b = new Bike(wheel);
      delete a;
      delete b; // finds: double-free
    }
  `);
});

test('by hand and again by a smart pointer', () => {
  expectLifetimes(`
    struct Node { int v; };
    struct Holder {
      std::shared_ptr<Node> node;
      std::unique_ptr<Node> only;
      ~Holder() {
        delete node.get(); // finds: double-free
      }
      void drop() { delete only.get(); only.release(); }
      void dropToo() { delete only.release(); }
    };
    void adopted() {
      Node* raw = new Node;
      { std::unique_ptr<Node> owner(raw); }
      delete raw; // finds: double-free
    }
  `);
});

test('on an error path, in a container and through a callee', () => {
  expectLifetimes(`
    struct Node { Node* next; };
    void dispose(Node* n) { delete n; }
    void failing(bool bad) {
      Node* n = new Node;
      if (bad) dispose(n);
      delete n; // finds: double-free
    }
    void listed() {
      Node* n = new Node;
      std::vector<Node*> nodes{n, n};
      for (Node* each : nodes)
        delete each; // finds: double-free
    }
    void exclusive(bool bad) {
      Node* n = new Node;
      if (bad) dispose(n);
      if (!bad) delete n;
    }
    void nulled(Node*& n) { delete n; n = nullptr; delete n; }
  `);
});

test('nodes that free their successor, in a list that frees them too', () => {
  expectLifetimes(`
    struct Node { Node* next = nullptr; ~Node() { delete next; } };
    struct List {
      Node* head = nullptr;
      ~List() {
        while (head) {
          Node* after = head->next; // finds: use-after-free
          delete head;
          head = after;
        }
      }
    };
  `);
});

test('a custom deleter', () => {
  expectLifetimes(`
    struct File { int fd; };
    struct Closer { void operator()(File* f) const { free(f); } };
    void use() {
      std::unique_ptr<File, Closer> a((File*)malloc(sizeof(File)));
      std::shared_ptr<int> b(new int[3], [](int* p) { delete[] p; });
      File local;
      std::shared_ptr<File> view(&local, [](File*) {});
      File* raw = new File;
      { std::shared_ptr<File> borrowed(raw, [](File*) {}); }
      delete raw;
    }
  `);
});

test.each([
  ['leaves its owner', 'if (shelf) shelf->books.remove(this);', ''],
  ['leaves its owner through a method', 'if (shelf) shelf->drop(this);', ''],
  ['tells unseen code', 'unregister(this);', ''],
  ['stays listed', '', ' // finds: double-free'],
])('freeing the first element until none is left, where each %s', (_, farewell, mark) => {
  expectLifetimes(`
    struct Book;
    struct Shelf { std::list<Book*> books; void drop(Book* book) { books.remove(book); } void burn(); };
    struct Book { Shelf* shelf; ~Book() { ${farewell} } };
    void Shelf::burn() {
      while (!books.empty()) delete books.front();${mark}
    }`);
});

const editor = (method, end) => `
  struct Style { int size; };
  class Editor {
    Style* plain = nullptr;
    Style* shown = nullptr;
  public:
    ${method}
    ~Editor() {
      ${end}
    }
  };`;
const SHARE = 'void revert() { delete shown; shown = plain; }';
const FREE_BOTH = 'delete plain; delete shown;';

test.each([
  SHARE,
  'Editor() { shown = plain = new Style(); }',
  'explicit Editor(Style* s) : plain(s), shown(plain) {}',
])('a destructor that frees two fields, after %s', (method) =>
  expectLifetimes(editor(method, `${FREE_BOTH} // finds: double-free`)),
);

test.each([
  ['the method hands the object over', 'void show() { delete shown; shown = plain; plain = nullptr; }', FREE_BOTH],
  ['the method swaps them', 'void flip() { Style* old = shown; shown = plain; plain = old; }', FREE_BOTH],
  ['its caller parts them', `${SHARE} void renew() { revert(); plain = new Style(); }`, FREE_BOTH],
  ['the destructor compares them', SHARE, 'if (shown != plain) delete shown; delete plain;'],
  ['the destructor parts them', SHARE, `if (shown == plain) shown = nullptr; ${FREE_BOTH}`],
  ['the destructor has them parted', `${SHARE} void hide();`, `hide(); ${FREE_BOTH}`],
])('not a destructor that frees two fields, where %s', (_, method, end) => expectLifetimes(editor(method, end)));

test('a destructor that is called by hand on a local', () =>
  expectLifetimes(`
    struct Cell { int* value = new int(); ~Cell() { delete value; } };
    struct Tidy { int* value = new int(); ~Tidy() { delete value; value = nullptr; } };
    void twice() { Cell cell; cell.~Cell(); } // finds: double-free
    void rebuilt() { Cell cell; cell.~Cell(); new (&cell) Cell; }
    void nulled() { Tidy tidy; tidy.~Tidy(); }`));

test('a vector is not guessed to hold one pointer twice', () => {
  expectLifetimes(`
    #include <vector>
    struct Note { int id; };
    struct Board {
      std::vector<Note*> notes;
      void drop(std::vector<Note*>& unwanted) {
        for (auto i = notes.begin(); i != notes.end(); ++i)
          for (auto j = unwanted.begin(); j != unwanted.end(); ++j)
            if (*i == *j) { delete *i; break; }
        notes.clear();
      }
      void again() { delete notes[0]; delete notes[0]; } // finds: double-free
    };`);
});

test('comparing the objects of two smart pointers does not make them one', () => {
  expectMarked(`#include <map>
#include <memory>
struct Word { int length = 0; };
class Book {
    std::map<int, std::unique_ptr<Word>> words;
    Word* word(int n) { if (!words.count(n)) words[n] = std::make_unique<Word>(); return words[n].get(); }
public:
    bool same(int a, int b) { Word* first = word(a); Word* second = word(b); return first == second; }
};
int main() { Book book; return book.same(1, 2); }`);
});

test('a loop that copies each entry of a map', () =>
  expectLifetimes(`
    struct Blob { int* data; Blob(const Blob& other) : data(new int(*other.data)) {} ~Blob() { delete data; } };
    void list(std::map<int, Blob>& all) { for (std::pair<int, Blob> entry : all) std::cout << entry.first; }`));

test('an optional unique_ptr that is moved into a field', () =>
  expectLifetimes(`
    struct Bound { int row; };
    struct Window {
      std::optional<std::unique_ptr<Bound>> end;
      explicit Window(std::optional<std::unique_ptr<Bound>> given) : end(std::move(given)) {}
    };
    void open() {
      std::optional<std::unique_ptr<Bound>> end = std::make_unique<Bound>();
      Window window(std::move(end));
    }`));

test('a method with many outcomes frees its field on all of them', () => {
  const program = (end) => `
    struct Table {
      int* cells; int *a, *b, *c, *d;
      void rebuild(int mask) {
        delete[] cells;
        cells = new int[4];
        if (mask & 1) a = cells;
        if (mask & 2) b = cells;
        if (mask & 4) c = cells;
        if (mask & 8) d = cells;
      }
      void reset(int mask) { delete[] cells; ${end}
    };`;
  expectLifetimes(program('rebuild(mask); } // finds: double-free'));
  expectLifetimes(program('cells = nullptr; rebuild(mask); }'));
});

test('a move assignment that hands its work to a member, each asking for self-assignment', () =>
  expectLifetimes(`
    struct Block {
      int* data = new int();
      ~Block() { delete data; }
      Block& operator=(Block&& other) {
        if (&other != this) { delete data; data = other.data; other.data = nullptr; }
        return *this;
      }
    };
    struct Text {
      Block block;
      Text& operator=(Text&& other) { if (&other != this) block = std::move(other.block); return *this; }
    };
    void move() { Text from; Text to; to = std::move(from); }`));
