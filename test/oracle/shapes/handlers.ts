/** Objects that pass between functions and classes: factories, sinks, early exits, views, partners and callbacks. */
import { fault, faultIf } from '../faults';
import { when, type Author } from '../writing/author';
import { play, type Episode } from '../writing/episodes';
import { Pointers } from '../writing/pointers';

type Handler = Episode<Pointers>;

const free = (own: Pointers, job: string) => when(own.raw, `delete ${job};`);

const validate: Handler = (author, own) => {
  const throws = author.likes('throws', 3);
  const leave = throws ? 'throw std::runtime_error("too large");' : 'return -1;';
  const call = author.say('checked', '$check(500)');
  const read = 'int $result = $job->@value * 2;';
  const ending = faultIf(
    own.raw,
    'use-after-free',
    `${read} ${faultIf(own.raw, 'leak-local', free(own, '$job'), '', 'check')}`,
    free(own, '$job') + read,
  );
  return [
    `int $check(int v) { ${own.owner('$Job')} $job = $make(v);
      if ($inspect(*$job) > 100) { ${faultIf(own.raw, 'leak-early-exit', free(own, '$job'), '')} ${leave} } ${ending} return $result; }`,
    author.say('checked', '$check(5)') +
      (throws ? `try { ${call} } catch (const std::runtime_error&) { ${author.say('refused', '500')} }` : call),
  ];
};

const filter: Handler = (author, own) => [
  `int $sumOfEven(int limit) { int $sum = 0; for (int i = 0; i < limit; i++) { ${own.create('$Job', '$job', 'i')}
    if (i % 2 == 1) { ${faultIf(own.raw, 'leak-early-exit', free(own, '$job'), '', 'filter')} ${author.pick('leaves the loop', ['continue', 'break'])}; }
    $sum += $inspect(*$job); ${free(own, '$job')} } return $sum; }`,
  author.say('sum', '$sumOfEven(4)'),
];

const retry: Handler = (author, own) => [
  `int $retry(int times) { ${own.owner('$Job')} $job = $make(0);
    for (int i = 1; i < times; i++) { ${faultIf(own.raw, 'leak-overwrite', free(own, '$job'), '')} $job = $make(i); }
    int $result = $job->@value; ${free(own, '$job')} return $result; }`,
  author.say('tried', '$retry(3)'),
];

const sink: Handler = (author, own) => {
  const read = author.say('sent', '$job->@value');
  const hand = `$consume(${own.raw ? '$job' : 'std::move($job)'});`;
  const right = read + hand + when(own.raw, fault('double-free', '', 'delete $job;', 'sink'));
  const local = `$Job $job(8); ${author.say('sent', '$job.@value')} $consume(&$job);`;
  const steps = `${own.owner('$Job')} $job = $make(8); ${fault(own.raw ? 'use-after-free' : 'use-after-move', right, hand + read, 'sink')}`;
  return [
    `void $consume(${own.owner('$Job')} $job) { ${author.say('consumed', '$job->@value')} ${free(own, '$job')} }`,
    faultIf(own.raw, 'delete-of-local', steps, local, 'sink'),
  ];
};

const outParameter: Handler = (author, own) => {
  const reference = (place: string) => faultIf(!own.unique, 'lost-assignment', '&', '', place);
  const report = `if (${author.isSet('$job')}) { ${author.say('loaded', '$job->@value')} }`;
  return [
    `void $load(${own.owner('$Job')}${reference('load')} $target, int v) { $target = ${own.make('$Job', 'v')}; }
     void $unload(${own.owner('$Job')}${reference('unload')} $target) { ${free(own, '$target')} ${faultIf(own.raw, 'missing-null', '$target = nullptr;', '')} }`,
    `${own.owner('$Job')} $job = nullptr; $load($job, 9); ${report} $unload($job); ${report}`,
  ];
};

const view: Handler = (author, own) => {
  const inMain = `$Job $draft(11); $attach($monitor, $draft);`;
  return [
    `struct $Monitor { const $Job* @watched = nullptr; int $read() const { return @watched ? @watched->@value : 0; } };
     void $attach($Monitor& $screen, ${fault('escaping-local', 'const $Job&', '$Job', 'attach')} $job) { $screen.@watched = &$job; }`,
    `${own.owner('$Job')} $job = $make(10); { $Monitor $monitor; $attach($monitor, *$job); ${author.say('watched', '$monitor.$read()')}
     ${inMain} ${author.say('watched', '$monitor.$read()')} $monitor.@watched = nullptr; } ${free(own, '$job')}`,
  ];
};

const choose: Handler = (author) => {
  const right = 'return a.@value > b.@value ? &a : &b;';
  const wrong = author.pick('escape', [
    '$Job $best = a.@value > b.@value ? a : b; const $Job* $result = &$best; return $result;',
    '$Job $best(a.@value); const $Job* $result = &b; if (a.@value > b.@value) { $result = &$best; } return $result;',
  ]);
  return [
    `const $Job* $larger(const $Job& a, const $Job& b) { ${fault('escaping-local', right, wrong)} }`,
    `$Job $one(13); $Job $two(12); ${author.say('larger', '$larger($one, $two)->@value')}`,
  ];
};

const handOver: Handler = (author, own) => {
  const Owner = own.owner('$Job');
  const second = own.unique
    ? fault('double-owner', '$job.release()', '$job.get()')
    : fault('double-owner', '$job', '$job.get()');
  const [read, reset] = [author.say('kept', '$seen->@value'), own.empty('$keeper') + own.empty('$job')];
  const looked = own.unique ? fault('leak-release', '$keeper.get()', '$keeper.release()') : '$keeper.get()';
  return [
    '',
    `${Owner} $job = $make(14); ${Owner} $keeper(${second}); $Job* $seen = ${looked}; ${fault('use-after-reset', read + reset, reset + read)}`,
  ];
};

const partners: Handler = (author, own) => {
  const three = author.likes('loop of three');
  const kind = three ? 'shared-loop' : 'shared-back-link';
  const strong = (right: string, wrong: string) => fault(kind, right, wrong, 'partners');
  const far = three ? '$customer->@account->@card' : '$customer->@account';
  const back = `${strong('std::weak_ptr', 'std::shared_ptr')}<$Customer> @holder;`;
  return [
    `struct $Customer; ${when(three, `struct $Card { ${back} };`)}
     struct $Account { int @balance = 15; ${three ? 'std::shared_ptr<$Card> @card;' : back} ${author.destructor('$Account', author.farewell('account', '@balance'))} };
     struct $Customer { int @number = 16; std::shared_ptr<$Account> @account; };`,
    `${own.create('$Customer', '$customer')} $customer->@account = ${own.make('$Account')}; ${when(three, `${far} = ${own.make('$Card')};`)}
     ${far}->@holder = $customer; if (auto $found = ${far}->@holder${strong('.lock()', '')}) { ${author.say('holder', '$found->@number')} }`,
  ];
};

const callback: Handler = (author, own) => {
  const report = (of: string) => author.say('done', `${of}@state`);
  const right = author.pick('capture', [
    `std::weak_ptr<$Session> $weak = shared_from_this(); @onDone = [$weak]() { if (auto $self = $weak.lock()) { ${report('$self->')} } };`,
    `@onDone = [this]() { ${report('')} };`,
  ]);
  const wrong = `auto $self = shared_from_this(); @onDone = [$self]() { ${report('$self->')} };`;
  const early = faultIf(right.includes('shared_from_this'), 'bad-shared-from-this', '', '$start();');
  return [
    `class $Session : public std::enable_shared_from_this<$Session> { int @state; std::function<void()> @onDone; public:
      explicit $Session(int v) : @state(v) { ${early} } ${author.noCopies('$Session')} ${author.destructor('$Session', author.farewell('session', '@state'))}
      void $start() { ${fault('self-capture', right, wrong)} } void $finish() { if (@onDone) { @onDone(); } } };`,
    `${own.create('$Session', '$session', '17')} $session->$start(); $session->$finish();`,
  ];
};

export function handlers(author: Author) {
  const own = new Pointers(author);
  const episodes = [validate, filter, retry, sink, outParameter, view, choose];
  if (!own.raw) episodes.push(handOver);
  if (own.shared) episodes.push(partners, callback, partners, callback);
  const factory = author.likes('factory names its result')
    ? `${own.create('$Job', '$job', 'v')} return $job;`
    : `return ${own.make('$Job', 'v')};`;
  return `struct $Job { int @value; explicit $Job(int v) : @value(v) {} ${author.destructor('$Job', author.farewell('job', '@value'))} };
    ${own.owner('$Job')} $make(int v) { ${factory} }
    int $inspect(const $Job& $job) { return $job.@value; }
    ${play(author, own, episodes)}`;
}
