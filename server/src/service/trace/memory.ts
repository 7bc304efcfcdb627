/** Reads the objects and pointers out of the states of one path. */
import { positionOf } from '../../analysis/arithmetic';
import type { Recording, Snapshot } from '../../analysis/recording';
import { itemsOf, type State } from '../../analysis/state';
import { isLocal, type Value } from '../../analysis/values';
import { ITEMS } from '../../ir/graph';
import { holdingOf, isObject } from '../../ir/storage';
import type { Variable } from '../../model/entities';
import { isPointer, pointeeOf, type Holding } from '../../model/types';
import type { Ownership } from '../../ownership/ownership';
import type { Role } from '../../ownership/roles';
import type { Memory, TracePointer } from './model';
import { ObjectDescriber, parameterAt } from './objects';

interface Link {
  readonly address: Value;
  readonly value: Value;
  readonly holding: Holding | undefined;
}

export class MemoryReader {
  /** The last state, which knows best which pointers are null or equal. */
  private readonly final: State;
  /** What the path found in its caller's memory. */
  private readonly inputs = new Set<Value>();
  private readonly describer: ObjectDescriber;

  constructor(
    private readonly ownership: Ownership,
    private readonly recording: Recording,
  ) {
    const { last, problem } = recording;
    this.final = last.state;
    this.describer = new ObjectDescriber(last.step.body.owner?.name);
    const note = (value: Value | undefined): void => {
      for (let each = value; each; each = each.base) if (each.kind === 'content' && each.input) this.inputs.add(each);
    };
    note(problem?.value);
    for (const { value, action } of last.state.events) {
      note(value);
      if (action.kind === 'write') [action.cell.value, action.old].forEach(note);
    }
    for (const { left, right } of itemsOf(last.state.path.conditions)) [left, right].forEach(note);
  }

  idOf(value: Value): string {
    const { root } = this.final.canonical(value);
    const twin = root.twinOf;
    return `o${(twin && twin === twin.root ? twin : root).id}`;
  }

  read(snapshot: Snapshot): Memory {
    const { state, frame } = snapshot;
    const roots = new Map<string, Value>();
    const pointers = new Map<string, TracePointer>();
    const include = (value: Value): string => {
      const id = this.idOf(value);
      if (!roots.get(id)?.twinOf) roots.set(id, this.final.canonical(value).root);
      return id;
    };
    for (const { value } of state.did('allocate')) include(value);
    for (const each of this.inputs) if (state.of(this.final.canonical(each)).freed) include(each);
    const self = frame && frame.graph.routine.source.kind === 'function' && frame.graph.routine.source.fn.hasThis;
    if (self && frame.caller && isObjectAddress(frame.self))
      pointers.set('this', { id: 'this', name: 'this', in: null, to: include(frame.self), role: 'observing' });
    for (const { address, value, holding } of this.linksIn(state)) {
      const name = nameOf(state, address, holding);
      const isNull = value.kind === 'constant' || value.kind === 'unset';
      if (name === undefined || !(isNull || isObjectAddress(value))) continue;
      const id = `p${address.id}`;
      const holder = isVariable(address) ? null : include(address);
      const role = this.roleOf(address, holding);
      pointers.set(id, {
        id,
        name,
        in: holder,
        to: isNull ? null : include(value),
        role,
        ...(holding === 'weak' && { weak: true }),
        ...(value.kind === 'unset' && { unset: true }),
      });
    }
    for (const { name, value, role } of this.withoutCells(snapshot, [...pointers.values()]))
      pointers.set(name, { id: name, name, in: null, to: include(value), role });
    const lost = this.lostIn(snapshot, roots, [...pointers.values()]);
    const objects = [...roots].map(([id, root]) => this.describer.describe(snapshot, id, root, lost.has(id)));
    return { objects, pointers: [...pointers.values()] };
  }

  /** The pointers that a path ends with, and has stored nowhere: a result, one that is just being used, or a new owner. */
  private withoutCells(
    snapshot: Snapshot,
    pointers: readonly TracePointer[],
  ): { name: string; value: Value; role: Role }[] {
    const { last, problem } = this.recording;
    const { result, state } = snapshot;
    if (result && isObjectAddress(result)) return [{ name: 'result', value: result, role: 'unknown' }];
    if (snapshot !== last || !problem) return [];
    const { kind, value } = problem;
    const holders = pointers.filter(({ to }) => to === this.idOf(value));
    if (kind === 'use-after-free' && holders.length === 0) return [{ name: 'temporary', value, role: 'unknown' }];
    if (kind !== 'second-owner') return [];
    // The first owner may be the caller's.
    const isKnown = holders.some(({ role }) => role === 'owning' || role === 'shared') || state.of(value.root).freed;
    return [...(isKnown ? [] : ['first owner']), 'new owner'].map((name) => ({ name, value, role: 'owning' }));
  }

  private linksIn(state: State): Link[] {
    const { final } = this;
    const links: Link[] = [];
    for (const value of this.inputs) {
      const address = value.base!;
      const holding = holdingOf(value.type);
      const holder = final.canonical(address).root;
      // A caller's variable is still there after the call, unlike the parameter that names it.
      const there =
        !state.cellAt(final.canonical(address)) &&
        !state.of(holder).freed &&
        (!isLocal(address) || state.peek(address));
      if (holding && there) links.push({ address: final.canonical(address), value: final.canonical(value), holding });
    }
    for (const [address, { value, holding }] of state.cells()) {
      if (holding || value.kind === 'unset')
        links.push({ address: final.canonical(address), value: final.canonical(value), holding });
    }
    return links.sort((a, b) => orderOf(a.address) - orderOf(b.address));
  }

  private roleOf({ variable }: Value, holding: Holding | undefined): Role {
    if (holding && holding !== 'raw')
      return ({ unique: 'owning', shared: 'shared', weak: 'observing' } as const)[holding];
    if (variable && holdingOf(variable.type) && !isPointer(variable.type)) return 'observing';
    return variable?.storage === 'field' || variable?.storage === 'global'
      ? this.ownership.roleOf(variable)
      : 'unknown';
  }

  /** The objects that the machine saw lost, those behind them, and the caller's whose last owner was overwritten. */
  private lostIn(
    snapshot: Snapshot,
    roots: ReadonlyMap<string, Value>,
    pointers: readonly TracePointer[],
  ): Set<string> {
    const { state, frame } = snapshot;
    const { problem, last } = this.recording;
    const reach = (starts: readonly string[], follows: (pointer: TracePointer) => boolean): Set<string> => {
      const reached = new Set<string | null>([null, ...starts]);
      for (const id of reached) for (const each of pointers) if (each.in === id && follows(each)) reached.add(each.to);
      return reached as Set<string>;
    };
    const isOwned = (id: string | null): boolean => !!id && !!state.of(roots.get(id)!).owner;
    const overwritten = new Set(
      state
        .did('write')
        .flatMap(({ action, value }) =>
          action.old && this.roleOf(value, 'raw') === 'owning' ? this.idOf(action.old) : [],
        ),
    );
    const stays = ([id, root]: [string, Value]): boolean =>
      state.of(root).escaped || (root.kind !== 'fresh' && (!overwritten.has(id) || isLocal(root.base ?? root)));
    const held = reach(
      [...roots].filter(stays).map(([id]) => id),
      ({ role, to }) => !isOwned(to) || role === 'owning' || role === 'shared',
    );
    const seen =
      snapshot === last && (problem?.kind === 'leak' || problem?.kind === 'cycle') ? [this.idOf(problem.value)] : [];
    const given = [...roots]
      .filter(([id, root]) => state.of(root).spoiled || (!frame && overwritten.has(id)))
      .map(([id]) => id);
    const behind = reach([...seen, ...given], (pointer) => pointer.in !== null);
    return new Set([...behind].filter((id) => id && !held.has(id)));
  }
}

/** It is a pointer that stands by itself: a variable, or what a parameter refers to. */
function isVariable(address: Value): boolean {
  if (address !== address.root) return false;
  return (
    address.kind === 'variable' ||
    (address.kind === 'content' &&
      isLocal(address.base!) &&
      isPointer(isObject(address.type) ? address.type : pointeeOf(address.type)))
  );
}

function isObjectAddress(value: Value): boolean {
  const { root } = value;
  if (value.kind === 'field' && value.variable && isPointer(value.variable.type)) return false;
  if (root.kind === 'variable') return !isPointer(root.type) || value !== root;
  return root.kind === 'content' ? root.input && !isVariable(value) : /^(?:fresh|this|dead)$/.test(root.kind);
}

/** Nothing for a cell that only the machine has, such as the address of an argument. */
function nameOf(state: State, address: Value, holding: Holding | undefined): string | undefined {
  if (!isVariable(address)) return pathOf(state, address) || '[0]';
  const variable =
    address.kind === 'content' ? address.base!.variable : (address.variable ?? parameterAt(state, address));
  if (variable?.storage === 'return') return 'result';
  if (variable)
    return variable.storage === 'parameter' && isObject(variable.type) && address.variable ? undefined : variable.name;
  return holding === 'raw' ? undefined : 'temporary';
}

function pathOf(state: State, address: Value): string {
  const { kind, key, base } = address;
  if (address === address.root) return '';
  const outer = pathOf(state, base!);
  if (kind === 'element') {
    const position = positionOf(state, address);
    return `${outer}[${position.kind === 'constant' ? position.number : 'i'}]`;
  }
  if (key === ITEMS || key === 'second') return outer;
  const name = typeof key === 'string' ? key : (key as Variable).name;
  return outer ? `${outer}.${name}` : name;
}

function orderOf(address: Value): number {
  return address.variable?.storage === 'field' ? address.variable.decl.start * 1000 + (address.id % 1000) : address.id;
}
