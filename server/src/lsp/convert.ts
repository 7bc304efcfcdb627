/** Between the core's places and the protocol's URIs, ranges and diagnostics. */
import type { Diagnostic, DiagnosticSeverity, DiagnosticTag, Location, Position, Range } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { disk } from '../host/disk';
import { rulePageUri } from '../host/installation';
import { spelledAsOnDisk } from '../host/paths';
import { ruleById } from '../rules/catalogue';
import { SEVERITIES } from '../rules/rule';
import type { Report } from '../service/analysis';
import { withoutMarks } from '../service/plain-text';
import type { Place, SourceFile } from '../source/source-file';

const UNNECESSARY: DiagnosticTag = 1;

export type UriOf = (path: string) => string;

/** Only Windows reaches another host's files by a path. */
export function isOnDisk(uri: string): boolean {
  return /^file:/i.test(uri) && (disk.path.sep === '\\' || !hostOf(URI.parse(uri)));
}

export function diskPathOf(uri: string): string {
  const parsed = URI.parse(uri);
  const { path } = parsed;
  const host = hostOf(parsed);
  return spelledAsOnDisk(
    host ? `//${host}${path}` : disk.path.sep === '\\' ? path.replace(/^\/(?=[a-z]:)/i, '') : path,
  );
}

function hostOf({ authority }: URI): string {
  return /^localhost$/i.test(authority) ? '' : authority;
}

export function rangeOf({ file, start, end }: Place): Range {
  const at = (offset: number): Position => {
    const { line, column } = file.positionAt(offset);
    return { line: line - 1, character: column - 1 };
  };
  return { start: at(start), end: at(end) };
}

export function offsetOf(file: SourceFile, { line, character }: Position): number {
  return file.offsetAt({ line: line + 1, column: character + 1 });
}

export function locationOf(place: Place, uriOf: UriOf): Location {
  return { uri: uriOf(place.file.path), range: rangeOf(place) };
}

export function diagnosticOf({ place, rule, severity, message, related, redundant }: Report, uriOf: UriOf): Diagnostic {
  return {
    range: rangeOf(place),
    severity: (SEVERITIES.indexOf(severity) + 1) as DiagnosticSeverity,
    source: 'ownlint',
    code: rule,
    ...(ruleById(rule) && { codeDescription: { href: rulePageUri(rule) } }),
    message: withoutMarks(message),
    relatedInformation: related.map((note) => ({
      location: locationOf(note.place, uriOf),
      message: withoutMarks(note.message),
    })),
    ...(redundant && { tags: [UNNECESSARY] }),
  };
}
