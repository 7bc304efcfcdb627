import { test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';
import { expectMarked } from '../support/project';

test('a pop that frees at once, and pops that wait', () => {
  expectLifetimes(`
    struct Node { int v; Node* next; };
    bool isHazard(Node*);
    void later(Node*);
    struct Stack {
      std::atomic<Node*> top;
      std::atomic<int> poppers;
      int eager() {
        Node* n = top.load();
        do { if (!n) return 0; } while (!top.compare_exchange_weak(n, n->next));
        int v = n->v;
        delete n; // finds: unsafe-reclaim
        return v;
      }
      void guarded() {
        Node* n = top.load();
        while (n && !top.compare_exchange_weak(n, n->next)) {}
        if (isHazard(n)) later(n); else delete n;
      }
      void counted() {
        ++poppers;
        Node* n = top.load();
        while (n && !top.compare_exchange_weak(n, n->next)) {}
        if (poppers == 1) delete n; else later(n);
      }
      void once() {
        Node* expected = nullptr;
        Node* fresh = new Node;
        if (!top.compare_exchange_strong(expected, fresh)) delete fresh;
      }
    };
  `);
});

test('the compare-exchange may stand in a helper', () => {
  expectMarked(
    `#include <atomic>
struct Slip { int number; Slip* under; };
void retire(Slip* slip);
class Spike {
    std::atomic<Slip*> top;
    bool replace(Slip*& expected, Slip* wanted) { return top.compare_exchange_weak(expected, wanted); }
    Slip* lift() { Slip* slip = top.load(); while (slip && !top.compare_exchange_weak(slip, slip->under)) {} return slip; }
public:
    void tear() {
        Slip* slip = top.load();
        while (slip && !replace(slip, slip->under)) {}
        delete slip; // finds: unsafe-reclaim
    }
    void drop() {
        Slip* slip = lift();
        delete slip; // finds: unsafe-reclaim
    }
    void file() { Slip* slip = lift(); retire(slip); }
    ~Spike() { while (Slip* slip = lift()) delete slip; }
};`,
    { select: ['unsafe-reclaim'] },
  );
});
