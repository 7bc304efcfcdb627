/** Lints many files: from the cache where it can, and on several threads where that pays. */
import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { parentPort, Worker, workerData } from 'node:worker_threads';
import { Analysis } from '../service/analysis';
import { isDebugging } from '../service/debugging';
import { boundedJobsFor, type Job } from '../service/jobs';
import { resultsOf, type FixDetail, type Results } from '../service/results';
import type { Settings } from '../service/settings';
import { Sources } from '../service/sources';
import { Cache, hashOf } from './cache';
import { loadParser } from './installation';
import { tuneEngineFor } from './tuning';

/** Below these sizes, in characters, a thread or the cache costs more than it saves. */
const MIN_WORK_PER_THREAD = 600_000;
const MIN_CACHED_WORK = 20_000;
const LARGE_JOB = 500_000;

export interface BatchOptions {
  readonly detail: FixDetail;
  readonly jobs: number | undefined;
  /** Names the kind of run in the cache. Absent for none. */
  readonly cacheName: string | undefined;
  readonly onProgress?: (done: number, total: number) => void;
}

interface Assignment {
  readonly files: ReadonlyMap<string, { readonly text: string; readonly settings: Settings }>;
  readonly aliases: ReadonlyMap<string, string>;
  readonly jobs: readonly Job[];
  readonly detail: FixDetail;
}

export async function lintBatch(sources: Sources, targets: readonly string[], options: BatchOptions): Promise<Results> {
  const { detail, cacheName, onProgress } = options;
  const sizeOf = (jobs: readonly Job[]): number =>
    jobs.flatMap(({ paths }) => paths).reduce((sum, path) => sum + sources.fileAt(path)!.text.length, 0);
  const jobs = boundedJobsFor(sources, targets);
  const cache =
    cacheName !== undefined && sizeOf(jobs) >= MIN_CACHED_WORK
      ? new Cache<Results>(`${cacheName} ${detail}`)
      : undefined;
  const keys = new Map(cache ? jobs.map((job) => [job, keyOf(sources, job)]) : []);
  const results = new Map(jobs.map((job) => [job, cache?.get(keys.get(job)!)]));
  const open = jobs.filter((job) => !results.get(job));
  tuneEngineFor(sizeOf(open));
  const threads = Math.min(
    options.jobs ?? Math.min(availableParallelism(), Math.ceil(sizeOf(open) / MIN_WORK_PER_THREAD)),
    open.length,
  );
  const shares = sharesOf(open, Math.max(1, threads), (job) => sizeOf([job]));
  const [own, ...others] = shares;
  const pending = others.map((share) => inWorker(sources, share, detail));
  const total = own!.reduce((sum, job) => sum + job.targets.length, 0);
  let done = 0;
  const computed = [
    await runJobs(sources, own!, detail, () => onProgress?.(++done, total)),
    ...(await Promise.all(pending)),
  ].flat();
  shares.flat().forEach((job, index) => {
    results.set(job, computed[index]);
    if (!computed[index]!.skipped.some(({ internal, reason }) => internal || reason.includes('seconds')))
      cache?.set(keys.get(job)!, computed[index]!);
  });
  cache?.save();
  return join([...results.values()] as Results[]);
}

/** Shares of like size. Each keeps the jobs' order, since neighbouring parts have many parsed headers in common. */
function sharesOf(jobs: readonly Job[], count: number, sizeOf: (job: Job) => number): Job[][] {
  const shares = Array.from({ length: count }, () => ({ jobs: new Set<Job>(), size: 0 }));
  for (const { job, size } of jobs.map((each) => ({ job: each, size: sizeOf(each) })).sort((a, b) => b.size - a.size)) {
    const lightest = shares.reduce((a, b) => (b.size < a.size ? b : a));
    lightest.jobs.add(job);
    lightest.size += size;
  }
  return shares.map((share) => jobs.filter((job) => share.jobs.has(job)));
}

function join(all: readonly Results[]): Results {
  return { findings: all.flatMap(({ findings }) => findings), skipped: all.flatMap(({ skipped }) => skipped) };
}

function keyOf(sources: Sources, { paths, targets }: Job): string {
  const settings = [...new Set(paths.map(sources.settingsOf))];
  const files = paths.flatMap((path) => [
    path,
    sources.fileAt(path)!.text,
    String(settings.indexOf(sources.settingsOf(path))),
    sources.includesOf(path).join('\n'),
    `${sources.buildMacrosOf(path).key} ${sources.standardOf([path])}`,
  ]);
  // The build's flags count through the includes and macros above.
  const chosen = settings.map((each) => ({ ...each, build: undefined }));
  return hashOf(JSON.stringify([chosen, targets]), ...files);
}

async function runJobs(
  sources: Sources,
  jobs: readonly Job[],
  detail: FixDetail,
  onFile?: () => void,
): Promise<Results[]> {
  const results: Results[] = [];
  for (const job of jobs) {
    if (job.part) sources.keepTreesOf(job.paths);
    for (const path of job.paths) {
      sources.unitAt(path);
      // The native parser's trees are freed only between turns of the event loop.
      await setImmediate();
    }
    results.push(runJob(sources, job, detail, onFile));
  }
  return results;
}

function runJob(sources: Sources, { paths, targets, part }: Job, detail: FixDetail, onFile?: () => void): Results {
  try {
    const analysis = new Analysis(sources, paths);
    const large = part || targets.reduce((sum, path) => sum + sources.fileAt(path)!.text.length, 0) > LARGE_JOB;
    return join(targets.map((path) => (onFile?.(), resultsOf(analysis, path, detail, large))));
  } catch (error) {
    if (isDebugging()) throw error;
    // One bad file must not hide those that it was read with.
    if (targets.length > 1)
      return join(
        targets.map((path) =>
          runJob(sources, { paths: sources.includes.filesSeenFrom(path), targets: [path] }, detail),
        ),
      );
    return {
      findings: [],
      skipped: [{ path: targets[0]!, reason: `of an internal error: ${(error as Error).message}`, internal: true }],
    };
  }
}

function inWorker(sources: Sources, jobs: readonly Job[], detail: FixDetail): Promise<Results[]> {
  // Every file is sent, since an include's meaning depends on which files there are.
  const files = new Map(
    sources.paths.map((path) => [path, { text: sources.fileAt(path)!.text, settings: sources.settingsOf(path) }]),
  );
  const assignment: Assignment = { files, aliases: sources.aliases, jobs, detail };
  return new Promise((resolve, reject) => {
    new Worker(__filename, { workerData: assignment, resourceLimits: { stackSizeMb: 1.2 } })
      .once('message', resolve)
      .once('error', reject);
  });
}

/** The work of a thread that `lintBatch` started. */
export async function serveBatch(): Promise<void> {
  const { files, aliases, jobs, detail } = workerData as Assignment;
  const sources = new Sources(await loadParser(), (path) => files.get(path)!.settings);
  for (const [path, { text }] of files) sources.set(path, text);
  for (const [other, path] of aliases) sources.alias(other, path);
  parentPort!.postMessage(await runJobs(sources, jobs, detail));
}
