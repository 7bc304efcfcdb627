/** What must hold before a fix changes how objects are made, copied or destroyed. */
import { testTwins } from '../support/twins';

testTwins([
  [
    'the address of an overloaded function',
    'prefer-make',
    `int weigh(int) { return 1; }
%%
struct Pot { explicit Pot(int (*)(int)) {} };
int main() { std::unique_ptr<Pot> pot(new Pot(&weigh)); }`,
    'int weigh(double) { return 2; }',
    '',
    'withheld, safe',
  ],
  [
    'braces that fix the order of evaluation',
    'prefer-make',
    `int count = 0;
int next() { return ++count; }
struct Pot { Pot(int, int) {} };
int main() { std::unique_ptr<Pot> pot(new Pot%%); }`,
    '{next(), next()}',
    '{next(), 2}',
    'withheld, safe',
  ],
  [
    'a variable that another argument changes',
    'prefer-make',
    `int count = 0;
int next() { return ++count; }
struct Pot { Pot(int, int) {} };
int main() { std::unique_ptr<Pot> pot(new Pot%%); }`,
    '(next(), count)',
    '(1, count)',
    'withheld, safe',
  ],
  [
    'a reference to a converted temporary',
    'prefer-make',
    `struct Pot { const long& size; explicit Pot(const long& size) : size(size) {} };
int main() { long size = 0; return std::unique_ptr<Pot>(new Pot(%%))->size; }`,
    '0',
    'size',
    'withheld, safe',
  ],
  [
    'a packed member',
    'prefer-make',
    `struct %% Row { char tag; int size; };
struct Pot { explicit Pot(int) {} };
int main() { Row row{1, 2}; std::unique_ptr<Pot> pot(new Pot(row.size)); }`,
    '__attribute__((packed))',
    '',
    'withheld, safe',
  ],
  [
    'a deleted destructor',
    'non-virtual-destructor',
    `struct Base { virtual int sides() const { return 1; } };
struct One : Base { int sides() const override { return 0; } };
%%
int main() { Base* base = new One; int sides = base->sides(); delete base; return sides; }`,
    'struct Two : Base { ~Two() = delete; };',
    '',
    'withheld, safe',
  ],
  [
    'a destructor that is never defined',
    'non-virtual-destructor',
    `struct Base { virtual int sides() const { return 1; } };
struct One : Base { int sides() const override { return 0; } };
%%
int main() { Base* base = new One; int sides = base->sides(); delete base; return sides; }`,
    'struct Two : Base { ~Two(); };',
    '',
    'withheld, safe',
  ],
  [
    'a deleted operator delete',
    'non-virtual-destructor',
    `struct Base { virtual int sides() const { return 1; } };
struct One : Base { int sides() const override { return 0; } };
%%
int main() { Base* base = new One; int sides = base->sides(); delete base; return sides; }`,
    'struct Two : Base { static void operator delete(void*) = delete; };',
    '',
    'withheld, safe',
  ],
  [
    'a constexpr object',
    'non-virtual-destructor',
    `struct Base { virtual int sides() const { return 1; } };
struct One : Base { int sides() const override { return 0; } };
%%
int main() { Base* base = new One; int sides = base->sides(); delete base; return sides; }`,
    'constexpr One one{};',
    'const One one{};',
    'withheld, safe',
  ],
  [
    'a member of a union',
    'non-virtual-destructor',
    `struct Base { virtual int sides() const { return 1; } };
struct One : Base { int sides() const override { return 0; } };
%%
int main() { Base* base = new One; int sides = base->sides(); delete base; return sides; }`,
    'union Any { One one; Any() {} };',
    '',
    'withheld, safe',
  ],
  [
    'a member whose destructor may throw',
    'non-virtual-destructor',
    `struct Base { virtual int sides() const { return 1; } };
struct One : Base { int sides() const override { return 0; } };
%%
int main() { Base* base = new One; int sides = base->sides(); delete base; return sides; }`,
    'struct Guard { ~Guard() noexcept(false) {} }; struct Two : Base { Guard guard; };',
    '',
    'withheld, safe',
  ],
  [
    'a closure that may hold an object with a loud end',
    'recursive-destruction',
    `struct Bell { ~Bell() { %% } };
struct Car { std::unique_ptr<Car> next; std::function<void()> job; };
int main() {
    std::unique_ptr<Car> first;
    for (int i = 0; i < 3; i++) { auto car = std::make_unique<Car>(); car->job = [bell = std::make_shared<Bell>()] {}; car->next = std::move(first); first = std::move(car); }
}`,
    'std::puts("ring");',
    '',
    'withheld, safe',
  ],
  [
    'a shared_ptr with a deleter',
    'recursive-destruction',
    `struct Car { std::unique_ptr<Car> next; std::shared_ptr<int> load; };
int main() {
    std::unique_ptr<Car> first;
    for (int i = 0; i < 3; i++) { auto car = std::make_unique<Car>(); car->load.reset(new int(i)%%); car->next = std::move(first); first = std::move(car); }
}`,
    ', [](int* load) { std::puts("gone"); delete load; }',
    '',
    'withheld, safe',
  ],
  [
    'a copy that is a move by hand',
    'shallow-copy',
    `struct Kit { int* part = new int(1); ~Kit() { delete part; } };
int main() { Kit a; Kit b = a; %% }`,
    'a.part = nullptr;',
    '',
    'withheld, unsafe',
  ],
]);
