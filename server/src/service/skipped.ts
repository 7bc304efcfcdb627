/** What a run could not read or analyse, so that it is never taken for clean. */
import type { Fn, Unit } from '../model/entities';
import type { SourceFile } from '../source/source-file';
import { contains, type Span } from '../source/span';
import { FRAGMENT_NAME, type Unread } from '../syntax/ast';

export interface Skipped {
  readonly path: string;
  /** Completes "skipped because …". */
  readonly reason: string;
  /** What was skipped, where it is less than the whole file. */
  readonly part?: string;
  /** The first and last line. Absent where the file has no text to count in. */
  readonly line?: number;
  readonly endLine?: number;
  /** For a region: the function that it is, as findings name their scope, or else empty. */
  readonly scope?: string;
  /** It is ownlint's fault. */
  readonly internal?: boolean;
}

const REASONS: Readonly<Record<Unread['cause'], string>> = {
  syntax: 'of syntax that ownlint cannot read',
  conflict: 'of a merge conflict, of which only the first side is read',
  comment: 'a comment is never closed',
  conditional: 'an #if is never closed',
  'objective-c': 'it is Objective-C',
};

export function linesOf(file: SourceFile, span: Span = { start: 0, end: file.text.length }): Lines {
  const line = file.positionAt(span.start).line;
  return { line, endLine: Math.max(line, file.positionAt(span.end - 1).line) };
}

type Lines = Required<Pick<Skipped, 'line' | 'endLine'>>;

export function skippedFunction(fn: Fn, reason: string): Skipped {
  const { file } = fn.place;
  const part = fn.name === FRAGMENT_NAME ? 'code' : `the function ${fn.displayName}`;
  return { path: file.path, part, scope: fn.displayName, reason, ...linesOf(file, fn.site.decl) };
}

/** One entry for each broken function, and one for each run of other lines with one cause. */
export function unreadRegionsOf({ file, tree }: Unit, functions: readonly Fn[]): Skipped[] {
  const broken = functions.filter(({ definition, name }) => definition?.decl.broken && name !== FRAGMENT_NAME);
  const regions: (Skipped & Lines)[] = [];
  let lastCause: Unread['cause'] | undefined;
  for (const unread of tree.unread) {
    const { cause, error } = unread;
    const reason = REASONS[cause] + (error === undefined ? '' : ` near line ${file.positionAt(error).line}`);
    const lines = linesOf(file, unread);
    const fn = broken.find(({ site }) => cause === 'syntax' && contains(site.decl, unread));
    const last = regions.at(-1);
    if (fn) regions.push({ ...skippedFunction(fn, reason), ...lines });
    else if (last?.scope === '' && lastCause === cause && lines.line <= last.endLine + 2)
      regions[regions.length - 1] = { ...last, endLine: Math.max(last.endLine, lines.endLine) };
    else regions.push({ path: file.path, part: 'code', scope: '', reason, ...lines });
    lastCause = cause;
  }
  return regions;
}

/** `line 3` or `lines 3-9`, for less than a whole file. */
export function describeLines({ scope, line, endLine }: Skipped): string | undefined {
  if (scope === undefined) return undefined;
  return line === endLine ? `line ${line}` : `lines ${line}-${endLine}`;
}

/** Such as `the function List::add (lines 3-9)`. Nothing for a whole file. */
export function describePart(skipped: Skipped): string | undefined {
  const lines = describeLines(skipped);
  return lines ? `${skipped.part} (${lines})` : skipped.part;
}
