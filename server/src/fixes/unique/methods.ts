/** Runs the methods of smart pointers and containers on one path. */
import { CONTAINER_METHODS, containerMethodDoes, looksUpKey, pointerMethodDoes } from '../../library/methods';
import { containerModel } from '../../library/types';
import type { Body } from '../../model/body';
import { isPointer } from '../../model/types';
import { slotOf } from '../../ownership/uses/slots';
import type { Expr, ExprOf } from '../../syntax/ast';
import { someNode, type Node } from '../../syntax/walk';
import { pass, swap } from './calls';
import { keyOf, locate, read } from './evaluate';
import type { Slot, Sym } from './heap';
import type { Run } from './run';
import { take } from './take';

export function callMethod(run: Run, site: ExprOf<'call'>, name: string, object: Expr): Sym {
  const { body, heap, setting } = run;
  const [first] = site.args;
  const variable = slotOf(body, object);
  if (containerMethodDoes(name, 'swap') && first) return swap(run, site, object, first);
  if (isPointer(body.typeOf(object)) && setting.structure.tracks(body, object)) {
    if (!pointerMethodDoes(name, 'reset')) return read(run, object);
    const owning = run.choices.isOwner(body, object);
    const value = !first ? heap.null : owning ? take(run, first) : read(run, first);
    const slot = locate(run, object);
    if (slot) run.store(slot, value, site, first);
    return heap.null;
  }
  const container = read(run, object);
  const row = setting.structure.holders.has(variable!) ? CONTAINER_METHODS.get(name) : undefined;
  const element = (key: unknown): Slot => heap.slot(container, key, variable, true);
  if (row?.does === 'erase' || row?.does === 'erase-matches') {
    const end = row.does === 'erase' ? row.at : undefined;
    const key = end !== 'exit' ? end : containerModel(typeName(run, object))?.givesOut === 'back' ? 'back' : 'front';
    const slot = !first ? element(key) : erased(run, first, element);
    container.blank = false;
    run.store(slot, heap.null, site, undefined);
    for (const each of [slot, ...heap.slotsIn(container).filter((other) => !other.emptied && !other.owned?.deleted)])
      each.forgotten = true;
  } else if (row?.does === 'clear') {
    const slots = heap.slotsIn(container);
    const drained = slots.length > 0 || body.nodes.some((node) => setting.teardown.freedBy(body, node));
    for (const slot of drained ? slots : [element('any')]) run.store(slot, heap.null, site, undefined);
    for (const slot of heap.slotsIn(container)) slot.forgotten = true;
  } else {
    const passed = pass(run, site);
    for (const { value, taken } of passed) {
      if (!taken) continue;
      const slot = element(Symbol());
      slot.value = heap.null;
      run.store(slot, value, site, undefined);
      container.blank = false;
      if (mayBeRejected(body, site, name, object))
        value.suspect = 'the map would destroy the object where it has the key already';
      if (row?.does === 'insert' && (row.at === 'back' || row.at === 'entry')) container.slots.set('back', slot);
    }
    for (const arg of site.args)
      if (!passed.some(({ transfer }) => transfer.value.start >= arg.start && transfer.value.end <= arg.end))
        read(run, arg);
  }
  return heap.make('floating');
}

function typeName({ body }: Run, container: Expr): string {
  const type = body.typeOf(container);
  return type.kind === 'container' ? type.name : '';
}

/** The element that `erase(it)`, `erase(begin() + i)` or `erase(key)` removes. */
function erased(run: Run, position: Expr, element: (key: unknown) => Slot): Slot {
  const type = run.body.typeOf(position);
  if (position.kind === 'binary' && position.op === '+') return element(keyOf(run, position.right));
  if (type.kind !== 'iterator') return element(keyOf(run, position));
  if (position.kind === 'call') return element('front');
  const iterator = read(run, position.kind === 'update' ? position.operand : position);
  if (position.kind === 'update') read(run, position);
  return run.heap.slot(iterator, type.element.kind === 'pair' ? 'second' : '*', slotOf(run.body, position), true);
}

/** A map that has the key already takes no element. Code that looks the key up first, or counts it up, knows better. */
function mayBeRejected(body: Body, site: ExprOf<'call'>, name: string, map: Expr): boolean {
  const type = body.typeOf(map);
  const row = CONTAINER_METHODS.get(name);
  if (type.kind !== 'container' || type.shape !== 'map' || containerModel(type.name)?.duplicates) return false;
  if (row?.does === 'insert' && row.present === 'assigns') return false;
  const looksUp = (node: Node): boolean => {
    const target = node.kind === 'call' && node.end < site.start ? body.callOf(node) : undefined;
    return target?.kind === 'method' && looksUpKey(target.name) && body.text(target.receiver.object) === body.text(map);
  };
  return !body.nodes.some(looksUp) && !someNode(site, ({ kind }) => kind === 'update');
}
