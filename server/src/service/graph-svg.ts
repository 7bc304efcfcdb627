/** Draws the ownership graph. Colours are CSS variables with defaults, so that an editor can apply its theme. */
import type * as Dagre from '@dagrejs/dagre';
import type { Role } from '../ownership/roles';
import { append } from '../source/maps';
import { labelOf, type Graph, type GraphEdge } from './graph';
import type { Location } from './results';
import { escapeXml } from './xml';

const CHAR_WIDTH = 7.4;
const BOX_HEIGHT = 36;
const LOOP_SPACING = 30;
const LEGEND_ROW = 22;
const LEGEND_COLUMN = 128;

interface Point {
  readonly x: number;
  readonly y: number;
}

const LINES: Readonly<Record<Role | 'leaking', { label: string; colour: string; width: number; dashes: string }>> = {
  owning: { label: 'owns', colour: '#1a7f37', width: 2.2, dashes: 'none' },
  shared: { label: 'shares', colour: '#0969da', width: 2.2, dashes: '9 4' },
  observing: { label: 'observes', colour: '#6e7781', width: 1.6, dashes: '2 4' },
  unknown: { label: 'unknown', colour: '#9a6700', width: 1.2, dashes: '8 3 1 3' },
  leaking: { label: 'leaking cycle', colour: '#cf222e', width: 3, dashes: '4 1.5' },
};

const STYLE = [
  '.graph { font: 12px ui-monospace, Menlo, Consolas, monospace; }',
  '.graph text { fill: var(--text, #1f2328); dominant-baseline: central; }',
  '.graph .paper { fill: var(--paper, #fff); }',
  '.graph .box rect { fill: var(--box, #f6f8fa); stroke: var(--border, #8c959f); }',
  '.graph .box text { font-weight: bold; text-anchor: middle; }',
  '.graph .line { fill: none; }',
  '.graph .edge text { paint-order: stroke; stroke: var(--paper, #fff); stroke-width: 4px; }',
  ...Object.entries(LINES).map(
    ([kind, { colour, width, dashes }]) =>
      `.graph .${kind} .line { stroke: var(--${kind}, ${colour}); stroke-width: ${width}; stroke-dasharray: ${dashes}; marker-end: url(#${kind}); } #${kind} { fill: var(--${kind}, ${colour}); }`,
  ),
  '.graph .edge.leaking text { fill: var(--leaking, #cf222e); font-weight: bold; }',
].join('\n');

/** `nonce` lets the style through a page's content security policy. */
export function drawGraph(graph: Graph, nonce?: string): string {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, to keep the start quick
  const dagre = require('@dagrejs/dagre') as typeof Dagre;
  const layout = new dagre.graphlib.Graph({ multigraph: true });
  const loops = new Map<string, GraphEdge[]>();
  for (const edge of graph.edges) if (edge.from === edge.to) append(loops, edge.from, edge);
  const boxWidth = (name: string): number => Math.max(84, name.length * CHAR_WIDTH + 28);
  const loopRoom = (id: string): number =>
    Math.max(0, ...(loops.get(id) ?? []).map((edge) => 46 + labelOf(edge).length * CHAR_WIDTH));
  const boxHeight = (id: string): number => Math.max(BOX_HEIGHT, (loops.get(id)?.length ?? 0) * LOOP_SPACING + 10);
  layout.setGraph({ nodesep: 36, edgesep: 24, ranksep: 64, marginx: 20, marginy: 20 });
  // Links to the same class are drawn by hand, in room that is kept free on both sides so that the box stays centred.
  for (const { id, name } of graph.classes)
    layout.setNode(id, { width: boxWidth(name) + 2 * loopRoom(id), height: boxHeight(id) });
  const between = graph.edges.filter(({ from, to }) => from !== to);
  // Owners are laid out above what they own, so links that only observe point upwards.
  const ends = ({ from, to, role }: GraphEdge): [string, string] => (role === 'observing' ? [to, from] : [from, to]);
  between.forEach((edge, index) =>
    layout.setEdge(
      ...ends(edge),
      { width: labelOf(edge).length * CHAR_WIDTH + 8, height: 16, labelpos: 'c' },
      String(index),
    ),
  );
  dagre.layout(layout);

  const boxOf = (id: string): Point & { width: number; height: number } => {
    const { x, y } = layout.node(id) as Point;
    return { x, y, width: boxWidth(graph.classes.find((cls) => cls.id === id)!.name), height: boxHeight(id) };
  };
  const parts = between.map((edge, index) => {
    const placed = layout.edge(...ends(edge), String(index)) as Point & { points: Point[] };
    const inner = (edge.role === 'observing' ? placed.points.toReversed() : placed.points).slice(1, -1);
    const points = [anchor(boxOf(edge.from), inner[0]!), ...inner, anchor(boxOf(edge.to), inner.at(-1)!)];
    return drawEdge(edge, curveThrough(points), placed, 'middle');
  });
  for (const cls of graph.classes) {
    const { x, y, width, height } = boxOf(cls.id);
    const right = x + width / 2;
    (loops.get(cls.id) ?? []).forEach((edge, index, all) => {
      const middle = y + (index - (all.length - 1) / 2) * LOOP_SPACING;
      parts.push(drawEdge(edge, `M${right},${middle - 7} c44,-6 44,20 2,14`, { x: right + 42, y: middle }, 'start'));
    });
    const rect = `<rect x="${x - width / 2}" y="${y - height / 2}" width="${width}" height="${height}" rx="6"/>`;
    parts.push(`<g class="box" ${target(cls)}>${rect}<text x="${x}" y="${y}">${escapeXml(cls.name)}</text></g>`);
  }
  const size = layout.graph() as { width: number; height: number };
  const [drawnWidth, drawnHeight] = graph.classes.length > 0 ? [size.width, size.height] : [0, 0];
  const width = Math.ceil(Math.max(drawnWidth, 3 * LEGEND_COLUMN + 40));
  const height = Math.ceil(drawnHeight + 2 * LEGEND_ROW + 30);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" class="graph" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="group" aria-label="Ownership graph">`,
    `<style${nonce ? ` nonce="${escapeXml(nonce)}"` : ''}>${STYLE}</style>`,
    `<defs>${Object.keys(LINES).map(arrowhead).join('')}</defs>`,
    '<rect class="paper" width="100%" height="100%"/>',
    `<g transform="translate(${(width - drawnWidth) / 2},0)">`,
    ...parts,
    '</g>',
    legend((width - 3 * LEGEND_COLUMN) / 2, drawnHeight + 20),
    '</svg>\n',
  ].join('\n');
}

/** Where a line towards `next` leaves the top or the bottom of a box. */
function anchor(box: Point & { width: number; height: number }, next: Point): Point {
  const reach = box.width / 2 - 10;
  return {
    x: box.x + Math.max(-reach, Math.min(reach, (next.x - box.x) / 2)),
    y: box.y + Math.sign(next.y - box.y) * (box.height / 2 + 1),
  };
}

function curveThrough([first, ...rest]: readonly Point[]): string {
  const at = ({ x, y }: Point): string => `${x.toFixed(1)},${y.toFixed(1)}`;
  const curves = rest.slice(0, -1).map((point, index) => {
    const next = rest[index + 1]!;
    return `Q${at(point)} ${at(index === rest.length - 2 ? next : { x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 })}`;
  });
  return `M${at(first!)} ${curves.join(' ')}`;
}

function drawEdge(edge: GraphEdge, path: string, label: Point, align: string): string {
  const kind = edge.leaking ? 'leaking' : edge.role;
  const title = `<title>${escapeXml(edge.field)}: ${LINES[kind].label}</title>`;
  const text = `<text x="${label.x}" y="${label.y}" text-anchor="${align}">${escapeXml(labelOf(edge))}</text>`;
  return `<g class="edge ${kind}" ${target(edge)}>${title}<path class="line" d="${path}"/>${text}</g>`;
}

function target({ file, line, column }: Location): string {
  return `tabindex="0" data-file="${escapeXml(file)}" data-line="${line}" data-column="${column}"`;
}

function arrowhead(kind: string): string {
  return `<marker id="${kind}" viewBox="0 0 10 10" refX="8" refY="5" markerWidth="11" markerHeight="11" markerUnits="userSpaceOnUse" orient="auto"><path d="M0,0 L10,5 L0,10 z"/></marker>`;
}

function legend(left: number, top: number): string {
  const entries = Object.entries(LINES).map(([kind, { label }], index) => {
    const x = left + (index % 3) * LEGEND_COLUMN;
    const y = top + Math.floor(index / 3) * LEGEND_ROW;
    return `<g class="${kind}"><path class="line" d="M${x},${y} h40"/><text x="${x + 50}" y="${y}">${label}</text></g>`;
  });
  return `<g class="legend">${entries.join('')}</g>`;
}
