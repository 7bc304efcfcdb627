import { test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';

test('addresses that are returned', () => {
  expectLifetimes(`
    struct Node { int v; Node* next; };
    int* cells() {
      int local[4] = {};
      return local; // finds: escaping-local
    }
    const std::string& name() {
      std::string text = "a";
      return text; // finds: escaping-local
    }
    int& part(Node copy) {
      return copy.v; // finds: escaping-local
    }
    Node* behind() {
      Node second{2, nullptr};
      return new Node{1, &second}; // finds: escaping-local
    }
    std::function<int()> counter() {
      int count = 0;
      return [&count] { return ++count; }; // finds: dangling-capture
    }
    const char* letters() {
      std::string text = "a";
      return text.c_str(); // finds: escaping-local
    }
    Node* lasting() { static Node only; return &only; }
    Node* merged(Node* a) { Node dummy{0, a}; Node* tail = &dummy; tail->next = a->next; return dummy.next; }
    Node& same(Node& n) { Node& alias = n; return alias; }
  `);
});

test('addresses that are stored', () => {
  expectLifetimes(`
    struct Node { int v; Node* next; };
    Node* current;
    struct Graph {
      std::vector<Node*> nodes;
      std::map<int, Node*> byId;
      Node* root;
      Graph() {
        Node first{0, nullptr};
        root = &first; // finds: escaping-local
      }
      void add(Node node) {
        nodes.push_back(&node); // finds: escaping-local
      }
      void index(int id) {
        Node node{id, nullptr};
        byId[id] = &node; // finds: escaping-local
      }
      void link(Node& node) { nodes.push_back(&node); }
    };
    void out(Node** result) {
      Node node;
      *result = &node; // finds: escaping-local
    }
    void select() {
      Node node;
      current = &node; // finds: escaping-local
    }
    int read() { return current->v; }
    int lend() { Node node{1, nullptr}; current = &node; return read(); }
  `);
});

test('a variable of an inner block', () => {
  expectLifetimes(`
    struct Node { int v; Node* next; };
    int inner(bool pick) {
      Node* chosen = nullptr;
      if (pick) {
        Node node{1, nullptr};
        chosen = &node; // finds: escaping-local
      }
      return chosen ? chosen->v : 0;
    }
    int main() {
      std::vector<Node*> nodes;
      for (int i = 0; i < 3; ++i) {
        Node node{i, nullptr};
        nodes.push_back(&node); // finds: escaping-local
      }
      int sum = 0;
      for (Node* n : nodes) sum += n->v;
      Node* unused;
      { Node brief; unused = &brief; }
      return sum;
    }
  `);
});

test('a holder that a destructor resets', () => {
  expectLifetimes(`
    struct Scope;
    Scope* innermost;
    struct Scope { Scope* outer; Scope() : outer(innermost) { innermost = this; } ~Scope() { innermost = outer; } };
    void enter() { Scope scope; }
    struct Bus { std::vector<int*> slots; void add(int* s) { slots.push_back(s); } void remove(int* s) { slots.erase(std::remove(slots.begin(), slots.end(), s), slots.end()); } };
    void listen(Bus& bus) { int slot; bus.add(&slot); bus.remove(&slot); }
    void stack(Bus& bus) { int slot; bus.slots.push_back(&slot); bus.slots.pop_back(); }
    void keyed(std::set<int*>& open) { int slot; open.insert(&slot); open.erase(&slot); }
  `);
});

test('a local that its own parts point at is returned by value', () => {
  expectLifetimes(`
    struct Train;
    struct Wagon { Train* train; Wagon(Train* t) : train(t) {} };
    struct Train { std::vector<Wagon> wagons; };
    Train assemble() {
      Train train;
      train.wagons.push_back(Wagon(&train)); // finds: escaping-local
      return train;
    }
    int count() {
      Train train;
      train.wagons.push_back(Wagon(&train));
      return train.wagons.size();
    }`);
});

test('std::ref inside std::bind', () =>
  expectLifetimes(`
    void bump(int&);
    std::function<void()> dangles() { int n = 0; return std::bind(bump, std::ref(n)); } // finds: dangling-capture
    std::function<void()> copies() { int n = 0; return std::bind(bump, n); }
    std::function<void()> passesOn(int& n) { return std::bind(bump, std::ref(n)); }
    int staysHere() { int n = 0; auto call = std::bind(bump, std::ref(n)); call(); return n; }`));

test('a detached thread', () =>
  expectLifetimes(`
    void work(int*);
    void bump(int&);
    void byAddress() { int n = 0; std::thread t(work, &n); t.detach(); } // finds: escaping-local
    void byRef() { int n = 0; std::thread(bump, std::ref(n)).detach(); } // finds: escaping-local
    void byCapture(int n) { std::thread([&] { bump(n); }).detach(); } // finds: escaping-local
    void byValue(int n) { std::thread([n]() mutable { bump(n); }).detach(); }
    void joined() { int n = 0; std::thread t(work, &n); t.join(); }
    void waited(std::future<void>& done) { int n = 0; std::thread(work, &n).detach(); done.wait(); }
    void lasting() { static int n = 0; std::thread(work, &n).detach(); }`));

test('a variable that only looks like a value', () =>
  expectLifetimes(`
    struct Item { int id; };
    const int* start(std::initializer_list<int> all) { return all.begin(); }
    Item* addressOf(reference item) { return &item; }
    template <class T> Item* addressOf(typename Traits<T>::type item) { return &item; }
    Item* first(Item& item) { boost::intrusive::list<Item> all; all.push_back(item); return &all.front(); }
    Widget* copied(Widget widget) { return &widget; } // finds: escaping-local
    Item* listed(Item& item) { std::list<Item> all; all.push_back(item); return &all.front(); } // finds: escaping-local`));

test('a wrapper that is cast to its reference, and a request that another thread takes', () =>
  expectLifetimes(`
    struct Request { std::atomic<bool> done; };
    std::atomic<Request*> pending;
    int& unwrap(std::reference_wrapper<int> wrapper) { return static_cast<int&>(wrapper); }
    void ask() { Request request; pending.store(&request); while (!request.done) {} }`));

test('structured bindings, and a pair of references', () =>
  expectLifetimes(`
    int* first(std::map<int, int>& all) { for (auto& [key, value] : all) return &value; return nullptr; }
    int* inside(std::pair<int&, int> both) { return &both.first; }
    int* copied(std::pair<int, int>& both) { auto [one, two] = both; return &one; } // finds: escaping-local`));

test('the data of a local container', () =>
  expectLifetimes(`
    int* numbers() { std::vector<int> all(3); return all.data(); } // finds: escaping-local
    const char* letters() { std::string text = "abc"; return text.data(); } // finds: escaping-local
    int* lent(std::vector<int>& all) { return all.data(); }
    int* kept(Store& store) { std::vector<int> all(3); int* start = all.data(); store.take(std::move(all)); return start; }`));

test('an address that serves the next calls, and that a caller reads afterwards', () => {
  const program = (end: string, mark: string): string => `
    struct Meter { int hits = 0; };
    struct Feed {
      std::vector<Meter*> meters;
      void attach(Meter* meter) { meters.push_back(meter); }
      void send() { for (Meter* meter : meters) meter->hits++; }
    };
    int sample(Feed& feed) {
      Meter meter;
      feed.attach(&meter); ${mark}
      feed.send();
      return meter.hits;
    }
    void twice(Feed& feed) { sample(feed); ${end} }
  `;
  expectLifetimes(program('feed.send();', '// finds: escaping-local'));
  expectLifetimes(program('feed.meters.clear(); feed.send();', ''));
  expectLifetimes(program('', ''));
});

test('an old address that the next call only saves and restores', () => {
  expectLifetimes(`
    struct Style { int width; };
    struct Printer {
      Style* style = nullptr;
      int width() { return style->width; }
      int plain() { Style own{1}; style = &own; return width(); }
      int wide() { Style* old = style; Style own{2}; style = &own; int result = width(); style = old; return result; }
      int both() { int first = plain(); return first + wide(); }
    };
  `);
});
