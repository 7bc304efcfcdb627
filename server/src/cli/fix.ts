/** `--fix`, `--diff` and `--verify-with`. */
import { spawnSync } from 'node:child_process';
import type * as Diff from 'diff';
import { subtractBaseline, type BaselineEntry } from '../host/baseline';
import { jobsFor } from '../host/batch';
import { UserError } from '../host/errors';
import { replaceFiles, withText, type DiskFile } from '../host/files';
import { isInside } from '../service/paths';
import type { Project } from '../host/project';
import type { Analysis, Report } from '../service/analysis';
import { fixAll, type Proposal } from '../service/fix-all';
import { findingOf } from '../service/results';
import type { Input } from './input';
import type { LintOptions } from './options';
import { complain, emit, plural, shown } from './output';

export function applyFixes(
  input: Input,
  options: LintOptions,
  baseline: readonly BaselineEntry[],
): { fixed: number; failed: boolean } {
  const { project, targets, stdin } = input;
  const { sources, files } = project;
  if (stdin && options.verifyWith !== undefined)
    throw new UserError('--verify-with needs files on disk, not standard input');
  project.loadUsersOfHeaders(targets);
  const accept = acceptor(input, options);
  const patches: Buffer[] = [];
  let fixed = 0;
  let failed = false;
  for (const job of jobsFor(sources, targets)) {
    const reportsOf = (analysis: Analysis): Report[] => {
      const findings = job.targets
        .flatMap((path) => analysis.check(path).reports)
        .map((report) => ({ ...findingOf(analysis, report, 'none'), report }));
      return subtractBaseline(findings, baseline).fresh.map(({ report }) => report);
    };
    try {
      const count = fixAll(sources, job.paths, {
        unsafe: !!options.unsafeFixes,
        reportsOf,
        accept,
        oneByOne: options.verifyWith !== undefined,
      });
      const changed = job.paths
        .map((path) => files.get(path)!)
        .filter(({ path, text }) => sources.fileAt(path)!.text !== text);
      const texts = new Map(changed.map(({ path }) => [path, sources.fileAt(path)!.text]));
      if (options.diff) patches.push(...changed.map((file) => patchOf(file, withText(file, texts.get(file.path)!))));
      else if (!stdin) write(project, texts);
      fixed += count;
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
    emit(Buffer.concat(patches), options.output);
    const hint = options.unsafeFixes
      ? ''
      : ' Add --unsafe-fixes for those that change a type, a signature or a lifetime.';
    if (!options.quiet) complain(`${plural(fixed, 'finding')} would be fixed.${hint}`);
  } else if (stdin && files.has(stdin)) {
    process.stdout.write(withText(files.get(stdin)!, sources.fileAt(stdin)!.text).bytes);
  }
  return { fixed, failed };
}

function write({ files }: Project, texts: ReadonlyMap<string, string>): void {
  const changed = [...texts].map(([path, text]) => withText(files.get(path)!, text));
  replaceFiles(changed.map(({ path, bytes }) => ({ path, before: files.get(path)!.bytes, after: bytes })));
  for (const file of changed) files.set(file.path, file);
}

function acceptor(
  { project, configuration, targets, stdin }: Input,
  { verifyWith, quiet, diff }: LintOptions,
): (proposal: Proposal) => boolean {
  const roots = [...new Set(targets.map((path) => project.rootOf(path)))];
  const isForeign = (path: string): boolean =>
    stdin && !diff ? path !== stdin : configuration.isExcluded(path) || !roots.some((root) => isInside(root, path));
  return ({ texts, report: { place }, fix: { title } }) => {
    const decline = (reason: string): false => {
      if (!quiet)
        complain(
          `${shown(place.file.path)}:${place.file.positionAt(place.start).line}: "${title}" is not applied because ${reason}`,
        );
      return false;
    };
    const foreign = [...texts.keys()].find(isForeign);
    if (foreign) return decline(`it would change ${shown(foreign)}, which is excluded or outside the project`);
    if (verifyWith === undefined) return true;
    const originals = new Map([...texts.keys()].map((path) => [path, project.files.get(path)!.text]));
    write(project, texts);
    const { status, signal } = spawnSync(verifyWith, { shell: true, stdio: 'ignore' });
    if (status === 0) return true;
    write(project, originals);
    if (signal === 'SIGINT' || status === 130) process.exit(130);
    if (status === 127) throw new UserError(`the command "${verifyWith}" was not found`);
    return decline(`"${verifyWith}" fails with it`);
  };
}

/** Made from the bytes, so that it applies whatever the encoding and the line ends. */
function patchOf(before: DiskFile, after: DiskFile): Buffer {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, to keep the start quick
  const { structuredPatch } = require('diff') as typeof Diff;
  const { hunks } = structuredPatch('', '', before.bytes.toString('latin1'), after.bytes.toString('latin1'), '', '', {
    context: 3,
  });
  const name = (side: string): string => {
    const path = `${side}/${shown(before.path)}`;
    const quoted = path
      .replace(/["\\]/g, '\\$&')
      .replace(/\p{Cc}/gu, (char) => `\\${char.charCodeAt(0).toString(8).padStart(3, '0')}`);
    return quoted === path ? path + (path.includes(' ') ? '\t' : '') : `"${quoted}"`;
  };
  const lines = hunks.flatMap((hunk) => [
    `@@ -${hunk.oldStart},${hunk.oldLines} +${hunk.newStart},${hunk.newLines} @@`,
    ...hunk.lines,
  ]);
  return Buffer.concat([
    Buffer.from(`--- ${name('a')}\n+++ ${name('b')}\n`),
    Buffer.from(`${lines.join('\n')}\n`, 'latin1'),
  ]);
}
