/** Publishes the diagnostics of the workspace's closed files, on request or after every change on disk. */
import type { CancellationToken, Connection, Diagnostic, WorkDoneProgressReporter } from 'vscode-languageserver';
import { Analysis } from '../service/analysis';
import { boundedJobsFor } from '../service/jobs';
import { diagnosticsOf } from './diagnostics';
import { pacer } from './pacing';
import { SKIPPED_CODE, type CheckResult } from './protocol';
import type { Workspace } from './workspace';

/** A checkout or a "Save All" changes many files in a row. */
const QUIET_MS = 700;
const MAX_RECHECKED = 8;
const WARNING = 2;

export class WorkspaceCheck {
  private continuous = false;
  /** The files of the last check. One that is closed again keeps its diagnostics. */
  private covered = new Set<string>();
  /** Those that have diagnostics from here. */
  private readonly marked = new Set<string>();
  private latest = 0;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly workspace: Workspace,
  ) {}

  /** Null where it is cancelled. A run without a `token` also gives way to a later one. */
  async run(token?: CancellationToken, progress?: WorkDoneProgressReporter): Promise<CheckResult | null> {
    const { connection, workspace } = this;
    const own = ++this.latest;
    const paths = workspace.loadAll();
    const sources = workspace.sources.with(new Map());
    const result = { files: 0, faults: 0, skipped: 0 };
    const check = (path: string, analysis?: Analysis): void => {
      const diagnostics = diagnosticsOf(connection, workspace, path, analysis);
      result.files++;
      result.faults += diagnostics.filter(({ severity }) => severity! <= WARNING).length;
      result.skipped += diagnostics.filter(({ code }) => code === SKIPPED_CODE).length;
      if (workspace.sources.fileAt(path) === sources.fileAt(path)) this.publish(path, diagnostics);
    };
    this.covered = new Set(paths);
    for (const path of this.marked) if (!this.covered.has(path)) this.publish(path, []);
    for (const path of paths) if (!sources.fileAt(path)) check(path);
    const pause = pacer();
    for (const job of boundedJobsFor(sources, paths)) {
      const analysis = new Analysis(sources, job.paths);
      for (const path of job.targets) {
        if (await pause())
          progress?.report(Math.floor((100 * result.files) / paths.length), `${result.files} of ${paths.length} files`);
        if (token ? token.isCancellationRequested : own !== this.latest) return null;
        check(path, analysis);
      }
    }
    return result;
  }

  /** Follows the setting that keeps the whole workspace checked. Any other setting may have changed too. */
  configure(continuous: boolean): void {
    if (this.continuous && !continuous) {
      this.latest++;
      clearTimeout(this.timer);
      this.covered.clear();
      for (const path of this.marked) this.publish(path, []);
    }
    this.continuous = continuous;
    this.changed([]);
  }

  /** These files or folders have changed on disk, or were closed. */
  changed(paths: readonly string[]): void {
    const { connection, workspace } = this;
    for (const path of this.marked) if (!workspace.sources.fileAt(path)) this.publish(path, []);
    const known = paths.filter((path) => this.covered.has(path) && workspace.sources.fileAt(path));
    if (this.continuous) {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => void this.run(), QUIET_MS);
    }
    // After a change of many files, old findings are taken back: only a new check can say what holds.
    const isFew = known.length <= MAX_RECHECKED;
    for (const path of known.filter((each) => !workspace.buffers.has(each)))
      this.publish(path, isFew ? diagnosticsOf(connection, workspace, path) : []);
  }

  /** An open file's diagnostics follow its buffer, and are not for this class to give. */
  private publish(path: string, diagnostics: Diagnostic[]): void {
    const wasMarked = this.marked.delete(path);
    if (this.workspace.buffers.has(path)) return;
    if (diagnostics.length > 0) this.marked.add(path);
    if (wasMarked || diagnostics.length > 0)
      void this.connection.sendDiagnostics({ uri: this.workspace.uriOf(path), diagnostics });
  }
}
