import { test } from 'vitest';
import { expectMarked } from '../support/project';

const POST = `#include <algorithm>
#include <deque>
#include <memory>
#include <vector>
struct Parcel { int weight = 0; };
`;

test.each([
  ['erases one', 'void send() { parcels.erase(parcels.begin()); }'],
  [
    'drains it',
    'void send() { while (!parcels.empty()) { auto next = std::move(parcels.front()); parcels.pop_front(); } }',
  ],
  ['hands one out', 'auto send() { auto next = std::move(parcels.front()); parcels.pop_front(); return next; }'],
])('a container of smart pointers frees nothing twice after a method %s', (_, method) => {
  expectMarked(`${POST}struct Depot {
    std::deque<std::unique_ptr<Parcel>> parcels;
    void take() { parcels.push_back(std::make_unique<Parcel>()); }
    ${method}
};
void day() { Depot depot; depot.take(); depot.take(); depot.send(); }`);
});

test('an observer of an element that a method pops still dangles', () => {
  expectMarked(`${POST}struct Depot {
    std::vector<std::unique_ptr<Parcel>> parcels;
    Parcel* take() { parcels.push_back(std::make_unique<Parcel>()); return parcels.back().get(); }
    void send() { parcels.pop_back(); }
};
int day() { Depot depot; Parcel* parcel = depot.take(); depot.send(); return parcel->weight; } // finds: use-after-free`);
});

test('a lambda that an algorithm runs frees the elements', () => {
  const program = (work, mark) => `${POST}struct Van { ${mark}
    std::vector<Parcel*> load;
    ~Van() { std::for_each(load.begin(), load.end(), [](Parcel* parcel) { ${work}; }); }
};`;
  expectMarked(program('delete parcel', '// finds: shallow-copy'));
  expectMarked(program('parcel->weight = 0', ''));
});
