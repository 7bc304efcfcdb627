/** `--at` and `--to`, and fixes that are tried out in bulk. */
import { expect, test } from 'vitest';
import { folderWith } from '../support/cli';

const FILES = {
  'radio.h': `#include <memory>
struct Dial { int station = 0; };
class Radio {
    Dial* tuner = new Dial;
    Dial* volume = new Dial;
    std::shared_ptr<Dial> remote;
    Dial* last = nullptr;
public:
    Radio() = default;
    Radio(const Radio&) = delete;
    Radio& operator=(const Radio&) = delete;
    ~Radio() { delete tuner; delete volume; }
    void pair(const std::shared_ptr<Dial>& dial) { remote = dial; last = tuner; }
    int station() const { return remote ? remote->station : 0; }
};
`,
  'main.cpp': `#include "radio.h"
#include <cstdio>
int main() {
    auto dial = std::make_shared<Dial>();
    Radio radio;
    radio.pair(dial);
    std::printf("%d", radio.station());
}
`,
};

test('--at applies one fix, and leaves the neighbours alone', () => {
  const folder = folderWith(FILES);
  expect(folder.run(['--diff', '--at', 'radio.h:5']).stdout).toContain('+    std::unique_ptr<Dial> volume');
  expect(folder.read('radio.h')).toBe(FILES['radio.h']);
  expect(folder.run(['--fix', '--at', 'radio.h:5']).status).toBe(0);
  expect(folder.read('radio.h')).toMatch(/Dial\* tuner = new Dial;\s+std::unique_ptr<Dial> volume/);
});

test.each([
  ['weak', 'std::weak_ptr<Dial> remote;'],
  ['raw', 'remote = dial.get();'],
])('--to %s converts a pointer that has no finding', (kind, text) => {
  const folder = folderWith(FILES);
  expect(folder.run(['--fix', '--at', 'radio.h:6', '--to', kind]).stderr).toBe('');
  expect(folder.read('radio.h')).toContain(text);
});

test.each([
  [['--fix', '--at', 'radio.h:7', '--to', 'unique'], /only observes.*Change this first, at radio\.h:13: void pair/],
  [['--fix', '--at', 'radio.h:4', '--to', 'weak'], /can only watch what a `shared_ptr` owns/],
  [['--fix', '--at', 'radio.h:4', '--to', 'raw'], /that kind of pointer already/],
  [['--fix', '--at', 'radio.h:3', '--to', 'raw'], /radio\.h:3 declares no pointer/],
  [['--fix', '--at', 'radio.h:1'], /radio\.h:1 has no finding/],
  [['--fix', '--at', 'radio.h:99'], /has no line 99/],
  [['--fix', '--at', 'radio.h'], /a file and a line/],
  [['--fix', '--at', 'gone.h:1'], /gone\.h cannot be read/],
  [['--at', 'radio.h:4'], /--at needs --fix or --diff/],
  [['--fix', '--to', 'raw'], /--to needs --at/],
])('%j is refused', (args, message) => {
  const folder = folderWith(FILES);
  const { status, stderr } = folder.run(args);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(folder.read('radio.h')).toBe(FILES['radio.h']);
});

test('a conversion is withheld where a run shows that an object would die sooner', () => {
  const folder = folderWith({
    'a.cpp': `#include <cstdio>
#include <memory>
struct Fuse { ~Fuse() { std::puts("blown"); } };
struct Box {
    std::shared_ptr<Fuse> fuse;
};
int main() {
    Box box;
    auto fuse = std::make_shared<Fuse>();
    box.fuse = fuse;
    fuse.reset();
    std::puts("still on");
}
`,
  });
  const { status, stderr } = folder.run(['--fix', '--at', 'a.cpp:5', '--to', 'weak']);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/a run of `main` shows/)]);
});

const NAMES = Array.from({ length: 16 }, (_, index) => `Crate${index}`);
const CRATES = NAMES.map(
  (name) => `struct ${name} {\n    int* load = new int;\n    ~${name}() { delete load; }\n};\n`,
).join('\n');
const BULK = ['--fix', '--unsafe-fixes', '--select', 'owning-raw', '--verify-with'];

test('--verify-with runs once for a batch that passes', () => {
  const folder = folderWith({ 'a.cpp': CRATES });
  expect(folder.run([...BULK, 'echo >> ../runs']).stdout).toContain('Fixed 16 findings.');
  expect(folder.read('../runs')).toHaveLength(1);
  expect(folder.read('a.cpp').match(/#include <memory>/g)).toHaveLength(1);
});

test('--verify-with halves a batch that fails, down to the fix that is to blame', () => {
  const folder = folderWith({ 'a.cpp': CRATES });
  const { stderr } = folder.run([...BULK, 'echo >> ../runs; grep -q "~Crate11()" a.cpp']);
  expect(stderr).toMatch(/a\.cpp:57: .* is not applied because/);
  expect(folder.read('a.cpp').match(/~Crate\d+/g)).toEqual(['~Crate11']);
  expect(folder.read('../runs')).toHaveLength(9);
});

test('--fix mends as many findings as the summary said it would', () => {
  const folder = folderWith({ 'a.cpp': CRATES });
  expect(folder.run([]).stdout).toContain('--fix --unsafe-fixes would mend 32.');
  expect(folder.run(['--fix', '--unsafe-fixes']).stdout).toContain('Fixed 32 findings.\nNo findings');
});
