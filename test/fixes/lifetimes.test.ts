import { expect, test } from 'vitest';
import { compilingTest, expectFixed } from '../support/compile';
import { fix, lint } from '../support/project';

const withheld = (program, rule) => lint(program, { select: [rule] }).flatMap((finding) => finding.withheld());

compilingTest('leaking locals are held in a unique_ptr', () => {
  const fixed = expectFixed(
    `#include <cstdio>
#include <cstring>

struct Node {
    int value;
    Node* next;
    explicit Node(int v) : value(v), next(nullptr) {}
};

int peek(const Node* node) { return node->value; }

int length(const char* text, int limit) {
    char* copy = new char[limit + 1];
    if (static_cast<int>(std::strlen(text)) > limit) return -1;
    std::strcpy(copy, text);
    int count = *copy == 'a' ? 1 : copy[1];
    delete[] copy;
    return count;
}

Node* checked(int value) {
    Node* node = new Node(value);
    if (peek(node) < 0) return nullptr;
    return node;
}

int main() {
    delete checked(1);
    std::printf("%d %d %d\\n", length("long", 2), length("a", 2), !checked(-1));
}
`,
    'leak',
  );
  expect(fixed).toContain('auto copy = std::make_unique<char[]>(limit + 1);');
  expect(fixed).toContain('return node.release();');
  expect(fixed).not.toContain('delete[]');
});

compilingTest('unlinked nodes are freed after their last use', () => {
  const fixed = expectFixed(
    `#include <cstdio>

struct List {
    struct Node { int value; Node* next; };
    Node* head = nullptr;
    ~List() {
        while (Node* node = head) {
            head = node->next;
            delete node;
        }
    }
    void push(int value) { head = new Node{value, head}; }
    void pop() {
        Node* top = head;
        head = top->next;
        std::printf("%d\\n", top->value);
    }
    void dropSecond() {
        if (head->next)
            head->next = head->next->next;
    }
};

int main() {
    List list;
    for (int i = 0; i < 4; ++i) list.push(i);
    list.pop();
    list.dropSecond();
}
`,
    'leak',
  );
  expect(fixed).toContain('top->value);\n        delete unlinked;');
});

test('a local that another path hands on keeps its raw pointer', () => {
  const program = `struct Node { int value; };
Node* latest;
void add(int value) {
    Node* node = new Node{value};
    if (value < 0) return;
    latest = node;
}`;
  expect(withheld(program, 'leak')).toEqual(['on another path the object is handed on']);
});

test('a dummy head whose destructor frees the list is not given an owner', () => {
  const program = `struct Node { Node* next = nullptr; ~Node() { delete next; } };
Node* behind(Node* list) {
    Node* dummy = new Node;
    dummy->next = list;
    return dummy->next;
}`;
  expect(withheld(program, 'leak')).toEqual(['`~Node` may free objects that are still in use']);
});

test('a node is not freed while a tail may point to it', () => {
  const program = `struct Node { Node* next; };
struct Queue {
    Node* head = nullptr;
    Node* tail = nullptr;
    ~Queue() { while (Node* node = head) { head = node->next; delete node; } }
    void add() { Node* node = new Node{}; if (head) tail->next = node; else head = node; tail = node; }
    void pop() { head = head->next; }
};`;
  expect(withheld(program, 'leak')).toEqual(['`Queue::tail` may still point to the node']);
});

compilingTest('frees are made to match their allocations', () => {
  const fixed = expectFixed(
    `#include <cstdio>
#include <cstdlib>
#include <memory>

struct Point { int x; };

int main() {
    int* cells = new int[3]();
    Point* point = new Point{1};
    Point* block = (Point*)malloc(sizeof(Point));
    std::unique_ptr<int> row(new int[2]());
    Point local{2};
    Point* view = &local;
    std::printf("%d\\n", cells[0] + point->x + row.get()[1] + view->x);
    delete cells;
    free(point);
    delete (block);
    delete view;
}
`,
    'bad-delete',
  );
  for (const code of ['delete[] cells;', 'delete point;', 'free(block);', 'unique_ptr<int[]> row'])
    expect(fixed).toContain(code);
  expect(fixed).not.toContain('delete view');
});

test('a free that gets allocations of two kinds is left alone', () => {
  const program = `void use(bool many) {
    int* cells = many ? new int[4] : new int;
    delete cells;
}`;
  expect(withheld(program, 'bad-delete')).toEqual(['an allocation of another kind is freed here too']);
});

compilingTest('a second owner shares the first', () => {
  const fixed = expectFixed(
    `#include <cstdio>
#include <memory>

struct Node : std::enable_shared_from_this<Node> {
    int value = 1;
    std::shared_ptr<Node> handle() { return std::shared_ptr<Node>(this); }
};

int viaGet(const std::shared_ptr<Node>& node) {
    std::shared_ptr<Node> copy;
    copy.reset(node.get());
    return copy->value;
}

int viaRaw() {
    Node* raw = new Node;
    std::shared_ptr<Node> first(raw);
    std::shared_ptr<Node> second(raw);
    return second->value;
}

int main() {
    auto node = std::make_shared<Node>();
    std::printf("%d\\n", node->handle()->value + viaGet(node) + viaRaw());
}
`,
    'double-owner',
  );
  for (const code of ['return shared_from_this();', 'copy = node;', 'second(first);']) expect(fixed).toContain(code);
});

test('`this` is not shared without the base class', () => {
  const program = 'struct Node { std::shared_ptr<Node> handle() { return std::shared_ptr<Node>(this); } };';
  expect(withheld(program, 'double-owner')).toEqual([
    '`Node` does not inherit publicly from `enable_shared_from_this`',
  ]);
});

test.each(['', 'private ', 'protected '])('the base "%senable_shared_from_this" is made public', (access) => {
  const program = (word) =>
    `class Peer : ${word}std::enable_shared_from_this<Peer> { auto self() { return shared_from_this(); } };`;
  expect(fix(program(access), { select: ['bad-shared-from-this'], unsafe: false })).toBe(program('public '));
});
