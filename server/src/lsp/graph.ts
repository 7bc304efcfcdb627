/** The ownership graph around one file. */
import { graphOf, type Graph } from '../service/graph';
import { drawGraph } from '../service/graph-svg';
import type { GraphResult } from './protocol';
import type { Workspace } from './workspace';

const MAX_CLASSES = 30;

export function pictureOf(workspace: Workspace, path: string, nonce: string | undefined): GraphResult {
  const analysis = workspace.analysisOf(path);
  const own = graphOf(analysis, [path]);
  // A file that only uses classes, such as a `main`, shows those of the headers that it names.
  const whole = own.classes.length > 0 ? own : graphOf(analysis, workspace.sources.includesOf(path));
  const { classes, edges } = trim(whole, path);
  const linked = <T extends { file: string }>(each: T): T => ({ ...each, file: workspace.uriOf(each.file) });
  const svg = drawGraph({ classes: classes.map(linked), edges: edges.map(linked) }, nonce);
  return { svg, classes: classes.length, omitted: whole.classes.length - classes.length };
}

/** Keeps leaking cycles first, then the file's own classes, then what they hold, then what holds them. */
function trim({ classes, edges }: Graph, path: string): Graph {
  const own = classes.filter(({ file }) => file === path).map(({ id }) => id);
  const leaking = edges.filter((edge) => edge.leaking).flatMap(({ from, to }) => [from, to]);
  const held = edges.filter(({ from }) => own.includes(from)).map(({ to }) => to);
  const kept = new Set(
    [...new Set([...leaking, ...own, ...held, ...classes.map(({ id }) => id)])].slice(0, MAX_CLASSES),
  );
  return {
    classes: classes.filter(({ id }) => kept.has(id)),
    edges: edges.filter(({ from, to }) => kept.has(from) && kept.has(to)),
  };
}
