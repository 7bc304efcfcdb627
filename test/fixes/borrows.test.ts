import { expect, test } from 'vitest';
import { compilingTest, expectFixed, run } from '../support/compile';
import { lint } from '../support/project';

const HEADERS = ['cstdio', 'functional', 'memory', 'string'].map((name) => `#include <${name}>\n`).join('');
const reasonsFor = (program, rule) => lint(program, { select: [rule] }).flatMap((finding) => finding.withheld());

/** The program crashes, and prints this once it is fixed. */
function expectMended(code, rule, output) {
  const program = HEADERS + code;
  expect(run(program).verdict).not.toBe('clean');
  expect(run(expectFixed(program, rule)).output).toBe(output);
}

const greeting = (statement) => `
std::string greeting() { return "good morning to all of you"; }
int main(int count, char**) {
  ${statement}
  std::puts(letters);
}`;

compilingTest('a temporary gets a name', () => {
  expectMended(
    greeting('const char* letters = greeting().c_str();'),
    'dangling-temporary',
    'good morning to all of you\n',
  );
});

test('a temporary in the head of a loop keeps its place', () => {
  const program = greeting('for (const char* letters = greeting().c_str(); count--;)');
  expect(reasonsFor(program, 'dangling-temporary')).toEqual([expect.stringContaining('does not stand by itself')]);
});

const scaler = (body) => `
std::function<int(int)> scaler(int factor) {
  return [&factor](int n) { ${body} };
}
int main() { std::printf("%d\\n", scaler(3)(5)); }`;

compilingTest('a variable is captured by value', () => {
  expectMended(scaler('return n * factor;'), 'dangling-capture', '15\n');
});

test('a variable that the closure changes is not copied', () => {
  expect(reasonsFor(scaler('return n * ++factor;'), 'dangling-capture')).toEqual([
    expect.stringContaining('a copy would not follow'),
  ]);
});

compilingTest('`this` is captured weakly', () => {
  const program = `
struct Clock { std::function<void()> tick; };
struct Dial : std::enable_shared_from_this<Dial> {
  int turns = 0;
  void attach(Clock& clock) {
    clock.tick = [this] { std::printf("%d\\n", ++turns); };
  }
};
int main() {
  Clock clock;
  auto dial = std::make_shared<Dial>();
  dial->attach(clock);
  clock.tick();
  dial = nullptr;
  clock.tick();
}`;
  expectMended(program, 'dangling-capture', '1\n');
});

const cell = (first) => `
struct Cell {
  int* value = new int(7);
  Cell() = default;
  Cell(const Cell&) = delete;
  ~Cell() { delete value; }
  Cell& operator=(const Cell& from) {
    ${first}
    delete value;
    value = new int(*from.value);
    return *this;
  }
};
int main() { Cell one; Cell& same = one; one = same; std::printf("%d\\n", *one.value); }`;

compilingTest('an assignment to itself returns early', () => {
  expectMended(cell(''), 'self-assignment', '7\n');
});

test('an early return is safe only where it skips nothing that shows', () => {
  const safetyOf = (first) => lint(cell(first), { select: ['self-assignment'] })[0].safeties()[0];
  expect([safetyOf(''), safetyOf('std::puts("assigned");')]).toEqual(['safe', 'unsafe']);
});

const watcher = (use) => `
struct Lamp { int watts = 40; void show() { std::printf("%d\\n", watts); } };
int main() {
  auto lamp = std::make_shared<Lamp>();
  std::weak_ptr<Lamp> watch = lamp;
  lamp->show();
  lamp.reset();
  ${use}
}`;

compilingTest('the result of `lock()` is tested', () => {
  expectMended(watcher('watch.lock()->show();'), 'expired-lock', '40\n');
});

test('no value is made up for an object that is gone', () => {
  expect(reasonsFor(watcher('return watch.lock()->watts;'), 'expired-lock')).toHaveLength(1);
});

const family = (use) => `${HEADERS}
struct Branch {
  std::shared_ptr<Branch> parent;
  std::shared_ptr<Branch> child;
  int rings = 3;
};
std::shared_ptr<Branch> plant() {
  auto trunk = std::make_shared<Branch>();
  trunk->child = std::make_shared<Branch>();
  trunk->child->parent = trunk;
  return trunk;
}
int main() {
  ${use}
  std::printf("%d\\n", twig->parent->rings);
}`;

compilingTest('a link stays strong where a weak or raw one would dangle', () => {
  const [finding] = lint(family('auto twig = plant()->child;'), { select: ['shared-parent'] });
  expect(new Set(finding.safeties())).toEqual(new Set(['withheld']));
  expectFixed(family('auto trunk = plant();\n  auto twig = trunk->child;'), 'shared-parent');
});
