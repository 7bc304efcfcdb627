import { describe, expect, test } from 'vitest';
import { analyze, roles } from '../support/project';

const expectRoles = (program, expected) => expect(roles(program)).toMatchObject(expected);

describe('a declared role', () => {
  test('follows from the pointer type, through aliases and containers', () =>
    expectRoles(
      `struct Part;
      using Handle = std::unique_ptr<Part>;
      struct Machine {
        std::map<int, Handle> parts;
        boost::shared_ptr<Part> spare;
        std::vector<std::weak_ptr<Part>> watched;
        std::reference_wrapper<Part> current;
        gsl::owner<Part*> motor;
      };`,
      {
        'Machine::parts': 'owning',
        'Machine::spare': 'shared',
        'Machine::watched': 'observing',
        'Machine::current': 'observing',
        'Machine::motor': 'owning',
      },
    ));

  test('can be stated in a comment, against what the code suggests', () =>
    expectRoles('struct A {\n int* p; // ownlint: observing\n A() : p(new int) {} };', { 'A::p': 'observing' }));
});

describe('a raw field', () => {
  test('is unknown where the code shows nothing', () =>
    expectRoles('struct A { int* p; Widget* w; A() : w(makeWidget()) {} };', { 'A::p': 'unknown', 'A::w': 'unknown' }));

  test('is unknown where a Qt parent may have its object', () =>
    expectRoles('struct Form : QWidget { QLabel* label; Form() { label = new QLabel(this); } };', {
      'Form::label': 'unknown',
    }));

  test('owns what it is freed through, whatever its name', () =>
    expectRoles('struct A { int* parent; ~A() { delete parent; } };', { 'A::parent': 'owning' }));

  test('observes by its name where the code is silent', () =>
    expectRoles('struct A { A* m_pParent; };', { 'A::m_pParent': 'observing' }));

  test('observes `this`, an address and what a smart pointer lends', () =>
    expectRoles(
      `struct A {
        A* self; int* counter; int* seen; int count; std::unique_ptr<int> kept;
        A() : self(this), counter(&count), seen(kept.get()) {}
      };`,
      { 'A::self': 'observing', 'A::counter': 'observing', 'A::seen': 'observing' },
    ));

  test('has the free as its evidence', () => {
    const { ownership, program } = analyze('struct A { int* p; void end() { delete p; } ~A() { end(); } };');
    const [{ reason, place }] = ownership.verdictOf(program.classes[0].fields[0]).evidence;
    expect([reason, place.file.slice(place)]).toEqual(['freed', 'delete p']);
  });
});

describe('a linked structure', () => {
  const queue = (destructor) => `
    struct Node { Node* next; Node* prev; };
    struct Queue {
      Node* first = nullptr;
      Node* last = nullptr;
      void add() { Node* n = new Node{nullptr, last}; if (last) last->next = n; else first = n; last = n; }
      void pop() { Node* n = first; if (first == last) first = last = nullptr; else first = n->next; delete n; }
      ${destructor}
    };`;
  const forward = {
    'Queue::first': 'owning',
    'Node::next': 'owning',
    'Queue::last': 'observing',
    'Node::prev': 'observing',
  };

  test('is owned from the front, although its last node is freed as the only one', () =>
    expectRoles(queue('~Queue() { while (first) pop(); }'), forward));

  test('is owned from the front where no destructor frees it', () => expectRoles(queue(''), forward));

  test('is owned from the back where the destructor walks that way', () =>
    expectRoles(
      `struct Node { Node* next; Node* prev; };
      struct Log {
        Node* tail = nullptr;
        void add() { Node* n = new Node{nullptr, tail}; if (tail) tail->next = n; tail = n; }
        ~Log() { while (tail) { Node* n = tail; tail = n->prev; delete n; } }
      };`,
      { 'Log::tail': 'owning', 'Node::prev': 'owning', 'Node::next': 'observing' },
    ));

  test('owns its closing sentinel through the links', () =>
    expectRoles(
      `struct Node { Node* next; };
      struct List {
        Node* head; Node* tail;
        List() : head(new Node()), tail(new Node()) { head->next = tail; }
        ~List() { while (head) { Node* n = head; head = n->next; delete n; } }
      };`,
      { 'List::head': 'owning', 'List::tail': 'observing' },
    ));

  test('owns along a link that takes over the head, even where only the head is freed', () =>
    expectRoles(
      `struct Node { Node* next; };
      struct List { Node* head; void add() { head = new Node{head}; } ~List() { delete head; } };`,
      { 'Node::next': 'owning' },
    ));

  test('owns both children of a tree that a recursion frees', () =>
    expectRoles(
      `struct Node { Node* left; Node* right; };
      void end(Node* n) { if (n) { end(n->left); end(n->right); delete n; } }`,
      { 'Node::left': 'owning', 'Node::right': 'owning' },
    ));

  test('does not own along the edges of a graph that keeps its vertices', () =>
    expectRoles(
      `struct Vertex { std::vector<Vertex*> edges; Vertex* via; };
      struct Graph {
        std::vector<Vertex*> all;
        void add() { all.push_back(new Vertex()); }
        void link(int a, int b) { all[a]->edges.push_back(all[b]); all[b]->via = all[a]; }
        ~Graph() { for (Vertex* v : all) delete v; }
      };`,
      { 'Graph::all': 'owning', 'Vertex::edges': 'observing', 'Vertex::via': 'observing' },
    ));
});

describe('a signature', () => {
  test('hands over what it frees, stores in an owner or makes, and lends the rest', () =>
    expectRoles(
      `struct Item { int size; };
      struct Bag {
        Item* item;
        ~Bag() { delete item; }
        void put(Item* given) { item = given; }
        Item* peek() { return item; }
      };
      void burn(Item* fuel) { delete fuel; }
      int weigh(Item* load) { return load->size; }
      Item* make() { return new Item; }`,
      {
        'Bag::put::given': 'owning',
        'Bag::peek': 'observing',
        'burn::fuel': 'owning',
        'weigh::load': 'observing',
        make: 'owning',
      },
    ));
});

test('the iterator of a ring with a sentinel observes, although it is given new nodes', () => {
  const found = roles(`
    struct Link { Link* after; Link* before; };
    struct Place { Link* link; void advance() { link = link->after; } };
    struct Ring {
      Link end{&end, &end};
      Place last() { return {&end}; }
      Place add() { Link* made = new Link{end.after, &end}; end.after = made; return {made}; }
      void erase(Place place) { place.link->before->after = place.link->after; delete place.link; }
    };`);
  expect(found['Place::link']).toBe('observing');
});

test('a link that is named like a forward one does not own, where the destructor frees the others', () =>
  expectRoles(
    `struct Knot {
      Knot *prev = nullptr, *back = nullptr, *next = nullptr;
      ~Knot() { delete prev; delete back; }
    };
    struct Tree {
      Knot* root = nullptr;
      ~Tree() { delete root; }
      void grow(bool low) {
        Knot* leaf = new Knot;
        Knot* above = nullptr;
        Knot** slot = &root;
        while (*slot) { above = *slot; slot = low ? &above->prev : &above->back; }
        leaf->next = above;
        *slot = leaf;
      }
    };`,
    { 'Knot::prev': 'owning', 'Knot::next': expect.not.stringMatching('owning') },
  ));
