import { test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';

test('detached threads with and without an owner', () => {
  expectLifetimes(`
    struct Feed : std::enable_shared_from_this<Feed> {
      int count;
      std::thread worker;
      void poll();
      void byDefault() {
        std::thread([=] { poll(); }).detach(); // finds: unowned-this
      }
      void bound() {
        worker = std::thread(std::bind(&Feed::poll, this)); // finds: unowned-this
        worker.detach();
      }
      void named() {
        auto task = [&] { ++count; }; // finds: unowned-this
        std::thread t{task};
        t.detach();
      }
      void owned() { std::thread(&Feed::poll, shared_from_this()).detach(); }
      void weakly() { std::thread([this, weak = weak_from_this()] { if (weak.lock()) poll(); }).detach(); }
      void joined() { std::thread t(&Feed::poll, this); t.join(); }
      void unrelated() { std::thread([] { puts("a"); }).detach(); }
    };
  `);
});
