/** Statements that free what a field owns. */
import { hasVirtualDestructor } from '../../model/classes';
import type { Variable } from '../../model/entities';
import { classOf } from '../../model/types';
import { isSelfLink, targetOf } from '../../ownership/roles';
import { refuse } from '../../edit/plan';
import { lengthFor } from './lengths';
import { readLink, writeLink } from './links';
import type { Elements, Nodes, Shape } from './shapes';
import { block, type Writer } from './writer';

export function disposeLines(writer: Writer, field: Variable, shape: Shape): string[] {
  writer.requireComplete(field);
  return dispose(writer, field, shape, field.name, 0);
}

function dispose(writer: Writer, field: Variable, shape: Shape, slot: string, level: number): string[] {
  switch (shape.kind) {
    case 'malloc':
      return [`${writer.name('free') === 'free' ? '' : '::'}free(${slot});`];
    case 'object': {
      const base = classOf(shape.type);
      if (shape.type.kind === 'builtin' && shape.type.name === 'void')
        refuse(`\`${field.name}\` has no type to delete`, field.place);
      if (base && shape.made.some((each) => each !== base) && !hasVirtualDestructor(base))
        refuse(`\`${base.name}\` has no virtual destructor`, base.place);
      if (base && (base.destructor?.access ?? 'public') !== 'public')
        refuse(`\`~${base.name}\` is not public`, base.place);
      return [`delete ${slot};`];
    }
    case 'array':
      return [
        ...(shape.elements ? block(`if (${slot})`, disposeElements(writer, field, shape.elements, slot, level)) : []),
        `delete[] ${slot};`,
      ];
    case 'slots':
      return disposeElements(writer, field, shape.elements, slot, level);
    case 'container': {
      if (!writer.modern) refuse(`a loop over \`${field.name}\` would need C++11`, field.place);
      const item = writer.name(level > 0 ? `item${level}` : 'item');
      return block(
        `for (auto& ${item} : ${slot})`,
        dispose(writer, field, shape.element, item + shape.access, level + 1),
      );
    }
    case 'list': {
      if (shape.ring) return disposeRing(writer, shape, slot);
      const node = writer.name('node');
      const next = readLink(writer.program, shape.links[0]!, node);
      return block(`while (${slot})`, [`${shape.name}* ${node} = ${slot};`, `${slot} = ${next};`, `delete ${node};`]);
    }
    case 'tree':
      return [`${treeDisposer(writer, field, shape)}(${slot});`];
  }
}

/** It also ends at a null link, since a ring may be open while it is built. */
function disposeRing(writer: Writer, { name, links }: Nodes, slot: string): string[] {
  const [node, doomed] = [writer.name('node'), writer.name('doomed')];
  const after = (from: string): string => readLink(writer.program, links[0]!, from);
  const others = block(`for (${name}* ${node} = ${after(slot)}; ${node} && ${node} != ${slot};)`, [
    `${name}* ${doomed} = ${node};`,
    `${node} = ${after(node)};`,
    `delete ${doomed};`,
  ]);
  return block(`if (${slot})`, [...others, `delete ${slot};`]);
}

function disposeElements(
  writer: Writer,
  field: Variable,
  { shape, count }: Elements,
  slot: string,
  level: number,
): string[] {
  const [index, head] = countingLoop(writer, lengthFor(count, ''), level);
  return block(head, dispose(writer, field, shape, `${slot}[${index}]`, level + 1));
}

/** The counter has the type of a field in the bound, so that no compiler warns of comparing signed with unsigned. */
export function countingLoop(writer: Writer, bound: string, level: number): [index: string, head: string] {
  const index = writer.name('ijklmn'[level]!);
  const count = writer.cls.fields.find(({ name }) => bound.split(/\W+/).includes(name));
  const ref = count?.decl.type;
  const type = ref?.kind === 'builtin' ? ref.text : ref?.kind === 'named' ? count!.unit.file.slice(ref.name) : 'int';
  return [index, `for (${type} ${index} = 0; ${index} < ${bound}; ++${index})`];
}

/** Statements that do something to each link of `node`. */
export function forEachLink(
  writer: Writer,
  { links }: Nodes,
  node: string,
  statement: (slot: string, store: (value: string) => string) => string[],
): string[] {
  return links.flatMap((link) => {
    const { type } = link;
    const slot = readLink(writer.program, link, node);
    if (type.kind === 'pointer' && type.to.kind === 'class')
      return statement(slot, (value) => writeLink(writer.program, link, node, value));
    const element =
      type.kind === 'container' && type.shape !== 'set' && !/stack|queue/i.test(type.name) ? type.element : undefined;
    const access = element?.kind === 'pair' ? '.second' : '';
    if (!writer.modern || (element?.kind === 'pair' ? element.second : element)?.kind !== 'pointer')
      refuse(`the links in \`${link.displayName}\` cannot be walked`, link.place);
    return block(
      `for (auto& child : ${slot})`,
      statement(`child${access}`, (value) => `child${access} = ${value};`),
    );
  });
}

/** Each tree of a class but the first has its field's name in that of its helper. */
export function helperName(writer: Writer, verb: string, field: Variable): string {
  const trees = writer.cls.fields.filter(
    (other) => other.decl.nameSpan.start < field.decl.nameSpan.start && targetOf(other)?.fields.some(isSelfLink),
  );
  return writer.name(
    `${verb}Tree${trees.length > 0 ? field.name.replace(/^(?:m_|_)?(.)/, (_, first: string) => first.toUpperCase()) : ''}`,
  );
}

function treeDisposer(writer: Writer, field: Variable, shape: Nodes): string {
  const name = helperName(writer, 'delete', field);
  const lines = [
    'if (!node) return;',
    ...forEachLink(writer, shape, 'node', (slot) => [`${name}(${slot});`]),
    'delete node;',
  ];
  writer.addAfter(field, block(`static void ${name}(${shape.name}* node)`, lines));
  return name;
}
