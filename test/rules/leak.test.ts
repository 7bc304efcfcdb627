/** Objects that one function makes and loses. */
import { expect, test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';
import { expectMarked, lint } from '../support/project';

test('ways out of a function that skip the delete', () => {
  expectLifetimes(`
    struct Job { int id; };
    void check(int n) { if (n < 0) throw 1; }
    int early(int n) {
      Job* job = new Job{n};
      if (n == 0) return -1; // finds: leak
      delete job;
      return 0;
    }
    void skipped(int n) {
      for (int i = 0; i < n; ++i) {
        Job* job = new Job{i};
        if (i % 2) continue; // finds: leak
        delete job;
      }
    }
    void thrown(int n) {
      int* cells = new int[4];
      check(n); // finds: leak
      delete[] cells;
    }
    void chosen(int n) {
      char* text = (char*)malloc(8);
      switch (n) {
        case 0: free(text); break;
        case 1: return; // finds: leak
        default: free(text);
      }
    }
    int jumped(int n) {
      int* a = new int;
      if (n) goto done;
      delete a;
    done:
      return n; // finds: leak
    }
  `);
});

test('cleanup by goto, catch and correlated flags', () => {
  expectLifetimes(`
    int work(int n, bool big) {
      int small[4];
      int* cells = big ? new int[n] : small;
      char* text = nullptr;
      if (n > 3) text = new char[n];
      if (n == 9) goto out;
      cells[0] = 1;
    out:
      if (n > 3) delete[] text;
      if (cells != small) delete[] cells;
      int* more = new int;
      try { if (n == 1) throw 2; } catch (...) { delete more; throw; }
      delete more;
      return 0;
    }
  `);
});

test('a result that is dropped, and a pointer overwritten in a loop', () => {
  expectLifetimes(`
    struct Node { int v; Node* next; };
    Node* make(int v) { return new Node{v, nullptr}; }
    void drop() {
      make(1); // finds: leak
    }
    void again(int n) {
      Node* p = nullptr;
      for (int i = 0; i < n; ++i)
        p = make(i); // finds: leak
      delete p;
    }
    int show(const Node* n) { return n->v; }
    int temporary() {
      int v = show(new Node{}); // finds: leak
      return v;
    }
  `);
});

test('the rows of a matrix that is freed as one', () => {
  expectLifetimes(`
    void wrong(int n) {
      int** rows = new int*[n];
      for (int i = 0; i < n; ++i) rows[i] = new int[n];
      delete[] rows; // finds: leak
    }
    void fixedSize() {
      int** rows = new int*[10];
      for (int i = 0; i < 10; ++i) rows[i] = new int[10];
      delete[] rows; // finds: leak
    }
    void right(int n) {
      int** rows = new int*[n];
      for (int i = 0; i < n; ++i) rows[i] = new int[n];
      for (int i = 0; i < n; ++i) delete[] rows[i];
      delete[] rows;
    }
    void rightBackwards() {
      int** rows = new int*[10];
      for (int i = 0; i < 10; ++i) rows[i] = new int[10];
      for (int i = 9; i >= 0; --i) delete[] rows[i];
      delete[] rows;
    }
  `);
});

test('a local container of raw pointers', () => {
  expectLifetimes(`
    struct Shape { virtual ~Shape() {} int sides; };
    void wrong() {
      std::vector<Shape*> shapes;
      shapes.push_back(new Shape);
      shapes.clear(); // finds: leak
    }
    void forgotten() {
      std::map<int, Shape*> shapes;
      shapes[1] = new Shape;
    } // finds: leak
    void right(int n) {
      std::vector<Shape*> shapes;
      for (int i = 0; i < n; ++i) shapes.push_back(new Shape);
      for (auto it = shapes.begin(); it != shapes.end(); ++it) delete *it;
      std::map<std::string, Shape*> named;
      named["a"] = new Shape;
      named["b"] = new Shape;
      for (auto& [name, shape] : named) delete shape;
      std::queue<Shape*> queue;
      queue.push(new Shape);
      queue.push(new Shape);
      while (!queue.empty()) { delete queue.front(); queue.pop(); }
      std::list<Shape*> list{new Shape, new Shape};
      std::for_each(list.begin(), list.end(), [](Shape* s) { delete s; });
    }
  `);
});

test('a release() that nothing keeps', () => {
  expectLifetimes(`
    struct Part { int id; };
    struct Box {
      std::unique_ptr<Part> part;
      int peek() {
        Part* raw = part.release();
        return raw->id; // finds: leak
      }
      void hand(Box& other) { other.part.reset(part.release()); }
      void share(Box& other) { other.part.reset(part.get()); part.release(); }
    };
    bool enqueue(Part* part);
    void give(std::unique_ptr<Part> part) { if (enqueue(part.get())) part.release(); }
    struct Registry { std::vector<Part*> parts; void add(Part* p) { parts.push_back(p); } };
    void enrol(Registry& registry, std::unique_ptr<Part> part) { registry.add(part.get()); part.release(); }
  `);
});

test('placement new into a tagged union', () => {
  expectLifetimes(`
    struct Value {
      enum Tag { Number, Text } tag;
      union { int number; std::string text; };
      Value(const char* s) : tag(Text) { new (&text) std::string(s); }
      void set(int n) { if (tag == Text) text.~basic_string(); new (&number) int(n); tag = Number; }
      ~Value() { if (tag == Text) text.~basic_string(); }
    };
    int main() { Value v("a"); v.set(1); }
  `);
});

test('widgets that their Qt parent owns', () => {
  expectLifetimes(`
    class Panel : public QWidget {
      Q_OBJECT
    public:
      Panel(QWidget* parent) : QWidget(parent) {
        auto* layout = new QVBoxLayout(this);
        QLabel* label = new QLabel("name");
        layout->addWidget(label);
        new QShortcut(QKeySequence("F1"), this);
      }
    };
    void show(QWidget* window) { Panel* panel = new Panel(window); }
  `);
});

test('objects that register or delete themselves', () => {
  expectLifetimes(`
    struct Task {
      static std::vector<Task*> all;
      Task() { all.push_back(this); }
    };
    struct Once { void run() { delete this; } };
    struct Counted { int refs = 1; void unref() { if (--refs == 0) delete this; } };
    void go() { new Task; (new Once)->run(); Counted* c = new Counted; c->unref(); }
    Task& instance() { static Task* only = new Task; return *only; }
  `);
});

test.each(['consume', 'Sink::take', 'Sink::Sink'])('%s in takesOwnership causes no leak', (name) => {
  const calls = {
    consume: 'consume(new Node);',
    'Sink::take': 'Sink(nullptr).take(new Node);',
    'Sink::Sink': 'Sink sink(new Node);',
  };
  const program = (mark) => `
    struct Node { int v; };
    void consume(Node* node) {}
    struct Sink { Sink(Node* node) {} void take(Node* node) {} };
    void give() { ${calls[name]} } ${mark}
  `;
  expectLifetimes(program('// finds: leak'));
  expectLifetimes(program(''), { takesOwnership: [name] });
});

test('a lost pointer is named, with where its object was allocated', () => {
  const [finding] = lint('struct Node {};\nvoid f(bool b) {\n  Node* node = new Node;\n  if (b) return;\n}', {
    select: ['leak'],
  });
  expect(finding.message).toContain('The `Node` allocated on line 3 leaks: `node`');
  expect(finding.related.map(({ line, message }) => [line, message])).toEqual([
    [3, 'It is allocated here.'],
    [5, 'It is lost here too.'],
  ]);
});

test('a pointer that a constructor converts for a reference parameter may be kept', () => {
  expectLifetimes(`
    struct Song { int plays; };
    struct Handle { Song* song; Handle(Song* song); };
    void queue(const Handle& handle) {}
    void look(Song* const& song) {}
    void kept() { queue(new Song); }
    void lost() { look(new Song); } // finds: leak
  `);
});

test('a loop that hands an object on is taken to run, but not to find its match', () => {
  expectLifetimes(`
    struct Mark { int level; };
    void everywhere(Mark** rows, int count) {
      Mark* mark = new Mark;
      for (int i = 0; i < count; ++i) rows[i] = mark;
    }
    void somewhere(Mark** rows, int count) {
      Mark* mark = new Mark;
      for (int i = 0; i < count; ++i) if (!rows[i]) { rows[i] = mark; return; }
    } // finds: leak
  `);
});

test('an array that counts from one', () =>
  expectLifetimes(`
    struct Heap {
      int* keys;
      explicit Heap(int size) : keys(new int[size] - 1) {}
      ~Heap() { delete[] (keys + 1); }
    };
    int main() { Heap heap(4); }`));

test('an output parameter is empty where the status says so', () => {
  expectLifetimes(`
    struct Codec { int rate; };
    struct Status { int code; explicit operator bool() const; };
    Status fine(); Status broken();
    Status openCodec(int rate, Codec** out) {
      if (rate < 0) return broken();
      *out = new Codec{rate};
      return fine();
    }
    Codec* checked(int rate) {
      Codec* codec = nullptr;
      Status failure = openCodec(rate, &codec);
      if (failure) return nullptr;
      return codec;
    }
    Codec* picky(int rate) {
      Codec* codec = nullptr;
      Status failure = openCodec(rate, &codec);
      if (failure || rate > 9) return nullptr; // finds: leak
      return codec;
    }`);
});

test('named constants decide a test', () => {
  expectLifetimes(`
    const int DONE = 0;
    const int REFUSED = -2;
    struct Job { int id; };
    int consume(Job* job, int room) { if (room == 0) return REFUSED; delete job; return DONE; }
    void right(int room) { Job* job = new Job; if (consume(job, room) != DONE) delete job; }
    void wrong(int room) { Job* job = new Job; if (consume(job, room) != REFUSED) delete job; } // finds: double-free, leak`);
});

test('a lazy instance is made once, and a cast to the real class succeeds', () => {
  expectLifetimes(`
    struct Shape { virtual ~Shape() {} };
    struct Disc : Shape {};
    struct Square : Shape {};
    Disc* right() { Shape* shape = new Disc; return dynamic_cast<Disc*>(shape); }
    Disc* wrong() { Shape* shape = new Square; return dynamic_cast<Disc*>(shape); } // finds: leak
    Disc* only;
    void external();
    Disc* instance() { if (!only) only = new Disc; return only; }
    void later() { external(); instance(); }
    void twice() { instance(); later(); }`);
});

test('a new object that goes to unknown code with its holder is not lost by the caller', () => {
  expectLifetimes(`
    struct Part { int id; };
    struct Kit {
      Part* parts[8]; int count;
      void announce();
      Part* add() { Part* part = new Part; parts[count++] = part; announce(); return part; }
      Part* loose() { Part* part = new Part; announce(); return part; }
    };
    void right(Kit* kit) { Part* part = kit->add(); part->id = 1; }
    void wrong(Kit* kit) { Part* part = kit->loose(); part->id = 1; } // finds: leak`);
});

test('a vector that a callee fills is emptied whatever its length', () => {
  const program = (use) => `
    #include <vector>
    struct Tile { int x; };
    void cut(int n, std::vector<Tile*>& tiles) { for (int i = 0; i < n; ++i) tiles.push_back(new Tile); }
    void gather(int n, std::vector<Tile*>& all) {
      std::vector<Tile*> tiles;
      cut(n, tiles);
      if (!tiles.empty()) for (unsigned i = 0; i < tiles.size(); ++i) ${use}`;
  expectLifetimes(program('all.push_back(tiles[i]); }'));
  expectLifetimes(program('tiles[i]->x = 0; } // finds: leak'));
});

test('reading into a buffer keeps the pointer', () =>
  expectLifetimes(`
    struct Entry {};
    std::istream& operator>>(std::istream& in, Entry*& entry);
    void word() { char* text = new char[9]; std::cin >> text; delete[] text; }
    void entry() { Entry* read = new Entry; std::cin >> read; delete read; }
    void lost() { char* text = new char[9]; std::cin >> text; } // finds: leak`));

test('an immortal static that is held by reference', () =>
  expectLifetimes('struct Pool { int size; };\nint size() { static auto& pool = *new Pool(); return pool.size; }'));

test('loops that free every element, and a new object as a key', () =>
  expectLifetimes(`
    struct Cell {};
    void listed() { Cell* a = new Cell; Cell* b = new Cell; for (Cell* each : {a, b}) delete each; }
    void measured() {
      Cell* all[2];
      all[0] = new Cell;
      all[1] = new Cell;
      for (size_t i = 0; i < sizeof all / sizeof *all; i++) delete all[i];
    }
    void ranged() { Cell* all[] = {new Cell, new Cell, new Cell}; for (Cell* each : all) delete each; }
    void counted(int n) { Cell* all[] = {new Cell, new Cell}; for (int i = 0; i < n; i++) delete all[i]; }
    void tooFew() { Cell* all[] = {new Cell, new Cell}; for (int i = 0; i < 1; i++) delete all[i]; } // finds: leak
    void drop(Cell* cell) { delete cell; }
    void helped() { Cell* all[] = {new Cell, new Cell, new Cell}; for (Cell* each : all) drop(each); }
    void ended() { Cell* all[] = {new Cell, new Cell, nullptr}; for (Cell** at = all; *at; ++at) delete *at; }
    void keyed(std::map<Cell*, int>& counts) { counts[new Cell] = 1; }`));

test('unknown code only borrows a buffer that the caller frees further on', () => {
  expectLifetimes(`
    long fetch(int port, char* into, long size);
    int early(int port) {
      char* buffer = new char[64];
      long got = fetch(port, buffer, 64);
      if (got < 0) return -1; // finds: leak
      delete[] buffer;
      return 0;
    }
    int undeclared(int port) {
      char* buffer = (char*)malloc(64);
      if (port_fetch(port, (void*)buffer) < 0) return -1; // finds: leak
      free(buffer);
      return 0;
    }
    void offered(int port) {
      char* buffer = new char[64];
      if (port_enqueue(port, buffer)) return;
      delete[] buffer;
    }
    void givenUp(int port) {
      char* buffer = new char[64];
      if (port > 0) { port_fetch(port, buffer); return; }
      delete[] buffer;
    }`);
});

test('a function that is named for throwing and only counts', () => {
  expectLifetimes(`
    int errors;
    void throwError(int code) { errors += code; }
    int* load(int size) {
      int* cells = new int[8];
      if (size > 8) { throwError(1); return nullptr; } // finds: leak
      return cells;
    }`);
});

test('a stream that unknown code is given, and an object that nobody may delete', () =>
  expectLifetimes(`
    class Counted { protected: ~Counted() {} public: int users = 0; };
    Source* open() { auto* stream = new std::istringstream("a"); return makeSource(*stream); }
    void count() { Counted* counted = new Counted; counted->users++; }`));

test('a pointer goes to the overload that takes one, although its base is hidden behind a template', () =>
  expectMarked(`
    struct Sink { virtual ~Sink() {} };
    template <class Base> struct Counted : Base {};
    struct Printer : Counted<Sink> {};
    void feed(const char* text, bool all, Sink* sink) { delete sink; }
    void feed(const unsigned char* bytes, int size, bool all) {}
    void print(const char* text) { feed(text, true, new Printer); }`));
