/** `ownlint trace FILE:LINE [PATH…]` */

import { UserError } from '../host/errors';
import { HeaderUsers } from '../host/header-users';
import { Analysis } from '../service/analysis';
import { jobsFor } from '../service/jobs';
import { traceOf } from '../service/trace';
import { dangles, type Memory, type Trace, type TracePointer } from '../service/trace/model';
import { drawTrace } from '../service/trace/svg';
import { readInput } from './input';
import type { InputOptions } from './options';
import { emit, json, plural, printable, withShownPath } from './output';
import { lineIn, reportsOn, type FileLine } from './places';

export async function trace(at: FileLine, paths: string[], options: InputOptions): Promise<void> {
  const input = await readInput(paths.length > 0 || options.stdinFilename ? paths : [at.file], options);
  const { project } = input;
  const line = lineIn(input, at);
  // The program that shows a header's fault is in the files that include it.
  const users = new HeaderUsers(project);
  if (users.isShared(line.file.path)) users.load([line.file.path]);
  const analysis = new Analysis(project.sources, jobsFor(project.sources, [line.file.path])[0]!.paths);
  const [report] = reportsOn(analysis, line);
  if (!report) throw new UserError(`${at.file}:${at.line} has no finding`);
  const found = traceOf(analysis, report);
  if (!found) throw new UserError(`${at.file}:${at.line}: no code around this ${report.rule} finding can be followed`);
  const steps = found.steps.map(withShownPath);
  const shown = {
    ...found,
    steps,
    ...(found.fixed && { fixed: { ...found.fixed, steps: found.fixed.steps.map(withShownPath) } }),
  };
  const writers: Readonly<Record<string, (each: Trace) => string>> = {
    text,
    svg: drawTrace,
    json: (each) => json({ version: 1, ...each }),
  };
  emit(writers[options.format ?? 'text']!(shown), options.output);
}

function text({ rule, message, example, steps }: Trace): string {
  const lines = [`${rule}: ${message}`];
  if (example)
    lines.push(
      '',
      'No code in view brings this about, so here is an example:',
      '',
      ...example.split('\n').map((line) => `    ${line}`),
    );
  steps.forEach((step, index) => {
    lines.push(
      '',
      `${index + 1}. ${step.message}`,
      `   ${step.inExample ? 'example' : `${step.file}:${step.line}`}: ${step.code}`,
      ...memoryLines(step).map((line) => `     ${line}`),
    );
  });
  return lines.map((line) => `${printable(line)}\n`).join('');
}

function memoryLines({ objects, pointers }: Memory): string[] {
  const describe = (pointer: TracePointer): string => {
    const target = objects.find(({ id }) => id === pointer.to);
    const note = dangles(pointer, target)
      ? ' (dangles)'
      : target && pointer.role !== 'unknown'
        ? ` (${pointer.role})`
        : '';
    return `${pointer.name} -> ${pointer.unset ? 'garbage' : (target?.label ?? 'null')}${note}`;
  };
  const heldBy = (id: string | null): string[] => pointers.filter((each) => each.in === id).map(describe);
  return [
    ...heldBy(null),
    ...objects.map(({ id, label, state, owners, content }) => {
      const notes = [state !== 'alive' && state, owners && plural(owners, 'owner')].filter(Boolean);
      const parts = [...(content ? [content] : []), ...heldBy(id)];
      return `[${label}${notes.length > 0 ? `: ${notes.join(', ')}` : ''}]${parts.length > 0 ? ` ${parts.join(', ')}` : ''}`;
    }),
  ];
}
