import { describe, expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { expectMarked, lint } from '../support/project';

const only = { select: ['shared-parent', 'shared-cycle'] };
const headers = (...names) => ['cstdio', 'memory', ...names].map((name) => `#include <${name}>\n`).join('');
const severities = (program) => lint(program, only).map(({ severity }) => severity);

const RING = `struct Link { std::shared_ptr<Link> next; }; // finds: shared-cycle
struct Ring {
  std::shared_ptr<Link> last;
  void add() {
    auto link = std::make_shared<Link>();
    link->next = last ? last->next : link;
    if (last) last->next = link;
    last = link;
  }
  /* more */
};`;

describe('loops of fields', () => {
  test('reports a loop that separate setters close', () => {
    expectMarked(
      `struct B; struct C;
       struct A { std::shared_ptr<B> b; void use(std::shared_ptr<B> x) { b = x; } };
       struct B { struct Options { std::shared_ptr<C> c; } options; };
       struct C { std::shared_ptr<A> a; }; // finds: shared-cycle
       int main() {
         auto a = std::make_shared<A>(); auto b = std::make_shared<B>(); auto c = std::make_shared<C>();
         a->use(b); b->options.c = c; c->a = a;
       }`,
      only,
    );
  });

  test('reports a ring, and does not weaken it', () => {
    expectMarked(RING, only);
    expect(lint(RING, only)[0].withheld()[0]).toMatch(/keep its target alive/);
    expect(severities(RING.replace('/* more */', '~Ring() { if (last) last->next.reset(); }'))).toEqual(['info']);
  });

  test('reports a ring that is laid out by index', () => {
    expectMarked(
      `struct P { std::shared_ptr<P> beside; }; // finds: shared-cycle
       void seat(std::vector<std::shared_ptr<P>>& all, int n) { for (int i = 0; i < n; i++) all[i]->beside = all[(i + 1) % n]; }`,
      only,
    );
  });

  test('reports two classes that hold each other, unless the code shows that they form no loop', () => {
    const classes = `struct Page; struct Book { std::shared_ptr<Page> cover; };
                     struct Page { std::shared_ptr<Book> cites; };`;
    expect(severities(classes)).toEqual(['warning']);
    expect(severities(`${classes} void f(Book& b) { b.cover = std::make_shared<Page>(); }`)).toEqual([]);
  });

  test('is silent on list and tree surgery that closes a loop only for a moment', () => {
    expectMarked(
      `struct N { int v; std::shared_ptr<N> next, left, right; };
       using P = std::shared_ptr<N>;
       P reverse(P h) { if (!h || !h->next) return h; P r = reverse(h->next); h->next->next = h; h->next = nullptr; return r; }
       P join(P a, P b) { if (a->v < b->v) a->next = b; else b->next = a; return a; }
       P rotate(P x) { P y = x->right, t = y->left; y->left = x; x->right = t; return y; }
       P roll(P h, int k) {
         P t = h;
         while (t->next) t = t->next;
         t->next = h;
         while (k--) t = t->next;
         h = std::move(t->next);
         return h;
       }`,
      only,
    );
  });

  test('is silent on rotations that compute the index of a child', () => {
    expectMarked(
      `struct T { std::shared_ptr<T> ch[2]; std::vector<std::shared_ptr<T>> all; };
       void turn(std::shared_ptr<T>& t, int d) { auto k = t->ch[d ^ 1]; t->ch[1 - d] = k->ch[d]; k->ch[d] = t; t = k; }
       void lift(std::shared_ptr<T> t, int i) {
         auto k = t->all[i], other = t->all[i + 1];
         t->all.erase(t->all.begin() + i);
         k->all.push_back(t);
       }`,
      only,
    );
  });

  test('follows links in optionals, pairs and pointers to void', () => {
    expectMarked(
      `struct Host { std::vector<std::shared_ptr<void>> kept; };
       struct Plug { std::shared_ptr<Host> host; }; // finds: shared-cycle
       void load(std::shared_ptr<Host> h) { auto p = std::make_shared<Plug>(); p->host = h; h->kept.push_back(p); }
       struct A; struct B { std::optional<std::shared_ptr<A>> a; };
       struct A { std::pair<int, std::shared_ptr<B>> b; }; // finds: shared-cycle
       void tie(std::shared_ptr<A> a, std::shared_ptr<B> b) { b->a = a; a->b.second = b; }`,
      only,
    );
  });

  test('is advice where main opens the loop', () => {
    const program = (end) => `struct A { std::shared_ptr<A> peer; };
      void pair(std::shared_ptr<A> a, std::shared_ptr<A> b) { a->peer = b; b->peer = a; }
      int main() { auto a = std::make_shared<A>(), b = std::make_shared<A>(); pair(a, b); ${end} }`;
    expect(severities(program('a->peer.reset();'))).toEqual(['info']);
    expect(severities(program(''))).toEqual(['warning']);
  });

  test('is advice where an object holds itself only while work is pending', () => {
    const program = `struct Deal : std::enable_shared_from_this<Deal> {
      struct Order { std::shared_ptr<Deal> keep; };
      std::shared_ptr<Deal> busy;
      std::list<std::shared_ptr<Order>> orders;
      void begin() { busy = shared_from_this(); }
      void add() { auto order = std::make_shared<Order>(); order->keep = shared_from_this(); orders.push_back(order); }
      void end() { busy.reset(); orders.pop_front(); }
    };`;
    expect(severities(program)).toEqual(['info', 'info']);
  });

  compilingTest('weakens a vector, with its loops, searches and getter', () => {
    const program = `${headers('algorithm', 'vector')}
struct Town {
    typedef std::vector<std::shared_ptr<Town>> Towns;
    int id = 0;
    Towns roads;
    const Towns& all() const { return roads; }
    void close(std::shared_ptr<Town> to) { roads.erase(std::remove(roads.begin(), roads.end(), to), roads.end()); }
};
int main() {
    auto a = std::make_shared<Town>(), b = std::make_shared<Town>(), c = std::make_shared<Town>();
    b->id = 2;
    a->roads.push_back(b);
    a->roads.push_back(c);
    b->roads.push_back(a);
    a->close(c);
    for (auto town : a->all())
        printf("%d ", town->id);
    for (Town::Towns::iterator it = b->roads.begin(); it != b->roads.end(); ++it) printf("%d ", (*it)->id);
    std::for_each(a->roads.begin(), a->roads.end(), [](const std::shared_ptr<Town>& to) { printf("%d ", to->id); });
    printf("%d", a->roads[0]->id);
}`;
    expect(expectFixed(program, 'shared-cycle')).toContain('std::vector<std::weak_ptr<Town>> roads;');
  });

  compilingTest('weakens the keys of a map', () => {
    const program = `${headers('map')}
struct City { int id = 1; std::map<std::shared_ptr<City>, int> miles; };
int main() {
    auto a = std::make_shared<City>(), b = std::make_shared<City>();
    a->miles[b] = 7;
    b->miles.emplace(a, 8);
    for (const auto& [to, miles] : a->miles) printf("%d %d", to->id, miles);
}`;
    expect(expectFixed(program, 'shared-cycle')).toContain('std::owner_less<std::weak_ptr<City>>');
  });

  compilingTest('weakens the other link where the first is all that holds its target', () => {
    const program = `${headers('vector')}
struct Commit { std::vector<std::shared_ptr<Commit>> parents, followers; };
std::shared_ptr<Commit> follow(std::shared_ptr<Commit> old) {
    auto commit = std::make_shared<Commit>();
    commit->parents.push_back(old);
    old->followers.push_back(commit);
    return commit;
}
int main() {
    auto tip = follow(follow(std::make_shared<Commit>()));
    printf("%zu", tip->parents[0]->parents.size());
}`;
    expect(expectFixed(program, 'shared-cycle')).toContain('std::vector<std::weak_ptr<Commit>> followers;');
  });
});

describe('captures', () => {
  const CALLBACKS = `${headers('functional', 'vector')}
struct Signal {
    std::vector<std::function<void(int)>> slots;
    template <class F> void connect(F&& slot) { slots.emplace_back(std::forward<F>(slot)); }
};
struct Meter : std::enable_shared_from_this<Meter> {
    Signal changed;
    std::function<void(int)> added;
    std::function<bool()> full;
    int total = 0;
    void add(int amount) { total += amount; }
    void start() {
        changed.connect([self = shared_from_this()](int amount) { // finds: shared-cycle
            self->add(amount);
        });
        added = std::bind(&Meter::add, shared_from_this(), std::placeholders::_1); // finds: shared-cycle
        auto me = shared_from_this();
        full = [=] { return me->total > 2; }; // finds: shared-cycle
    }
};
int main() {
    auto meter = std::make_shared<Meter>();
    meter->start();
    meter->changed.slots[0](2);
    meter->added(3);
    auto count = std::make_shared<std::function<void(int)>>();
    *count = [count](int n) { if (n > 0) (*count)(n - 1); else puts("done"); }; // finds: shared-cycle
    (*count)(2);
    printf("%d %d", meter->total, meter->full());
}`;

  test('reports lambdas and binds that are stored in what they hold', () => {
    expectMarked(CALLBACKS, only);
  });

  compilingTest('captures weakly', () => {
    expect(expectFixed(CALLBACKS, 'shared-cycle')).toContain('[weakSelf = std::weak_ptr<Meter>(shared_from_this())]');
  });

  test('reaches a capture behind many early returns', () => {
    const guards = [...'abcdefgh'].map((name) => `if (!${name}()) return;`).join('\n');
    expectMarked(
      `struct S { std::function<void()> done; };
       void f(std::shared_ptr<S> s) { ${guards}
         s->done = [s] {}; // finds: shared-cycle
       }`,
      only,
    );
  });

  test('is silent on executors, and on captures that own nothing', () => {
    expectMarked(
      `struct Pool {
         std::deque<std::function<void()>> tasks;
         void post(std::function<void()> task) { tasks.push_back(task); }
         void run() { tasks.front()(); tasks.pop_front(); }
       };
       struct Job : std::enable_shared_from_this<Job> {
         std::shared_ptr<Pool> pool;
         asio::steady_timer timer;
         std::function<void()> a, b;
         void start(std::shared_ptr<Job> other) {
           auto self = shared_from_this();
           pool->post([self] {});
           timer.async_wait([self] {});
           a = [this, &self] {};
           b = [other] {};
         }
       };`,
      only,
    );
  });

  test('is advice where the callback clears itself', () => {
    const program = `struct S { std::function<void()> done; };
                     void f(std::shared_ptr<S> s) { s->done = [s] { s->done = nullptr; }; }`;
    expect(severities(program)).toEqual(['info']);
  });
});

test('a loop through raw pimpls that destructors delete', () => {
  const program = (mark, destructor) => `
    #include <memory>
    struct Query; struct Reply;
    struct QueryState { std::shared_ptr<Reply> reply; };
    struct ReplyState { std::shared_ptr<Query> query; }; ${mark}
    struct Query { QueryState* state; ~Query() { ${destructor} } };
    struct Reply { ReplyState* state; ~Reply() { ${destructor} } };
    void answer(std::shared_ptr<Query> query, std::shared_ptr<Reply> reply) {
      query->state->reply = reply;
      reply->state->query = query;
    }`;
  const options = { select: ['shared-cycle'] };
  expectMarked(program('// finds: shared-cycle', 'delete state;'), options);
  expectMarked(program('', ''), options);
});

test('a loop that is closed where no path through the whole function gets', () => {
  const program = (mark, end) => `
    #include <memory>
    #include <vector>
    struct Server : std::enable_shared_from_this<Server> {
      std::vector<std::shared_ptr<Server>> peers; ${mark}
      void start(int n) {
        ${'n = n * 3 + 1;'.repeat(20)}
        goto ready;
      ready:
        peers.push_back(shared_from_this());
        ${end}
      }
    };`;
  const options = { select: ['shared-cycle'] };
  expectMarked(program('// finds: shared-cycle', ''), options);
  expectMarked(program('', 'peers.clear();'), options);
});
