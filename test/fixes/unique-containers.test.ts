import { expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { fix } from '../support/project';

/** A class that owns the elements of `plants`, with `members` added and `calls` made on one that has three. */
function garden(members, calls, field = 'std::vector<Plant*> plants;') {
  return `#include <algorithm>
#include <cstdio>
#include <list>
#include <vector>
struct Plant { int height = 0; };
class Garden {
    ${field}
public:
    Garden() = default;
    Garden(const Garden&) = delete;
    Garden& operator=(const Garden&) = delete;
    ~Garden() { for (Plant* plant : plants) delete plant; }
    Plant* sow(int height) {
        Plant* plant = new Plant;
        plant->height = height;
        plants.push_back(plant);
        return plant;
    }
    void show() const { for (const Plant* plant : plants) std::printf("%d ", plant->height); }
    ${members}
};
int main() {
    Garden garden;
    garden.sow(5);
    Plant* weed = garden.sow(9);
    garden.sow(2);
    ${calls}
    garden.show();
}
`;
}
const LOWER = '[](Plant* a, Plant* b) { return a->height < b->height; }';

compilingTest('an element that was just added is read from the end', () => {
  expect(expectFixed(garden('', ''), 'owning-raw')).toContain('return plants.back().get();');
});

compilingTest('it is not, once the order may have changed', () => {
  const graft = `int graft() { Plant* shoot = new Plant; plants.push_back(shoot); std::sort(plants.begin(), plants.end(), ${LOWER}); return ++shoot->height; }`;
  expectFixed(garden(graft, 'garden.graft();'), 'owning-raw');
});

compilingTest('erase and remove compare through get()', () => {
  const pull =
    'void pull(Plant* p) { plants.erase(std::remove(plants.begin(), plants.end(), p), plants.end()); delete p; }';
  expect(expectFixed(garden(pull, 'garden.pull(weed);'), 'owning-raw')).toContain('std::remove_if(');
});

compilingTest("so does a list's own remove", () => {
  const pull = 'void pull(Plant* p) { plants.remove(p); delete p; }';
  const fixed = expectFixed(garden(pull, 'garden.pull(weed);', 'std::list<Plant*> plants;'), 'owning-raw');
  expect(fixed).toContain('plants.remove_if(');
});

compilingTest('a loop that frees before clear() goes', () => {
  const plough =
    'void plough() { for (auto it = plants.begin(); it != plants.end(); ++it) delete *it; plants.clear(); }';
  expect(expectFixed(garden(plough, 'garden.plough();'), 'owning-raw')).toContain('void plough() { plants.clear(); }');
});

compilingTest('an alias that only the container uses changes in its place', () => {
  const fixed = expectFixed(garden('', '', 'typedef std::vector<Plant*> Bed;\n    Bed plants;'), 'owning-raw');
  expect(fixed).toContain('typedef std::vector<std::unique_ptr<Plant>> Bed;\n    Bed plants;');
});

compilingTest('an alias that observers use too stays as it is', () => {
  const field = 'typedef std::vector<Plant*> Bed;\n    Bed plants;';
  const count =
    'int count() const { Bed seen; for (Plant* plant : plants) seen.push_back(plant); return seen.size(); }';
  expect(expectFixed(garden(count, 'garden.count();', field), 'owning-raw')).toContain('<Plant*> Bed;');
});

test('the result of max_element is handed out through get()', () => {
  const tallest = `Plant* tallest() { return *std::max_element(plants.begin(), plants.end(), ${LOWER}); }`;
  expect(fix(garden(tallest, ''), { select: ['owning-raw'] })).toContain('.get()); })).get(); }');
});
