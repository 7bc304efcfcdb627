/** The operations of a list, in the ways that people write them. */
import { fault, faultIf } from '../faults';
import { when, type Author } from '../writing/author';
import type { Pointers } from '../writing/pointers';
import type { Holder } from './holder';
import type { nodeOf } from './node';

interface List {
  author: Author;
  own: Pointers;
  holder: Holder;
  node: ReturnType<typeof nodeOf>;
  doubly: boolean;
  tailed: boolean;
  /** The steps of the script on which some faults depend. */
  reached: Set<string>;
}

export function listOperations({ author, own, holder, node, doubly, tailed, reached }: List) {
  const [head, tail] = [holder.at('@head'), holder.at('@tail')];
  const [Owner, Cursor] = [own.owner('$Node'), own.cursor('$Node')];
  const isSet = (pointer: string) => author.isSet(pointer);
  const isNull = (pointer: string) => author.isNull(pointer);
  const advance = `$cur = ${own.see('$cur->@next')}`;
  const walk = (body: string) =>
    author.likes('while loops')
      ? `${Cursor} $cur = ${own.see(head)}; while (${isSet('$cur')}) { ${body} ${advance}; }`
      : `for (${Cursor} $cur = ${own.see(head)}; ${isSet('$cur')}; ${advance}) { ${body} }`;
  const toLast = `${Cursor} $cur = ${own.see(head)}; while (${isSet('$cur->@next')}) { ${advance}; }`;
  const seek = `${Cursor} $cur = ${own.see(head)}; while (${isSet('$cur')} && $cur->@value != wanted) { ${advance}; }`;
  const recursive = author.likes('recursion', 3);
  const helpers: string[] = [];

  /** Mends the other links once the head has moved on. */
  const afterFirstLeft = (prevShows: boolean, tailShows: boolean) =>
    when(doubly, faultIf(prevShows, 'dangling-alias', `if (${isSet(head)}) { ${own.cut(`${head}->@prev`)} }`, '')) +
    when(tailed, faultIf(tailShows, 'dangling-alias', `if (${isNull(head)}) { ${tail} = nullptr; }`, ''));

  const freeAll = () => {
    if (!own.raw) return `while (${isSet(head)}) { ${head} = ${own.move(`${head}->@next`)}; }`;
    if (recursive) {
      const [rest, free] = ['$destroy($node->@next);', node.free('$node')];
      helpers[0] = `void $destroy($Node* $node) { if (${isNull('$node')}) { return; }
        ${fault('free-then-advance', fault('leak-structure', rest, '') + free, free + rest)} }`;
      return `$destroy(${head});`;
    }
    const free = node.free('$cur');
    const body = fault(
      'free-then-advance',
      `$Node* $after = $cur->@next; ${free} $cur = $after;`,
      `${free} ${advance};`,
    );
    return `$Node* $cur = ${head}; while (${isSet('$cur')}) { ${body} }`;
  };

  const operations: Record<string, () => string> = {
    $isEmpty: () => `${holder.signature('bool', '$isEmpty', '', 'reads')} { return ${isNull(head)}; }`,

    $pushFront() {
      const link = `$node->@next = ${own.move(head)};
        ${when(doubly, `if (${isSet('$node->@next')}) { $node->@next->@prev = ${own.see('$node')}; }`)}
        ${when(tailed, `if (${isNull(tail)}) { ${tail} = ${own.see('$node')}; }`)}`;
      const store = `${head} = ${own.move('$node')};`;
      const report = (pointer: string) => author.say('added', `${pointer}->@value`);
      const reported = faultIf(own.unique, 'use-after-move', report(head), report('$node'));
      return `${holder.assigning('void', '$pushFront', '%T v', !author.likes('reports additions', 3))} {
        ${node.create('$node', 'v')} ${link} ${store} ${when(author.likes('reports additions', 3), reported)} }`;
    },

    $pushBack() {
      const start = `${holder.assigning('void', '$pushBack', '%T v', author.likes('fills at the back'))} { ${node.create('$node', 'v')}`;
      const attach = (last: string) =>
        `${when(doubly, `$node->@prev = ${last};`)} ${last}->@next = ${own.move('$node')};`;
      const first = `${head} = ${own.move('$node')};`;
      if (tailed && own.unique)
        return `${start} $Node* $added = $node.get();
          if (${isSet(tail)}) { ${attach(tail)} } else { ${first} } ${tail} = $added; }`;
      if (tailed) return `${start} if (${isNull(tail)}) { ${first} } else { ${attach(tail)} } ${tail} = $node; }`;
      if (!doubly && author.likes('pointers to links', 3))
        return `${holder.signature('void', '$pushBack', '%T v')} { ${node.create('$node', 'v')} ${Owner}* $slot = &${head};
          while (${isSet('*$slot')}) { $slot = &(*$slot)->@next; } *$slot = ${own.move('$node')}; }`;
      return `${start} if (${isNull(head)}) { ${first} return; } ${toLast} ${attach('$cur')} }`;
    },

    $popFront() {
      const start = `${holder.signature('%T', '$popFront', '')} { if (${isNull(head)}) { return -1; }`;
      const mend = afterFirstLeft(!own.shared && reached.has('pop'), !own.shared && reached.has('drain'));
      if (!own.raw) {
        if (author.likes('pops in place')) {
          const advanced = `${head} = ${own.move(`${head}->@next`)};`;
          const released = `${head} = std::move(${head}.release()->@next);`;
          return `${start} %T $result = ${head}->@value; ${faultIf(own.unique, 'leak-release', advanced, released)} ${mend} return $result; }`;
        }
        const rest = (from: string) => `${head} = ${own.move(`${from}->@next`)};`;
        const stale = `${head} = std::move(${head}->@next);`;
        return `${start} ${Owner} $old = ${own.move(head)}; ${faultIf(own.unique, 'use-after-move', rest('$old'), stale)}
          ${mend} return $old->@value; }`;
      }
      const free = node.free('$old');
      const unlink = `${head} = $old->@next; ${mend}`;
      const right = `%T $result = $old->@value; ${unlink} ${node.freeUnlinked('$old')} return $result;`;
      const wrong = author.pick('late read', [
        `${unlink} ${free} return $old->@value;`,
        `%T $result = $old->@value; ${free} ${unlink} return $result;`,
      ]);
      return `${start} $Node* $old = ${head}; ${fault('use-after-free', right, wrong, 'pop')} }`;
    },

    $popBack() {
      const only = `${node.free(head)} ${own.empty(head)} ${when(tailed, `${tail} = nullptr;`)} return;`;
      const toLastButOne =
        doubly && tailed
          ? `${Cursor} $cur = ${own.follow(`${tail}->@prev`)};`
          : `${Cursor} $cur = ${own.see(head)}; while (${isSet('$cur->@next->@next')}) { ${advance}; }`;
      const emptied = own.empty('$cur->@next');
      const cut = own.raw
        ? fault('missing-null', emptied, '')
        : faultIf(own.unique, 'leak-release', emptied, '$cur->@next.release();');
      return `${holder.signature('void', '$popBack', '')} { if (${isNull(head)}) { return; }
        if (${isNull(`${head}->@next`)}) { ${only} }
        ${toLastButOne} ${node.freeUnlinked('$cur->@next')} ${cut}
        ${when(tailed, faultIf(!own.shared, 'dangling-alias', `${tail} = $cur;`, ''))} }`;
    },

    $erase() {
      const start = `${holder.signature('bool', '$erase', '%T wanted')} {`;
      if (!doubly && !tailed && author.likes('pointers to links', 3))
        return `${start} for (${Owner}* $slot = &${head}; ${isSet('*$slot')}; $slot = &(*$slot)->@next) {
          if ((*$slot)->@value == wanted) { ${Owner} $old = ${own.move('*$slot')}; *$slot = ${own.move('$old->@next')};
          ${node.freeUnlinked('$old')} return true; } } return false; }`;
      const locate = doubly
        ? `${seek} if (${isNull('$cur')}) { return false; } ${Cursor} $before = ${own.follow('$cur->@prev')};`
        : `${Cursor} $before = nullptr; ${Cursor} $cur = ${own.see(head)};
           while (${isSet('$cur')} && $cur->@value != wanted) { $before = $cur; ${advance}; }
           if (${isNull('$cur')}) { return false; }`;
      // Only one of the two branches need run, so neither offers a fault.
      const rest = own.unique ? 'std::move($cur->@next)' : '$cur->@next';
      return `${start} ${locate}
        ${when(doubly, `if (${isSet('$cur->@next')}) { $cur->@next->@prev = $before; }`)}
        ${when(tailed, `if ($cur == ${tail}) { ${tail} = $before; }`)}
        if (${isSet('$before')}) { $before->@next = ${rest}; } else { ${head} = ${rest}; }
        ${node.freeUnlinked('$cur')} return true; }`;
    },

    $insertAfter() {
      const create = node.create('$node', 'v');
      const giveUp = (cleanUp: string) => `${seek} if (${isNull('$cur')}) { ${cleanUp} return; }`;
      const prepare = author.likes('allocates first')
        ? create + giveUp(faultIf(own.raw, 'leak-early-exit', node.free('$node'), ''))
        : faultIf(own.raw, 'leak-early-exit', giveUp('') + create, create + giveUp(''), 'insert');
      return `${holder.signature('void', '$insertAfter', '%T wanted, %T v')} { ${prepare}
        $node->@next = ${own.move('$cur->@next')};
        ${when(doubly, `$node->@prev = $cur; if (${isSet('$node->@next')}) { $node->@next->@prev = ${own.see('$node')}; }`)}
        ${when(tailed, `if (${tail} == $cur) { ${tail} = ${own.see('$node')}; }`)}
        $cur->@next = ${own.move('$node')}; }`;
    },

    $reverse: () => `${holder.assigning('void', '$reverse', '', true)} {
      ${when(tailed, `${tail} = ${own.see(head)};`)}
      ${Owner} $done = nullptr; ${Owner} $cur = ${own.move(head)};
      while (${isSet('$cur')}) { ${Owner} $after = ${own.move('$cur->@next')}; $cur->@next = ${own.move('$done')};
        ${when(doubly, `$cur->@prev = ${own.see('$after')};`)} $done = ${own.move('$cur')}; $cur = ${own.move('$after')}; }
      ${head} = ${own.move('$done')}; }`,

    $detach: () => `${holder.signature(Owner, '$detach', '')} { if (${isNull(head)}) { return nullptr; }
      ${Owner} $node = ${own.move(head)}; ${head} = ${own.move('$node->@next')}; ${afterFirstLeft(false, false)}
      ${when(!own.unique, fault('stale-link', own.empty('$node->@next'), ''))} return $node; }`,

    $find: () => `${holder.signature(Cursor, '$find', '%T wanted', 'reads')} {
      ${walk('if ($cur->@value == wanted) { return $cur; }')} return nullptr; }`,

    $total() {
      const start = `${holder.signature('int', '$total', '', 'reads')} {`;
      if (!recursive) return `${start} int $sum = 0; ${walk('$sum += $cur->@value;')} return $sum; }`;
      helpers[1] = `int $totalFrom(${own.viewer('$Node')} $node) {
        return ${isSet('$node')} ? $node->@value + $totalFrom(${own.see('$node->@next')}) : 0; }`;
      return `${start} return $totalFrom(${own.see(head)}); }`;
    },

    $clear() {
      const shows = reached.has('clear');
      const forgetTail = when(tailed, faultIf(shows && !own.shared, 'dangling-alias', `${tail} = nullptr;`, ''));
      if (!own.raw)
        return `${holder.signature('void', '$clear', '')} { ${author.likes('clears in a loop') ? freeAll() : own.empty(head)} ${forgetTail} }`;
      if (author.likes('clears from the head', 3))
        return `${holder.signature('void', '$clear', '')} { while (${isSet(head)}) { $Node* $old = ${head};
          ${head} = ${head}->@next; ${fault('leak-unlinked', node.free('$old'), '', 'clear')} } ${forgetTail} }`;
      return `${holder.assigning('void', '$clear', '', shows)} { ${freeAll()}
        ${faultIf(shows, 'missing-null', `${head} = nullptr;`, '')} ${forgetTail} }`;
    },

    $print() {
      const right = `${holder.signature('void', '$print', '', 'reads')} { ${walk(author.say('item', '$cur->@value'))} }`;
      const cursor = author.pick('destructive cursor', [head, '$cur']);
      const next = own.unique ? `std::move(${cursor}->@next)` : `${cursor}->@next`;
      const wrong = `${holder.signature('void', '$print', '')} { ${when(cursor !== head, `${Owner}& $cur = ${head};`)}
        while (${isSet(cursor)}) { ${author.say('item', `${cursor}->@value`)} ${cursor} = ${next}; } }`;
      return faultIf(!reached.has('drain'), 'destructive-traversal', right, wrong, 'print');
    },

    $printBackwards: () => `${holder.signature('void', '$printBackwards', '', 'reads')} {
      ${tailed ? `${Cursor} $cur = ${tail};` : `if (${isNull(head)}) { return; } ${toLast}`}
      while (${isSet('$cur')}) { ${author.say('back', '$cur->@value')} $cur = ${own.follow('$cur->@prev')}; } }`,
  };

  const hasTeardown = holder.form === 'class' && (own.raw ? !holder.endsWithClear : author.likes('unlinks in a loop'));
  return {
    operations: Object.entries(operations).flatMap(([name, write]) => (holder.uses(name) ? [write()] : [])),
    teardown: hasTeardown ? freeAll() : '',
    helpers,
  };
}
