import { test } from 'vitest';
import { expectMarked } from '../support/project';

test('a list is not guessed to be empty when its last node is erased', () => {
  expectMarked(
    `struct Bead { int size; Bead* next; Bead* prev; };
struct Chain {
    Bead clasp;
    Chain() { clasp.next = clasp.prev = &clasp; }
    void add(int size) { Bead* bead = new Bead{size, &clasp, clasp.prev}; clasp.prev->next = bead; clasp.prev = bead; }
    void cut(Bead* bead) { bead->prev->next = bead->next; bead->next->prev = bead->prev; delete bead; }
    void sift(bool (*bad)(int)) { if (bad(clasp.next->size)) cut(clasp.next); }
};
void wear(bool (*bad)(int)) { Chain chain; chain.add(2); chain.sift(bad); chain.cut(chain.clasp.prev); }
void snap() { Chain chain; chain.cut(&chain.clasp); } // finds: bad-delete`,
    { select: ['bad-delete'] },
  );
});
