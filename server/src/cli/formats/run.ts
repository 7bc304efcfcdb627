/** What every output format is given. */
import { hashOf } from '../../host/cache';
import type { Severity } from '../../rules/rule';
import { describePart, type Skipped } from '../../service/skipped';
import type { FindingResult } from '../../service/results';
import type { Sources } from '../../service/sources';
import { shown } from '../output';

export interface Run {
  readonly findings: readonly FindingResult[];
  readonly skipped: readonly Skipped[];
  readonly files: readonly string[];
  readonly lines: number;
  readonly fixed: number;
  readonly sources: Sources;
  readonly bytesOf: (path: string) => Buffer;
  readonly colour: boolean;
}

export function countOf({ findings }: Run, severity: Severity): number {
  return findings.filter((finding) => finding.severity === severity).length;
}

export function reasonOf(skipped: Skipped): string {
  const { reason } = skipped;
  const part = describePart(skipped);
  return part ? `${part} was skipped because ${reason}` : reason;
}

/** One for each finding: distinct within a run, and the same after lines move. */
export function fingerprintsOf({ findings }: Run): string[] {
  const counts = new Map<string, number>();
  return findings.map(({ file, rule, scope, code }) => {
    const key = hashOf(shown(file), rule, scope, code);
    counts.set(key, (counts.get(key) ?? 0) + 1);
    return hashOf(key, String(counts.get(key))).slice(0, 32);
  });
}
