import { test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';

test('each wrong pairing', () => {
  expectLifetimes(`
    struct Node { int v; };
    void pairs(const char* name) {
      int* a = new int[3];
      delete a; // finds: bad-delete
      Node* b = new Node;
      delete[] b; // finds: bad-delete
      char* c = strdup(name);
      delete[] c; // finds: bad-delete
      std::shared_ptr<int> d(new int[2]); // finds: bad-delete
      int e[4];
      int* p = e;
      delete[] p; // finds: bad-delete
      char* text = new char[4];
      text++;
      delete[] text; // finds: bad-delete
    }
  `);
});

test('across functions, through fields', () => {
  expectLifetimes(`
    class Grid {
      int** rows;
      char* name;
      int n;
    public:
      Grid(int n) : rows(new int*[n]), name(new char[8]), n(n) { for (int i = 0; i < n; ++i) rows[i] = new int[n]; }
      void rename() {
        delete name; // finds: bad-delete
        name = new char[9];
      }
      ~Grid() {
        for (int i = 0; i < n; ++i)
          delete rows[i]; // finds: bad-delete
        delete[] rows;
        delete[] name;
      }
    };
    struct Node { int v; };
    struct Table {
      Node** slots = new Node*[4]();
      void put(int i) { delete slots[i]; slots[i] = new Node; }
      ~Table() { for (int i = 0; i < 4; ++i) delete slots[i]; delete[] slots; }
    };
  `);
});

test('a variable that is given to an owner', () => {
  expectLifetimes(`
    struct Pet { int age; };
    struct Home { std::vector<Pet*> pets; void add(Pet* p) { pets.push_back(p); } ~Home() { for (Pet* p : pets) delete p; } };
    int main() {
      Pet cat;
      Home home;
      home.add(&cat);
    } // finds: bad-delete
  `);
});

test('a small buffer that is freed only when it is not the inline one', () => {
  expectLifetimes(`
    struct Small {
      char inlined[8];
      char* data = inlined;
      bool heap = false;
      void grow() { if (heap) delete[] data; data = new char[64]; heap = true; }
      ~Small() { if (data != inlined) delete[] data; }
    };
    int main() { Small a; Small b; b.grow(); }
  `);
});

test('one of several allocations for a field that the destructor frees in one way', () => {
  const program = (single, end) => `
    struct Key { int time; };
    struct Track {
      Key* keys = nullptr;
      int count = 0;
      ~Track() { ${end}
      }
    };
    void fill(Track& track, int count) {
      track.count = count;
      if (count > 1) track.keys = new Key[count];
      else track.keys = ${single};
    }`;
  expectLifetimes(program('new Key()', 'delete[] keys; // finds: bad-delete'));
  expectLifetimes(program('new Key()', 'if (keys) delete[] keys; // finds: bad-delete'));
  expectLifetimes(program('new Key[1]', 'delete[] keys;'));
  expectLifetimes(program('new Key()', 'if (count > 1) delete[] keys; else delete keys;'));
});

test('a string literal', () =>
  expectLifetimes(`
    void drop(const char* text) { delete[] text; }
    void direct() { const char* text = "none"; delete[] text; } // finds: bad-delete
    void throughCallee() { drop("none"); } // finds: bad-delete
    void compared(const char* text) { const char* none = ""; if (text != none) delete[] text; }
    void empty() { const char* text = ""; if (*text) delete[] text; }
    void replaced() { const char* text = "none"; text = new char[2]; delete[] text; }`));

test.each([
  ['Tag() : text("none") {}', 'delete[] text; // finds: bad-delete'],
  ['Tag() : text("none") { text = new char[2]; }', 'delete[] text;'],
  ['Tag() : text("none") {}', 'if (owned) delete[] text;'],
])('a field after %s, with %s', (constructor, end) =>
  expectLifetimes(`
    struct Tag {
      const char* text;
      bool owned = false;
      ${constructor}
      ~Tag() { ${end}
      }
    };
    int main() { Tag tag; }`),
);

test('a pointer that is stepped back to its start, and a template whose T may be an array', () => {
  expectLifetimes(`
    #include <memory>
    struct Offsets {
      int* table;
      Offsets(int n) { table = new int[n] + 1; --table; }
      ~Offsets() { delete[] table; }
    };
    void build() { Offsets offsets(4); }
    template <class T> std::unique_ptr<T> ofLength(int n) {
      typedef typename std::remove_extent<T>::type Element;
      return std::unique_ptr<T>(new Element[n]);
    }
    template <class T> std::unique_ptr<T> wrong(int n) { return std::unique_ptr<T>(new T[n]); } // finds: bad-delete`);
});

test('a template parameter that may be an array', () =>
  expectLifetimes(`
    template <class T> std::unique_ptr<T> many(int n) { return std::unique_ptr<T>(new typename Element<T>::type[n]); }
    template <class T> void wrong(int n) { std::unique_ptr<T> all(new T[n]); } // finds: bad-delete`));

test('a pointer that was only compared with a literal', () =>
  expectLifetimes(`
    bool same(const char* a, const char* b) { if (a == b) return true; return *a == *b; }
    void visit() { char* kind = nextKind(); if (same(kind, "out")) note(); free(kind); }`));

test('a local pointer that was never set', () => {
  expectLifetimes(`
    struct Node { Node* next; };
    void pop(Node*& head) {
      Node* old;
      head = head->next;
      delete old; // finds: bad-delete
    }
    void fill(Node** out);
    void filled() {
      Node* made;
      fill(&made);
      delete made;
    }
    void secondRound(int count) {
      Node* last;
      for (int i = 0; i <= count; i++) {
        if (i > 0) delete last;
        if (i < count) last = new Node();
      }
    }
  `);
});

test('a literal that a friend compares with is not handed to the member operator', () => {
  expectLifetimes(`
    struct Text { int size; };
    struct Handle {
      Handle(std::shared_ptr<Text> const& text) : text(text) {}
      bool operator==(Handle const& other) const { return text == other.text; }
      std::shared_ptr<Text> text;
    };
    struct Label : Handle {
      friend bool operator==(Label const& label, std::string_view word);
    };
    bool isTitle(Label label) { return label == "title"; }
  `);
});
