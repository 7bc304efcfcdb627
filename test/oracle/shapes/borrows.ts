/** Observers of what something else owns: references, iterators, views, captures and weak links. */
import { fault } from '../faults';
import type { Author } from '../writing/author';
import { play, type Episode } from '../writing/episodes';

type Borrowing = Episode<undefined>;

/** Too long for a string's inner buffer, so that the sanitizer sees its block go. */
const LONG = '"a text that is long enough for the heap"';

const part = (author: Author, type: string) =>
  `struct ${type} { int @value; explicit ${type}(int v) : @value(v) {} ${author.destructor(type, author.farewell('part', '@value'))} };`;

const heldWhileGrowing: Borrowing = (author) => {
  const [borrow, read] = author.pick('kind of borrow', [
    ['int& $held = $marks.$lowest();', '$held'],
    ['const int* $held = &$marks.$lowest();', '*$held'],
    ['auto $held = $marks.@numbers.begin();', '*$held'],
    ['int* $held = $marks.@numbers.data();', '$held[0]'],
  ]);
  const grow = author.pick('way of growing', ['$marks.$add(4);', '$marks.@numbers.resize(40);']);
  return [
    `struct $Marks { std::vector<int> @numbers{1, 2, 3};
       int& $lowest() { return @numbers.front(); } void $add(int v) { @numbers.push_back(v); } };`,
    `$Marks $marks; ${fault('held-while-growing', `${grow} ${borrow}`, `${borrow} ${grow}`)} ${author.say('held', read)}`,
  ];
};

const grownWhileWalked: Borrowing = (author) => {
  const step = (element: string) => `$sum += ${element}; if (${element} == 1) { $queue(7); }`;
  const walk = author.likes('range loops')
    ? `for (int $each : @waiting) { ${step('$each')} }`
    : `for (auto at = @waiting.begin(); at != @waiting.end(); ++at) { int $each = *at; ${step('$each')} }`;
  const byIndex = `for (size_t k = 0; k < @waiting.size(); ++k) { ${step('@waiting[k]')} }`;
  return [
    `class $Agenda { std::vector<int> @waiting{1, 2}; void $queue(int v) { @waiting.push_back(v); } public:
       int $work() { int $sum = 0; ${fault('grown-while-walked', byIndex, walk)} return $sum; } };`,
    `$Agenda $agenda; ${author.say('work', '$agenda.$work()')}`,
  ];
};

const erasedWhileWalked: Borrowing = (author) => {
  const [type, values, key] = author.pick('kind of container', [
    ['std::list<int>', '1, 2, 3', '*at'],
    ['std::map<int, int>', '{1, 1}, {2, 4}, {3, 9}', 'at->first'],
  ]);
  const drop = author.pick('way of erasing', ['at = $all.erase(at);', '$all.erase(at++);']);
  // A map's iterator steps inside the compiled library, where the sanitizer sees nothing, so the element is read too.
  const count = `$sum += ${key};`;
  return [
    `int $dropEven(${type}& $all) { int $sum = 0; for (auto at = $all.begin(); at != $all.end();) {
       if (${key} % 2 == 0) { ${fault('erased-while-walked', `${count} ${drop}`, `$all.erase(at); ${count} ++at;`)} } else { ++at; } } return $sum; }`,
    `${type} $some{${values}}; ${author.say('dropped', '$dropEven($some)')} ${author.say('left', '(int)$some.size()')}`,
  ];
};

const temporary: Borrowing = (author) => {
  const [made, borrow] = author.pick('kind of temporary', [
    ['$caption()', (from: string) => `const char* $letters = ${from}.c_str();`],
    ['$caption()', (from: string) => `std::string_view $letters = ${from};`],
    ['$Label()', (from: string) => `const std::string& $letters = ${from}.$text();`],
    ['$Label()', (from: string) => `std::string_view $letters = ${from}.$text();`],
  ]);
  return [
    `std::string $caption() { return ${LONG}; }
     class $Label { std::string @words = $caption(); public: const std::string& $text() const { return @words; } };`,
    `${fault('borrowed-temporary', `auto $named = ${made}; ${borrow('$named')}`, borrow(made))} ${author.say('letter', '(int)$letters[2]')}`,
  ];
};

const returnedView: Borrowing = (author) => [
  `${fault('escaping-view', 'std::string', 'std::string_view')} $title() { std::string $built = ${LONG}; $built += "!"; return $built; }`,
  `auto $shown = $title(); ${author.say('letter', '(int)$shown[2]')}`,
];

const innerBlock: Borrowing = (author) => [
  '',
  `const int* $best = nullptr; ${fault('escaping-view', 'int $inner = 6; { $best = &$inner; }', '{ int $inner = 6; $best = &$inner; }')}
   ${author.say('best', '*$best')}`,
];

const storedCallback: Borrowing = (author) => {
  const capture = fault(
    'outlived-capture',
    author.pick('copying capture', ['$step', '=']),
    author.pick('capture', ['&$step', '&']),
  );
  return [
    `struct $Timer { std::function<int(int)> @action; int $fire(int v) { return @action(v); } };
     void $arm($Timer& $target, int v) { int $step = v * 2; $target.@action = [${capture}](int n) { return n + $step; }; }`,
    `$Timer $timer; $arm($timer, 3); ${author.say('fired', '$timer.$fire(1)')}`,
  ];
};

const capturedThis: Borrowing = (author) => [
  `struct $Bell { std::function<void()> @ringer; void $ring() { if (@ringer) { @ringer(); } } };
   class $Guest { $Bell& @bell; int @heard = 0; public: ${author.noCopies('$Guest')}
     explicit $Guest($Bell& b) : @bell(b) { b.@ringer = [this] { ++@heard; ${author.say('heard', '@heard')} }; }
     ${fault('outlived-capture', '~$Guest() { @bell.@ringer = nullptr; }', '')} };`,
  `$Bell $door; { auto $guest = std::make_unique<$Guest>($door); $door.$ring(); } $door.$ring();`,
];

const selection: Borrowing = (author) => {
  const drop = author.pick('way of dropping', [
    '@parts.clear();',
    '@parts.erase(@parts.begin());',
    '@parts[0].reset();',
  ]);
  return [
    `${part(author, '$Part')}
     class $Shelf { std::vector<std::unique_ptr<$Part>> @parts; $Part* @chosen = nullptr; public:
       void $stock(int v) { @parts.push_back(std::make_unique<$Part>(v)); } void $choose() { @chosen = @parts.front().get(); }
       void $sell() { ${fault('outlived-observer', '@chosen = nullptr;', '')} ${drop} }
       int $price() const { return ${author.isSet('@chosen')} ? @chosen->@value : 0; } };`,
    `$Shelf $shelf; $shelf.$stock(1); $shelf.$stock(2); $shelf.$choose(); $shelf.$sell(); ${author.say('price', '$shelf.$price()')}`,
  ];
};

const assignedToItself: Borrowing = (author) => {
  const replace = 'delete @cell; @cell = new int(*other.@cell);';
  const right = author.pick('way of assigning', [
    `if (this != &other) { ${replace} }`,
    'int* $fresh = new int(*other.@cell); delete @cell; @cell = $fresh;',
    '$Box $fresh(other); std::swap(@cell, $fresh.@cell);',
  ]);
  return [
    `class $Box { int* @cell; public: explicit $Box(int v) : @cell(new int(v)) {}
       $Box(const $Box& other) : @cell(new int(*other.@cell)) {} ~$Box() { delete @cell; }
       $Box& operator=(const $Box& other) { ${fault('self-assignment', right, replace)} return *this; }
       int $read() const { return *@cell; } };`,
    `$Box $box(4); $Box& $same = $box; $box = $same; ${author.say('box', '$box.$read()')}`,
  ];
};

const weakLink: Borrowing = (author) => {
  const read = fault(
    'expired-lock',
    'auto $locked = @source.lock(); return $locked ? $locked->@value : 0;',
    author.pick('untested lock', [
      'return @source.lock()->@value;',
      'auto $locked = @source.lock(); return $locked->@value;',
    ]),
  );
  return [
    `${part(author, '$Feed')} struct $Gauge { std::weak_ptr<$Feed> @source; int $level() const { ${read} } };`,
    `$Gauge $gauge; { auto $feed = std::make_shared<$Feed>(3); $gauge.@source = $feed; ${author.say('level', '$gauge.$level()')} }
     ${author.say('level', '$gauge.$level()')}`,
  ];
};

export const borrows = (author: Author) =>
  play(author, undefined, [
    heldWhileGrowing,
    grownWhileWalked,
    erasedWhileWalked,
    temporary,
    returnedView,
    innerBlock,
    storedCallback,
    capturedThis,
    selection,
    assignedToItself,
    weakLink,
  ]);
