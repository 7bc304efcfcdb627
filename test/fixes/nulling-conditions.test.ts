/** What must hold before a fix stores null, or changes who sees a store. */
import { testTwins } from '../support/twins';

testTwins([
  [
    'a walk that frees by mistake',
    'missing-null',
    `struct Page { std::unique_ptr<Page> next; int words = 0; };
class Book {
    std::unique_ptr<Page> first;
    Page* last = nullptr;
public:
    void add() { auto page = std::make_unique<Page>(); if (!last) last = page.get(); page->next = std::move(first); first = std::move(page); }
    void turn() { %% }
    int words() { return last ? last->words : 0; }
};
int main() { Book book; book.add(); book.turn(); return book.words(); }`,
    'std::unique_ptr<Page>& at = first; while (at) at = std::move(at->next);',
    'first = std::move(first->next);',
    'withheld, unsafe',
  ],
  [
    'a destructor that installs a successor',
    'missing-null',
    `struct Mode; Mode* active;
struct Mode { int id; ~Mode() { %% } };
void leave() { delete active; }
int main() { active = new Mode{1}; leave(); return active ? active->id : 0; }`,
    'if (id == 1) active = new Mode{0};',
    '',
    'no finding, safe',
  ],
  [
    'a callback that installs a successor',
    'missing-null',
    `struct Mode { int id; std::function<void()> done; ~Mode() { if (done) done(); } };
struct Game { Mode* mode = nullptr; void leave() { delete mode; } int id() { return mode ? mode->id : 0; } };
int main() { Game game; game.mode = new Mode{1, [&] { %% }}; game.leave(); return game.id(); }`,
    'game.mode = new Mode{0, nullptr};',
    '',
    'withheld, safe',
  ],
  [
    'a function pointer that installs a successor',
    'missing-null',
    `struct Mode { int id; void (*done)(); ~Mode() { if (done) done(); } };
struct Game { Mode* mode; void leave() { delete mode; } } game;
void follow() { %% }
int main() { game.mode = new Mode{1, follow}; game.leave(); return game.mode ? game.mode->id : 0; }`,
    'game.mode = new Mode{0, nullptr};',
    '',
    'withheld, safe',
  ],
  [
    'a node that is put back by its old links',
    'stale-link',
    `struct Seat { int id; Seat* next = nullptr; Seat* prev = nullptr; };
struct Row {
    Seat* head;
    Seat* take(Seat* s) { if (s->prev) s->prev->next = s->next; else head = s->next; if (s->next) s->next->prev = s->prev; return s; }
    void restore(Seat* s) { if (s->prev) s->prev->next = s; else head = s; if (s->next) s->next->prev = s; }
};
int main() { Seat a{1}, b{2}; a.next = &b; b.prev = &a; Row row{&a}; row.take(&a); %% }`,
    'row.restore(&a);',
    'assert(!a.next);',
    'withheld, unsafe',
  ],
  [
    'a node that is handed straight on',
    'stale-link',
    `struct Peg { int id; Peg* prev; Peg* next; };
Peg* lift(Peg* peg) { peg->prev->next = peg->next; peg->next->prev = peg->prev; return peg; }
void replace(Peg* peg) { peg->prev->next = peg; peg->next->prev = peg; }
int main() { Peg a{1}, b{2, &a, &a}; a.prev = a.next = &b; %% }`,
    'replace(lift(a.next));',
    'Peg* out = lift(a.next); assert(!out->next);',
    'withheld, unsafe',
  ],
  [
    'a node that is a variable',
    'stale-link',
    `struct Peg { int id; Peg* prev; Peg* next; };
Peg* lift(Peg* peg) { peg->prev->next = peg->next; peg->next->prev = peg->prev; return peg; }
void replace(Peg* peg) { peg->prev->next = peg; peg->next->prev = peg; }
int main() { Peg a{1}, b{2, &a, &a}; a.prev = a.next = &b; %% }`,
    'lift(&b); return b.next->id;',
    'lift(&b); assert(!b.next);',
    'withheld, unsafe',
  ],
  [
    'a caller whose pointer owns',
    'lost-assignment',
    `struct Stop { int id; Stop* next; };
void pass(Stop* stop) { stop = stop->next; }
int main() { Stop* first = new Stop{1, new Stop{2, nullptr}}; %% delete first->next; delete first; }`,
    'pass(first);',
    'Stop* at = first; pass(at);',
    'withheld, unsafe',
  ],
  [
    'a caller that goes on with its object',
    'lost-assignment',
    `struct Cup { int ml; };
void forget(Cup* cup) { %% cup = nullptr; }
int main() { Cup* cup = new Cup{0}; forget(cup); return cup ? cup->ml : 0; }`,
    'cup->ml = 0;',
    'delete cup;',
    'withheld, unsafe',
  ],
  [
    'a destructor that would run sooner',
    'lost-assignment',
    `struct Cup { ~Cup() { %% } };
void drop(std::shared_ptr<Cup> cup) { cup = nullptr; }
int main() { auto cup = std::make_shared<Cup>(); drop(cup); std::puts("end"); }`,
    'std::puts("broken");',
    '',
    'withheld, unsafe',
  ],
  [
    'a global that may be filled before its constructor runs',
    'uninitialized-pointer',
    `struct Roll { int* first; Roll() {} bool empty() { return !first; } };
%%
int main() { Roll mine; return !mine.empty(); }`,
    'Roll shared;',
    '',
    'unsafe, safe',
  ],
  [
    'a thread-local without a constructor',
    'uninitialized-pointer',
    `struct Rung { int height; Rung* next; };
bool isTop() { Rung* rung = new Rung; bool top = !rung->next; delete rung; return top; }
%% Rung mine;
int main() { return !isTop(); }`,
    '__thread',
    '',
    'withheld, safe',
  ],
  [
    'a member of an anonymous struct',
    'uninitialized-pointer',
    `struct Rung { int height; Rung* next; };
bool isTop() { Rung* rung = new Rung; bool top = !rung->next; delete rung; return top; }
struct Wall { struct { Rung rung; } %%; };
int main() { return !isTop(); }`,
    '',
    'part',
    'withheld, safe',
  ],
  [
    'a jump over an array',
    'uninitialized-pointer',
    `struct Rung { int height; Rung* next; };
bool isTop() { Rung* rung = new Rung; bool top = !rung->next; delete rung; return top; }
int main(int count, char**) { if (count) goto end; %% end: return !isTop(); }`,
    'Rung all[2];',
    '{ Rung all[2]; }',
    'withheld, safe',
  ],
  [
    'a jump into a block',
    'uninitialized-pointer',
    `struct Rung { int height; Rung* next; };
bool isTop() { Rung* rung = new Rung; bool top = !rung->next; delete rung; return top; }
int main(int count, char**) { if (count) goto end; { %% if (count) { end: return !isTop(); } } }`,
    'Rung one;',
    '',
    'withheld, safe',
  ],
]);
