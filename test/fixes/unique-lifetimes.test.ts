import { expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { lint } from '../support/project';

const PLAYER = `#include <cstdio>
#include <functional>
#include <memory>
class Player;
struct Clip { int frames; explicit Clip(int n) : frames(n) {} int play(Player& player); };
class Player {
    std::shared_ptr<Clip> clip = std::make_shared<Clip>(1);
public:
    void load(int frames) { clip = std::make_shared<Clip>(frames); }
    METHOD
};
int Clip::play(Player& player) { player.load(frames + 1); return frames; }
`;
const NOTIFY = 'int run(const std::function<void()>& notify) { auto held = clip; notify(); return held->frames; }';

function adviceFor(program) {
  return lint(program, { select: ['needless-shared'] });
}

test('a copy that keeps an object alive while its method replaces it is a second owner', () => {
  expect(adviceFor(PLAYER.replace('METHOD', 'int run() { auto held = clip; return held->play(*this); }'))).toEqual([]);
});

test('so is a copy that is held across a callback which replaces the object', () => {
  const main = 'int main() { Player player; return player.run([&] { player.load(2); }); }\n';
  expect(adviceFor(PLAYER.replace('METHOD', NOTIFY) + main)).toEqual([]);
});

compilingTest('a callback that cannot reach the owner does not stop the rewrite', () => {
  const main = 'int main() { Player player; player.load(4); std::printf("%d", player.run([] {})); }\n';
  expect(expectFixed(PLAYER.replace('METHOD', NOTIFY) + main, 'needless-shared')).toContain('clip.get()');
});

test('make_shared of a derived class needs no virtual destructor, so it stays', () => {
  const program = `#include <memory>
struct Brush { virtual int width() { return 1; } };
struct Roller : Brush { int extra = 4; int width() override { return extra; } };
class Painter {
    std::shared_ptr<Brush> brush = std::make_shared<Roller>();
public:
    int width() { return brush->width(); }
};
`;
  expect(adviceFor(program)).toEqual([]);
});

const LOCKERS = `#include <cstdio>
#include <map>
struct Locker { int items = 0; };
class Gym {
    std::map<int, Locker*> lockers;
public:
    Locker* rent(int number) {
        CHECK
        Locker* locker = new Locker;
        lockers.emplace(number, locker);
        return locker;
    }
};
int main() { Gym gym; gym.rent(1); std::printf("%d", gym.rent(1)->items); }
`;

test('an object that a map may turn away is not used afterwards', () => {
  const [finding] = lint(LOCKERS.replace('CHECK', ''), { select: ['owning-raw'] });
  expect(finding.safeties()).toEqual(['withheld']);
});

compilingTest('a map takes the object where the key was looked up first', () => {
  expectFixed(LOCKERS.replace('CHECK', 'if (lockers.count(number)) return lockers[number];'), 'owning-raw');
});
