/** Singly and doubly linked lists, with or without a tail: the script that drives one. */
import { fault, faultIf } from '../faults';
import { when, type Author } from '../writing/author';
import { Pointers } from '../writing/pointers';
import { Holder } from './holder';
import { listOperations } from './list-operations';
import { nodeOf } from './node';

export function list(author: Author) {
  const own = new Pointers(author);
  const doubly = author.likes('doubly linked');
  const tailed = author.likes('has a tail');
  const appends = author.likes('fills at the back');
  const roots = { '@head': own.owner('$Node'), ...(tailed && { '@tail': own.cursor('$Node') }) };
  const holder = new Holder(author, own, '$List', roots);
  const node = nodeOf(author, own, { forward: ['@next'], back: doubly ? '@prev' : undefined, unsetShows: appends });

  // The script follows the list's contents, so that each step does what it is there for.
  let values: number[] = [];
  let fresh = 0;
  const reached = new Set<string>();
  const run = (name: string, args = '') => `${holder.call(name, args)};`;
  const show = () => run('$print') + (doubly ? run('$printBackwards') : '');
  const add = (atBack: boolean) => {
    values.splice(atBack ? values.length : 0, 0, ++fresh);
    return run(atBack ? '$pushBack' : '$pushFront', `${fresh}`);
  };
  const fill = () => {
    const first = fresh + 1;
    const calls = Array.from({ length: Math.max(0, 3 - values.length) }, () => add(appends));
    if (calls.length < 2 || !author.likes('fills in a loop')) return calls.join(' ');
    return `for (int i = ${first}; i <= ${fresh}; i++) { ${run(appends ? '$pushBack' : '$pushFront', 'i')} }`;
  };
  const step = (write: (detail: number) => string) => (detail: number) => write(detail) + fill() + show();

  const opening = fill() + show();
  const steps = author.script({
    front: step(() => add(false)),
    back: step(() => add(true)),
    pop: step(() => {
      values.shift();
      reached.add('pop');
      return author.say('popped', holder.call('$popFront')) + show();
    }),
    drain: step(() => {
      values = [];
      reached.add('drain');
      return `while (!${holder.call('$isEmpty')}) { ${author.say('popped', holder.call('$popFront'))} } ${add(true)}`;
    }),
    popBack: step(() => {
      values.pop();
      return run('$popBack') + show() + add(true);
    }),
    erase: step((detail) => {
      const [value] = values.splice(detail % values.length, 1);
      return author.say('erased', holder.call('$erase', `${value}`)) + when(detail % 5 < 2, run('$erase', '99'));
    }),
    insert: step((detail) => {
      const index = detail % values.length;
      values.splice(index + 1, 0, ++fresh);
      return run('$insertAfter', `${values[index]}, ${fresh}`) + run('$insertAfter', '99, 98');
    }),
    reverse: step(() => {
      values.reverse();
      return run('$reverse');
    }),
    clear: step(() => {
      values = [];
      reached.add('clear');
      return run('$clear') + run('$print') + add(true);
    }),
    total: () => author.say('total', holder.call('$total')),
    detach: step(() => {
      values.shift();
      const read = author.say('taken', '$taken->@value');
      const free = node.free('$taken');
      const ending = faultIf(own.raw, 'use-after-free', read + faultIf(own.raw, 'leak-local', free, ''), free + read);
      return `{ auto $taken = ${holder.call('$detach')}; ${author.say('linked', '$taken->@next != nullptr')} ${ending} }`;
    }),
    find: (detail) => {
      const lookUp = `auto $found = ${holder.call('$find', `${values[detail % values.length]}`)};`;
      const read = `if (${author.isSet('$found')}) { ${author.say('found', '$found->@value')} }`;
      const misuse = own.raw ? fault('double-free', '', node.free('$found'), `found ${detail}`) : '';
      return `{ ${lookUp} ${read} ${misuse} } ${show()}`;
    },
  });
  const script = opening + steps + when(!steps, run('$print'));
  if (holder.endsWithClear) holder.need('$clear');
  if (holder.canCopy) holder.need('$pushBack');
  return holder.assemble({
    node: node.declaration,
    ...listOperations({ author, own, holder, node, doubly, tailed, reached }),
    copy: `for ($Node* $cur = other.@head; ${author.isSet('$cur')}; $cur = $cur->@next) { $pushBack($cur->@value); }`,
    script,
  });
}
