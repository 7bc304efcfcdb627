/** The memory picture of the finding at a position. */
import { isFault } from '../rules/rule';
import { traceOf } from '../service/trace';
import { slideShowOf, type SlideShow } from '../service/trace/slides';
import { offsetOf } from './convert';
import type { TraceParams } from './protocol';
import type { Workspace } from './workspace';

export function slideShowAt(workspace: Workspace, path: string, { position, rule }: TraceParams): SlideShow | null {
  const file = workspace.sources.fileAt(path)!;
  const offset = offsetOf(file, position);
  const line = file.lineAround(offset);
  const near = workspace
    .check(path)
    .reports.filter(
      (each) =>
        isFault(each) &&
        (rule ?? each.rule) === each.rule &&
        each.place.start <= line.end &&
        line.start <= each.place.end,
    );
  const report =
    near.find(({ place }) => place.start === offset) ??
    near.find(({ place }) => place.start <= offset && offset <= place.end) ??
    near[0];
  const trace = report && traceOf(workspace.analysisOf(path), report);
  return trace ? slideShowOf(trace, workspace.uriOf) : null;
}
