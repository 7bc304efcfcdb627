/** Where the boxes of a trace lie, and the ways that its arrows take between them. */
import { grouped } from '../../source/maps';
import { placeObjects, type Cell } from './layout';
import { valueOf, type Memory, type TracePointer } from './model';

export const CHAR_WIDTH = 7.9;
export const ROW = 22;
export const HEADER = 26;
export const MAX_NAME = 22;
const MARGIN = 12;
const GUTTER = 44;
const LANE = 42;
const TRACK = 6;
const ARROWHEAD = 12;
const VALUE_CHAR_WIDTH = 7.3;
const MIN_WIDTH = 84;
/** Room for "leaked" beside the count of owners. */
const WIDTH_WITH_COUNT = 128;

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
    const values = steps.flatMap((step) =>
      step.pointers.map((pointer) => ({ pointer, value: valueOf(pointer, step) })),
    );
    const rowWidths = (holder: string | null): number[] =>
      values
        .filter(({ pointer }) => pointer.in === holder)
        .map(({ pointer, value }) => widthOf(pointer.name) + (value ? (value.length + 1) * VALUE_CHAR_WIDTH : 0));
    const variables = pointers.filter((each) => !each.in);
    const variableWidth = Math.max(0, ...rowWidths(null));
    const widths: number[] = [];
    for (const { id, label, content = '', owners, state } of objects) {
      const { column } = this.cells.get(id)!;
      const least = owners && state !== 'alive' ? WIDTH_WITH_COUNT : MIN_WIDTH;
      widths[column] = Math.max(widths[column] ?? 0, least, widthOf(label), widthOf(content), ...rowWidths(id));
    }
    const leftOf = (column: number): number =>
      column === 0 ? MARGIN + variableWidth + GUTTER : leftOf(column - 1) + (widths[column - 1] ?? 0) + GUTTER;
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
        const box = { x: leftOf(column), y, width: widths[column]!, height: heightOf(id) };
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
    const middleOf = ({ id }: TracePointer): number => this.rows.get(id)!.y + this.rows.get(id)!.height / 2;
    const isStraight = (pointer: TracePointer): boolean => {
      const { y, height } = this.boxes.get(pointer.to!)!;
      const distance = this.cells.get(pointer.to!)!.column - (pointer.in ? this.cells.get(pointer.in)!.column : -1);
      return Math.abs(distance) === 1 && middleOf(pointer) > y + 4 && middleOf(pointer) < y + height - 4;
    };
    /** The heights at which arrows meet each object's sides. */
    const entries = pointers
      .filter((each) => each.to && isStraight(each))
      .map((each) => ({ to: each.to, y: middleOf(each) }));
    const freeEntry = (to: string, near: number): number => {
      const { y, height } = this.boxes.get(to)!;
      const all = Array.from({ length: Math.floor((height - 16) / 4) + 1 }, (_, index) => y + 8 + 4 * index);
      all.sort((a, b) => Math.abs(a - near) - Math.abs(b - near));
      const entry =
        all.find((each) => entries.every((other) => other.to !== to || Math.abs(other.y - each) >= ARROWHEAD)) ??
        all[0]!;
      entries.push({ to, y: entry });
      return entry;
    };
    const route = (pointer: TracePointer): Point[] => {
      const { id, in: holder, to } = pointer;
      const [from, target, cell] = [this.rows.get(id)!, this.boxes.get(to!)!, this.cells.get(to!)!];
      const own = holder ? this.cells.get(holder)! : { column: -1, row: NaN };
      const y = middleOf(pointer);
      const leftward = cell.column < own.column || (cell.column === own.column && cell.row < own.row);
      const [start, sign] = leftward ? [from.x, -1] : [from.x + from.width, 1];
      const edge = leftward ? target.x + target.width : target.x;
      const beside = Math.abs(cell.column - own.column) === 1;
      if (isStraight(pointer)) {
        const isMet = pointers.some((other) => other.in === to && other.to === holder && middleOf(other) === y);
        const level = isMet ? y - sign * TRACK : y;
        return [
          [start, level],
          [edge, level],
        ];
      }
      const x = start + sign * (8 + TRACK * track(`gutter ${leftward ? own.column - 1 : own.column} ${sign}`));
      if ((beside && cell.row <= own.row) || (!holder && beside)) {
        const entry = freeEntry(to!, y);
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

function widthOf({ length }: string): number {
  return Math.min(length, MAX_NAME) * CHAR_WIDTH + 18;
}
