/** Standard containers on a rehearsed path. An iterator stands for its element, and a map's entry for its value. */
import { libraryCallName } from '../../model/calls';
import { CONTAINER_OPERATIONS } from '../../model/library';
import { pointeeOf, type Type, type TypeOf } from '../../model/types';
import type { Expr, ExprOf } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import { construct } from './calls';
import { evaluate, holding, store } from './expressions';
import { numberThing, Thing, type Key, type Slot } from './heap';
import type { Frame } from './path';

/** The key of the element that was added last, where the length is unknown. */
const NEWEST = 'newest';
const FIRST = 'first';

function valueTypeOf(type: Type): Type {
  const element = pointeeOf(type);
  return element.kind === 'pair' && type.kind === 'container' && type.shape === 'map' ? element.second : element;
}

function slotIn(holder: Thing, type: Type, key: Key): Slot {
  return { holder, key, type: valueTypeOf(type) };
}

export function elementAt(frame: Frame, container: Thing, type: Type, index: Thing, node: Node): Slot {
  const key = index.number ?? index;
  const known = container.links.has(key);
  // An unknown index may mean any element, so a miss does not show that there is none.
  if (index.number === undefined && !known) container.complete = false;
  if (type.kind === 'container' && type.shape === 'map' && type.element.kind === 'pair') {
    container.length = undefined;
    if (!known) keepFirst(frame, container, type.element, index, node);
  }
  return slotIn(container, type, key);
}

/** The first half of a pair is no element to look up, but a pointer in it holds its target all the same. */
function keepFirst(frame: Frame, holder: Thing, { first }: TypeOf<'pair'>, value: Thing, node: Node): void {
  if (first.kind === 'pointer') store(frame, { holder, key: FIRST + holder.links.size, type: first }, value, node);
}

/** The elements that the path knows of, or one that stands for any. */
export function elementsOf(container: Thing, type: Type): Slot[] {
  const known = [...container.links.values()].filter(({ key }) => typeof key !== 'string' || !key.startsWith(FIRST));
  if (known.length > 0 || container.length !== undefined) return known;
  container.complete = false;
  return [slotIn(container, type, new Thing())];
}

/** A new container. `listed` says that the arguments are its elements. */
export function fill(
  frame: Frame,
  type: TypeOf<'container'>,
  listed: boolean,
  args: readonly Expr[],
  node: Node,
): Thing {
  const container = frame.path.heap.create(listed || args.length === 0);
  if (listed) for (const arg of args) insert(frame, container, type, [arg], node);
  else for (const arg of args) evaluate(frame, arg).escaped = true;
  if (!listed && (type.shape === 'array' || type.name === 'array')) container.length = undefined;
  return container;
}

function insert(frame: Frame, container: Thing, type: TypeOf<'container'>, args: readonly Expr[], node: Node): void {
  const { body } = frame;
  const { element, shape } = type;
  const [first] = args;
  const paired = first?.kind === 'call' && libraryCallName(body, first) === 'make_pair' ? first.args : args;
  const parts = first?.kind === 'list' && args.length === 1 ? first.items : paired;
  if (element.kind === 'pair' && parts.length === 2) {
    const [key, value] = parts.map((part) => evaluate(frame, part)) as [Thing, Thing];
    if (shape === 'map') return store(frame, elementAt(frame, container, type, key, node), value, node);
    keepFirst(frame, container, element, key, node);
    return store(frame, { ...nextSlot(frame, container, type), type: element.second }, value, node);
  }
  const emplaced = node.kind === 'call' && body.constructionOf(node);
  const value = emplaced ? construct(frame, node) : args.map((arg) => evaluate(frame, arg)).at(-1);
  if (value) store(frame, nextSlot(frame, container, type), value, node);
}

function nextSlot(frame: Frame, container: Thing, type: Type): Slot {
  if (container.length !== undefined) return slotIn(container, type, container.length++);
  const newest = container.links.get(NEWEST);
  if (newest?.step) frame.path.heap.write({ ...newest, key: new Thing() }, newest.to, newest.step);
  return slotIn(container, type, NEWEST);
}

/** Puts the elements of a sequence under the keys from 0 on. */
function renumber(frame: Frame, container: Thing, order: readonly Key[], node: Node): void {
  const links = order.flatMap((key) => container.links.get(key) ?? []);
  container.links.clear();
  container.length = links.length;
  links.forEach((link, key) => frame.path.heap.write({ ...link, key }, link.to, link.step ?? frame.step(node)));
}

export function containerCall(
  frame: Frame,
  container: Thing,
  type: TypeOf<'container'>,
  name: string,
  node: ExprOf<'call'>,
): Slot {
  const { heap } = frame.path;
  const operation = CONTAINER_OPERATIONS.get(name);
  const result = (value = new Thing()): Slot => holding(frame, value, node);
  const ordered = type.shape === 'sequence' && type.name !== 'priority_queue' && type.element.kind !== 'pair';
  if (operation === 'insert' || operation === 'emplace') {
    const args = node.args.filter((arg) => frame.body.typeOf(arg).kind !== 'iterator');
    if (name === 'try_emplace' && args.length === 1)
      return elementAt(frame, container, type, evaluate(frame, args[0]!), node);
    insert(frame, container, type, args, node);
    const keys = [...container.links.keys()];
    if (name.endsWith('_front') && ordered && container.length !== undefined)
      renumber(frame, container, [keys.at(-1)!, ...keys.slice(0, -1)], node);
    return result(keys.length > 0 ? container.links.get(keys.at(-1)!)?.to : undefined);
  }
  const [argument] = node.args.map((arg) => evaluate(frame, arg));
  const { length } = container;
  if (name === 'at' && argument) return elementAt(frame, container, type, argument, node);
  if (name === 'size' && length !== undefined) return result(numberThing(length));
  if (name === 'empty' && length !== undefined) return result(numberThing(Number(length === 0)));
  if (name === 'find' && argument) return result(container.links.get(argument.number ?? argument)?.to);
  if (/^(?:back|top)$/.test(name)) {
    if (!length) container.complete = false;
    return slotIn(container, type, length ? length - 1 : NEWEST);
  }
  if (name === 'front' || name === 'begin') {
    if (!container.links.has(0)) container.complete = false;
    return length === 0 ? result(endOf(container)) : slotIn(container, type, 0);
  }
  if (name === 'end' || name === 'cend') return result(endOf(container));
  if (operation === 'query' || operation === 'iterator') return result();
  if (container.home && operation) heap.emptied.push(container.home);
  const keys = [...container.links.keys()];
  if (operation === 'clear') renumber(frame, container, [], node);
  else if (name.startsWith('pop') && ordered && length)
    renumber(frame, container, name === 'pop_front' || type.name === 'queue' ? keys.slice(1) : keys.slice(0, -1), node);
  else if (operation === 'remove' && argument) remove(frame, container, argument, node);
  else heap.forget(container);
  return result();
}

function endOf(container: Thing): Thing {
  container.end ??= new Thing();
  container.end.endOf = container;
  return container.end;
}

/** What `std::find` and `std::remove` give for a range that ends at `end`. */
export function search(end: Thing, wanted: Thing): Thing {
  const container = end.endOf;
  if (!container) return new Thing();
  if ([...container.links.values()].some(({ to }) => to === wanted)) return wanted;
  return container.length !== undefined && wanted.born !== undefined ? end : new Thing();
}

/** `subject` is an element, an iterator or a key. */
function remove(frame: Frame, container: Thing, subject: Thing, node: ExprOf<'call'>): void {
  const { links } = container;
  const going = [...links.values()].filter(({ key, to }) => to === subject || key === (subject.number ?? subject));
  const ranged =
    node.args.length > 1 && node.args[0]!.kind === 'call' && frame.body.callOf(node.args[0]!).kind === 'method';
  if (subject.endOf) return;
  if (ranged || (going.length === 0 && links.size <= 1)) return frame.path.heap.forget(container);
  for (const { key } of going) links.delete(key);
  if (going.length > 0)
    return container.length === undefined ? undefined : renumber(frame, container, [...links.keys()], node);
  // One unknown element of several went: likelier one that was looked at than one that was just put in.
  for (const { key, step } of links.values()) if (!step) links.delete(key);
  container.length = undefined;
}
