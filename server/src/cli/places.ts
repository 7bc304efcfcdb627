/** `FILE:LINE` on the command line. */
import { InvalidArgumentError } from 'commander';
import { UserError } from '../host/errors';
import { spelledAsOnDisk } from '../host/paths';
import { SEVERITIES, type Related } from '../rules/rule';
import type { Analysis, Report } from '../service/analysis';
import type { Place } from '../source/source-file';
import type { Input } from './input';

export interface FileLine {
  readonly file: string;
  readonly line: number;
}

export function parseFileLine(text: string): FileLine {
  const [, file, line] = /^(.+?):([1-9]\d*)(?::\d+)?$/.exec(text) ?? [];
  if (!file) throw new InvalidArgumentError('It takes a file and a line, such as list.cpp:12.');
  return { file, line: Number(line) };
}

/** The line's span, in a file that has been read. */
export function lineIn({ project }: Input, { file, line }: FileLine): Place {
  const source = project.sources.fileAt(project.claim(spelledAsOnDisk(file)));
  if (!source) throw new UserError(`${file} is not among the files that were read`);
  if (line > source.lineCount) throw new UserError(`${file} has no line ${line}: it ends at line ${source.lineCount}`);
  return source.place(source.lineSpan(line));
}

/** Those whose own place begins on the line, or else those with a related place that does. The gravest comes first. */
export function reportsOn(analysis: Analysis, line: Place): Report[] {
  const isOn = ({ place }: Related): boolean =>
    place.file === line.file && line.start <= place.start && place.start <= line.end;
  const own = analysis.check(line.file.path).reports;
  const found = own.some(isOn) ? own.filter(isOn) : own.filter(({ related }) => related.some(isOn));
  return found.sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
}
