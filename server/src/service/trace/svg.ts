/** Draws the steps of a trace. Colours are CSS variables with defaults, and nothing is told by colour alone. */
import type { Role } from '../../ownership/roles';
import { withoutMarks } from '../plain-text';
import { escapeXml } from '../xml';
import { CHAR_WIDTH, Geometry, HEADER, MAX_NAME, ROW, type Box, type Point } from './geometry';
import {
  dangles,
  valueOf,
  type Memory,
  type Trace,
  type TraceObject,
  type TracePointer,
  type TraceStep,
} from './model';

const LINES: Readonly<Record<Role | 'dangling', { label: string; colour: string; width: number; dashes: string }>> = {
  owning: { label: 'owns', colour: '#1a7f37', width: 2.4, dashes: 'none' },
  shared: { label: 'shares', colour: '#0969da', width: 2.4, dashes: '9 3' },
  observing: { label: 'observes', colour: '#59636e', width: 1.6, dashes: '2 3' },
  unknown: { label: 'points to', colour: '#59636e', width: 1.4, dashes: 'none' },
  dangling: { label: 'dangles', colour: '#cf222e', width: 2.6, dashes: '5 4' },
};
type Line = keyof typeof LINES;

const LEGEND_COLUMN = 132;
const CAPTION_ROW = 18;
const HARM = 'var(--leaking, #cf222e)';
const STYLE = [
  '.memory { font: 13px ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; }',
  '.memory text { fill: var(--text, #1f2328); dominant-baseline: central; }',
  '.memory .paper { fill: var(--paper, #fff); }',
  '.memory .frame { fill: var(--box, #f6f8fa); stroke: var(--border, #59636e); }',
  '.memory .rule { stroke: var(--border, #59636e); stroke-width: 0.5; }',
  '.memory .title { font-weight: bold; }',
  '.memory .note { font-size: 11px; fill: var(--observing, #59636e); }',
  '.memory .end { text-anchor: end; }',
  `.memory .harm { font-size: 12px; font-weight: bold; fill: ${HARM}; }`,
  '.memory .freed text { stroke: var(--paper, #fff); stroke-width: 4; paint-order: stroke; }',
  '.memory .freed .frame { fill: none; stroke-dasharray: 4 3; }',
  `.memory .cross { stroke: ${HARM}; stroke-width: 1.5; opacity: 0.45; }`,
  `.memory .leaked .frame { stroke: ${HARM}; stroke-width: 3; }`,
  '.memory .line { fill: none; stroke-linejoin: round; }',
  ...Object.entries(LINES).map(([kind, { colour, width, dashes }]) => {
    const paint = kind === 'dangling' ? HARM : `var(--${kind === 'unknown' ? 'observing' : kind}, ${colour})`;
    return `.memory .${kind} .line { stroke: ${paint}; stroke-width: ${width}; stroke-dasharray: ${dashes}; } .memory .${kind} .tip { fill: ${paint}; }`;
  }),
].join('\n');

/** One picture for each step, all of one size. */
export function drawSteps(steps: readonly TraceStep[]): string[] {
  const geometry = new Geometry(steps);
  const legend = legendOf(steps, geometry.width, geometry.height + 14);
  return steps.map((step) =>
    document(geometry.width, legend.bottom, withoutMarks(step.message), [drawMemory(step, geometry), legend.text]),
  );
}

/** All steps in one picture, each under its sentence. */
export function drawTrace({ steps, example }: Trace): string {
  const geometry = new Geometry(steps);
  const width = Math.max(geometry.width, 520);
  const parts: string[] = [];
  let y = 18;
  const write = (words: string, style: string): void => {
    for (const line of words.match(
      new RegExp(`\\S.{0,${Math.floor((width - 24) / CHAR_WIDTH) - 1}}(?=\\s|$)|\\S+`, 'g'),
    ) ?? []) {
      parts.push(`<text class="${style}" x="12" y="${y}">${escapeXml(line)}</text>`);
      y += CAPTION_ROW;
    }
  };
  if (example) write('This is a made-up example that uses your code.', 'note');
  steps.forEach((step, index) => {
    write(`${index + 1}. ${withoutMarks(step.message)}`, 'title');
    write(step.code, 'note');
    parts.push(`<g transform="translate(0,${y - 14})">${drawMemory(step, geometry)}</g>`);
    y += geometry.height + 12;
  });
  const legend = legendOf(steps, width, y);
  return document(width, legend.bottom, 'Memory, step by step', [...parts, legend.text]);
}

function document(width: number, height: number, label: string, parts: readonly string[]): string {
  const [w, h] = [Math.ceil(width), Math.ceil(height)];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" class="memory" width="${w}" height="${h}" viewBox="0 0 ${w} ${h}" role="img" aria-label="${escapeXml(label)}">`,
    `<style>${STYLE}</style>`,
    '<rect class="paper" width="100%" height="100%"/>',
    ...parts,
    '</svg>\n',
  ].join('\n');
}

function drawMemory(memory: Memory, geometry: Geometry): string {
  if (memory.objects.length + memory.pointers.length === 0)
    return '<text class="note" x="12" y="40">No pointer or object is in view here.</text>';
  const routes = geometry.routes(memory.pointers);
  return [
    ...memory.objects.map((object) => drawObject(object, geometry.boxes.get(object.id)!)),
    ...memory.pointers.map((pointer) =>
      drawPointer(pointer, memory, geometry.rows.get(pointer.id)!, routes.get(pointer.id)),
    ),
  ].join('\n');
}

function drawObject({ label, content, state, storage, owners }: TraceObject, { x, y, width, height }: Box): string {
  const count = owners && `${owners} owner${owners > 1 ? 's' : ''}`;
  const status = state === 'alive' ? '' : state === 'freed' && storage !== 'heap' ? 'ended' : state;
  const foot = y + height - ROW / 2;
  return [
    `<g class="object ${state}"><title>${escapeXml(label)}</title>`,
    `<rect class="frame" x="${x}" y="${y}" width="${width}" height="${height}" rx="${storage === 'heap' ? 8 : 0}"/>`,
    state === 'freed'
      ? `<path class="cross" d="M${x},${y} l${width},${height} m0,${-height} l${-width},${height}"/>`
      : '',
    text(label, x + 8, y + HEADER / 2, 'title'),
    `<path class="rule" d="M${x},${y + HEADER} h${width}"/>`,
    content ? text(content, x + 8, y + HEADER + ROW / 2) : '',
    status
      ? text(status, x + 8, foot, 'harm')
      : text(count ? '' : storage === 'local' ? 'stack' : storage, x + 8, foot, 'note'),
    count ? text(count, x + width - 6, foot, 'note end') : '',
    '</g>',
  ].join('');
}

function drawPointer(pointer: TracePointer, memory: Memory, row: Box, route: readonly Point[] | undefined): string {
  const { x, y, width, height } = row;
  const middle = y + height / 2;
  const { name, in: holder } = pointer;
  const value = valueOf(pointer, memory);
  return [
    `<g class="pointer ${lineOf(pointer, memory)}"><title>${escapeXml(name)}</title>`,
    holder ? '' : `<rect class="frame" x="${x}" y="${y}" width="${width}" height="${height}"/>`,
    text(name, x + 8, middle),
    text(value, x + width - 8, middle, value === 'null' ? 'note end' : 'harm end'),
    route ? `<circle class="tip" cx="${route[0]![0]}" cy="${route[0]![1]}" r="3.5"/>${arrow(route)}` : '',
    '</g>',
  ].join('');
}

function lineOf(pointer: TracePointer, { objects }: Memory): Line {
  return dangles(
    pointer,
    objects.find(({ id }) => id === pointer.to),
  )
    ? 'dangling'
    : pointer.role;
}

function arrow(route: readonly Point[]): string {
  const [[x, y], [fromX, fromY]] = [route.at(-1)!, route.at(-2)!];
  const [dx, dy] = [Math.sign(x - fromX), Math.sign(y - fromY)];
  const base: Point = [x - 9 * dx, y - 9 * dy];
  const head = [
    [x, y],
    [base[0] + 5 * dy, base[1] + 5 * dx],
    [base[0] - 5 * dy, base[1] - 5 * dx],
  ];
  const path = (points: readonly (readonly number[])[]): string =>
    `M${points.map((point) => point.map(Math.round).join()).join(' L')}`;
  return `<path class="line" d="${path([...route.slice(0, -1), base])}"/><path class="tip" d="${path(head)} z"/>`;
}

function text(words: string, x: number, y: number, style = ''): string {
  const cut = words.length > MAX_NAME ? `${words.slice(0, MAX_NAME - 1)}…` : words;
  return words && `<text${style && ` class="${style}"`} x="${x}" y="${y}">${escapeXml(cut)}</text>`;
}

/** Only the kinds of arrow that the steps have. */
function legendOf(steps: readonly Memory[], width: number, top: number): { text: string; bottom: number } {
  const used = new Set(
    steps.flatMap((step) => step.pointers.flatMap((pointer) => (pointer.to ? lineOf(pointer, step) : []))),
  );
  const columns = Math.floor((width - 12) / LEGEND_COLUMN);
  const entries = (Object.keys(LINES) as Line[])
    .filter((kind) => used.has(kind))
    .map((kind, index) => {
      const [x, y] = [12 + (index % columns) * LEGEND_COLUMN, top + Math.floor(index / columns) * CAPTION_ROW];
      return `<g class="${kind}">${arrow([
        [x, y],
        [x + 40, y],
      ])}${text(LINES[kind].label, x + 48, y, 'note')}</g>`;
    });
  return {
    text: `<g class="legend">${entries.join('')}</g>`,
    bottom: top + Math.ceil(entries.length / columns) * CAPTION_ROW,
  };
}
