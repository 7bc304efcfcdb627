/** Where the boxes of a trace lie, and the ways that its arrows take between them. */
import { grouped } from '../../source/maps';
import { placeObjects, type Cell } from './layout';
import type { Memory, TracePointer } from './model';

export const CHAR_WIDTH = 7.9;
export const ROW = 22;
export const HEADER = 26;
export const MAX_NAME = 22;
const MARGIN = 12;
const GUTTER = 50;
const LANE = 46;
const TRACK = 7;
/** Room for "dangles" beside a pointer's name. */
const VALUE_WIDTH = 66;

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export type Point = readonly [x: number, y: number];

export class Geometry {
  readonly boxes = new Map<string, Box>();
  /** The row of each pointer, in its object or among the variables. */
  readonly rows = new Map<string, Box>();
  readonly width: number;
  readonly height: number;
  private readonly cells: ReadonlyMap<string, Cell>;
  private readonly tops: number[] = [];

  constructor(steps: readonly Memory[]) {
    this.cells = placeObjects(steps);
    const objects = steps.flatMap((step) => step.objects);
    const fullest = steps.toSorted((a, b) => b.pointers.length - a.pointers.length);
    const pointers = grouped(
      fullest.flatMap((step) => step.pointers),
      ({ id }) => id,
    ).map(([first]) => first!);
    const widthOf = (texts: readonly string[], extra: number): number =>
      Math.max(0, ...texts.map(({ length }) => Math.min(length, MAX_NAME) * CHAR_WIDTH + extra));
    const variables = pointers.filter((each) => !each.in);
    const variableWidth = widthOf(
      variables.map(({ name }) => name),
      VALUE_WIDTH + 10,
    );
    const width = Math.max(
      widthOf(
        objects.flatMap(({ label, content = '' }) => [label, content]),
        18,
      ),
      widthOf(
        pointers.filter((each) => each.in).map(({ name }) => name),
        VALUE_WIDTH + 10,
      ),
      136,
    );
    const left = MARGIN + variableWidth + GUTTER;
    const rowsOf = (id: string): TracePointer[] => pointers.filter((each) => each.in === id);
    const headOf = (id: string): number => HEADER + (objects.some((each) => each.id === id && each.content) ? ROW : 0);
    const heightOf = (id: string): number => headOf(id) + rowsOf(id).length * ROW + ROW;
    let y = LANE;
    for (const row of grouped(
      [...this.cells].sort(([, a], [, b]) => a.row - b.row),
      ([, cell]) => cell.row,
    )) {
      this.tops[row[0]![1].row] = y;
      for (const [id, { column }] of row) {
        const box = { x: left + column * (width + GUTTER), y, width, height: heightOf(id) };
        this.boxes.set(id, box);
        rowsOf(id).forEach((each, index) =>
          this.rows.set(each.id, { ...box, y: y + headOf(id) + index * ROW, height: ROW }),
        );
      }
      y += Math.max(...row.map(([id]) => heightOf(id))) + LANE;
    }
    variables.forEach(({ id }, index) =>
      this.rows.set(id, { x: MARGIN, y: LANE + 1 + index * (ROW + 10), width: variableWidth, height: ROW + 2 }),
    );
    const all = [...this.boxes.values(), ...this.rows.values()];
    this.width = Math.max(300, ...all.map((box) => box.x + box.width + GUTTER - MARGIN));
    this.height = Math.max(80, ...all.map((box) => box.y + box.height + MARGIN));
  }

  /** The corners of each arrow. They run in the gutters between the columns and the lanes above the rows, each on a track of its own. */
  routes(pointers: readonly TracePointer[]): Map<string, Point[]> {
    const used = new Map<string, number>();
    const track = (key: string): number => used.set(key, (used.get(key) ?? -1) + 1).get(key)! % 5;
    const route = ({ id, in: holder, to }: TracePointer): Point[] => {
      const [from, target, cell] = [this.rows.get(id)!, this.boxes.get(to!)!, this.cells.get(to!)!];
      const own = holder ? this.cells.get(holder)! : { column: -1, row: NaN };
      const y = from.y + from.height / 2;
      const leftward = cell.column < own.column || (cell.column === own.column && cell.row < own.row);
      const [start, sign] = leftward ? [from.x, -1] : [from.x + from.width, 1];
      const edge = leftward ? target.x + target.width : target.x;
      const beside = Math.abs(cell.column - own.column) === 1;
      if (beside && y > target.y + 4 && y < target.y + target.height - 4)
        return [
          [start, y],
          [edge, y],
        ];
      const x = start + sign * (10 + TRACK * track(`gutter ${leftward ? own.column - 1 : own.column} ${sign}`));
      if ((beside && cell.row <= own.row) || (!holder && beside)) {
        const entry = target.y + 8 + TRACK * track(`side ${to} ${sign}`);
        return [
          [start, y],
          [x, y],
          [x, entry],
          [edge, entry],
        ];
      }
      const lane = this.tops[cell.row]! - 16 - TRACK * (track(`lane ${cell.row}`) % 4);
      const entry =
        target.x + target.width / 2 + (x > target.x ? 1 : -1) * (6 + 12 * track(`top ${to} ${x > target.x}`));
      return [
        [start, y],
        [x, y],
        [x, lane],
        [entry, lane],
        [entry, target.y],
      ];
    };
    return new Map(pointers.flatMap((pointer) => (pointer.to ? [[pointer.id, route(pointer)] as const] : [])));
  }
}
