import { test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';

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
