/** Tries, whose nodes keep their children in an array and go when their last word does. */
import { fault, faultIf } from '../faults';
import { when, type Author } from '../writing/author';
import { Pointers } from '../writing/pointers';

export function trie(author: Author) {
  const own = new Pointers(author, ['raw', 'raw', 'raw', 'unique']);
  const Owner = own.owner('$Node');
  const freesChildren = own.raw && author.likes('nodes free their children');
  const returning = own.raw && author.likes('returns the new link');
  const eachChild = (of: string, body: (child: string) => string) =>
    `for (int i = 0; i < 4; i++) { ${body(`${of}@children[i]`)} }`;
  const child = `$node->@children[*$word - 'a']`;

  let erases = false;
  const insert = (word: string) => `$insert(${own.see('$top')}, "${word}");`;
  const show = author.say('words', `$total(${own.see('$top')})`);
  const steps = author.script({
    insert: (detail) => insert(['ab', 'bad', 'cab'][detail % 3]) + show,
    erase(detail) {
      erases = true;
      const word = ['dad', 'abcd'][detail % 2];
      return `${insert(word)} ${when(returning, '$top = ')}$erase($top, "${word}"); ${show}`;
    },
  });

  const nulls = eachChild('', (each) => `${each} = nullptr;`);
  const deletes = eachChild('', (each) => `delete ${each};`);
  const farewell = author.farewell('node', '(int)@ends');
  const free = fault('leak-unlinked', 'delete $node;', '');
  const descend = `if (*$word == 0) { $node->@ends = false; } else { ${when(returning, `${child} = `)}$erase(${child}, $word + 1); }`;
  const erase = returning
    ? `$Node* $erase($Node* $node, const char* $word) { if (${author.isNull('$node')}) { return nullptr; } ${descend}
        if ($isBare($node)) { ${free} ${fault('use-after-free', author.pick('after pruning', ['return nullptr;', '$node = nullptr;']), '')} } return $node; }`
    : `void $erase(${Owner}${faultIf(own.raw, 'lost-assignment', '&', '')} $node, const char* $word) { if (${author.isNull('$node')}) { return; } ${descend}
        if ($isBare(${own.see('$node')})) { ${when(own.raw, free)} ${faultIf(own.raw, 'missing-null', own.empty('$node'), '')} } }`;
  const below = eachChild('$node->', (each) => `$destroy(${each});`);
  const destroy = `void $destroy($Node* $node) { if (${author.isNull('$node')}) { return; }
    ${fault('free-then-advance', `${fault('leak-structure', below, '')} delete $node;`, `delete $node; ${below}`)} }`;
  const ending = freesChildren
    ? fault('leak-local', 'delete $top;', '')
    : fault('leak-structure', '$destroy($top);', 'delete $top;');

  return `struct $Node { ${Owner} @children[4]; bool @ends;
      $Node() : @ends(false) { ${when(own.raw, fault('uninitialized-pointer', nulls, ''))} }
      ${faultIf(freesChildren, 'no-destructor', author.destructor('$Node', farewell + when(freesChildren, deletes)), '')}
      ${when(freesChildren, author.noCopies('$Node'))} };
    void $insert($Node* $node, const char* $word) { for (; *$word; ++$word) {
      if (${author.isNull(child)}) { ${child} = ${own.make('$Node')}; } $node = ${own.see(child)}; } $node->@ends = true; }
    int $total(const $Node* $node) { if (${author.isNull('$node')}) { return 0; } int $sum = $node->@ends ? 1 : 0;
      ${eachChild('$node->', (each) => `$sum += $total(${own.see(each)});`)} return $sum; }
    ${when(
      erases,
      `bool $isBare(const $Node* $node) { ${eachChild('$node->', (each) => `if (${author.isSet(each)}) { return false; }`)} return !$node->@ends; }
       ${erase}`,
    )}
    ${when(own.raw && !freesChildren, destroy)}
    int main() { ${Owner} $top = ${own.make('$Node')}; ${insert('abc')} ${insert('b')} ${show} ${steps} ${when(own.raw, ending)} return 0; }`;
}
