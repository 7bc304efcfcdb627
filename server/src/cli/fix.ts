/** `--fix`, `--diff` and `--verify-with`. */
import type { BaselineEntry } from '../host/baseline';
import { subtractBaseline } from '../host/baseline-matching';
import { UserError } from '../host/errors';
import { obstacleTo, type Bounds } from '../host/fix-bounds';
import { HeaderUsers } from '../host/header-users';
import type { Project } from '../host/project';
import { replaceFiles, withText, type Replacement } from '../host/replacing';
import { pendingSignals } from '../host/signals';
import { tuneEngineFor } from '../host/tuning';
import { Analysis, type Report } from '../service/analysis';
import { isDebugging } from '../service/debugging';
import { proposeFixes, type Proposal } from '../service/fix-all';
import type { OfferedFix } from '../service/fixes';
import { jobsFor, type Job } from '../service/jobs';
import { findingOf } from '../service/results';
import { editedTexts } from '../source/edits';
import type { Place } from '../source/source-file';
import { fixAt } from './fix-at';
import type { Input } from './input';
import type { LintOptions } from './options';
import { complain, emit, plural, Progress, shown } from './output';
import { patchOf, type Change } from './patch';
import { lineIn } from './places';
import { passesTrial } from './trial';

export async function applyFixes(
  input: Input,
  options: LintOptions,
  baseline: readonly BaselineEntry[],
): Promise<{ fixed: number; failed: boolean }> {
  const { project, targets, stdin } = input;
  const { sources, files } = project;
  if (stdin && options.verifyWith !== undefined)
    throw new UserError('--verify-with needs files on disk, not standard input');
  const fixer = new Fixer(input, options, baseline);
  tuneEngineFor(sources.paths.reduce((sum, path) => sum + sources.fileAt(path)!.text.length, 0));
  const changes: Change[] = [];
  let failed = false;
  const line = options.at && lineIn(input, options.at);
  for (const job of jobsFor(sources, line ? [line.file.path] : targets)) {
    const picked = line && fixer.pick(job, line);
    try {
      changes.push(...(await fixer.fix(job, picked)));
    } catch (error) {
      if (isDebugging() && !(error instanceof UserError)) throw error;
      complain(
        error instanceof UserError
          ? `${error.message}; no part of the fix was applied`
          : `internal error while fixing ${shown(job.targets[0]!)}: ${(error as Error).message}`,
      );
      for (const path of job.paths) sources.set(path, files.get(path)!.text);
      failed = true;
    }
  }
  if (options.diff) {
    const { patch, folder } = patchOf(changes, input.homes);
    emit(patch, options.output);
    const hint =
      options.unsafeFixes || options.at
        ? ''
        : ' Add --unsafe-fixes for those that change a type, a signature or a lifetime.';
    const where = folder ? ` Apply the patch in ${shown(folder)}` : '';
    if (!options.quiet) complain(`${plural(fixer.fixed, 'finding')} would be fixed.${hint}${where}`);
  } else if (stdin && files.has(stdin)) {
    process.stdout.write(withText(files.get(stdin)!, sources.fileAt(stdin)!.text).bytes);
  }
  return { fixed: fixer.fixed, failed };
}

class Fixer {
  fixed = 0;
  private readonly project: Project;
  private readonly bounds: Bounds;

  constructor(
    { project, configuration, targets, homes, stdin }: Input,
    private readonly options: LintOptions,
    private readonly baseline: readonly BaselineEntry[],
  ) {
    const users = new HeaderUsers(project);
    // Even a source file may be included by another, which matters once its declarations change.
    users.load(options.unsafeFixes || options.at ? targets : targets.filter((path) => users.isShared(path)));
    this.project = project;
    this.bounds = { homes, isExcluded: configuration.isExcluded, inMemory: stdin, users };
  }

  /** The one fix that `--at` asks for. Throws where it cannot be made. */
  pick(job: Job, line: Place): OfferedFix {
    const fix = fixAt(new Analysis(this.project.sources, job.paths), line, this.options.to);
    const obstacle = this.obstacleTo(fix);
    if (obstacle) throw new UserError(declined(fix, obstacle));
    return fix;
  }

  /** Returns the changes that are not yet on disk. */
  async fix(job: Job, picked: OfferedFix | undefined): Promise<Change[]> {
    const { project, options, bounds } = this;
    const { sources } = project;
    const count = await (picked ? this.fixOne(picked) : this.fixAll(job));
    const changes = changesOf(
      project,
      job.paths.map((path) => [path, sources.fileAt(path)!.text]),
    );
    if (!options.diff && !bounds.inMemory && changes.length > 0) {
      replaceFiles(changes.map(replacementOf));
      this.record(changes);
      await pendingSignals();
    }
    this.fixed += count;
    return changes;
  }

  private async fixOne(fix: OfferedFix): Promise<number> {
    const texts = editedTexts(fix.edits);
    if (!(await this.passes({ texts, fixes: [] })))
      throw new UserError(declined(fix, `"${this.options.verifyWith}" fails with it`));
    for (const [path, text] of texts) this.project.sources.set(path, text);
    return 1;
  }

  private async fixAll({ paths, targets }: Job): Promise<number> {
    const { options, baseline } = this;
    const progress = new Progress('Fixing', !!options.quiet);
    const choose = (analysis: Analysis, reports: readonly Report[]): Report[] => {
      const findings = reports.map((report) => ({ ...findingOf(analysis, report, []), report }));
      return subtractBaseline(findings, baseline, analysis.sources).fresh.map(({ report }) => report);
    };
    const allows = (fix: OfferedFix): boolean => {
      const obstacle = this.obstacleTo(fix);
      if (obstacle) this.tell(declined(fix, obstacle));
      return !obstacle;
    };
    const proposals = proposeFixes(this.project.sources, paths, {
      unsafe: !!options.unsafeFixes,
      targets,
      ...(baseline.length > 0 && { choose }),
      allows,
      onProgress: progress.update,
    });
    let step = proposals.next();
    while (!step.done) step = proposals.next(await this.passes(step.value));
    progress.end();
    return step.value;
  }

  private obstacleTo(fix: OfferedFix): string | undefined {
    const { inMemory } = this.bounds;
    const other = inMemory && !this.options.diff && fix.edits.find(({ file }) => file.path !== inMemory);
    return other
      ? `it would change ${shown(other.file.path)}, which is not standard input`
      : obstacleTo(fix, this.bounds);
  }

  private async passes({ texts, fixes }: Proposal): Promise<boolean> {
    const { verifyWith } = this.options;
    if (verifyWith === undefined) return true;
    const changes = changesOf(this.project, [...texts]);
    const passed = await passesTrial(changes.map(replacementOf), verifyWith);
    if (passed) this.record(changes);
    else if (fixes.length === 1 && fixes[0]!.reports.length === 1)
      this.tell(declined(fixes[0]!, `"${verifyWith}" fails with it`));
    return passed;
  }

  private tell(message: string): void {
    if (!this.options.quiet) complain(message);
  }

  private record(written: readonly Change[]): void {
    for (const { after } of written) this.project.files.set(after.path, after);
  }
}

function declined({ title, reports }: OfferedFix, reason: string): string {
  const { file, start } = reports[0]!.place;
  return `${shown(file.path)}:${file.positionAt(start).line}: "${title}" is not applied because ${reason}`;
}

function changesOf({ files }: Project, texts: readonly (readonly [string, string])[]): Change[] {
  return texts.flatMap(([path, text]) => {
    const before = files.get(path)!;
    return before.text === text ? [] : [{ before, after: withText(before, text) }];
  });
}

function replacementOf({ before, after }: Change): Required<Replacement> {
  return { path: before.path, before: before.bytes, after: after.bytes };
}
