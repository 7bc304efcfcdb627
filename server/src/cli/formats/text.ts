/** The formats for people: `text`, with excerpts of the code, and `compact`. */
import { isFault, type Severity } from '../../rules/rule';
import type { FindingResult, Location, Note } from '../../service/results';
import { printable, shown } from '../output';
import type { Run } from './run';

const TAB = '    ';
const MAX_EXCERPT = 140;
const COLOURS: Readonly<Record<Severity | 'frame' | 'strong', string>> = {
  error: '1;31',
  warning: '1;33',
  info: '1;36',
  hint: '36',
  frame: '1;34',
  strong: '1',
};
const WIDE = /[\p{Script=Han}\p{Script=Hangul}\u3000-\u30ff\uff01-\uff60\p{Emoji_Presentation}]/gu;

type Paint = (style: keyof typeof COLOURS, text: string) => string;

function painter(colour: boolean): Paint {
  return (style, content) => (colour ? `\x1b[${COLOURS[style]}m${content}\x1b[0m` : content);
}

function where({ file, line, column }: Location): string {
  return `${printable(shown(file))}:${line}:${column}`;
}

function oneLine(finding: FindingResult, paint: Paint): string {
  return `${where(finding)}: ${paint(finding.severity, finding.severity)}: ${flat(finding.message)} [${finding.rule}]\n`;
}

function flat(message: string): string {
  return printable(message.replace(/\s*[\r\n]\s*/g, ' '));
}

export function compact({ findings }: Run): string {
  return findings.map((finding) => oneLine(finding, painter(false))).join('');
}

export function text(run: Run): string {
  const paint = painter(run.colour);
  const faults = run.findings.filter(isFault);
  const advice = run.findings.filter(({ severity }) => severity === 'info' || severity === 'hint');
  return [
    ...faults.map((finding) => block(run, finding, paint)),
    ...advice.map((finding) => oneLine(finding, paint)),
    advice.length > 0 ? '\n' : '',
  ].join('');
}

function block(run: Run, finding: FindingResult, paint: Paint): string {
  const { severity, rule, related, fixes, withheld } = finding;
  const own: Note = { ...finding, message: '' };
  const notes = [own, ...related];
  const margin = ' '.repeat(Math.max(...notes.map(({ line }) => String(line).length)));
  const gutter = (label: string): string => paint('frame', `${label.padStart(margin.length)} |`);
  const lines = [`${paint(severity, `${severity}[${rule}]`)}: ${paint('strong', flat(finding.message))}`];
  for (const file of new Set(notes.map((note) => note.file))) {
    const here = notes.filter((note) => note.file === file);
    lines.push(`${margin}${paint('frame', file === own.file ? '-->' : ':::')} ${where(here[0]!)}`, gutter(''));
    here
      .sort((a, b) => a.line - b.line)
      .forEach((note, index) => {
        const gap = note.line - (here[index - 1]?.line ?? note.line - 1);
        const { code, indent, width, cut } = excerpt(run, note);
        if (gap > 1) lines.push(paint('frame', '...'));
        if (gap > 0 || cut) lines.push(`${gutter(String(note.line))} ${code}`);
        const mark =
          note === own
            ? paint(severity, '^'.repeat(width))
            : paint('frame', `${'-'.repeat(width)} ${flat(note.message)}`);
        lines.push(`${gutter('')} ${' '.repeat(indent)}${mark}`);
      });
    lines.push(gutter(''));
  }
  const footer = (label: string, content: string): number =>
    lines.push(`${margin} ${paint('frame', '=')} ${paint('strong', label)}: ${flat(content)}`);
  fixes.forEach(({ title, safety }, index) =>
    footer(index === 0 ? 'fix' : 'or', `${title}${safety === 'unsafe' ? ' (unsafe: read the result)' : ''}`),
  );
  for (const each of fixes.length > 0 ? [] : withheld) {
    footer(
      'no fix',
      `"${each.title}" is withheld because ${each.reason}${each.file ? ` (${where(each as Location)})` : ''}`,
    );
  }
  footer('help', `ownlint explain ${rule}`);
  return `${lines.join('\n')}\n\n`;
}

/** The line of a place, cut to the part around it where it is long, with the place measured in terminal cells. */
function excerpt(
  { sources }: Run,
  { file, line, column, endLine, endColumn }: Location,
): { code: string; indent: number; width: number; cut: boolean } {
  const source = sources.fileAt(file)!;
  const whole = source.slice(source.lineSpan(line)).trimEnd();
  const cut = whole.length > MAX_EXCERPT;
  const from = cut ? Math.max(0, column - 1 - MAX_EXCERPT / 3) | 0 : 0;
  const to = Math.min(whole.length, from + MAX_EXCERPT);
  const show = (start: number, end: number): string => printable(whole.slice(start, end)).replaceAll('\t', TAB);
  const opening = from > 0 ? '…' : '';
  return {
    code: opening + show(from, to) + (to < whole.length ? '…' : ''),
    indent: cellsOf(opening + show(from, column - 1)),
    width: Math.max(1, cellsOf(show(column - 1, endLine === line ? Math.min(endColumn - 1, to) : to))),
    cut,
  };
}

function cellsOf(content: string): number {
  return [...content.replace(/[\p{M}\p{Cf}]/gu, '').replace(WIDE, '  ')].length;
}
