import { describe, test } from 'vitest';
import { BORROWS } from '../../server/src/rules/borrows';
import { expectMarked } from '../support/project';

const select = [...BORROWS.map(({ id }) => id), 'escaping-local', 'use-after-free'];
const expectBorrows = (program) => expectMarked(program, { select });

describe('invalidated-reference', () => {
  test('growth moves the elements of a vector, and of no list, map or deque', () => {
    expectBorrows(`
      int inVector(std::vector<int>& all) {
        int& first = all.front();
        all.push_back(1);
        return first; // finds: invalidated-reference
      }
      int inList(std::list<int>& all) { int& first = all.front(); all.push_back(1); return first; }
      int inDeque(std::deque<int>& all) { int& first = all.front(); all.push_back(1); return first; }
      int inMap(std::map<int, int>& all) { int& one = all[1]; all[2] = 4; return one; }
      int inTable(std::unordered_map<int, int>& all) { int& one = all[1]; all[2] = 4; return one; }
      int behindPointer(std::vector<std::unique_ptr<int>>& all) {
        int* first = all.front().get();
        all.push_back(nullptr);
        return *first;
      }
      int withRoom() {
        std::vector<int> all;
        all.reserve(8);
        all.push_back(1);
        int& first = all.front();
        all.push_back(2);
        return first;
      }`);
  });

  test('an iterator ends with its element', () => {
    expectBorrows(`
      int stale(std::list<int>& all) {
        auto at = all.begin();
        all.erase(at);
        return *at; // finds: invalidated-reference
      }
      int renewed(std::list<int>& all) { auto at = all.begin(); at = all.erase(at); return *at; }
      int stepped(std::list<int>& all) { auto at = all.begin(); all.erase(at++); return *at; }`);
  });

  test('the characters of a string end when it changes', () => {
    expectBorrows(`
      char stale(std::string& text) {
        const char* letters = text.c_str();
        text.append("and more");
        return letters[0]; // finds: invalidated-reference
      }
      char onlyRead(std::string& text) { const char* letters = text.c_str(); text.find("a"); return letters[0]; }`);
  });

  test('a getter lends, and another method grows', () => {
    expectBorrows(`
      class Tally {
        std::vector<int> marks;
       public:
        int& newest() { return marks.back(); }
        void add() { marks.push_back(0); }
      };
      void late(Tally& tally) {
        int& mark = tally.newest();
        tally.add();
        mark = 1; // finds: invalidated-reference
      }
      void early(Tally& tally) { tally.add(); int& mark = tally.newest(); mark = 1; }
      void another(Tally& tally) { Tally spare; int& mark = tally.newest(); spare.add(); mark = 1; }`);
  });
});

describe('dangling-temporary', () => {
  test('a borrow outlives its statement, unless the temporary is bound itself', () => {
    expectBorrows(`
      std::string word();
      char pointer() {
        const char* letters = word().c_str();
        return letters[0]; // finds: dangling-temporary
      }
      char view() {
        std::string_view letters = word();
        return letters[0]; // finds: dangling-temporary
      }
      char bound() { const std::string& whole = word(); return whole[0]; }
      int atOnce() { return puts(word().c_str()); }`);
  });

  test('annotations speak for code that is out of view', () => {
    expectBorrows(`
      std::string word();
      const std::string& trimmed(const std::string& text [[clang::lifetimebound]]);
      const std::string& interned(const std::string& text);
      struct [[gsl::Owner]] Buffer { Buffer(); ~Buffer(); };
      struct [[gsl::Pointer]] Window { Window(const Buffer&); int size() const; };
      char bound() {
        const std::string& text = trimmed(word());
        return text[0]; // finds: dangling-temporary
      }
      char unknown() { const std::string& text = interned(word()); return text[0]; }
      int window() {
        Window part = Buffer(); // finds: dangling-temporary
        return 0;
      }
      int named() { Buffer whole; Window part = whole; return part.size(); }`);
  });
});

test('dangling-capture: a closure is kept beyond what it refers to', () => {
  expectBorrows(`
    struct Alarm { std::function<int()> action; };
    void byReference(Alarm& alarm, int hour) {
      alarm.action = [&hour] { return hour; }; // finds: dangling-capture
    }
    void byValue(Alarm& alarm, int hour) { alarm.action = [hour] { return hour; }; }
    int atOnce(int hour) { std::function<int()> read = [&] { return hour; }; return read(); }`);
});

test('dangling-observer: a field is read after its owner let go', () => {
  const program = (mark, clear) => `
    struct Page { int number = 1; };
    struct Book {
      std::unique_ptr<Page> page = std::make_unique<Page>();
      Page* bookmark = nullptr; ${mark}
      void mark() { bookmark = page.get(); }
      void reprint() { ${clear} page = std::make_unique<Page>(); }
      int place() const { return bookmark ? bookmark->number : 0; }
    };
    int main() { Book book; book.mark(); book.reprint(); return book.place(); }`;
  expectBorrows(program('// finds: dangling-observer', ''));
  expectBorrows(program('', 'bookmark = nullptr;'));
});

test('self-assignment: the free comes before the copy', () => {
  const program = (body) => `
    struct Cell {
      int* value = new int(0);
      ~Cell() { delete value; }
      Cell& operator=(const Cell& from) {
        ${body}
        return *this;
      }
    };`;
  expectBorrows(program('delete value; // finds: self-assignment\n value = new int(*from.value);'));
  expectBorrows(program('if (&from == this) return *this; delete value; value = new int(*from.value);'));
  expectBorrows(program('int* fresh = new int(*from.value); delete value; value = fresh;'));
});

test('expired-lock: the last owner is gone, and the result is not tested', () => {
  expectBorrows(`
    int untested() {
      std::weak_ptr<int> watch;
      { auto owner = std::make_shared<int>(1); watch = owner; }
      return *watch.lock(); // finds: expired-lock
    }
    int tested() {
      std::weak_ptr<int> watch;
      { auto owner = std::make_shared<int>(1); watch = owner; }
      auto held = watch.lock();
      return held ? *held : 0;
    }
    int alive() { auto owner = std::make_shared<int>(1); std::weak_ptr<int> watch = owner; return *watch.lock(); }
    int unknown(std::weak_ptr<int> watch) { return *watch.lock(); }`);
});

test('escaping-local: views, holders of a reference, and inner blocks', () => {
  expectBorrows(`
    struct Reader { const int& source; };
    std::string_view ofLocal() {
      std::string text = "a";
      return text; // finds: escaping-local
    }
    std::string_view ofArgument(const std::string& text) { return text; }
    Reader holding() {
      int number = 1;
      return Reader{number}; // finds: escaping-local
    }
    Reader passing(const int& number) { return Reader{number}; }
    int afterBlock() {
      int* chosen;
      { int inner = 1; chosen = &inner; } // finds: escaping-local
      return *chosen;
    }`);
});
