import { expect, test } from 'vitest';
import { analyze, expectMarked, fix } from '../support/project';

const FAULT = 'int* cells = new int[2]; delete cells; // finds: bad-delete\n';

function expectRead(program) {
  expect(analyze(program).program.units.flatMap(({ tree }) => tree.errors)).toEqual([]);
  expectMarked(program);
}

test.each([
  'if consteval { a(); } else { b(); } if !consteval {}',
  'auto f = [] mutable {}; auto g = [] -> int { return 1; }; auto h = [](int) static {};',
  'auto f = [](this auto self, int n) { return self(n); };',
  '{ goto end; end: } switch (n) { case 1 ... 5: break; default: }',
  'Point p{.x = 1, .y{2}};',
  'if (n) int* p = nullptr; else auto q = a(1, 2); while (n) Node** r = next;',
  'co_yield {1, 2}; auto reply = co_yield 1;',
  'int* all = new int[]{1, 2}; delete[] all;',
  'p->Box::~Box(); q->~Box<int>(); it = decltype(it)(next);',
  'n ? (a = 1, b) : c; (a -= 1, b -= 1);',
  'if (n) COUNT = 1; else LIMIT = 2; if FAILED(n) a();',
  "if (peek<any<match<','>, match<'{'>, match<';'> > >()) say(_T(\"a\") _T(\"b\"), 1);",
  'auto item = list_entry(link, struct Item, next); __asm { nop }\n__asm orps a, b\n',
  "scan<all<word, maybe<all<one<'/'>, no<all<one<dot>, one<'('> > >, word> > >(text);",
  'co_await std::suspend_always{}; co_return {};',
  'using std::cin, std::cout, std::endl;',
  'for (View* view in views) a();',
  'id view = [[View alloc] initWith:@"x" size:[screen size]]; @autoreleasepool { [view draw]; }',
])('the statement %s', (text) => expectRead(`void run() { ${text}\n${FAULT}}`));

test.each([
  'struct Flags { int a : 3 = 1; int b : 2 {1}; unsigned : 4; };',
  'struct Box { Box(const Box&) = delete("why"); inline friend bool same(Box, Box* = nullptr); };',
  'Box(const char*) -> Box<Text>;',
  'template <class... T> struct All : T... { using T::T...; };',
  'template <Like<int> T = int, class U = T (&)[2], class V = List<List<int>>> struct Box {};',
  'typedef int (WINAPI *Handler)(int); typedef void (Box<int>::*Method)(); typedef struct Cell { int a; };',
  'extern "C" void __attribute__((visibility("default"))) start(void);',
  'void take(int) = delete; struct Box { template <class T> Box(T) = delete; template <class T> T as() = delete; };',
  'struct Box {\nObject_head\nunsigned char FAR *bytes; enum : unsigned long { top = 1 }; };',
  'Box::Box(std::function<std::shared_ptr<Db>(void)> open, std::function<void(Text)> log) : open(open), log() {}',
  'int unpack PARAMS((stream in, char FAR *out)); PUBLIC(void) reset PARAMS((state* all));',
  'class [[nodiscard]] libapi Box : Base { int size; };',
  '#define scaled(a, b) ((a) * (b))\nint half() { return scaled(2); }',
  'using units::operator""_px;',
  '@class View; @interface Pane : View { int n; } - (void)draw:(int)n; @end',
])('the declaration %s', (text) => expectRead(`${text}\nvoid run() { ${FAULT}}`));

test('a deleted function is known as such wherever it stands', () => {
  const text = 'void take(int) = delete; struct Box { template <class T> T as() = delete("why"); };';
  expect(analyze(text).program.functions.map(({ form }) => form)).toEqual(['delete', 'delete']);
});

test('a macro around parameters leaves the function its name, and an initialiser stays one', () => {
  const { functions, globals } = analyze('int unpack PARAMS((int a, char* b)); Size area((width * height));').program;
  expect([functions, globals].map((all) => all.map(({ name }) => name))).toEqual([['unpack'], ['area']]);
});

test('deeply nested template arguments keep their types', () =>
  expectRead(`template <class T> struct Box {};
void f() { auto own = std::unique_ptr<Box<Box<Box<int>>>>(new Box<Box<Box<int>>>[2]); } // finds: bad-delete`));

test('a file of constants for a table is no syntax error', () => expectRead({ 'names.h': '"north",\n"south",\n' }));

test('an explicit object parameter is the object', () =>
  expectRead(`
struct Bin { void drop(this Bin& self, int* item) { self.count++; delete item; } int count = 0; };
int use(Bin& bin, int* item) { bin.drop(item); return *item; } // finds: use-after-free`));

test.each(['Cell* cell(shop.make());', 'Cell* const cell(shop.make());', 'const Cell *cell(shop.make());'])(
  '%s declares a pointer',
  (declaration) => {
    const shop = 'struct Cell { int n; }; struct Shop { Cell* make() { return new Cell(); } };';
    expectRead(`${shop} void f(Shop shop) { { ${declaration} delete cell; } { ${declaration} delete cell; } }`);
    expectRead(`${shop} int f(Shop shop) { ${declaration} delete cell; return cell->n; } // finds: use-after-free`);
  },
);

test('an alias template passes an array type on', () =>
  expectRead(`template <class T> using Own = std::unique_ptr<T>;
void right() { Own<int[]> a; a.reset(new int[2]); }
void wrong() { Own<int> a; a.reset(new int[2]); } // finds: bad-delete`));

test('a C function that the file declares is the library’s, unless it is defined or overloaded', () => {
  const use = 'void f() { char* text = (char*)malloc(4); delete text; }';
  expectRead(`extern "C" { void* malloc(unsigned long); }\n${use} // finds: bad-delete`);
  expectRead(`void* malloc(unsigned long) { return new char; }\n${use}`);
  expectRead('struct Cell {}; void free(Cell*); void f() { free(new Cell); }');
});

test('an importer sees a module, its partitions and what they export', () =>
  expectRead({
    'bins.cppm': 'module;\n#include <cstdio>\nexport module bins;\nexport import :drop;\nmodule :private;',
    'drop.ixx': 'export module bins:drop;\nimport std;\nexport { void drop(int* item) { delete item; } }',
    'main.cpp': 'import bins;\nint use(int* item) { drop(item); return *item; } // finds: use-after-free',
  }));

test('a fix in a module puts its include in the global fragment', () => {
  const code = 'export module sums;\nexport int sum() {\n  int* p = new int(1);\n  return *p;\n}\n';
  const fixed = (text) => fix({ 'a.cppm': text }, { select: ['leak'] })['a.cppm'];
  expect(fixed(code)).toMatch(/^module;\n#include <memory>\n\nexport module sums;/);
  expect(fixed(`module;\n${code}`)).toMatch(/^module;\n#include <memory>\nexport module sums;/);
});
