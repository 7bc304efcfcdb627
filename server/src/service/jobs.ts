/** Divides files into those that are read together. */
import type { Sources } from './sources';

/** A larger group would not fit in memory with all its facts, so it is linted in parts of about `PART` characters. */
const MAX_GROUP = 12_000_000;
const PART = 1_500_000;

/** Files that are read together, and those of them that findings are wanted for. */
export interface Job {
  readonly paths: readonly string[];
  readonly targets: readonly string[];
  /** It is one part of a very large group. */
  readonly part?: boolean;
}

export function jobsFor(sources: Sources, targets: readonly string[]): Job[] {
  const wanted = new Set(targets);
  return sources
    .groups()
    .map((paths) => ({ paths, targets: paths.filter((path) => wanted.has(path)) }))
    .filter((job) => job.targets.length > 0);
}

/** The same, with very large groups in parts. That is enough for findings, but not for fixes. */
export function boundedJobsFor(sources: Sources, targets: readonly string[]): Job[] {
  const sizeOf = ({ paths }: Job): number => paths.reduce((sum, path) => sum + sources.fileAt(path)!.text.length, 0);
  return jobsFor(sources, targets).flatMap((job) => (sizeOf(job) > MAX_GROUP ? partsOf(sources, job) : job));
}

function partsOf(sources: Sources, { targets }: Job): Job[] {
  const parts: string[][] = [];
  let size = Infinity;
  for (const path of targets) {
    if (size > PART) {
      parts.push([]);
      size = 0;
    }
    parts.at(-1)!.push(path);
    size += sources.fileAt(path)!.text.length;
  }
  return parts.map((part) => ({ targets: part, paths: sources.contextOf(part), part: true }));
}
