/** Ownership by convention: sentinels, children that enrol, observers that leave, counts, flags and pools. */
import { fault, tolerate } from '../faults';
import { when, type Author } from '../writing/author';
import { play, type Episode } from '../writing/episodes';

type Idiom = Episode<undefined>;

/** Many authors leave a class copyable that must not be copied, and then never copy it. */
const noCopies = (author: Author, type: string) =>
  author.likes('careless of copies') ? tolerate('shallow-copy') : author.noCopies(type);

const forget = (vector: string, element: string) =>
  `${vector}.erase(std::remove(${vector}.begin(), ${vector}.end(), ${element}), ${vector}.end());`;

const recentlyUsed: Idiom = (author) => {
  const embedded = author.likes('embedded sentinel');
  const [end, at] = embedded ? ['&@sentinel', '@sentinel.'] : ['@sentinel', '@sentinel->'];
  const [unindex, free] = ['@index.erase($old->@value);', fault('leak-unlinked', 'delete $old;', '')];
  const evict = fault(
    'use-after-free',
    fault('dangling-alias', unindex, '') + free,
    `delete $old; ${unindex}`,
    'evict',
  );
  return [
    `struct $Node { int @value; $Node* @prev; $Node* @next; explicit $Node(int v) : @value(v), @prev(this), @next(this) {} };
     class $Cache { $Node${when(!embedded, '*')} @sentinel; std::map<int, $Node*> @index;
       void $unhook($Node* $node) { $node->@prev->@next = $node->@next; $node->@next->@prev = $node->@prev; }
       void $pushFront($Node* $node) { $node->@prev = ${end}; $node->@next = ${at}@next; ${at}@next->@prev = $node; ${at}@next = $node; }
     public: $Cache() : @sentinel(${embedded ? '0' : 'new $Node(0)'}) {} ${noCopies(author, '$Cache')}
       ~$Cache() { while (${at}@next != ${end}) { $Node* $old = ${at}@next; $unhook($old); delete $old; }
         ${when(!embedded, fault('forgotten-member', 'delete @sentinel;', ''))} }
       void $use(int v) { auto $it = @index.find(v);
         if ($it != @index.end()) { $unhook($it->second); $pushFront($it->second); return; }
         if (@index.size() >= 2) { $Node* $old = ${at}@prev; $unhook($old); ${evict} }
         $Node* $node = new $Node(v); @index[v] = $node; $pushFront($node); }
       int $newest() const { return ${at}@next->@value; } };`,
    `$Cache $recent; $recent.$use(1); $recent.$use(2); $recent.$use(1); $recent.$use(3); $recent.$use(2); ${author.say('newest', '$recent.$newest()')}`,
  ];
};

const enrolling: Idiom = (author) => [
  `class $Widget { int @value; $Widget* @parent; std::vector<$Widget*> @children; public:
     $Widget(int v, $Widget* p) : @value(v), @parent(p) { if (${author.isSet('p')}) { p->@children.push_back(this); } } ${noCopies(author, '$Widget')}
     ~$Widget() { ${author.farewell('widget', '@value')}
       ${fault('forgotten-member', 'while (!@children.empty()) { delete @children.back(); }', 'for ($Widget* $each : @children) { $each->@parent = nullptr; }')}
       if (${author.isSet('@parent')}) { ${forget('@parent->@children', 'this')} } }
     int $total() const { int $sum = @value; ${author.each('@children', '$Widget*', (each) => `$sum += ${each}->$total();`)} return $sum; } };`,
  `$Widget $window(1, nullptr); $Widget* $panel = new $Widget(2, &$window); $Widget* $button = new $Widget(3, $panel); new $Widget(4, &$window);
   ${author.say('total', '$button->$total()')} delete $panel; ${fault('double-free', '', 'delete $button;')} ${author.say('total', '$window.$total()')}`,
];

const subscribing: Idiom = (author) => [
  `class $Listener; struct $Channel { std::vector<$Listener*> @listeners; void $notify(int v); };
   class $Listener { $Channel* @channel; int @heard = 0; public:
     explicit $Listener($Channel* c) : @channel(c) { c->@listeners.push_back(this); } ${author.noCopies('$Listener')}
     ${fault('dangling-alias', `~$Listener() { ${forget('@channel->@listeners', 'this')} }`, '')}
     void $hear(int v) { @heard += v; ${author.say('heard', '@heard')} } };
   void $Channel::$notify(int v) { ${author.each('@listeners', '$Listener*', (each) => `${each}->$hear(v);`)} }`,
  `$Channel $news; $Listener $steady(&$news); $Listener* $brief = new $Listener(&$news); $news.$notify(1);
   ${fault('leak-local', 'delete $brief;', '')} $news.$notify(2);`,
];

const counting: Idiom = (author) => [
  `struct $Body { int @value; int @users; };
   class $Text { $Body* @body; void $letGo() { if (--@body->@users == 0) { delete @body; } } public:
     explicit $Text(int v) : @body(new $Body{v, 1}) {}
     $Text(const $Text& other) : @body(other.@body) { ${fault('shallow-copy', '++@body->@users;', '')} }
     $Text& operator=(const $Text& other) { ++other.@body->@users; $letGo(); @body = other.@body; return *this; }
     ${fault('no-destructor', '~$Text() { $letGo(); }', '')} int $read() const { return @body->@value; } };`,
  `$Text $one(5); $Text $two(6); { $Text $three($one); $two = $three; } ${author.say('text', '$two.$read()')}`,
];

const flagged: Idiom = (author) => [
  `struct $Part { int @value; explicit $Part(int v) : @value(v) {} ${author.destructor('$Part', author.farewell('part', '@value'))} };
   class $Whole { $Part* @part; bool @owns; public:
     explicit $Whole(int v) : @part(new $Part(v)), @owns(true) {} explicit $Whole($Part& p) : @part(&p), @owns(false) {} ${noCopies(author, '$Whole')}
     ~$Whole() { ${fault('delete-of-local', 'if (@owns) { delete @part; }', 'delete @part;')} } int $read() const { return @part->@value; } };`,
  `$Part $lent(7); $Whole $borrower($lent); $Whole $keeper(8); ${author.say('parts', '$borrower.$read() + $keeper.$read()')}`,
];

const pooled: Idiom = (author) => [
  `struct $Slot { int @value; $Slot* @next; };
   class $Stack { $Slot* @head = nullptr; $Slot* @unused = nullptr;
     static void $destroy($Slot* $cur) { while (${author.isSet('$cur')}) { $Slot* $after = $cur->@next; delete $cur; $cur = $after; } }
   public: $Stack() {} ${noCopies(author, '$Stack')} ~$Stack() { $destroy(@head); ${fault('forgotten-member', '$destroy(@unused);', '')} }
     void $put(int v) { $Slot* $node = @unused; if (${author.isSet('$node')}) { @unused = $node->@next; } else { $node = new $Slot(); }
       $node->@value = v; $node->@next = @head; @head = $node; }
     int $take() { $Slot* $old = @head; @head = $old->@next; $old->@next = @unused; @unused = $old; return $old->@value; } };`,
  `$Stack $pile; $pile.$put(1); $pile.$put(2); ${author.say('taken', '$pile.$take()')} $pile.$put(3); ${author.say('taken', '$pile.$take()')}`,
];

/** Gives its pointer up on request, and may be closed before it dies. */
const surrendering: Idiom = (author) => [
  `struct $Job { int @value; explicit $Job(int v) : @value(v) {} ${author.destructor('$Job', author.farewell('job', '@value'))} };
   class $Desk { $Job* @job; public: explicit $Desk($Job* j) : @job(j) {} ${noCopies(author, '$Desk')}
     ~$Desk() { delete @job; ${author.farewell('desk', '0')} }
     $Job* $handOver() { $Job* $result = @job; ${fault('double-free', '@job = nullptr;', '')} return $result; }
     void $accept($Job* j) { if (j != @job) { ${fault('leak-overwrite', 'delete @job;', '')} @job = j; } }
     $Job* $peek() const { return @job; } };`,
  `$Desk $mine(new $Job(1)); $Desk $yours(new $Job(2)); $yours.$accept($mine.$handOver()); $yours.$accept($yours.$peek());
   ${author.say('job', '$yours.$peek()->@value')}`,
];

export const idioms = (author: Author) =>
  play(author, undefined, [recentlyUsed, enrolling, subscribing, counting, flagged, pooled, surrendering]);
