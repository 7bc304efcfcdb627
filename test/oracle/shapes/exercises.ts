/** Textbook exercises on a bare list, whose functions take the head by value and return the new one. */
import { fault, tolerate } from '../faults';
import type { Author } from '../writing/author';
import { play, type Episode } from '../writing/episodes';

type Exercise = Episode<undefined>;

/** Statements on `$items`, a list of 2 to 7 that is printed and freed afterwards. */
const onList = (statements: string) => `$Node* $items = $build(2, 7); ${statements} $print($items); $destroy($items);`;
const unlinked = (node: string) => fault('leak-unlinked', `delete ${node};`, '');

const dropEven: Exercise = (author) => {
  const sweep = (start: string) => `$Node* $cur = ${start}; while (${author.isSet('$cur->@next')}) {
    if ($cur->@next->@value % 2 == 0) { $Node* $old = $cur->@next; $cur->@next = $old->@next; ${unlinked('$old')} }
    else { $cur = $cur->@next; } }`;
  const result = `$Node* $result = $dummy->@next; ${fault('leak-local', 'delete $dummy;', '')} return $result;`;
  const rest = `$Node* $rest = $list->@next; ${unlinked('$list')} return $rest;`;
  const body = author.pick('filter', [
    `$Node $dummy(0, $list); ${sweep('&$dummy')} return $dummy.@next;`,
    `$Node* $dummy = new $Node(0, $list); ${sweep('$dummy')} ${fault('use-after-free', result, 'delete $dummy; return $dummy->@next;')}`,
    `if (${author.isNull('$list')}) { return nullptr; } $list->@next = $dropEven($list->@next);
     if ($list->@value % 2 != 0) { return $list; } ${fault('use-after-free', rest, 'delete $list; return $list->@next;')}`,
    `$Node** $slot = &$list; while (${author.isSet('*$slot')}) { $Node* $cur = *$slot;
     if ($cur->@value % 2 == 0) { *$slot = $cur->@next; ${unlinked('$cur')} } else { $slot = &$cur->@next; } } return $list;`,
  ]);
  return [
    `$Node* $dropEven($Node* $list) { ${body} }`,
    onList(`${fault('use-after-free', '$items = ', '', 'even')}$dropEven($items);`),
  ];
};

const dropFirst: Exercise = (author) => [
  `$Node* $dropFirst($Node* $list) { if (${author.isNull('$list')}) { return nullptr; }
    $Node* $old = $list; $list = $list->@next; ${fault('leak-unlinked', 'delete $old;', '', 'first')} return $list; }`,
  onList('$items = $dropFirst($items); $items = $dropFirst($items);'),
];

const split: Exercise = (author) => [
  `$Node* $splitAfter($Node* $list, int n) { for (int i = 1; i < n && ${author.isSet('$list')}; i++) { $list = $list->@next; }
    if (${author.isNull('$list')}) { return nullptr; }
    $Node* $rest = $list->@next; ${fault('double-free', '$list->@next = nullptr;', '')} return $rest; }`,
  onList(`$Node* $half = $splitAfter($items, 3); $print($half); ${fault('leak-structure', '$destroy($half);', '')}`),
];

const merge: Exercise = (author) => {
  const body = author.likes('recursion')
    ? `if (${author.isNull('a')}) { return b; } if (${author.isNull('b')}) { return a; }
       if (a->@value <= b->@value) { a->@next = $mergeSorted(a->@next, b); return a; } b->@next = $mergeSorted(a, b->@next); return b;`
    : `$Node $dummy(0); $Node* $last = &$dummy; while (${author.isSet('a')} && ${author.isSet('b')}) {
       if (a->@value <= b->@value) { $last->@next = a; a = a->@next; } else { $last->@next = b; b = b->@next; } $last = $last->@next; }
       ${fault('leak-structure', '$last->@next = a ? a : b;', '$last->@next = nullptr;')} return $dummy.@next;`;
  return [
    `$Node* $mergeSorted($Node* a, $Node* b) { ${body} }`,
    onList(
      `$Node* $others = $build(3, 4); $items = $mergeSorted($items, $others); ${fault('double-free', '', '$destroy($others);')}`,
    ),
  ];
};

const reverse: Exercise = (author) => [
  `$Node* $reversed($Node* $list) { if (${author.isNull('$list')} || ${author.isNull('$list->@next')}) { return $list; }
    $Node* $rest = $reversed($list->@next); $list->@next->@next = $list; $list->@next = nullptr; return $rest; }`,
  onList(`${fault('leak-structure', '$items = ', '', 'reverse')}$reversed($items);`),
];

const duplicate: Exercise = (author) => [
  `$Node* $duplicate(const $Node* $list) { return ${author.isSet('$list')} ? new $Node($list->@value, $duplicate($list->@next)) : nullptr; }`,
  onList(
    `$Node* $backup = ${fault('double-free', '$duplicate($items)', '$items')}; $print($backup); $destroy($backup);`,
  ),
];

const overwrite: Exercise = () => [
  `void $eraseHere($Node* $node) { $Node* $old = $node->@next; $node->@value = $old->@value; $node->@next = $old->@next;
    ${fault('use-after-free', fault('leak-unlinked', 'delete $old;', '', 'here'), 'delete $node;', 'here')} }`,
  onList('$eraseHere($items->@next);'),
];

const pushByAddress: Exercise = () => {
  const mark = (right: string, wrong: string) => fault('lost-assignment', right, wrong, 'push');
  return [
    `void $pushFront($Node*${mark('*', '')} $list, int v) { ${mark('*', '')}$list = new $Node(v, ${mark('*', '')}$list); }`,
    onList(`$pushFront(${mark('&', '')}$items, 1);`),
  ];
};

/** The caller reads the link that the taken node still has. */
const takeAndLook: Exercise = (author) => [
  `${tolerate('stale-link')} $Node* $detach($Node*& $list) { $Node* $node = $list; $list = $list->@next; return $node; }`,
  onList(`$Node* $taken = $detach($items);
    ${author.say('followed', '($taken->@next ? $taken->@next->@value : -1)')} ${fault('leak-local', 'delete $taken;', '')}`),
];

/** Nulls its own copy of the pointer out of habit, where the caller has no use for the null. */
const nullsItsCopy: Exercise = (author) => [
  `${tolerate('lost-assignment')} void $discard($Node* $node) { delete $node; $node = nullptr; }`,
  onList(
    `$Node* $old = $items->@next; $items->@next = $old->@next; $discard($old); ${author.say('first', '$items->@value')}`,
  ),
];

export function exercises(author: Author) {
  const freeAll = author.likes('recursion')
    ? `if (${author.isNull('$list')}) { return; } $destroy($list->@next); delete $list;`
    : `while (${author.isSet('$list')}) { ${fault('free-then-advance', '$Node* $after = $list->@next; delete $list; $list = $after;', 'delete $list; $list = $list->@next;')} }`;
  const all = [
    dropEven,
    dropEven,
    dropFirst,
    split,
    merge,
    reverse,
    duplicate,
    overwrite,
    pushByAddress,
    takeAndLook,
    nullsItsCopy,
  ];
  return `struct $Node { int @value; $Node* @next; $Node(int v, $Node* n = nullptr) : @value(v), @next(n) {}
      ${author.destructor('$Node', author.farewell('node', '@value'))} };
    $Node* $build(int low, int high) { $Node* $list = nullptr; for (int i = high; i >= low; i--) { $list = new $Node(i, $list); } return $list; }
    void $print(const $Node* $list) { for (; ${author.isSet('$list')}; $list = $list->@next) { ${author.say('item', '$list->@value')} } }
    void $destroy($Node* $list) { ${freeAll} }
    ${play(author, undefined, all)}`;
}
