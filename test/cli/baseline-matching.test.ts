import { cpSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { folderWith, REPOSITORY } from '../support/cli';

describe('the files of the first release', () => {
  const copied = () => {
    const folder = folderWith({});
    cpSync(`${REPOSITORY}/test/fixtures/first-release`, folder.path, { recursive: true });
    return folder;
  };

  test('its baseline accepts every fault that it accepted', () => {
    const folder = copied();
    expect(folder.faults(['rules']).length).toBeGreaterThanOrEqual(22);
    expect(folder.faults(['--baseline', 'ownlint-baseline.json', 'rules'])).toEqual([]);
  });

  test('every key of its configuration takes effect', () => {
    const folder = copied();
    expect(folder.json(['configured']).findings.map(({ line, rule, severity }) => [line, rule, severity])).toEqual([
      [5, 'shared-parent', 'warning'],
      [10, 'use-after-free', 'warning'],
      [15, 'use-after-free', 'warning'],
      [29, 'missing-null', 'warning'],
    ]);
    expect(folder.run(['--diff', '--unsafe-fixes', 'configured']).stdout).toContain('+    cache = 0;');
  });
});

const USED = `struct Node { Node* left; Node* right; int key; };
int take(Node* node, int* total) {
    show(node->key);
    *total += 1;
    delete node;
    return node->key;
}
int other(Node* node) { return node->key; }
`;

const LEAKED = `int sum(bool early, bool late) {
    if (early) return -1;
    int* part = new int(1);
    if (late) { delete part; return -2; }
    return 0;
}
`;

const DANGLES = `class Pair {
    int* head = nullptr;
    int* header = nullptr;
public:
    Pair(const Pair&) = delete;
    void operator=(const Pair&) = delete;
    ~Pair() { delete head; delete header; }
    void fill() { if (!head) head = new int(1); if (!header) header = new int(2); }
    void dropHead() { delete head; head = nullptr; }
    void dropHeader() {
        delete head;
        head = nullptr;
        delete header;
    }
    void renew() { delete header; header = new int(3); }
};
`;

/** Each text has one fault. An entry is written `rule scope code`, as another release might have placed it. */
function faultsWith(text, ...entries) {
  const findings = entries.map((entry) => {
    const [rule, scope, code] = entry.split(' ');
    return { file: 'a.cpp', rule, scope, code };
  });
  const folder = folderWith({ 'a.cpp': text, 'base.json': JSON.stringify({ version: 1, findings }) });
  return folder.faults(['--baseline', 'base.json']);
}

test.each([
  ['at a part of the same code', USED, 'use-after-free take returnnode->key;'],
  ['at a related place', USED, 'use-after-free take deletenode'],
  ['at another use of the pointer', USED, 'use-after-free take show(node->key)'],
  ['under a sibling rule', USED, 'double-free take node->key'],
  ['under a sibling rule at a related place', USED, 'missing-null take deletenode'],
  ['at the allocation', LEAKED, 'leak sum newint(1)'],
  ['at another way out', LEAKED, 'leak sum return-2;'],
  ['at the field', DANGLES, 'missing-null Pair header'],
  ['without the class around it', DANGLES, 'missing-null dropHeader deleteheader'],
])('an entry accepts a fault that was reported %s', (_, text, entry) => {
  expect(faultsWith(text, entry)).toEqual([]);
});

test.each([
  ['whose code is gone', USED, 'use-after-free take node->left'],
  ['about another pointer', USED, 'use-after-free take *total'],
  ['of another function', USED, 'use-after-free other node->key'],
  ['of an unrelated rule', USED, 'shared-parent take node->key'],
  ['of advice', DANGLES, 'owning-raw Pair::dropHeader deleteheader'],
  ['for a way out before the allocation', LEAKED, 'leak sum return-1;'],
  ['for a mended fault in the same function', DANGLES, 'missing-null Pair::dropHeader deletehead'],
  ['for a mended fault in another member', DANGLES, 'missing-null Pair::renew deleteheader'],
  ['about another field', DANGLES, 'missing-null Pair head'],
])('an entry %s accepts nothing', (_, text, entry) => {
  expect(faultsWith(text, entry)).toHaveLength(1);
});

test('an entry accepts one fault, and the one that it fits best', () => {
  const text = 'void f(int* a, int* b) {\n    delete a;\n    delete b;\n    *a = 1;\n    *b = 2;\n}\n';
  expect(faultsWith(text, 'double-free f deleteb')).toEqual(['a.cpp:4 use-after-free']);
  expect(faultsWith(text, 'double-free f deleteb', 'use-after-free f *a')).toEqual([]);
});
