import { test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';
import { expectMarked } from '../support/project';

test('second owners', () => {
  expectLifetimes(`
    struct Node { int v; };
    struct Scene {
      std::vector<std::shared_ptr<Node>> nodes;
      void add(Node* node) { nodes.push_back(std::shared_ptr<Node>(node)); }
      Node* first() { return nodes[0].get(); }
    };
    void viaCallee(Scene& scene) {
      auto node = std::make_shared<Node>();
      scene.add(node.get()); // finds: double-owner
    }
    void viaGetter(Scene& scene) {
      std::unique_ptr<Node> mine(scene.first()); // finds: double-owner
    }
    void emplaced(Scene& scene) {
      Node* raw = new Node;
      scene.nodes.emplace_back(raw);
      scene.nodes.emplace_back(raw); // finds: double-owner
    }
    struct Leaf : Node {};
    std::shared_ptr<Leaf> narrow(const std::shared_ptr<Node>& node) {
      return std::shared_ptr<Leaf>(static_cast<Leaf*>(node.get())); // finds: double-owner
    }
    struct Pair {
      Node left;
      std::shared_ptr<Node> part() {
        return std::shared_ptr<Node>(&left); // finds: double-owner
      }
    };
  `);
});

test('hand-overs that leave one owner', () => {
  expectLifetimes(`
    struct Node { virtual ~Node() {} int v; void finish() { std::unique_ptr<Node> self(this); } };
    struct Leaf : Node {};
    std::unique_ptr<Leaf> narrow(std::unique_ptr<Node> node) {
      if (Leaf* leaf = dynamic_cast<Leaf*>(node.get())) { node.release(); return std::unique_ptr<Leaf>(leaf); }
      return nullptr;
    }
    std::unique_ptr<Leaf> later(std::unique_ptr<Node>& node) {
      std::unique_ptr<Leaf> leaf(static_cast<Leaf*>(node.get()));
      node.release();
      return leaf;
    }
    std::shared_ptr<int> part(const std::shared_ptr<Node>& node) { return std::shared_ptr<int>(node, &node->v); }
  `);
});

test('get() goes into a field that a destructor frees', () => {
  const program = (call, destructor = 'delete pen;') => `
    #include <memory>
    struct Pen { int width; };
    class Canvas {
      Pen* pen = nullptr; bool owns = false;
    public:
      void use(Pen* given) { pen = given; }
      ~Canvas() { ${destructor} }
    };
    void draw(Canvas& canvas) {
      std::unique_ptr<Pen> pen(new Pen);
      ${call}
      flush();
    }`;
  const options = { select: ['double-owner'] };
  expectMarked(program('canvas.use(pen.get()); // finds: double-owner'), options);
  expectMarked(program('canvas.use(pen.release());'), options);
  expectMarked(program('canvas.use(pen.get()); pen.release();'), options);
  expectMarked(program('canvas.use(pen.get()); flush(); canvas.use(nullptr);'), options);
  expectMarked(program('canvas.use(pen.get());', 'if (owns) delete pen;'), options);
});

test('an element of an array that is a member', () => {
  expectLifetimes(`
    struct Tile { int kind; };
    struct Row { Tile tiles[8]; Tile* spares[8]; };
    std::shared_ptr<Tile> second(std::shared_ptr<Row> row, int at) {
      return std::shared_ptr<Tile>(&row->tiles[at]); // finds: double-owner
    }
    std::shared_ptr<Tile> aliased(std::shared_ptr<Row> row, int at) { return std::shared_ptr<Tile>(row, &row->tiles[at]); }
    std::shared_ptr<Tile> taken(Row& row, int at) { return std::shared_ptr<Tile>(row.spares[at]); }
  `);
});
