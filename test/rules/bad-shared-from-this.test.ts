import { test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';

test('objects that no shared_ptr owns', () => {
  expectLifetimes(`
    struct Peer : std::enable_shared_from_this<Peer> {
      std::weak_ptr<Peer> self;
      void a() { self = shared_from_this(); } // finds: bad-shared-from-this
      void b() { self = shared_from_this(); } // finds: bad-shared-from-this
      void c() { self = shared_from_this(); } // finds: bad-shared-from-this
      void d() { self = shared_from_this(); }
      ~Peer() { self = shared_from_this(); } // finds: bad-shared-from-this
    };
    void raw() { Peer* p = new Peer; p->a(); delete p; }
    void unique() { auto p = std::make_unique<Peer>(); p->b(); }
    struct Host { Peer peer; void start() { peer.c(); } };
    void shared() { Peer* p = new Peer; std::shared_ptr<Peer> owner(p); p->d(); std::make_shared<Peer>()->d(); }
  `);
});

test('a constructor that only prepares a callback', () => {
  expectLifetimes(`
    struct Timer : std::enable_shared_from_this<Timer> {
      std::function<void()> tick;
      Timer() { tick = [this] { auto self = shared_from_this(); }; }
    };
    struct Unused : private std::enable_shared_from_this<Unused> {};
  `);
});
