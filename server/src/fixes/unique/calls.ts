/** Runs calls and constructions on one path. */
import { functionDoes, handsOn } from '../../library/functions';
import { libraryCallName } from '../../model/calls';
import type { Fn } from '../../model/entities';
import { transferOf, type Transfer } from '../../model/transfers';
import { isPointer, isReference, UNKNOWN } from '../../model/types';
import { isSelfLink } from '../../ownership/roles';
import type { Expr, ExprOf } from '../../syntax/ast';
import { childrenOf, isExpression, type Node } from '../../syntax/walk';
import { canMakeUnique } from '../owners/new-expressions';
import { setterAt } from './accessors';
import { test } from './conditions';
import { locate, read } from './evaluate';
import { allocationOf, wrappedBy } from './expressions';
import type { Slot, Sym } from './heap';
import { callMethod } from './methods';
import { ABANDONED, type Run } from './run';
import { isMutableReference } from './structure';
import { take } from './take';

interface Passed {
  readonly transfer: Transfer;
  readonly value: Sym;
  readonly taken: boolean;
  /** The pointer that the callee can change. */
  readonly slot?: Slot | undefined;
}

/** Arguments that are moved go first, since the compiler may choose that order. Only `make_unique` moves last. */
export function pass(run: Run, site: Node): Passed[] {
  const { body, choices, heap } = run;
  const transfers = body.transfers.filter((each) => each.site === site);
  const moved = transfers.filter((each) => choices.takes(body, each));
  const hand = (transfer: Transfer): Passed => ({ transfer, value: take(run, transfer.value), taken: true });
  const late = moved.filter(({ value }) => /^(?:name|member)$/.test(value.kind) && isForwarded(run, site));
  const passed = moved.filter((each) => !late.includes(each)).map(hand);
  for (const transfer of transfers.filter((each) => !moved.includes(each))) {
    const value = read(run, transfer.value);
    const byReference = transfer.variable && isMutableReference(transfer.variable) && isReference(transfer.type);
    const slot = byReference && transfer.type.to.kind !== 'class' ? locate(run, transfer.value) : value.points;
    if (value.kind !== 'constant' && !value.deleted) run.use(value, transfer.value);
    if (transfer.how !== 'argument' && body.typeOf(transfer.value).kind === 'pointer') value.escaped = true;
    if (slot && !slot.owning) slot.value = heap.make('floating');
    passed.push({ transfer, value, taken: false, slot });
  }
  return [...passed, ...late.map(hand)];
}

function isForwarded({ body, choices, setting: { std }, rawLogic }: Run, site: Node): boolean {
  if (rawLogic || !isExpression(site) || !choices.structure.tracks(body, site)) return false;
  if (site.kind !== 'new') return std >= 2014 && libraryCallName(body, site) === 'make_shared';
  const adopted = isPointer(transferOf(body, site)?.type ?? UNKNOWN, 'unique', 'shared');
  return !adopted && canMakeUnique(std, body, site, (parameter) => choices.owns(parameter));
}

/** Makes an object: with `new`, `make_shared`, as a variable or as a temporary. */
export function construct(run: Run, node: Node): Sym {
  const { body, heap, setting } = run;
  const allocation = isExpression(node) ? allocationOf(body, node) : undefined;
  const site = allocation ?? node;
  const construction = body.constructionOf(site);
  const passed = pass(run, site);
  if (passed.length === 0) for (const child of childrenOf(site)) if (isExpression(child)) read(run, child);
  const tracked = allocation && setting.structure.tracks(body, node as Expr);
  const made = heap.make(tracked ? 'fresh' : 'object');
  const [constructor, style] = [construction?.constructor, construction?.style];
  const effect = constructor && setting.effects.of(constructor);
  const builds = [...(effect?.functions ?? [])].some((fn) => fn.definition?.decl.words.has('new'));
  made.blank =
    style === 'aggregate' ||
    (!builds &&
      !passed.some(({ taken, value }) => (taken || run.rawLogic) && !value.null && value.kind !== 'floating'));
  for (const { transfer, value, taken } of passed) {
    const field =
      style === 'aggregate' ? transfer.variable : constructor && initializedFrom(run, constructor, transfer);
    if (!field || field.storage !== 'field') continue;
    const slot = heap.slot(made, field, field, run.choices.owns(field));
    slot.value = heap.null;
    if (slot.owning === taken || run.rawLogic) run.store(slot, value.self, site, transfer.value);
  }
  if (constructor) enter(run, site, constructor, passed, undefined);
  if (constructor && tracked) made.escaped = setting.effects.registers(constructor);
  noteAdoption(passed, [made]);
  heap.effects++;
  return made;
}

/** What a callee takes over may end up below its result, its object or another argument. */
function noteAdoption(passed: readonly Passed[], holders: readonly Sym[]): void {
  const taken = passed.filter((each) => each.taken).map(({ value }) => value);
  const lent = passed.filter((each) => !each.taken).map(({ value, slot }) => slot?.value ?? value);
  for (const holder of [...holders, ...lent]) if (holder.kind !== 'constant') holder.adopted.push(...taken);
}

/** The field that a constructor does nothing with its parameter but to initialise. */
function initializedFrom({ setting }: Run, constructor: Fn, { variable }: Transfer): Transfer['variable'] {
  const reads = variable ? setting.structure.ownership.slots.readsOf(variable) : [];
  const [only] = reads;
  const target = only?.transfer.target;
  const own = !target || target.kind === 'name' || (target.kind === 'member' && target.object.kind === 'this');
  return reads.length === 1 && own && only!.body.fn === constructor ? only!.transfer.variable : undefined;
}

export function call(run: Run, site: ExprOf<'call'>): Sym {
  const { body, heap } = run;
  const target = body.callOf(site);
  const wrapped = wrappedBy(body, site);
  if (allocationOf(body, site) || (target.kind !== 'method' && body.constructionOf(site))) return construct(run, site);
  if (wrapped) return wrapped[0] ? read(run, wrapped[0]) : heap.null;
  if (target.kind === 'method') return callMethod(run, site, target.name, target.receiver.object);
  if (target.kind === 'library' && !handsOn(target.name)) {
    const [first, second] = site.args;
    if (functionDoes(target.name, 'terminate')) throw ABANDONED;
    if (functionDoes(target.name, 'own-pointer'))
      return target.receiver ? read(run, target.receiver.object) : heap.this;
    if (functionDoes(target.name, 'move') && first && !second) return read(run, first);
    if (functionDoes(target.name, 'swap') && first && second) return swap(run, site, first, second);
    if (functionDoes(target.name, 'assert') && first && !run.skimming) {
      if (!test(run, first)) throw ABANDONED;
      return heap.null;
    }
    for (const arg of site.args) run.use(read(run, arg), arg);
    heap.effects++;
    return heap.make('floating');
  }
  const passed = pass(run, site);
  const receiver = site.callee.kind === 'member' ? read(run, site.callee.object) : heap.this;
  run.use(receiver, site);
  const field = setterAt(body, site)?.field;
  const [stored] = passed;
  if (field && stored && (run.rawLogic || stored.taken === run.choices.owns(field))) {
    run.store(
      heap.slot(receiver, field, field, run.choices.owns(field)),
      stored.value.self,
      site,
      stored.transfer.value,
    );
    return heap.null;
  }
  heap.effects++;
  const result = heap.make('floating');
  if (run.setting.droppers.mayCallBack(body, site)) suspectBorrowed(run, () => false);
  if (target.kind !== 'function') return result;
  enter(run, site, target.fn, passed, target.fn.hasThis ? receiver : undefined);
  result.result = target.fn.result;
  noteAdoption(passed, [result, receiver]);
  return result;
}

/** A callee must find the structure whole, and may leave it changed. */
function enter(run: Run, site: Node, fn: Fn, passed: readonly Passed[], receiver: Sym | undefined): void {
  const { heap, setting } = run;
  const effect = setting.effects.of(fn);
  const reached = new Set([heap.globals, ...(receiver ? [receiver] : []), ...passed.map(({ value }) => value.self)]);
  for (const sym of reached)
    for (const slot of sym.slots.values())
      if (slot.value && !slot.emptied && !slot.forgotten && effect.named.has(slot.variable!)) reached.add(slot.value);
  const visible = (slot: Slot): boolean =>
    !!slot.base &&
    !slot.forgotten &&
    (reached.has(slot.base.self) || (effect.climbs && heap.objectOf(slot) !== heap.this));
  for (const slot of heap.slots) {
    const gone = heap.objectOf(slot)?.destroyed ?? heap.objectOf(slot)?.deleted;
    if (slot.emptied && !slot.value!.null && !gone && visible(slot) && effect.named.has(slot.variable!))
      run.fail(site, `\`${fn.name}\` would find \`${slot.variable!.name}\` already moved away`);
  }
  for (const { value, taken, transfer } of passed)
    if (!taken && (value.kind === 'fresh' || value.kind === 'given') && transfer.variable)
      value.escaped ||= setting.effects.keeps(transfer.variable);
  if (receiver?.kind === 'fresh') receiver.escaped ||= setting.effects.registers(fn);
  if (setting.droppers.mayRunIn(fn)) {
    const reachesOwner =
      effect.climbs || setting.structure.fields.some((each) => !isSelfLink(each) && effect.named.has(each));
    if (receiver && reachesOwner && setting.structure.shared && isBorrowed(run, receiver))
      run.fail(site, `the copy keeps the object alive while \`${fn.name}\` runs`);
    suspectBorrowed(
      run,
      (sym) => sym === receiver || passed.some(({ value, slot }) => value.isBelow(sym) || slot?.base?.self === sym),
    );
  }
  for (const slot of heap.slots) {
    const pointer = setting.structure.tracked.has(slot.variable!);
    const part = slot.value?.kind === 'object' && slot.value.home === slot;
    const stale = pointer
      ? (effect.writes || !slot.owning) && effect.named.has(slot.variable!) && visible(slot)
      : !!slot.base;
    if (!stale || part || (slot.emptied && !slot.value!.null) || fn.role === 'constructor') continue;
    if (slot.owned?.deleted)
      run.fail(site, 'a freed object is still in its place at this call', [
        { kind: 'reset', at: slot.owned.deleted.site as Expr },
      ]);
    if (slot.owning && [...run.locals.values()].includes(slot)) slot.value = heap.make('loaded', slot);
    else slot.forgotten = true;
  }
  if (effect.writes) for (const sym of reached) sym.blank = false;
  for (const { slot } of passed)
    if (slot?.owning && effect.writes) slot.value = heap.make(slot.base ? 'loaded' : 'given', slot);
}

/** Whether a raw local points to the object, and no local owns it. */
function isBorrowed({ heap, setting: { structure } }: Run, sym: Sym): boolean {
  return (
    !sym.null &&
    sym.kind !== 'object' &&
    [...sym.names].some((name) => structure.tracked.has(name) && !structure.holders.has(name)) &&
    !heap.slots.some((slot) => !slot.base && slot.owned === sym)
  );
}

function suspectBorrowed(run: Run, isSpared: (sym: Sym) => boolean): void {
  for (const sym of run.heap.syms)
    if (isBorrowed(run, sym) && !isSpared(sym)) sym.suspect = 'the object may be gone after an earlier call';
}

export function swap(run: Run, site: Expr, first: Expr, second: Expr): Sym {
  const values = [read(run, second), read(run, first)];
  const slots = [locate(run, first), locate(run, second)];
  if (slots[0]?.owning !== slots[1]?.owning) {
    const raw = run.body.variableOf(slots[0]?.owning ? second : first);
    run.fail(site, 'an owner is swapped with a raw pointer', raw ? [{ kind: 'own', at: raw }] : []);
  }
  slots.forEach(
    (slot, index) => slot && Object.assign(slot, { value: values[index], emptied: undefined, written: site }),
  );
  return run.heap.null;
}
