import { test } from 'vitest';
import { expectMarked } from '../support/project';

const select = ['needless-shared'];

function radio(members, after = '') {
  return `#include <memory>
struct Tuner { int band = 0; };
class Radio {
public:
    void restart() { tuner = std::make_shared<Tuner>(); }
    ${members}
private:
    std::shared_ptr<Tuner> tuner;
};
${after}`;
}

test('reports an object whose only copies are local', () => {
  const program = radio('int band() { auto own = tuner; return own->band; }');
  expectMarked(program.replace('> tuner;', '> tuner; // finds: needless-shared'), { select });
});

test.each([
  ['is returned', 'std::shared_ptr<Tuner> share() { return tuner; }'],
  ['comes from a caller', 'void use(std::shared_ptr<Tuner> other) { tuner = other; }'],
  ['is shared by a defaulted copy', 'Radio(const Radio&) = default;'],
  [
    'may be given by any caller',
    'Radio(std::shared_ptr<Tuner> given) : tuner(given) {}\n Radio() : Radio(std::make_shared<Tuner>()) {}',
  ],
  ['is watched', 'void watch() { std::weak_ptr<Tuner> weak = tuner; }'],
  ['goes to unknown code', 'void send() { publish(tuner); }'],
  ['is captured', 'void later() { auto own = tuner; schedule([own] { own->band++; }); }'],
  ['is counted', 'long users() { return tuner.use_count(); }'],
  ['must outlive a call that replaces it', 'int swap() { auto old = tuner; restart(); return old->band; }'],
])('is silent where the object %s', (_, members) => {
  expectMarked(radio(members), { select });
});

test('is silent where the holder is copied', () => {
  expectMarked(radio('', 'void clone(const Radio& radio) { Radio twin = radio; }'), { select });
});

test('is silent where two fields hold one object', () => {
  expectMarked(radio('std::shared_ptr<Tuner> backup;\n void save() { backup = tuner; }'), { select });
});

test('is silent on lists that share their tails', () => {
  expectMarked(
    `#include <memory>
struct Cons { std::shared_ptr<Cons> rest; };
class List {
    std::shared_ptr<Cons> first;
public:
    List with() const {
        List longer;
        longer.first = std::make_shared<Cons>();
        longer.first->rest = first;
        return longer;
    }
};`,
    { select },
  );
});

test('is silent on the state of a function object, unless that cannot be copied', () => {
  const call = 'int operator()() const { return tuner->band++; }';
  expectMarked(radio(call), { select });
  const single = radio(`${call} Radio(const Radio&) = delete;`);
  expectMarked(single.replace('> tuner;', '> tuner; // finds: needless-shared'), { select });
});

test('is silent on a const field, which would keep its holder from moving', () => {
  const program = (qualifier, mark) => `#include <memory>
struct Ticket {
    int next() { return ++*count; }
private:
    ${qualifier} std::shared_ptr<int> count = std::make_shared<int>(0); ${mark}
};`;
  expectMarked(program('const', ''), { select });
  expectMarked(program('', '// finds: needless-shared'), { select });
});
