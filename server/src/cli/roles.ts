/** `ownlint roles [PATH…]` */

import { Analysis } from '../service/analysis';
import { jobsFor } from '../service/jobs';
import { pointersOf } from '../service/pointers';
import { locate, noteOf } from '../service/results';
import { comparePlaces } from '../source/source-file';
import { readInput } from './input';
import type { InputOptions } from './options';
import { complain, emit, json, printable, shown, withShownPath } from './output';

export async function roles(paths: string[], options: InputOptions): Promise<void> {
  const { project, targets, skipped } = await readInput(paths, options);
  for (const { path, reason } of skipped) complain(`${shown(path)}: skipped because ${reason}`);
  const found = jobsFor(project.sources, targets).flatMap((job) => {
    const analysis = new Analysis(project.sources, job.paths);
    return job.targets.flatMap((path) => {
      const unit = project.sources.unitAt(path);
      if (typeof unit === 'string') complain(`${shown(path)}: skipped because ${unit}`);
      return typeof unit === 'string' ? [] : pointersOf(analysis.ownership, unit);
    });
  });
  const pointers = found
    .sort((a, b) => comparePlaces(a.place, b.place))
    .map(({ place, evidence, ...rest }) => ({
      ...withShownPath(locate(place)),
      ...rest,
      evidence: evidence.map(noteOf).map(withShownPath),
    }));
  if (options.format === 'json') return emit(json({ version: 1, pointers }), options.output);
  const lines = pointers.flatMap(({ file, line, column, role, kind, name, type, evidence }) => [
    `${file}:${line}:${column}: ${role}: ${kind} ${name} (${type})`,
    ...(options.format === 'compact' ? [] : evidence.map((each) => `    ${each.file}:${each.line}: ${each.message}`)),
  ]);
  emit(lines.map((line) => `${printable(line)}\n`).join(''), options.output);
}
