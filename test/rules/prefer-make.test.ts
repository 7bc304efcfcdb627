import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked, fix, lint } from '../support/project';

const only = { select: ['prefer-make'] };
const HEAD = `#include <memory>
struct Base { virtual ~Base() {} };
struct Leaf : Base { Leaf(int = 0, Base* = nullptr) {} };
struct Point { int x, y; };
`;

test.each([
  'std::shared_ptr<Leaf> p(new Leaf(1));',
  'std::unique_ptr<Base> p; p.reset(new Leaf);',
  'auto p = std::unique_ptr<int[]>(new int[4]);',
])('reports %s', (code) => expectMarked(`${HEAD}void f() { ${code} } // finds: prefer-make`, only));

test.each([
  'void f() { std::shared_ptr<Leaf> p(new Leaf, [](Leaf* l) { delete l; }); }',
  'struct Drop; void f() { std::unique_ptr<Leaf, Drop> p(new Leaf); }',
  'void f() { std::unique_ptr<Point> p(new Point{1, 2}); }',
  'void f() { std::unique_ptr<Leaf> p(new (std::nothrow) Leaf); }',
  'void f() { std::unique_ptr<int> p(new int[4]); }',
  'class S { S() {} public: static std::shared_ptr<S> make() { return std::shared_ptr<S>(new S); } };',
])('is silent on %s', (code) => expectMarked(HEAD + code, only));

describe('the fix', () => {
  compilingTest('keeps the type of each pointer', () => {
    const program = `${HEAD}
struct Owner { std::unique_ptr<Base> part; Owner() : part(new Leaf{2}) {} };
int main() {
    std::shared_ptr<Leaf> a(new Leaf(1));
    std::unique_ptr<Base> b{new Leaf};
    auto c = std::unique_ptr<Base>(new Leaf());
    std::unique_ptr<int[]> d(new int[4]);
    c.reset(new Base);
    b = std::unique_ptr<Base>(new Leaf(3));
    Owner owner;
}`;
    const fixed = expectFixed(program, 'prefer-make');
    expect(fixed).toContain('auto a = std::make_shared<Leaf>(1);');
    expect(fixed).toContain('std::unique_ptr<Base> b = std::make_unique<Leaf>();');
    expect(fixed).toContain('auto d = std::make_unique<int[]>(4);');
    expect(fixed).not.toContain('new ');
  });

  test("uses Boost's maker for Boost's pointer", () => {
    const fixed = fix('#include <boost/shared_ptr.hpp>\nvoid f() { boost::shared_ptr<int> p(new int(1)); }', only);
    expect(fixed).toContain('#include <boost/make_shared.hpp>');
    expect(fixed).toContain('boost::make_shared<int>(1)');
  });

  test.each([
    ['std::unique_ptr<Leaf> p(new Leaf);', 2011, 'has no `make_unique`'],
    ['std::unique_ptr<Leaf> p(new Leaf(1, NULL));', 2017, 'cannot be forwarded'],
  ])('is withheld for %s', (code, std, reason) => {
    expect(lint(`${HEAD}void f() { ${code} }`, { ...only, std })[0].withheld()).toEqual([
      expect.stringContaining(reason),
    ]);
  });
});
