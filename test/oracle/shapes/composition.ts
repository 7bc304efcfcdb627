/** A class made of parts: a member that it always has, one that comes and goes, a buffer, and a collection. */
import { fault, faultIf } from '../faults';
import { commas, when, type Author } from '../writing/author';
import { Pointers } from '../writing/pointers';

/** What one member adds to its class and to the script. */
interface Member {
  field: string;
  initialiser?: string;
  free?: string;
  /** Statements that give a new or emptied object its own copy of what `other` has. */
  copy?: string;
  methods: string;
  print: string;
}

export function composition(author: Author) {
  const own = new Pointers(author, ['raw', 'raw', 'raw', 'unique', 'shared']);
  const Owner = own.owner('$Part');
  const derived = author.likes('parts have subclasses', 3);
  const pointsBack = !own.shared && author.likes('parts know their whole', 3);
  const copies = own.raw && !pointsBack && author.likes('copies');
  const onHeap = author.likes('whole on the heap', 3);
  const subject = onHeap ? '$subject->' : '$subject.';
  const has = {
    spare: author.likes('has a spare'),
    buffer: author.likes('has a buffer'),
    parts: author.likes('has a collection'),
  };
  const make = (value: string) => own.make(derived ? '$Special' : '$Part', commas(value, when(pointsBack, 'this')));
  const duplicate = (part: string) => (derived ? `${part}->$clone()` : `new $Part(*${part})`);

  const used = new Set<string>();
  const run = (name: string, args = '') => (used.add(name), `${subject}${name}(${args}); `);
  const method = (name: string, text: string) => when(used.has(name), text);
  const show = `${subject}$print();`;
  let fresh = 1;
  const opening = (has.parts ? run('$addPart', '20') + run('$addPart', '21') : '') + show;
  const steps = author.script({
    replace: () => run('$replace', `${++fresh}`) + show,
    look() {
      used.add('$peek');
      const [read, replace] = [author.say('seen', '$seen->$measure()'), run('$replace', `${++fresh}`)];
      const order = fault(own.raw ? 'use-after-free' : 'use-after-reset', read + replace, replace + read);
      return `{ $Part* $seen = ${subject}$peek(); ${order} }`;
    },
    close: has.spare && (() => run('$open') + run('$close') + show),
    reopen: has.spare && (() => (used.add('reopened'), run('$open') + run('$open') + show)),
    grow: has.buffer && ((detail) => run('$grow', `${1 + (detail % 5)}`) + show),
    choose: has.parts && (() => run('$addPart', `${++fresh}`) + run('$chooseLast') + show + run('$dropLast') + show),
    drop: has.parts && (() => run('$addPart', `${++fresh}`) + run('$dropLast') + show),
  });
  const script = opening + steps + (has.spare ? run('$open') : '');

  const members: Member[] = [
    {
      field: `${Owner} @part;`,
      initialiser: `@part(${make('1')})`,
      free: 'delete @part;',
      copy: `@part = ${duplicate('other.@part')};`,
      print: author.say('part', '@part->$measure()'),
      methods:
        method('$peek', `$Part* $peek() const { return ${own.address('@part')}; }`) +
        method(
          '$replace',
          `void $replace(int v) { ${
            own.raw
              ? author.pick('replacement', [
                  `${fault('leak-overwrite', 'delete @part;', '')} @part = ${make('v')};`,
                  `$Part* $old = @part; @part = ${make('v')}; ${fault('leak-overwrite', 'delete $old;', '')}`,
                ])
              : `${when(own.unique, fault('leak-release', '', '@part.release();'))} @part = ${make('v')};`
          } }`,
        ),
    },
  ];
  if (has.spare) {
    const unset = faultIf(onHeap && own.raw, 'uninitialized-pointer', ' = nullptr', '');
    const nulled = faultIf(own.raw, 'missing-null', own.empty('@spare'), '');
    const open = author.likes('opens lazily')
      ? faultIf(
          own.raw && used.has('reopened'),
          'leak-overwrite',
          `if (${author.isNull('@spare')}) { @spare = ${make('7')}; }`,
          `@spare = ${make('7')};`,
        )
      : `${when(own.raw, faultIf(used.has('reopened'), 'leak-overwrite', 'delete @spare;', ''))} @spare = ${make('7')};`;
    const free = author.likes('tests before delete')
      ? `if (${author.isSet('@spare')}) { delete @spare; }`
      : 'delete @spare;';
    members.push({
      field: `${Owner} @spare${when(own.raw, unset)};`,
      free,
      copy: `@spare = other.@spare ? ${duplicate('other.@spare')} : nullptr;`,
      print: `if (${author.isSet('@spare')}) { ${author.say('spare', '@spare->$measure()')} }`,
      methods: `void $open() { ${open} } ${method('$close', `void $close() { ${when(own.raw, fault('leak-overwrite', free, '', 'close'))} ${nulled} }`)}`,
    });
  }
  if (has.buffer) members.push(buffer(author, own, used));
  if (has.parts) {
    const chooses = used.has('$chooseLast');
    const unchoose = fault(
      'dangling-alias',
      `if (@chosen == ${own.address('@parts.back()')}) { @chosen = nullptr; }`,
      '',
    );
    members.push({
      field: `std::vector<${Owner}> @parts; ${when(chooses, '$Part* @chosen = nullptr;')}`,
      free: author.each('@parts', Owner, (part) => `delete ${part};`),
      copy: `@parts.clear(); ${when(chooses, '@chosen = nullptr;')} ${author.each('other.@parts', Owner, (part) => `@parts.push_back(${duplicate(part)});`)}`,
      print:
        author.each('@parts', Owner, (part) => author.say('item', `${part}->$measure()`)) +
        when(chooses, `if (${author.isSet('@chosen')}) { ${author.say('chosen', '@chosen->$measure()')} }`),
      methods: `void $addPart(int v) { @parts.push_back(${make('v')}); }
        ${method('$chooseLast', `void $chooseLast() { @chosen = @parts.empty() ? nullptr : ${own.address('@parts.back()')}; }`)}
        ${method(
          '$dropLast',
          `void $dropLast() { if (@parts.empty()) { return; } ${when(chooses, unchoose)}
          ${when(own.raw, fault('leak-unlinked', 'delete @parts.back();', ''))} @parts.pop_back(); }`,
        )}`,
    });
  }

  const all = (key: keyof Member) => members.map((member) => member[key] ?? '').join(' ');
  const freed = author.likes('frees in reverse') ? members.toReversed() : members;
  const frees = freed.map(({ free }) => faultIf(members.length > 1, 'forgotten-member', free!, '')).join(' ');
  const destructor = author.destructor('$Whole', author.farewell('whole', '@serial') + when(own.raw, frees));
  const copyMembers = `${fault('shallow-copy', `$Whole(const $Whole& other) { ${all('copy')} }`, '', 'copy')}
    ${fault('shallow-assignment', `$Whole& operator=(const $Whole& other) { if (this == &other) { return *this; } ${all('free')} ${all('copy')} return *this; }`, '', 'assignment')}`;
  const whole = onHeap ? '*$subject' : '$subject';
  const copying = `{ $Whole $backup(${whole}); $backup.$print(); $Whole $assigned; $assigned = ${whole}; $assigned.$print(); } ${show}`;

  return `${when(pointsBack, 'class $Whole;')} ${parts(author, own, { derived, pointsBack, copies })}
    class $Whole { public:
      $Whole() : ${commas(...members.map(({ initialiser }) => initialiser ?? ''))} {}
      ${faultIf(own.raw, 'no-destructor', destructor, '')}
      ${copies ? copyMembers : when(own.raw || pointsBack, author.noCopies('$Whole'))}
      ${all('methods')} ${when(pointsBack, 'int $number() const { return @serial; }')}
      void $print() const { ${all('print')} }
    private: ${when(pointsBack || author.hasLoudDestructors, 'int @serial = 100;')} ${all('field')} };
    ${when(pointsBack, 'int $Part::$measure() const { return @whole->$number() + @value; }')}
    int main() { ${onHeap ? '$Whole* $subject = new $Whole;' : '$Whole $subject;'} ${script} ${when(copies, copying)}
      ${when(onHeap, fault('leak-local', 'delete $subject;', ''))} return 0; }`;
}

function parts(author: Author, own: Pointers, { derived, pointsBack, copies }: Record<string, boolean>) {
  const parameters = commas('int v', when(pointsBack, '$Whole* w'));
  const farewell = author.farewell('part', '@value');
  const virtual = when(derived, 'virtual ');
  // A `shared_ptr` remembers the type that it was made from.
  const keyword = derived ? faultIf(!own.shared, 'non-virtual-destructor', virtual, '') : '';
  return `class $Part { public:
      $Part(${parameters}) : @value(v)${when(pointsBack, ', @whole(w)')} {}
      ${when(derived || farewell, `${keyword}~$Part() { ${farewell} }`)}
      ${virtual}int $measure() const${pointsBack ? ';' : ' { return @value; }'}
      ${when(derived && copies, 'virtual $Part* $clone() const { return new $Part(*this); }')}
    private: int @value; ${when(pointsBack, '$Whole* @whole;')} };
    ${when(
      derived,
      `class $Special : public $Part { long @bonus = 5; public:
        $Special(${parameters}) : $Part(${commas('v', when(pointsBack, 'w'))}) {}
        int $measure() const override { return $Part::$measure() + (int)@bonus; }
        ${when(copies, '$Part* $clone() const override { return new $Special(*this); }')} };`,
    )}`;
}

function buffer(author: Author, own: Pointers, used: Set<string>): Member {
  const fromC = own.raw && author.likes('calloc', 4);
  const allocate = (size: string) => (fromC ? `(int*)calloc(${size}, sizeof(int))` : `new int[${size}]()`);
  const release = (block: string) =>
    fromC
      ? fault('wrong-deallocator', `free(${block});`, `delete[] ${block};`, 'buffer')
      : fault('wrong-deallocator', `delete[] ${block};`, `delete ${block};`, 'buffer');
  const copyTo = (to: string, from: string) =>
    author.pick('block copy', [
      `for (int i = 0; i < @length; i++) { ${to}[i] = ${from}[i]; }`,
      `memcpy(&${to}[0], &${from}[0], @length * sizeof(int));`,
    ]);
  const Block = own.raw ? 'int*' : 'std::unique_ptr<int[]>';
  const swapIn = own.raw
    ? `${fault('leak-overwrite', release('@samples'), '', 'grow')} @samples = $bigger;`
    : '@samples = std::move($bigger);';
  return {
    field: `int @length; ${Block} @samples;`,
    initialiser: `@length(2), @samples(${allocate('2')})`,
    free: release('@samples'),
    copy: `@length = other.@length; @samples = ${allocate('@length')}; ${copyTo('@samples', 'other.@samples')}`,
    print: author.say('sample', '@samples[@length - 1]'),
    methods: when(
      used.has('$grow'),
      `void $grow(int extra) { ${Block} $bigger${own.raw ? ` = ${allocate('@length + extra')}` : `(${allocate('@length + extra')})`};
        ${copyTo('$bigger', '@samples')} ${swapIn} @length += extra; @samples[@length - 1] = extra; }`,
    ),
  };
}
