/** Publishes diagnostics once typing pauses: the edited file's first, then those of the open files that it affects. */
import type { Connection, Diagnostic, DiagnosticSeverity } from 'vscode-languageserver';
import type { Analysis, FileResult } from '../service/analysis';
import { withoutMarks } from '../service/plain-text';
import { describePart, type Skipped } from '../service/skipped';
import type { SourceFile } from '../source/source-file';
import { diagnosticOf } from './convert';
import { SKIPPED_CODE } from './protocol';
import type { Workspace } from './workspace';

const INFORMATION: DiagnosticSeverity = 3;

export class Publisher {
  /** Milliseconds of quiet after an edit. */
  delay = 200;
  private stale: string[] = [];
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly workspace: Workspace,
    private readonly onSettled: () => void,
  ) {}

  /** Work that was waiting for an earlier version is dropped. */
  edited(path: string, delay = this.delay): void {
    const { buffers, sources } = this.workspace;
    const affected = [...buffers.keys()].filter(
      (other) => other !== path && sources.surroundingsOf([other]).includes(path),
    );
    this.schedule([path, ...affected], delay);
  }

  refreshAll(): void {
    this.schedule([...this.workspace.buffers.keys()], 0);
  }

  private schedule(paths: readonly string[], delay: number): void {
    this.stale = [...new Set([...paths, ...this.stale])];
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.publishNext(), delay);
  }

  /** One file at a time, so that a new edit can get in between. */
  private publishNext(): void {
    const path = this.stale.shift();
    if (path !== undefined) this.publish(path);
    if (this.stale.length > 0) this.schedule([], 0);
    else this.onSettled();
  }

  private publish(path: string): void {
    const { connection, workspace } = this;
    const buffer = workspace.buffers.get(path);
    if (!buffer) return;
    const { uri, version } = buffer;
    void connection.sendDiagnostics({ uri, version, diagnostics: diagnosticsOf(connection, workspace, path) });
  }
}

/** `analysis` is one that the caller has made for many files. */
export function diagnosticsOf(
  connection: Connection,
  workspace: Workspace,
  path: string,
  analysis?: Analysis,
): Diagnostic[] {
  let result: FileResult;
  try {
    result = workspace.check(path, analysis);
  } catch (error) {
    connection.console.error(`${path}: internal error: ${(error as Error).stack}`);
    result = { reports: [], skipped: [{ path, reason: `of an internal error: ${(error as Error).message}` }] };
  }
  return [
    ...result.reports.map((report) => diagnosticOf(report, workspace.uriOf)),
    ...result.skipped.map((each) => noticeOf(each, (analysis ?? workspace).sources.fileAt(path))),
  ];
}

/** Only the first line is underlined, since a function is unread for as long as a statement in it is half typed. */
function noticeOf(skipped: Skipped, file: SourceFile | undefined): Diagnostic {
  const line = (skipped.line ?? 1) - 1;
  const text = file && skipped.scope !== undefined ? file.slice(file.lineSpan(line + 1)) : '';
  return {
    range: { start: { line, character: Math.max(0, text.search(/\S/)) }, end: { line, character: text.length } },
    severity: INFORMATION,
    source: 'ownlint',
    code: SKIPPED_CODE,
    message: withoutMarks(`ownlint skipped ${describePart(skipped) ?? 'this file'} because ${skipped.reason}.`),
  };
}
