/** Which paths go on where there are too many: a few of each kind, and as unlike as can be. */
import { grouped } from '../source/maps';
import { isTracked } from './cells';
import type { Round } from './loops';
import type { State } from './state';
import type { Value } from './values';

export interface Walker {
  readonly state: State;
  readonly registers: Value[];
  readonly round: Round | undefined;
}

/** For each pace: the paths that are kept, and how many of them may have done the same to objects. */
const LIMITS = {
  calm: { paths: 16, similar: 4 },
  hurried: { paths: 16, similar: 3 },
  pressed: { paths: 4, similar: 1 },
};
/** Of similar paths, those whose variables agree too. */
const MAX_ALIKE = 2;

/** `live` has the addresses of the variables that may still be read. */
export function sample(walkers: readonly Walker[], live: readonly Value[], pace: keyof typeof LIMITS): Walker[] {
  const { paths, similar } = LIMITS[pace];
  // What callees did to their own objects tells paths apart for good, so a long function looks at its own alone.
  const kindOf = ({ state }: Walker): number => (pace === 'calm' ? state.path.signature : fatesOf(state, live));
  const kinds = grouped(walkers, kindOf).map((kind) => {
    const alike = grouped(kind, (walker) => variablesOf(walker, live));
    return inTurn(
      alike.map((each) => spread(each, MAX_ALIKE)),
      similar,
    );
  });
  return inTurn(spread(kinds, paths), paths);
}

function variablesOf({ state, registers, round }: Walker, live: readonly Value[]): number {
  let hash = round?.count ?? 0;
  const add = (held: Value | undefined): void => {
    hash = (Math.imul(hash, 31) + (held && held.kind !== 'opaque' && held.kind !== 'operation' ? held.id : 0)) | 0;
  };
  for (const variable of live) add(state.peek(variable));
  for (const held of registers) add(held);
  return hash;
}

/** What the function made and freed itself, and which variables hold such objects. */
function fatesOf(state: State, live: readonly Value[]): number {
  let hash = state.path.ownSignature;
  for (const variable of live) {
    const cell = state.cellAt(variable);
    if (!cell?.holding) continue;
    const { root } = state.canonical(cell.value);
    const { freed } = state.of(root);
    if (freed || isTracked(state, root)) hash = (Math.imul(hash, 31) + variable.id * 2 + Number(!freed)) | 0;
  }
  return hash;
}

/** Up to `count` items from the first to the last, which tend to have taken the most different ways. */
function spread<T>(items: readonly T[], count: number): readonly T[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, index) => items[Math.round((index * (items.length - 1)) / (count - 1))]!);
}

/** The first of each group, then the second of each, up to `count`. */
function inTurn<T>(groups: readonly (readonly T[])[], count: number): T[] {
  const taken: T[] = [];
  for (let index = 0, before = -1; taken.length > before; index++) {
    before = taken.length;
    const row = groups.filter(({ length }) => index < length);
    for (const group of spread(row, Math.max(2, count - taken.length)))
      if (taken.length < count) taken.push(group[index]!);
  }
  return taken;
}
