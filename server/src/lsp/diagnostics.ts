/** Publishes diagnostics once typing pauses: the edited file's first, then those of the open files that it affects. */
import type { Connection } from 'vscode-languageserver';
import { diagnosticOf } from './convert';
import type { Workspace } from './workspace';

export class Publisher {
  /** Milliseconds of quiet after an edit. */
  delay = 200;
  private stale: string[] = [];
  private timer: NodeJS.Timeout | undefined;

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
    try {
      const { reports, skipped } = workspace.check(path);
      const diagnostics = reports.map((report) => diagnosticOf(report, workspace.uriOf));
      for (const { part, reason } of skipped) {
        const start = { line: 0, character: 0 };
        if (part) connection.console.warn(`${path}: skipped ${part} because ${reason}`);
        else
          diagnostics.push({
            range: { start, end: start },
            severity: 3,
            source: 'ownlint',
            message: `ownlint skipped this file because ${reason}.`,
          });
      }
      void connection.sendDiagnostics({ uri, version, diagnostics });
    } catch (error) {
      connection.console.error(`${path}: internal error: ${(error as Error).stack}`);
      void connection.sendDiagnostics({ uri, version, diagnostics: [] });
    }
  }
}
