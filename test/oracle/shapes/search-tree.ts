/** Binary search trees, with or without parent links. */
import { fault, faultIf } from '../faults';
import { commas, when, type Author } from '../writing/author';
import { Pointers } from '../writing/pointers';
import { Holder } from './holder';
import { nodeOf } from './node';

export function searchTree(author: Author) {
  const own = new Pointers(author);
  const holder = new Holder(author, own, '$Tree', { '@root': own.owner('$Node') });
  const linked = author.likes('parent links');
  const freesLinks = own.raw && author.likes('nodes free their children', 3);
  const node = nodeOf(author, own, {
    forward: ['@left', '@right'],
    back: linked ? '@parent' : undefined,
    unsetShows: true,
    freesLinks,
  });
  const { script, clears } = scriptFor(author, holder, linked);
  if (holder.endsWithClear) holder.need('$clear');

  const root = holder.at('@root');
  const [Owner, Cursor, Viewer] = [own.owner('$Node'), own.cursor('$Node'), own.viewer('$Node')];
  const isSet = (pointer: string) => author.isSet(pointer);
  const isNull = (pointer: string) => author.isNull(pointer);
  const manner = author.pick('descent', ['by reference', 'returning', 'loop']);
  const helpers = new Map<string, string>();
  const adopt = (child: string, parent: string) =>
    when(linked, `if (${isSet(child)}) { ${child}->@parent = ${parent}; }`);
  const disown = when(freesLinks, '$old->@left = nullptr; $old->@right = nullptr;');
  const onlyChild = (of: string) =>
    own.unique
      ? `std::move(${of}->@left ? ${of}->@left : ${of}->@right)`
      : `${of}->@left ? ${of}->@left : ${of}->@right`;

  const freeAll = (nullShows: boolean, nulls: boolean) => {
    const nulled = when(nulls, faultIf(nullShows, 'missing-null', `${root} = nullptr;`, ''));
    if (freesLinks) return `delete ${root}; ${nulled}`;
    const [left, right, free] = ['$destroy($node->@left);', '$destroy($node->@right);', node.free('$node')];
    const body = fault(
      'free-then-advance',
      left + fault('leak-structure', right, '') + free,
      left + free + right,
      'destroy',
    );
    if (author.likes('destroys by reference', 3)) {
      helpers.set(
        '$destroy',
        `void $destroy($Node*${faultIf(nullShows, 'lost-assignment', '&', '')} $node) {
        if (${isNull('$node')}) { return; } ${body} ${faultIf(nullShows, 'missing-null', '$node = nullptr;', '')} }`,
      );
      return `$destroy(${root});`;
    }
    if (author.likes('destroys with a stack', 4))
      return `std::vector<$Node*> $pending; if (${isSet(root)}) { $pending.push_back(${root}); }
        while (!$pending.empty()) { $Node* $node = $pending.back(); $pending.pop_back();
          if (${isSet('$node->@left')}) { $pending.push_back($node->@left); }
          if (${isSet('$node->@right')}) { $pending.push_back($node->@right); } ${fault('leak-structure', free, '')} } ${nulled}`;
    helpers.set('$destroy', `void $destroy($Node* $node) { if (${isSet('$node')}) { ${body} } }`);
    return `$destroy(${root}); ${nulled}`;
  };

  const operations: Record<string, () => string> = {
    $insert() {
      const start = `${holder.signature('void', '$insert', '%T v')} {`;
      const create = node.create('$leaf', 'v');
      if (manner === 'loop') {
        const duplicate = faultIf(own.raw, 'leak-early-exit', node.free('$leaf'), '');
        return `${start} ${create} ${when(linked, `${Cursor} $above = nullptr;`)} ${Owner}* $slot = &${root};
          while (${isSet('*$slot')}) { if (v == (*$slot)->@value) { ${duplicate} return; }
            ${when(linked, `$above = ${own.see('(*$slot)')};`)} $slot = v < (*$slot)->@value ? &(*$slot)->@left : &(*$slot)->@right; }
          ${when(linked, '$leaf->@parent = $above;')} *$slot = ${own.move('$leaf')}; }`;
      }
      if (manner === 'returning') {
        const into = (side: string) =>
          `$node->${side} = $insertAt(${own.move(`$node->${side}`)}, v); ${when(linked, `$node->${side}->@parent = ${own.see('$node')};`)}`;
        helpers.set(
          '$insertAt',
          `${Owner} $insertAt(${Owner} $node, %T v) { if (${isNull('$node')}) { ${create} return $leaf; }
          if (v < $node->@value) { ${into('@left')} } else if (v > $node->@value) { ${into('@right')} } return $node; }`,
        );
        return `${holder.assigning('void', '$insert', '%T v', true)} { ${root} = $insertAt(${own.move(root)}, v); }`;
      }
      const into = (side: string) => `$insertAt(${commas(`$node->${side}`, 'v', when(linked, own.see('$node')))});`;
      const reference = faultIf(!own.unique, 'lost-assignment', '&', '', 'insert');
      helpers.set(
        '$insertAt',
        `void $insertAt(${commas(`${Owner}${reference} $node`, '%T v', when(linked, `${Cursor} $above`))}) {
        if (${isNull('$node')}) { ${create} ${when(linked, '$leaf->@parent = $above;')} $node = ${own.move('$leaf')}; }
        else if (v < $node->@value) { ${into('@left')} } else if (v > $node->@value) { ${into('@right')} } }`,
      );
      return `${start} ${when(linked, `${Cursor} $none = nullptr;`)} $insertAt(${commas(root, 'v', when(linked, '$none'))}); }`;
    },

    $erase() {
      const returning = manner === 'returning';
      const from = (link: string, value: string) =>
        returning ? `${link} = $eraseAt(${own.move(link)}, ${value});` : `$eraseAt(${link}, ${value});`;
      const relink = `$node = ${onlyChild('$old')}; ${adopt('$node', '$old->@parent')}`;
      const early = `${node.free('$old')} ${relink}`;
      const splice = faultIf(
        own.raw,
        'use-after-free',
        `${relink} ${disown} ${node.freeUnlinked('$old')}`,
        early,
        'erase',
      );
      helpers.set(
        '$eraseAt',
        `${returning ? `${Owner} $eraseAt(${Owner}` : `void $eraseAt(${Owner}&`} $node, %T v) {
        if (${isNull('$node')}) { return${when(returning, ' nullptr')}; }
        if (v < $node->@value) { ${from('$node->@left', 'v')} } else if (v > $node->@value) { ${from('$node->@right', 'v')} }
        else if (${isSet('$node->@left')} && ${isSet('$node->@right')}) { ${Cursor} $least = ${own.see('$node->@right')};
          while (${isSet('$least->@left')}) { $least = ${own.see('$least->@left')}; }
          $node->@value = $least->@value; ${from('$node->@right', '$node->@value')} }
        else { ${Owner} $old = ${own.move('$node')}; ${splice} } ${when(returning, 'return $node;')} }`,
      );
      return `${holder.signature('void', '$erase', '%T v')} { ${from(root, 'v')} }`;
    },

    $rotate() {
      const crown = `${root} = ${own.move('$pivot')};`;
      const hang = (under: string) =>
        `${when(linked, `$old->@parent = ${own.see(under)};`)} ${under}->@right = ${own.move('$old')};`;
      return `${holder.signature('void', '$rotate', '')} { if (${isNull(root)} || ${isNull(`${root}->@left`)}) { return; }
        ${Owner} $old = ${own.move(root)}; ${Owner} $pivot = ${own.move('$old->@left')};
        $old->@left = ${own.move('$pivot->@right')}; ${adopt('$old->@left', own.see('$old'))}
        ${when(linked, own.cut('$pivot->@parent'))}
        ${faultIf(own.unique, 'use-after-move', hang('$pivot') + crown, crown + hang('$pivot'), 'rotate')} }`;
    },

    $prune() {
      const side = `${root}->@left`;
      let cut = faultIf(own.unique, 'leak-release', own.empty(side), `${side}.release();`);
      if (own.raw) {
        helpers.set(
          '$freeBranch',
          freesLinks
            ? ''
            : `void $freeBranch($Node* $node) { if (${isNull('$node')}) { return; }
          $freeBranch($node->@left); $freeBranch($node->@right); ${node.free('$node')} }`,
        );
        const free = freesLinks ? `delete ${side};` : `$freeBranch(${side});`;
        cut = fault('leak-overwrite', free, '') + fault('missing-null', `${side} = nullptr;`, '');
      }
      return `${holder.signature('void', '$prune', '')} { if (${isSet(root)}) { ${cut} } }`;
    },

    $smallest() {
      const down = (cursor: string, next: string) =>
        `if (${isNull(cursor)}) { return -1; } while (${isSet(`${cursor}->@left`)}) { ${cursor} = ${next}; } return ${cursor}->@value;`;
      const right = `${holder.signature('%T', '$smallest', '', 'reads')} { ${Cursor} $cur = ${own.see(root)}; ${down('$cur', own.see('$cur->@left'))} }`;
      const wrong = `${holder.signature('%T', '$smallest', '')} { ${Owner}& $cur = ${root};
        ${down('$cur', own.unique ? 'std::move($cur->@left)' : '$cur->@left')} }`;
      return fault('destructive-traversal', right, wrong, 'smallest');
    },

    $depthOf: () => `${holder.signature('int', '$depthOf', '%T v', 'reads')} { ${Cursor} $cur = ${own.see(root)};
      while (${isSet('$cur')} && $cur->@value != v) { $cur = v < $cur->@value ? ${own.see('$cur->@left')} : ${own.see('$cur->@right')}; }
      int $depth = 0; for (; ${isSet('$cur')}; $cur = ${own.follow('$cur->@parent')}) { $depth++; } return $depth; }`,

    $height() {
      helpers.set(
        '$heightOf',
        `int $heightOf(${Viewer} $node) { if (${isNull('$node')}) { return 0; }
        return 1 + std::max($heightOf(${own.see('$node->@left')}), $heightOf(${own.see('$node->@right')})); }`,
      );
      return `${holder.signature('int', '$height', '', 'reads')} { return $heightOf(${own.see(root)}); }`;
    },

    $clear: () => `${holder.signature('void', '$clear', '')} { ${own.raw ? freeAll(clears, true) : own.empty(root)} }`,

    $print() {
      helpers.set(
        '$printFrom',
        `void $printFrom(${Viewer} $node) { if (${isNull('$node')}) { return; }
        $printFrom(${own.see('$node->@left')}); ${author.say('key', '$node->@value')} $printFrom(${own.see('$node->@right')}); }`,
      );
      return `${holder.signature('void', '$print', '', 'reads')} { $printFrom(${own.see(root)}); }`;
    },
  };

  if (holder.canCopy)
    helpers.set(
      '$clone',
      `$Node* $clone(const $Node* $source) { if (${isNull('$source')}) { return nullptr; }
      ${node.create('$node', '$source->@value')} $node->@left = $clone($source->@left); $node->@right = $clone($source->@right);
      ${adopt('$node->@left', '$node')} ${adopt('$node->@right', '$node')} return $node; }`,
    );
  // The teardown goes first, so that a `$clear` which shares its helper has the last word on that helper's faults.
  const teardown = own.raw && !holder.endsWithClear ? freeAll(false, false) : '';
  const written = Object.entries(operations).flatMap(([name, write]) => (holder.uses(name) ? [write()] : []));
  return holder.assemble({
    node: node.declaration,
    operations: written,
    teardown,
    helpers: [...helpers.values()],
    copy: '@root = $clone(other.@root);',
    script,
  });
}

/** Each step leaves a root with a subtree on both sides, by adding a new least and a new greatest key. */
function scriptFor(author: Author, holder: Holder, linked: boolean) {
  let [least, greatest] = [50, 50];
  let clears = false;
  const run = (name: string, args = '') => `${holder.call(name, args)};`;
  const widen = () => run('$insert', `${(least -= 3)}`) + run('$insert', `${(greatest += 3)}`) + run('$print');
  const keys = author.pick('first keys', [
    [50, 50],
    [50, 49, 51, 49],
    [49, 51, 50, 48, 51],
  ]);
  const opening = author.likes('fills in a loop')
    ? `int $keys[] = {${keys.join(', ')}}; for (int $key : $keys) { ${run('$insert', '$key')} }`
    : keys.map((key) => run('$insert', `${key}`)).join(' ');
  const start = opening + widen();
  const steps = author.script({
    height: () => author.say('height', holder.call('$height')),
    erase: (detail) =>
      run('$erase', `${detail % 2 ? least : greatest}`) +
      when(detail % 3, run('$erase', '50')) +
      run('$insert', '50') +
      widen(),
    rotate: () => run('$rotate') + widen(),
    prune: () => run('$prune') + widen(),
    smallest: () => author.say('smallest', holder.call('$smallest')) + widen(),
    depth: linked && (() => author.say('depth', holder.call('$depthOf', `${least}`))),
    clear() {
      clears = true;
      return run('$clear') + run('$insert', '50') + widen();
    },
  });
  return { script: start + steps, clears };
}
