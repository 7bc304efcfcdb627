/** Trees whose nodes keep any number of children in a vector, and know their parent. */
import { fault, faultIf } from '../faults';
import { when, type Author } from '../writing/author';
import { Pointers } from '../writing/pointers';

export function hierarchy(author: Author) {
  const own = new Pointers(author, ['raw', 'raw', 'unique', 'shared', 'shared']);
  const [Owner, Cursor] = [own.owner('$Widget'), own.cursor('$Widget')];
  const adopts = author.likes('children are made outside');
  const onStack = !own.shared && author.likes('root on the stack');
  const top = onStack ? '$top.' : '$top->';

  // Each step works on a branch of its own, with a leaf under it, so that steps cannot spoil each other.
  const used = new Set<string>();
  let count = 0;
  const add = (parent: string, id: number) => `${parent}$add(${adopts ? own.make('$Widget', `${id}`) : id})`;
  const branch = (write: (child: string, id: number) => string) => () => {
    const [child, id] = [`$branch${++count}`, count * 10];
    return `{ ${Cursor} ${child} = ${add(top, id)}; ${add(`${child}->`, id + 1)}; ${write(child, id)} } ${top}$print(0);`;
  };
  const using = (name: string) => (used.add(name), name);
  const opening = branch((child) => author.say('depth', `${child}->$depth()`))();
  const steps = author.script({
    total: () => author.say('total', `${top}${using('$total')}()`),
    erase: branch((child, id) => {
      const [read, erase] = [author.say('depth', `${child}->$depth()`), `${top}${using('$erase')}(${id});`];
      return faultIf(!own.shared, own.raw ? 'use-after-free' : 'use-after-reset', read + erase, erase + read);
    }),
    detach: branch((_, id) => {
      used.add('detached');
      const free = when(own.raw, fault('leak-local', 'delete $taken;', '', `taken ${id}`));
      return `${Owner} $taken = ${top}${using('$detach')}(${id}); ${author.say('depth', '$taken->$depth()')} ${free}`;
    }),
    move:
      adopts &&
      branch((child, id) => {
        const handOver = `${Cursor} $moved = ${top}$add(${child}->${using('$detach')}(${id + 1}));`;
        return handOver + author.say('depth', '$moved->$depth()');
      }),
    clear: branch((child) => `${child}->${using('$clear')}();`),
    local:
      own.raw &&
      adopts &&
      branch((child, id) => {
        const local = `$Widget $local(${id + 2}); ${child}->$add(&$local); ${child}->${using('$clear')}();`;
        return fault('delete-of-local', `${add(`${child}->`, id + 2)}; ${child}->$clear();`, local);
      }),
    share:
      own.shared &&
      branch((child) => {
        const second = fault('double-owner', ` = ${child}`, `(${child}.get())`);
        return `${Owner} $held${second}; ${author.say('depth', '$held->$depth()')}`;
      }),
    drop:
      own.raw &&
      branch((child) => author.say('depth', `${child}->$depth()`) + fault('double-free', '', `delete ${child};`)),
  });

  const eachChild = (body: (child: string) => string) => author.each('@children', Owner, body);
  const freeChildren = eachChild((child) => `delete ${child};`);
  const strongParent = own.unique && !onStack && !used.has('$detach');
  const parent = (right: string, wrong: string) => faultIf(strongParent, 'unique-back-link', right, wrong, 'parent');
  const self = own.shared ? fault('double-owner', 'shared_from_this()', `${Owner}(this)`) : 'this';
  const locate = author.likes('algorithms')
    ? `auto $it = std::find_if(@children.begin(), @children.end(), [wanted](${own.raw ? Owner : `const ${Owner}&`} c) { return c->@value == wanted; });`
    : 'auto $it = @children.begin(); while ($it != @children.end() && (*$it)->@value != wanted) { ++$it; }';
  const unset = faultIf(
    !onStack,
    'uninitialized-pointer',
    author.likes('defaults') ? ' = nullptr' : ', @parent(nullptr)',
    '',
  );
  const [inField, inConstructor] = own.shared ? ['', ''] : author.likes('defaults') ? [unset, ''] : ['', unset];
  const store = `@children.push_back(${own.move('$child')});`;
  const link = parent(`$child->@parent = ${self};`, '$child->@parent.reset(this);');
  const cleanUp = used.has('$clear') && author.likes('destructor calls clear') ? '$clear();' : freeChildren;
  const destructor = author.hasLoudDestructors
    ? author.destructor(
        '$Widget',
        author.farewell('widget', '@value') + when(own.raw, fault('forgotten-member', cleanUp, '')),
      )
    : when(own.raw, fault('no-destructor', author.destructor('$Widget', cleanUp), ''));
  const base = when(
    own.shared,
    ` : ${fault('bad-shared-from-this', 'public ', '')}std::enable_shared_from_this<$Widget>`,
  );

  const methods: Record<string, string> = {
    $total: `int $total() const { int $sum = @value; ${eachChild((child) => `$sum += ${child}->$total();`)} return $sum; }`,
    $erase: `void $erase(int wanted) { ${locate} if ($it == @children.end()) { return; }
      ${when(own.raw, fault('leak-unlinked', 'delete *$it;', ''))} ${when(own.shared, own.cut('(*$it)->@parent'))}
      ${when(own.unique, fault('leak-release', '', '$it->release();'))} @children.erase($it); }`,
    $detach: `${Owner} $detach(int wanted) { ${locate} if ($it == @children.end()) { return nullptr; }
      ${Owner} $child = ${own.move('*$it')}; @children.erase($it);
      ${faultIf(used.has('detached'), 'stale-link', own.cut('$child->@parent'), '')} return $child; }`,
    $clear: `void $clear() { ${when(own.raw, fault('leak-unlinked', freeChildren, ''))}
      ${faultIf(own.raw, 'missing-null', '@children.clear();', '')} }`,
  };
  const ending = when(own.raw && !onStack, fault('leak-local', 'delete $top;', ''));
  return `class $Widget${base} { public:
      explicit $Widget(int v) : @value(v)${inConstructor} {} ${destructor} ${when(own.raw, author.noCopies('$Widget'))}
      ${Cursor} $add(${adopts ? `${Owner} $child` : 'int v'}) { ${when(!adopts, own.create('$Widget', '$child', 'v'))}
        ${own.unique ? fault('use-after-move', link + store, store + link, 'link') : link + store} return ${own.unique ? '@children.back().get()' : '$child'}; }
      int $depth() const { ${depthBody(author, own, parent('', '.get()'))} }
      void $print(int level) const { ${author.say('widget', 'level * 1000 + @value')} ${eachChild((child) => `${child}->$print(level + 1);`)} }
      ${Object.entries(methods)
        .map(([name, text]) => when(used.has(name), text))
        .join(' ')}
    private:
      int @value; ${parent(own.backLink('$Widget'), Owner)} @parent${inField}; std::vector<${Owner}> @children;
    };
    int main() { ${onStack ? '$Widget $top(1);' : own.create('$Widget', '$top', '1')} ${opening} ${steps} ${ending} return 0; }`;
}

function depthBody(author: Author, own: Pointers, unwrap: string) {
  const above = (of: string) => own.follow(`${of}@parent`) + unwrap;
  const Cursor = own.cursor('$Widget');
  if (author.likes('recursion'))
    return `${Cursor} $above = ${above('')}; return ${author.isSet('$above')} ? $above->$depth() + 1 : 0;`;
  return `int $levels = 0; for (${Cursor} $cur = ${above('')}; ${author.isSet('$cur')}; $cur = ${above('$cur->')}) { $levels++; } return $levels;`;
}
