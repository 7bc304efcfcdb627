/** `--fix`, `--diff` and `--verify-with`. */
import type { BaselineEntry } from '../host/baseline';
import { subtractBaseline } from '../host/baseline-matching';
import { jobsFor, type Job } from '../host/batch';
import { UserError } from '../host/errors';
import { replaceFiles, withText, type Replacement } from '../host/files';
import { obstacleTo, type Bounds } from '../host/fix-bounds';
import { HeaderUsers } from '../host/header-users';
import type { Project } from '../host/project';
import { pendingSignals } from '../host/signals';
import type { Analysis, Report } from '../service/analysis';
import { proposeFixes, type Proposal } from '../service/fix-all';
import { findingOf } from '../service/results';
import type { Input } from './input';
import type { LintOptions } from './options';
import { complain, emit, plural, shown } from './output';
import { patchOf, type Change } from './patch';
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
  const changes: Change[] = [];
  let failed = false;
  for (const job of jobsFor(sources, targets)) {
    try {
      changes.push(...(await fixer.fix(job)));
    } catch (error) {
      if (process.env.OWNLINT_DEBUG && !(error instanceof UserError)) throw error;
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
    const hint = options.unsafeFixes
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
    users.load(options.unsafeFixes ? targets : targets.filter((path) => users.isShared(path)));
    this.project = project;
    this.bounds = { homes, isExcluded: configuration.isExcluded, inMemory: stdin, users };
  }

  /** Returns the changes that are not yet on disk. */
  async fix(job: Job): Promise<Change[]> {
    const { project, options, bounds } = this;
    const { sources } = project;
    const reportsOf = (analysis: Analysis): Report[] => {
      const findings = job.targets
        .flatMap((path) => analysis.check(path).reports)
        .map((report) => ({ ...findingOf(analysis, report, 'none'), report }));
      return subtractBaseline(findings, this.baseline, sources).fresh.map(({ report }) => report);
    };
    const oneByOne = options.verifyWith !== undefined;
    const proposals = proposeFixes(sources, job.paths, { unsafe: !!options.unsafeFixes, reportsOf, oneByOne });
    let step = proposals.next();
    while (!step.done) step = proposals.next(await this.accepts(step.value));
    const changes = changesOf(
      project,
      job.paths.map((path) => [path, sources.fileAt(path)!.text]),
    );
    if (!options.diff && !bounds.inMemory && changes.length > 0) {
      replaceFiles(changes.map(replacementOf));
      this.record(changes);
      await pendingSignals();
    }
    this.fixed += step.value;
    return changes;
  }

  private async accepts({ texts, report: { place }, fix }: Proposal): Promise<boolean> {
    const { project, bounds } = this;
    const { verifyWith, quiet, diff } = this.options;
    const decline = (reason: string): false => {
      const { line } = place.file.positionAt(place.start);
      if (!quiet) complain(`${shown(place.file.path)}:${line}: "${fix.title}" is not applied because ${reason}`);
      return false;
    };
    const other = bounds.inMemory && !diff && [...texts.keys()].find((path) => path !== bounds.inMemory);
    if (other) return decline(`it would change ${shown(other)}, which is not standard input`);
    const obstacle = obstacleTo(fix, bounds);
    if (obstacle) return decline(obstacle);
    if (verifyWith === undefined) return true;
    const changes = changesOf(project, [...texts]);
    if (!(await passesTrial(changes.map(replacementOf), verifyWith))) return decline(`"${verifyWith}" fails with it`);
    this.record(changes);
    return true;
  }

  private record(written: readonly Change[]): void {
    for (const { after } of written) this.project.files.set(after.path, after);
  }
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
