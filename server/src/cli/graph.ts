/** `ownlint graph [PATH…]` */

import { UserError } from '../host/errors';
import type { Role } from '../ownership/roles';
import { Analysis } from '../service/analysis';
import { around, graphOf, labelOf, type Graph } from '../service/graph';
import { drawGraph } from '../service/graph-svg';
import { jobsFor } from '../service/jobs';
import { didYouMean } from '../service/spelling-hints';
import { readInput } from './input';
import type { InputOptions } from './options';
import { complain, emit, json, shown, withShownPath } from './output';

const VERBS: Readonly<Record<Role, string>> = {
  owning: 'owns',
  shared: 'shares',
  observing: 'observes',
  unknown: 'unknown',
};
const RED = '#cf222e';

export async function graph(paths: string[], options: InputOptions & { readonly class?: string }): Promise<void> {
  const { project, targets, skipped } = await readInput(paths, options);
  for (const { path, reason } of skipped) complain(`${shown(path)}: skipped because ${reason}`);
  const parts = jobsFor(project.sources, targets).map((job, index) =>
    graphOf(new Analysis(project.sources, job.paths), job.targets, `c${index}_`),
  );
  const whole = {
    classes: parts.flatMap(({ classes }) => classes.map(withShownPath)),
    edges: parts.flatMap(({ edges }) => edges.map(withShownPath)),
  };
  const chosen = options.class === undefined ? whole : around(whole, options.class);
  if (options.class !== undefined && chosen.classes.length === 0) {
    const names = whole.classes.map(({ name }) => name);
    throw new UserError(
      `no class "${options.class}" holds another or is held by one.${didYouMean(options.class, names)}`,
    );
  }
  const writers: Readonly<Record<string, (graph: Graph) => string>> = {
    mermaid,
    dot,
    svg: drawGraph,
    json: (each) => json({ version: 1, ...each }),
  };
  emit(writers[options.format ?? 'mermaid']!(chosen), options.output);
}

function mermaid({ classes, edges }: Graph): string {
  const quoted = (text: string): string =>
    `"${text.replace(/[^\p{L}\p{N}_: ]/gu, (char) => `#${char.codePointAt(0)};`)}"`;
  const arrows: Readonly<Record<Role, string>> = { owning: '==>', shared: '-->', observing: '-.->', unknown: '-.-o' };
  const red = edges.flatMap(({ leaking }, index) => (leaking ? index : []));
  const lines = [
    ...classes.map(({ id, name }) => `${id}[${quoted(name)}]`),
    ...edges.map(
      (edge) => `${edge.from} ${arrows[edge.role]}|${quoted(`${labelOf(edge)}: ${VERBS[edge.role]}`)}| ${edge.to}`,
    ),
    ...(red.length > 0 ? [`linkStyle ${red.join()} stroke:${RED},stroke-width:3px`] : []),
  ];
  return `flowchart TD\n${lines.map((line) => `  ${line}\n`).join('')}`;
}

function dot({ classes, edges }: Graph): string {
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')}"`;
  const styles: Readonly<Record<Role, string>> = {
    owning: 'solid',
    shared: 'dashed',
    observing: 'dotted',
    unknown: 'dotted, arrowhead=odot',
  };
  const lines = [
    'node [shape=box, style=rounded];',
    ...classes.map(({ id, name }) => `${id} [label=${quoted(name)}];`),
    ...edges.map((edge) => {
      const colour = edge.leaking ? `, color="${RED}", fontcolor="${RED}", penwidth=2.5` : '';
      return `${edge.from} -> ${edge.to} [label=${quoted(`${labelOf(edge)}: ${VERBS[edge.role]}`)}, style=${styles[edge.role]}${colour}];`;
    }),
  ];
  return `digraph ownership {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`;
}
