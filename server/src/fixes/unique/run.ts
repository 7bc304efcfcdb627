/** One path through a function under a set of choices: the steps that all kinds of code are made of. */
import type { Body } from '../../model/body';
import type { Variable } from '../../model/entities';
import { isPointer } from '../../model/types';
import type { Expr } from '../../syntax/ast';
import type { Node } from '../../syntax/walk';
import type { Choice, Choices, Keeper } from './choices';
import type { Droppers } from './droppers';
import type { Effects } from './effects';
import { Heap, type Slot, type Sym } from './heap';
import type { Structure } from './structure';
import type { Teardown } from './teardown';
import { isView } from './views';

export interface Setting {
  readonly std: number;
  readonly structure: Structure;
  readonly backLink: Variable | undefined;
  readonly teardown: Teardown;
  readonly effects: Effects;
  /** Some code keeps objects that no link owns, so an object that was not freed here may not be destroyed. */
  readonly strict: boolean;
  readonly droppers: Droppers;
  /** The owning parameters that their function gives back whenever they are not null. */
  readonly echoed: ReadonlySet<Variable>;
}

/** The translation would differ from the original on this path. Any one of `repairs` may mend that. */
export class Mismatch {
  constructor(
    readonly node: Node,
    readonly reason: string,
    readonly repairs: readonly Choice[],
  ) {}
}

/** The path cannot happen, or is longer than those that are followed. */
export const ABANDONED = Symbol('abandoned');

export class Run {
  readonly heap = new Heap();
  readonly locals = new Map<Variable | Keeper, Slot>();
  /** What each parameter held at the start. */
  readonly given = new Map<Variable, Sym>();
  /** The raw copies that were made for later reads. */
  readonly notes = new Map<Expr, Sym | undefined>();
  /** What each fork on the path chose, out of how many ways. */
  readonly forks: { way: number; ways: number }[] = [];
  /** While it is set, both ways of a fork are read and nothing is learnt from tests. */
  skimming = false;
  /** While it is set, the choices are ignored, as they are in text that is copied to another place. */
  probing = false;
  returned: Sym | undefined;
  /** The object that a returned reference or address lies in. */
  viewed: Sym | undefined;
  /** It destroys an object that the original code left alive. */
  drops = false;
  /** It destroys a node together with one below it. */
  cascades = false;
  /** The frees whose pointer may be null. */
  readonly blindFrees: Node[] = [];

  /** With `rawLogic`, owners behave like raw pointers, and nothing is checked before the end. */
  constructor(
    readonly setting: Setting,
    readonly body: Body,
    readonly choices: Choices,
    readonly rawLogic: boolean,
    private readonly script: readonly number[],
  ) {}

  fork(ways: number): number {
    const way = this.script[this.forks.length] ?? 0;
    this.forks.push({ way, ways });
    return way;
  }

  fail(node: Node, reason: string, repairs: readonly Choice[] = []): never {
    throw new Mismatch(node, reason, repairs);
  }

  /** The ways to let something in this function own the object. */
  waysToOwn(sym: Sym): Choice[] {
    const { destroyed, destroyedWith, result, names, lent } = sym;
    return [
      ...[...names, ...(destroyedWith?.names ?? []), ...(result ? [result] : [])].map((at): Choice => ({
        kind: 'own',
        at,
      })),
      ...[
        ...lent.filter(
          (site) =>
            site.kind === 'variable' ||
            (sym.kind !== 'floating' && site.kind === 'assign' && site.target.kind === 'name'),
        ),
        ...(destroyed ? [destroyed.site] : []),
      ].map((at): Choice => ({ kind: 'keep', at })),
    ];
  }

  /** The object is followed or handed on. */
  use(sym: Sym, node: Node): void {
    sym.lastUse = ++this.heap.time;
    if (this.rawLogic) return;
    if (sym.suspect) this.fail(node, sym.suspect);
    if (sym.destroyed && !sym.deleted)
      this.fail(node, 'the object would be destroyed before this use', this.waysToOwn(sym));
  }

  /** Writes to a slot. An owning one destroys what it held. */
  store(slot: Slot, value: Sym, site: Node, source: Expr | undefined): void {
    const { heap } = this;
    if (slot.owning) heap.load(slot);
    const old = slot.owned;
    this.letGo(slot, site);
    slot.value = value;
    slot.emptied = undefined;
    slot.guessed = false;
    slot.written = source ?? (site as Expr);
    if (slot.owning && !value.null) value.moved = true;
    if (slot.base && !slot.owning && value.kind !== 'constant') {
      if (!value.deleted) this.use(value, site);
      if (heap.objectOf(slot)?.kind !== 'fresh') value.escaped = true;
    }
    if (!old || this.rawLogic) return;
    if (this.choices.at(site)?.kind === 'keep') return this.keep('spare', old, site);
    old.displaced = value.kind === 'fresh' || value.kind === 'given';
    this.destroy(old, site);
  }

  /** A local that was a `shared_ptr`, and becomes a raw pointer, kept its object alive up to here. */
  letGo({ base, owning, variable, value }: Slot, site: Node): void {
    const { heap, setting } = this;
    if (base || owning || !variable || !value || !isPointer(variable.type, 'shared') || !setting.teardown.observable)
      return;
    const { destroyed, suspect } = value;
    const since = (other: Sym): boolean => !!other.destroyed && other.destroyed.time > destroyed!.time;
    const early =
      destroyed &&
      (heap.effects > destroyed.effects ||
        heap.syms.some((other) => since(other) && !other.destroyedWith && other.null === false));
    if (early || (suspect && !value.null))
      this.fail(
        destroyed?.site ?? site,
        `the object would be destroyed while \`${variable.name}\` still kept it alive`,
        this.waysToOwn(value),
      );
  }

  keep(keeper: Keeper, sym: Sym, site: Node): void {
    const slot = this.locals.get(keeper) ?? this.fail(site, 'no place is left to keep the object');
    const old = slot.owned;
    slot.value = sym;
    slot.emptied = undefined;
    slot.guessed = false;
    if (old) this.destroy(old, site);
  }

  destroy(sym: Sym, site: Node): void {
    const { heap } = this;
    const { structure, teardown } = this.setting;
    if (sym.destroyed || sym.null) return;
    sym.destroyed = heap.now(site);
    this.suspectAdopted(sym);
    for (const link of structure.links)
      if (link.type.kind === 'pointer' && !teardown.cascades(link) && sym.kind !== 'object' && !this.isShallow(sym))
        heap.load(heap.slot(sym, link, link, true));
    for (const { owned } of heap.slotsIn(sym)) {
      this.cascades ||= sym.deep || (owned?.null === false && sym.kind !== 'object');
      if (!owned || owned.destroyed) continue;
      owned.destroyedWith = sym;
      this.destroy(owned, site);
    }
  }

  /** An object ends, and with it perhaps all that calls took over for it. */
  suspectAdopted(holder: Sym): void {
    const below = new Set(holder.adopted.map(({ self }) => self));
    for (const sym of below) {
      if (!sym.null && !this.heap.ownerOf(sym)?.variable?.fn)
        sym.suspect ??= 'the object may be gone with the one that took it over';
      for (const each of [...sym.adopted, ...this.heap.slotsIn(sym).flatMap(({ owned }) => owned ?? [])])
        below.add(each.self);
    }
  }

  /** The original code frees the object. */
  free(sym: Sym, site: Node, deep: boolean): void {
    const { heap } = this;
    if (sym.null !== false) this.blindFrees.push(site);
    if (sym.null) return;
    if (sym.deleted) throw ABANDONED;
    sym.deleted = heap.now(site);
    sym.deep = deep;
    // An array of pointers is freed without the objects that they point to.
    if (site.kind === 'delete' && isView(this.body.typeOf(site.operand))) return;
    for (const slot of heap.slotsIn(sym)) {
      const below = slot.value;
      if (below && !below.deleted && (deep || this.setting.teardown.cascades(slot.variable!)))
        this.free(below, site, deep);
    }
  }

  /** Nothing is known of the object but that it may exist, so nothing is asked about what lies below it. */
  private isShallow(sym: Sym): boolean {
    return sym.deep || (sym.null === undefined && sym.names.size === 0 && !sym.deleted);
  }
}
