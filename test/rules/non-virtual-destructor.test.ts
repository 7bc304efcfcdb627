import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked, fix, lint } from '../support/project';

const RULE = 'non-virtual-destructor';
const select = [RULE];
const family = (use, base = 'virtual void speak() {}') => `struct Animal { ${base} };\nstruct Dog : Animal {};\n${use}`;

test.each([
  'void f() { Animal* a = new Dog; delete a; }',
  'void end(Animal* a) { delete a; } void f() { end(new Dog); }',
  'struct Zoo { std::vector<Animal*> all; void add(Animal* a) { all.push_back(a); } ~Zoo() { for (auto a : all) delete a; } };\nvoid f(Zoo& z) { z.add(new Dog); }',
  'void f() { std::unique_ptr<Animal> a(new Dog); }',
  'void f(std::unique_ptr<Animal>& a) { a.reset(new Dog); }',
  'std::unique_ptr<Animal> f() { return std::make_unique<Dog>(); }',
  'void f(std::vector<std::unique_ptr<Animal>>& all) { all.emplace_back(new Dog); }',
  'void f() { Animal* a = new Dog; std::shared_ptr<Animal> s(a); }',
])('reports the base for %s', (use) => {
  expect(lint(family(use), { select })).toMatchObject([{ line: 1, text: 'Animal' }]);
});

test('reports an abstract base whose objects come from elsewhere', () => {
  expect(lint(family('void end(Animal* a) { delete a; }', 'virtual void speak() = 0;'), { select })).toHaveLength(1);
});

test.each([
  'void f() { Dog* d = new Dog; Animal* a = d; a->speak(); delete d; }',
  'void f() { Animal* a = new Animal; delete a; Dog d; }',
  'void f() { std::shared_ptr<Animal> a(new Dog); std::shared_ptr<Animal> b = std::make_shared<Dog>(); }',
  'void f() { std::unique_ptr<Animal, Kennel> a(new Dog); }',
  'void f() { Animal* a = new Dog; std::shared_ptr<Animal> s(a, [](Animal* p) { delete static_cast<Dog*>(p); }); }',
  'void end(Animal* a, bool dog) { if (dog) delete static_cast<Dog*>(a); else delete a; } void f() { end(new Dog, true); }',
])('is silent on %s', (use) => {
  expect(lint(family(use), { select })).toEqual([]);
});

describe('the fix', () => {
  const program = (base) => `struct Part {
    ${base}
};
struct Wheel : Part { int* spokes; Wheel() : spokes(new int[4]) {} ~Wheel() { delete[] spokes; } };
int main() { Part* part = new Wheel; delete part; }`;

  compilingTest('adds a virtual destructor in the standard in use', () => {
    expect(expectFixed(program('virtual void turn() {}'), RULE)).toContain('virtual ~Part() = default;');
    expect(expectFixed(program('int id;'), RULE, { std: 1998 })).toContain('virtual ~Part() {}');
  });

  test('marks the declaration, not the definition', () => {
    const fixed = fix(`${program('~Part();')}\nPart::~Part() {}`, { select });
    expect(fixed).toMatch(/virtual ~Part\(\);[^]*\nPart::~Part/);
  });

  test('is safe only where the class has a virtual member already', () => {
    expect(fix(program('int id;'), { select, unsafe: false })).toBe(program('int id;'));
  });

  test('keeps the moves of a class that cannot be copied', () => {
    expect(fix(program('std::unique_ptr<int> id;'), { select })).toContain('Part(Part&&) = default;');
  });

  test('is withheld where the class is an aggregate', () => {
    const [finding] = lint(`${program('int id;')}\nvoid g() { Part p{1}; }`, { select });
    expect(finding.withheld()).toEqual(['`Part` is initialised field by field, which a virtual member forbids']);
  });
});

describe('a derived object that is made out of sight of its base', () => {
  const found = (destructor, code) =>
    lint(
      `#include <functional>
#include <memory>
struct Brush { ${destructor} };
struct Roller : Brush { int width; };
${code}`,
      { select: ['non-virtual-destructor'] },
    );

  test.each([
    [
      'by a function template',
      'struct Kit { std::unique_ptr<Brush> brush; template <class T> void pick() { brush = std::make_unique<T>(); } };\nvoid run(Kit& kit) { kit.pick<Roller>(); }',
    ],
    [
      'by a class template',
      'template <class T> struct Shop { std::unique_ptr<Brush> sell() { return std::make_unique<T>(); } };\nvoid run() { Shop<Roller> shop; }',
    ],
    [
      'by a lambda',
      'void run() { std::function<std::unique_ptr<Brush>()> make = [] { return std::make_unique<Roller>(); }; }',
    ],
  ])('%s', (_, code) => {
    expect(found('', code)).toHaveLength(1);
    expect(found('virtual ~Brush() = default;', code)).toEqual([]);
    expect(found('', code.replace('<Roller>', '<Brush>'))).toEqual([]);
  });
});

test('a polymorphic base that is never made itself, from a factory out of view', () => {
  const program = (mark, more) => `
    #include <memory>
    struct Plugin { virtual int id() { return 0; } }; ${mark}
    struct Codec : Plugin { int id() override { return 1; } };
    Plugin* load(const char* name);
    void run() { std::shared_ptr<Plugin> plugin(load("codec")); }
    ${more}`;
  expectMarked(program('// finds: non-virtual-destructor', ''));
  expectMarked(program('', 'Plugin* plain() { return new Plugin; }'));
});
