/** What must hold before a fix lets an object die that lived on. */
import { testTwins } from '../support/twins';

testTwins([
  [
    'a tail that outlives the list that took it over',
    'needless-shared',
    `struct Car { int seats; std::shared_ptr<Car> next; };
std::shared_ptr<Car> cons(int seats, std::shared_ptr<Car> rest) { auto car = std::make_shared<Car>(); car->seats = seats; car->next = rest; return car; }
int main() { auto tail = cons(0, nullptr); { auto all = cons(3, cons(4, tail)); } %% }`,
    'return tail->seats;',
    '',
    'no finding, unsafe',
  ],
  [
    "a reference that moves the caller's pointer",
    'needless-shared',
    `struct Task { int id; std::shared_ptr<Task> next; ~Task() { std::puts("done"); } };
void show(std::shared_ptr<Task>& at) { std::printf("%d", at->id); %% }
int main() { auto first = std::make_shared<Task>(); first->next = std::make_shared<Task>(); show(first); }`,
    'at = at->next;',
    '',
    'no finding, unsafe',
  ],
  [
    'a copy that outlives its holder',
    'needless-shared',
    `struct Toy { int size = 0; };
struct Box { std::shared_ptr<Toy> toy = std::make_shared<Toy>(); };
int main() { std::vector<Box> boxes(1); auto toy = boxes[0].toy; %% return toy->size; }`,
    'boxes.clear();',
    '',
    'no finding, unsafe',
  ],
  [
    'a smart pointer that frees one node',
    'owning-raw',
    `struct Link { int value; Link* next; };
Link* prepend(Link* rest) { %% }
int main() { Link* list = prepend(prepend(nullptr)); while (list) { Link* old = list; list = list->next; delete old; } }`,
    'auto dummy = std::make_unique<Link>(); dummy->next = new Link{1, rest}; return dummy->next;',
    'return new Link{1, rest};',
    'withheld, unsafe',
  ],
  [
    'an owner that is lent by reference to a raw pointer',
    'owning-raw',
    `struct Link { int value; Link* next; Link(int value, Link* next) : value(value), next(next) {} };
Link* build() { Link* list = nullptr; for (int i = 0; i < 3; i++) list = new Link(i, list); return list; }
void scrap(Link* list) { if (!list) return; scrap(list->next); delete list; }
%%
int main() { Link* list = build(); Link* first = shift(list); int value = first->value; scrap(list); return value - 2; }`,
    'Link* shift(Link*& list) { Link* first = list; list = list->next; return first; }',
    'Link* shift(Link* list) { return list; }',
    'withheld, unsafe',
  ],
  [
    'a destructor that frees a second list',
    'owning-raw',
    `struct Slot { int value; Slot* next; };
class Stack {
    Slot* cursor = nullptr;
    Slot* spare = nullptr;
    static void scrap(Slot* at) { while (at) { Slot* rest = at->next; delete at; at = rest; } }
public:
    ~Stack() { scrap(spare); %% }
    void stock() { spare = new Slot{0, spare}; }
};
int main() { Stack stack; stack.stock(); }`,
    'scrap(cursor); } void take() { Slot* slot = spare; spare = slot->next; slot->next = cursor; cursor = slot;',
    '',
    'withheld, unsafe',
  ],
  [
    'a node that is linked again elsewhere',
    'leak',
    `struct Knot { Knot* left; Knot* owner; };
class Vine {
    Knot* top = nullptr;
public:
    ~Vine() { while (top) { Knot* rest = top->left; delete top; top = rest; } }
    void grow() { top = new Knot{top, nullptr}; }
    void turn() { Knot* old = top; Knot* pivot = old->left; pivot->owner = %%; top = pivot; }
};
int main() { Vine vine; vine.grow(); vine.grow(); }`,
    'old',
    'nullptr',
    'withheld, unsafe',
  ],
]);
