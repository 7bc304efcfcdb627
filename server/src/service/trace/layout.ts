/** Gives each object of a trace one cell of a grid for all steps: a list from left to right, a tree from the top down. */
import { soundsLikeObserver } from '../../model/hints';
import type { Memory, TracePointer } from './model';

export interface Cell {
  readonly column: number;
  readonly row: number;
}

/** A longer list goes on in the next row. */
const MAX_COLUMNS = 4;

export function placeObjects(steps: readonly Memory[]): Map<string, Cell> {
  const ids = [...new Set(steps.flatMap(({ objects }) => objects.map(({ id }) => id)))];
  const parents = parentsIn(steps);
  const cells = new Map<string, Cell>();
  const childrenOf = (id: string): string[] =>
    [...parents]
      .filter(([, link]) => link.in === id)
      .sort(([, a], [, b]) => rank.get(a.id)! - rank.get(b.id)!)
      .map(([child]) => child);
  const rank = new Map(steps.flatMap(({ pointers }) => pointers.map(({ id }, index) => [id, index] as const)));
  const branches = (id: string): boolean => childrenOf(id).length > 1;
  /** Returns the column and the row that are free after it. */
  const place = (id: string, column: number, row: number, inTree: boolean): Cell => {
    const children = childrenOf(id);
    const [only] = children;
    if (only && !branches(id) && !inTree && !branches(only)) {
      cells.set(id, { column, row });
      const wraps = column + 1 >= MAX_COLUMNS;
      const free = place(only, wraps ? 0 : column + 1, row + Number(wraps), false);
      return { column: Math.max(free.column, column + 1), row: free.row };
    }
    let free = { column, row: row + 1 };
    for (const child of children) {
      const after = place(child, free.column, row + 1, true);
      free = { column: after.column, row: Math.max(free.row, after.row) };
    }
    const width = Math.max(1, free.column - column);
    cells.set(id, { column: column + ((width - 1) >> 1), row });
    return { column: column + width, row: free.row };
  };
  let row = 0;
  for (const id of ids.filter((each) => !parents.has(each))) row = place(id, 0, row, false).row;
  return cells;
}

/** For each object, the pointer that it hangs on. Owners go before observers, and the latest state before earlier ones. */
function parentsIn(steps: readonly Memory[]): Map<string, TracePointer> {
  const parents = new Map<string, TracePointer>();
  const isAbove = (id: string, other: string | null | undefined): boolean =>
    !!other && (other === id || isAbove(id, parents.get(other)?.in));
  const fullest = steps.toSorted((a, b) => linksOf(b).length - linksOf(a).length).flatMap(linksOf);
  const forward = (pointer: TracePointer): number =>
    Number(pointer.role === 'observing') * 2 + Number(soundsLikeObserver(pointer.name));
  for (const pointer of fullest.toSorted((a, b) => forward(a) - forward(b))) {
    const taken = [...parents.values()].some(({ id }) => id === pointer.id);
    if (!parents.has(pointer.to!) && !isAbove(pointer.to!, pointer.in) && !taken) parents.set(pointer.to!, pointer);
  }
  return parents;
}

function linksOf({ pointers }: Memory): TracePointer[] {
  return pointers.filter((each) => each.in && each.to);
}
