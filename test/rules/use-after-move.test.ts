import { test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';

test('moves into containers, members, captures and callees', () => {
  expectLifetimes(`
    using namespace std;
    struct Node { int v; unique_ptr<Node> next; void show(); };
    void keep(shared_ptr<Node> node);
    void sink(unique_ptr<Node> node);
    int valueOf(const unique_ptr<Node>& node) { return node->v; }
    struct Owner {
      unique_ptr<Node> node;
      int v;
      Owner(unique_ptr<Node> given) : node(move(given)), v(given->v) {} // finds: use-after-move
    };
    void captured(unique_ptr<Node> n) {
      auto task = [m = move(n)] { return m->v; };
      n->show(); // finds: use-after-move
    }
    void looped(unique_ptr<Node> n, int count) {
      for (int i = 0; i < count; ++i) {
        n->v = i; // finds: use-after-move
        sink(move(n));
      }
    }
    void printed(shared_ptr<Node> n) {
      keep(move(n));
      printf("%d", n->v); // finds: use-after-move
    }
    int passed(unique_ptr<Node> n) {
      sink(move(n));
      return valueOf(n); // finds: use-after-move
    }
    int viaGet(unique_ptr<Node> n) {
      sink(move(n));
      return n.get()->v; // finds: use-after-move
    }
    int indexed(unique_ptr<int[]> cells) {
      auto other = move(cells);
      return cells[0]; // finds: use-after-move
    }
    int element(vector<unique_ptr<Node>>& nodes) {
      auto first = move(nodes[0]);
      return nodes[0]->v; // finds: use-after-move
    }
    template <class T> struct Stack { vector<T> items; void push(T item) { items.push_back(move(item)); } };
    int generic(Stack<unique_ptr<Node>>& stack, unique_ptr<Node> n) {
      stack.push(move(n));
      return n->v; // finds: use-after-move
    }
  `);
});

test('moved-from pointers that are tested, refilled or not really moved', () => {
  expectLifetimes(`
    struct Node { int v; std::unique_ptr<Node> next; };
    void look(std::unique_ptr<Node>&& node) {}
    int fine(std::unique_ptr<Node> a, std::map<int, std::unique_ptr<Node>>& byKey) {
      look(std::move(a));
      a->v = 1;
      auto b = std::move(a);
      if (a) return a->v;
      a = std::move(b->next);
      a = std::move(a->next);
      if (!byKey.try_emplace(1, std::move(a)).second) return a->v;
      byKey[b->v] = std::make_unique<Node>();
      return 0;
    }
  `);
});

test('a callee that moves on only one of its paths', () => {
  expectLifetimes(`
    struct Item { int size; };
    bool isFull();
    struct Tray {
      std::unique_ptr<Item> item, spare;
      void tidy(const std::string& mode) { if (mode == name()) spare = std::move(item); }
      int weigh(const std::string& mode) { tidy(mode); return item->size; }
      const std::string& name() const;
    };`);
});
