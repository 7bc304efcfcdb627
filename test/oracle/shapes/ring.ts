/** Circular lists: raw ones that are freed once around, and shared ones that are cut before they go. */
import { fault, faultIf } from '../faults';
import { when, type Author } from '../writing/author';
import { Pointers } from '../writing/pointers';
import { nodeOf } from './node';

export function ring(author: Author) {
  const own = new Pointers(author, ['raw', 'raw', 'shared']);
  const doubly = own.raw && author.likes('doubly linked');
  const node = nodeOf(author, own, { forward: ['@next'], back: doubly ? '@prev' : undefined, unsetShows: false });
  const Owner = own.owner('$Node');
  const ifEmpty = (result = '') => `if (${author.isNull('@tail')}) { return${result}; }`;

  let size = 0;
  let fresh = 0;
  const used = new Set<string>();
  const call = (name: string, args = '') => (used.add(name), `$subject.${name}(${args})`);
  const fill = () => {
    let calls = '';
    for (; size < 3; size++) calls += `${call('$pushBack', `${++fresh}`)};`;
    return `${calls} ${call('$print')};`;
  };
  const script =
    fill() +
    author.script({
      turn: (detail) => `${call('$turn', `${1 + (detail % 4)}`)}; ${fill()}`,
      pop: () => (size--, author.say('popped', call('$popFront')) + fill()),
      drain() {
        used.add('drain');
        const loop = `for (int i = 0; i < ${size}; i++) { ${author.say('popped', call('$popFront'))} }`;
        size = 0;
        return loop + fill();
      },
      clear: () => ((size = 0), `${call('$clear')}; ${fill()}`),
    });

  const free = node.free('$cur');
  const next = fault(
    'free-then-advance',
    `$Node* $after = $cur->@next; ${free} $cur = $after;`,
    `${free} $cur = $cur->@next;`,
  );
  const freeAll = own.shared
    ? own.empty('@tail->@next')
    : author.pick('ring teardown', [
        `$Node* $cur = @tail->@next; @tail->@next = nullptr; while (${author.isSet('$cur')}) { ${next} }`,
        `$Node* $cur = @tail->@next; while ($cur != @tail) { ${next} } ${fault('leak-structure', node.free('@tail'), '')}`,
      ]);
  const forget = faultIf(own.raw && used.has('$clear'), 'missing-null', own.empty('@tail'), '', 'clear');
  const destructor = `~$Ring() { ${used.has('$clear') ? '$clear();' : ifEmpty() + freeAll} }`;
  const drains = used.has('drain');
  const lastGoes = own.raw
    ? faultIf(drains, 'dangling-alias', '@tail = nullptr;', '', 'last')
    : faultIf(drains, 'shared-loop', own.empty('$old->@next'), '') + own.empty('@tail');

  return `${node.declaration}
    class $Ring { ${Owner} @tail${when(own.raw, ' = nullptr')}; public:
      $Ring() = default; ${fault(own.raw ? 'no-destructor' : 'shared-loop', destructor, '')} ${author.noCopies('$Ring')}
      void $pushBack(%T v) { ${node.create('$node', 'v')}
        if (${author.isNull('@tail')}) { $node->@next = $node; ${when(doubly, '$node->@prev = $node;')} }
        else { $node->@next = @tail->@next; ${when(doubly, '$node->@prev = @tail; @tail->@next->@prev = $node;')} @tail->@next = $node; }
        @tail = $node; }
      ${when(used.has('$turn'), `void $turn(int times) { ${ifEmpty()} while (times-- > 0) { @tail = @tail->${doubly ? '@prev' : '@next'}; } }`)}
      ${when(
        used.has('$popFront'),
        `%T $popFront() { ${ifEmpty(' -1')} ${Owner} $old = @tail->@next; %T $result = $old->@value;
          if ($old == @tail) { ${lastGoes} } else { @tail->@next = $old->@next; ${when(doubly, '$old->@next->@prev = @tail;')} }
          ${node.freeUnlinked('$old')} return ${faultIf(own.raw, 'use-after-free', '$result', '$old->@value')}; }`,
      )}
      ${when(used.has('$clear'), `void $clear() { ${ifEmpty()} ${freeAll} ${forget} }`)}
      void $print() const { ${ifEmpty()} ${Owner} $cur = @tail;
        do { $cur = $cur->@next; ${author.say('item', '$cur->@value')} } while ($cur != @tail); }
    };
    int main() { $Ring $subject; ${script} return 0; }`;
}
