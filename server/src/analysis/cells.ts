/** Keeps the cells of a state and, for each object, the list of those that point to it. */
import type { Step } from '../ir/step';
import type { Cell } from './events';
import type { State } from './state';
import { addressesIn, type Value } from './values';

const MAX_KEEPERS = 4;

/** Whether this path answers for the object: it made it, or took it from a smart pointer, or gave it to one. */
export function isTracked(state: State, root: Value): boolean {
  const { allocation, released, owner, freed, escaped, spoiled } = state.of(root);
  return !!(allocation ?? released ?? owner) && !freed && !escaped && !spoiled;
}

function pointsIntoObject({ holding, value }: Cell): boolean {
  const { kind } = value.root;
  return kind === 'fresh' || kind === 'variable' || (!!holding && kind !== 'constant' && kind !== 'unset');
}

/** Writes or, without a cell, clears. `step` is where the old value is lost. */
export function replaceCell(state: State, address: Value, cell: Cell | undefined, step: Step): void {
  const old = state.cellAt(address);
  if (!old && !cell) return;
  state.setCell(address, cell);
  if (old && pointsIntoObject(old)) {
    const { root } = state.canonical(old.value);
    const attributes = state.change(root);
    attributes.holders = attributes.holders.filter((each) => each !== address);
    if (isTracked(state, root)) {
      attributes.loss = { address, step, overwritten: !!cell };
      suspect(state, root);
    }
  }
  if (cell && pointsIntoObject(cell)) {
    const attributes = state.change(state.canonical(cell.value).root);
    attributes.holders = [...attributes.holders, address];
    const keeper = attributes.allocation && (address.variable ?? address.root.origin);
    const lasting = keeper?.storage === 'field' || keeper?.storage === 'global';
    if (lasting && attributes.keepers.length < MAX_KEEPERS && !attributes.keepers.includes(keeper))
      attributes.keepers = [...attributes.keepers, keeper];
  }
}

export function suspect({ path }: State, object: Value): void {
  if (path.suspects?.item !== object) path.suspects = { item: object, rest: path.suspects };
}

/** Two objects turned out to be one: what is known of the parts of `from` now holds for those of `to`. */
export function moveCells(state: State, from: Value, to: Value): void {
  for (const part of addressesIn(from)) {
    const cell = state.cellAt(part);
    const known = cell?.value ?? state.peek(part);
    if (!known) continue;
    const twin = state.rebased(part, from, to);
    if (cell) {
      replaceCell(state, part, undefined, cell.step);
      replaceCell(state, twin, cell, cell.step);
      continue;
    }
    // The value that the path has tested or followed stays, under the other name too.
    const other = state.cellAt(twin) ? known : state.read(twin, known.type);
    if (other === known || other.kind !== 'content') continue;
    if (known.kind !== 'constant') {
      state.change(known.root).inherit(state.of(other));
      state.path.aliased = true;
    }
    state.change(other).sameAs = known;
  }
}

/** Points the pointers into `from` at the same places in `to`. */
export function redirect(state: State, from: Value, to: Value, holders: readonly Value[]): void {
  for (const holder of holders) {
    const cell = state.cellAt(holder);
    if (cell)
      replaceCell(state, holder, { ...cell, value: state.rebased(state.canonical(cell.value), from, to) }, cell.step);
  }
}
