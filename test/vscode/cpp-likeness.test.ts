import { expect, test } from 'vitest';
import { looksLikeCpp } from '../../client/cpp-likeness';

test.each([
  ['#include <list>\nint main() {\n}', true],
  ['auto p = std::make_shared<int>(1);', true],
  ['struct Hen {\n  Hen* next;\n};\nvoid drop(Hen* hen) { delete hen->next; }', true],
  ['Use std::vector, and do not delete its elements.', false],
  ['class Hen {\n  Hen next = null;\n}', false],
  ['use std::fmt;\nfn main() {\n}', false],
  ['class Hen {\n  function f() { $this->next = NULL; delete($a * b); }\n}', false],
])('%j is taken for C++: %s', (text, expected) => expect(looksLikeCpp(text)).toBe(expected));
