/** Compares, at the end of a path, what the original code did with what the `unique_ptr`s would have done. */
import { innermostOf } from '../../model/types';
import { isSelfLink } from '../../ownership/roles';
import type { Expr } from '../../syntax/ast';
import type { Choice } from './choices';
import { MAX_DEPTH, type Slot, type Sym } from './heap';
import type { Run } from './run';

export function audit(run: Run): void {
  const { heap, body } = run;
  if (body.fn?.role === 'destructor') destroyMembers(run);
  const syms = heap.syms.filter((sym) => sym.self === sym && !sym.null);
  const lost = syms.filter((sym) => sym.destroyed && sym.kind !== 'object' && !isFreed(run, sym));
  for (const sym of syms) {
    if (sym.deleted ? !sym.destroyed : run.setting.structure.shared && isUnlinked(run, sym)) pair(run, sym, lost);
  }
  for (const sym of syms) if (sym.deleted && sym.destroyed) checkMoment(run, sym);
  checkResult(run);
  for (const slot of heap.slots) if (slot.owning && slot.base && !slot.forgotten) checkSlot(run, slot);
  for (const sym of lost) checkLoss(run, sym, syms);
}

function destroyMembers(run: Run): void {
  const { heap, body, setting } = run;
  const others = body.owner!.fields.filter(
    (field) =>
      field.type.kind !== 'builtin' &&
      setting.teardown.shows(setting.structure.fields.includes(field) ? innermostOf(field.type) : field.type),
  );
  const slots = heap.slotsIn(heap.this);
  if (others.length > 1 || others[0]?.type.kind === 'container') heap.effects++;
  for (const slot of slots) if (slot.owned) run.destroy(slot.owned, body.roots.at(-1)!);
  heap.this.deleted = heap.this.destroyed = heap.now(body.roots.at(-1)!);
}

/** The original code freed it, by itself or with the object above it. */
function isFreed(run: Run, sym: Sym): boolean {
  if (sym.deleted) return true;
  const { home } = sym;
  const above = home?.value === sym ? run.heap.objectOf(home) : undefined;
  if (!above || above === run.heap.this || above === sym) return false;
  return (
    (above.deep || (!run.setting.structure.shared && run.setting.teardown.cascades(home!.variable!))) &&
    isFreed(run, above)
  );
}

function isUnlinked({ heap }: Run, sym: Sym): boolean {
  return (
    !sym.destroyed && !sym.moved && (sym.kind === 'loaded' || sym.kind === 'floating') && heap.slotsIn(sym).some(isOpen)
  );
}

function isOpen(slot: Slot): boolean {
  return !!slot.emptied && !slot.value!.null && !slot.value!.deleted;
}

/**
 * The code frees an object that it reached by a back link or a search, and overwrites a link that it never read.
 * Unless the code both leaks and dangles, the two are the same object.
 */
function pair(run: Run, sym: Sym, lost: Sym[]): void {
  const { heap, setting } = run;
  const moment = sym.deleted?.time ?? heap.time;
  const distance = (other: Sym): number => Math.abs(other.destroyed!.time - moment);
  const [twin] = lost
    .filter((other) => other.kind === 'loaded' && !other.isBelow(sym) && !sym.isBelow(other) && sym.kind !== 'fresh')
    .filter(
      (other) => sym.adrift || other.adrift || !heap.ownerOf(sym) || (!!setting.structure.node && !other.displaced),
    )
    .filter((other) => !heap.objectOf(other.home!)?.destroyed)
    .sort((a, b) => distance(a) - distance(b));
  if (!twin) {
    if (!sym.deleted || sym.destroyed) return;
    const { site } = sym.deleted;
    return run.fail(site, 'this frees an object whose owner is not in view', [
      { kind: 'reset', at: site as Expr },
      ...run.waysToOwn(sym),
    ]);
  }
  const { site, time } = twin.destroyed!;
  if (sym.lastUse > time)
    run.fail(site, 'this would destroy an object that is used afterwards', [{ kind: 'keep', at: site }]);
  lost.splice(lost.indexOf(twin), 1);
  const owner = heap.ownerOf(sym);
  if (owner) owner.forgotten = true;
  const before = new Set(heap.syms.filter((each) => each.destroyed));
  run.destroy(sym, site);
  sym.destroyed = twin.destroyed;
  run.drops ||= setting.structure.shared;
  lost.push(...heap.syms.filter((each) => each.destroyed && each !== sym && !before.has(each) && !isFreed(run, each)));
}

function checkMoment(run: Run, sym: Sym): void {
  const { deleted, destroyed } = sym;
  const shift = destroyed!.effects - deleted!.effects;
  const own = destroyed!.time > deleted!.time && destroyed!.site !== deleted!.site ? 1 : 0;
  if (!run.setting.teardown.observable || sym === run.heap.this || shift === own) return;
  run.fail(deleted!.site, 'the object would be destroyed at another moment', [
    { kind: 'reset', at: deleted!.site as Expr },
    ...run.waysToOwn(sym),
  ]);
}

function checkResult(run: Run): void {
  const viewed = run.viewed?.self;
  if (viewed?.destroyed && !viewed.deleted)
    run.fail(viewed.destroyed.site, 'the result would refer into a destroyed object');
  const result = run.returned?.self;
  if (!result?.destroyed || result.deleted) return;
  const own: Choice = { kind: 'own', at: run.body.fn!.result };
  run.fail(result.destroyed.site, 'the returned object would be destroyed', [own, ...run.waysToOwn(result)]);
}

function checkSlot(run: Run, slot: Slot): void {
  const { heap } = run;
  const object = heap.objectOf(slot)!;
  if (object.destroyed || object.deleted) return;
  if (isOpen(slot) && !isBeyondCount(run, slot)) {
    // A node that is handed out alone has no use for its old links.
    const detached = object === run.returned?.self && run.choices.owns(run.body.fn!.result);
    const home = heap.ownerOf(slot.value!);
    if (detached && home?.base && !isUnder(run, home, object)) return;
    const own: Choice[] = object === run.returned?.self ? [{ kind: 'own', at: run.body.fn!.result }] : [];
    run.fail(slot.emptied!, `\`${run.body.text(slot.emptied!)}\` would have two owners`, own);
  }
  if (slot.written && slot.owned && isUnder(run, slot, slot.owned)) run.fail(slot.written, 'the links form a ring');
}

/** An array whose count changes leaves stale copies behind its last element, which nothing reads. */
function isBeyondCount({ body, setting }: Run, { variable, emptied }: Slot): boolean {
  if (!setting.structure.holders.has(variable!) || emptied!.kind !== 'index') return false;
  const array =
    variable!.type.kind === 'pointer' || (variable!.type.kind === 'container' && variable!.type.shape === 'array');
  return (
    array &&
    body.nodes.some((node) => {
      const changed = node.kind === 'update' ? node.operand : node.kind === 'assign' ? node.target : undefined;
      return !!changed && body.variableOf(changed)?.storage === 'field' && body.typeOf(changed).kind === 'builtin';
    })
  );
}

function isUnder({ heap }: Run, slot: Slot, top: Sym): boolean {
  let object = heap.objectOf(slot);
  for (let depth = 0; object && object !== top && depth < MAX_DEPTH; depth++) {
    const owner = heap.ownerOf(object);
    object = owner && heap.objectOf(owner);
  }
  return object === top;
}

/** The object would be destroyed, though the original code never frees it. Mostly it is null, or it leaked. */
function checkLoss(run: Run, sym: Sym, syms: readonly Sym[]): void {
  const { heap, setting, body } = run;
  const { structure, strict } = setting;
  const { site, time } = sym.destroyed!;
  const fail = (reason: string): never => run.fail(site, reason, run.waysToOwn(sym));
  const parameter = [...sym.names].find(({ storage }) => storage === 'parameter');
  if (sym.kind === 'given' && parameter && !structure.shared && site.kind !== 'assign')
    fail(`\`${parameter.name}\` is not taken over on every path`);
  if (sym.home?.base?.self.kind === 'floating' && sym.home.base.self.home?.base?.self.kind === 'given')
    fail('a node that is handed over is still linked to its parent');
  const observer = heap.slots.find(
    (slot) =>
      slot.base &&
      !slot.owning &&
      !slot.forgotten &&
      slot.written &&
      slot.value === sym &&
      !heap.objectOf(slot)!.destroyed,
  );
  const outlives = body.fn?.name !== 'main' || site !== body.roots.at(-1);
  if (outlives && (observer ?? (sym.escaped && sym.kind !== 'loaded')))
    fail('the object would be destroyed while a pointer to it is kept');
  if (sym.kind === 'fresh' || !outlives || body.fn?.role === 'destructor') return;
  if (
    sym.displaced &&
    (structure.node ? sym.null === undefined : sym.names.size === 0 && body.fn?.role === 'constructor')
  ) {
    if (strict && syms.some((each) => each.moved && each.kind === 'given'))
      fail('the old object may live on elsewhere');
    return;
  }
  if (strict) fail('the old object may live on elsewhere');
  // Hanging a new node on the object shows that it is meant to stay, and that the pointer only moves on.
  const extended = heap
    .slotsIn(sym)
    .some((slot) => slot.written && slot.value?.kind === 'fresh' && !slot.value.destroyed);
  if (extended && site.kind === 'assign') fail('moving this pointer on would destroy the node that it leaves');
  const above = sym.home && heap.objectOf(sym.home);
  if (sym.null === undefined && above?.destroyed) return;
  run.drops = true;
  const used = syms.find(
    (other) =>
      other !== sym &&
      other.lastUse > time &&
      !other.moved &&
      !sym.isBelow(other) &&
      !sym.displaced &&
      (other.kind === 'floating' ||
        (other.kind === 'loaded' && (sym.adrift || other.adrift) && other.home!.base?.self !== sym.home?.base?.self)) &&
      [...other.names].some((name) => structure.tracked.has(name) && !structure.holders.has(name)),
  );
  const returned = run.returned?.self;
  if (used ?? (returned?.kind === 'floating' && !sym.isBelow(returned)))
    run.fail(site, 'this may destroy an object that is used afterwards', [
      { kind: 'keep', at: site },
      ...(returned ? [{ kind: 'own', at: body.fn!.result } as const] : []),
    ]);
}

/**
 * For a function that keeps its raw logic: whether the path leaves each object with one owner.
 * Fails where an object plainly gets two.
 */
export function isBalanced(run: Run): boolean {
  const { heap, body } = run;
  const live = heap.slots.filter((slot) => slot.owning && !slot.forgotten && !heap.objectOf(slot)?.deleted);
  let surplus = 0;
  let orphans = 0;
  let dangling: Sym | undefined;
  for (const sym of heap.syms) {
    if (sym.self !== sym || sym.null) continue;
    const holders = live.filter((slot) => slot.value === sym);
    const written = holders.filter((slot) => slot.written);
    const root = holders.find((slot) => !slot.written && !isSelfLink(slot.variable!));
    const copied = root && written.find((slot) => body.variableOf(slot.written!) === root.variable);
    const second =
      copied ??
      (sym.null === false || sym.names.size === 0 ? written[1] : undefined) ??
      written.find((slot) => heap.objectOf(slot) === sym);
    if (second) run.fail(second.written!, `\`${body.text(second.written!)}\` would have two owners`);
    if (sym.kind === 'object' && written[0])
      run.fail(
        written[0].written!,
        sym === heap.this ? '`this` is handed on, and its owner is not in view' : 'this object was not made with `new`',
      );
    const elsewhere = sym.kind === 'floating' || !!sym.home?.forgotten ? 1 : 0;
    if (sym.deleted && holders.length > 0) dangling = sym;
    if (sym.kind === 'fresh' && holders.length === 0 && !sym.deleted) return false;
    if (sym.deleted || holders.length > 0) surplus += Math.max(0, holders.length + elsewhere - (sym.deleted ? 0 : 1));
    else if (sym.kind === 'loaded' && !elsewhere && !heap.objectOf(sym.home!)?.deep) orphans++;
  }
  if (dangling && orphans === 0) run.fail(dangling.deleted!.site, 'an owner is left pointing to the freed object');
  return surplus <= orphans;
}
