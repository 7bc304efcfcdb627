import { test } from 'vitest';
import { expectLifetimes } from '../support/lifetimes';

test('a virtual call keeps no object where no overrider does', () => {
  expectLifetimes(`
    struct Task { virtual ~Task() {} virtual void work() = 0; };
    struct Count : Task { int n = 0; void work() override { step(); } void step() { ++n; } };
    void perform(Task* task) { task->work(); }
    void lost() {
      Task* task = new Count;
      perform(task);
    } // finds: leak
    void freed() { Task* task = new Count; perform(task); delete task; }
  `);
});

test.each([
  'delete this;',
  'enlist(this);',
  'finish();',
  'enlist(&n);',
  'later([=] { ++n; });',
  'hidden();',
  'UNKNOWN_MACRO();',
])('an overrider that says `%s` may dispose of its object', (statement) => {
  expectLifetimes(`
    struct Task { virtual ~Task() {} virtual void work() = 0; };
    struct Once : Task { int n = 0; void work() override { ${statement} } void finish() { delete this; } void hidden(); };
    void perform(Task* task) { task->work(); }
    void start() { perform(new Once); }
  `);
});

test('an object that leads back to itself may be kept through a virtual call', () => {
  expectLifetimes(`
    struct Task { virtual ~Task() {} virtual void work() = 0; Task* self = nullptr; };
    struct Once : Task { void work() override { enlist(self); } };
    void perform(Task* task) { task->work(); }
    void start() { Task* task = new Once; task->self = task; perform(task); }
  `);
});

test('the answer of a virtual call is not guessed against an object of known class', () => {
  expectLifetimes(`
    struct Task { virtual ~Task() {} virtual bool ready() = 0; };
    struct Always : Task { bool ready() override { return true; } };
    std::vector<Task*> queue;
    bool offer(Task* task) { if (!task->ready()) return false; queue.push_back(task); return true; }
    int start() { if (!offer(new Always)) return 1; return 0; }
  `);
});

test('a search in a text keeps nothing, but its result does', () => {
  expectLifetimes(`
    int fields(const char* line) {
      char* copy = strdup(line);
      int count = 0;
      for (char* each = strtok(copy, ","); each; each = strtok(nullptr, ",")) ++count;
      return count; // finds: leak
    }
    bool hasDot(const char* line) {
      char* copy = strdup(line);
      bool found = strchr(copy, '.');
      free(copy);
      return found;
    }
    void twice(const char* line) {
      char* copy = nullptr;
      if (strstr(line, "..") != nullptr) copy = strdup(line);
      if (strstr(line, "..") != nullptr) free(copy);
    }
    char* first(const char* line) { return strtok(strdup(line), ","); }
    char after(const char* line) {
      char* copy = strdup(line);
      char* dot = strchr(copy, '.');
      free(copy);
      return dot ? dot[1] : 0; // finds: use-after-free
    }
  `);
});
