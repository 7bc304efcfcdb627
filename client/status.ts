/** What the status bar item says about a file while the server runs, and what a check of the workspace says. */
import type { CheckResult } from '../server/src/lsp/protocol';

export interface FileStatus {
  /** Absent until the server has looked at the file. */
  readonly excluded: boolean | undefined;
  readonly faults: number;
  /** The regions that were not read. */
  readonly skipped: number;
  /** The faults that are known in other files. */
  readonly elsewhere?: number;
}

/** The tick is for a file that was read whole, while no fault is known in it or in any other. */
export function describeStatus({ excluded, faults, skipped, elsewhere = 0 }: FileStatus): {
  text: string;
  tooltip: string;
} {
  if (excluded) return { text: '$(circle-slash) ownlint', tooltip: 'This file is excluded, and was not read.' };
  if (excluded === undefined && faults + skipped === 0)
    return { text: '$(sync~spin) ownlint', tooltip: 'ownlint is reading this file.' };
  const found = `${faults || 'No'} ownership ${faults === 1 ? 'fault' : 'faults'}`;
  const text =
    faults + elsewhere > 0 ? `$(warning) ownlint ${faults}` : `$(${skipped > 0 ? 'question' : 'check'}) ownlint`;
  const others = elsewhere > 0 ? ` (${elsewhere} in other files)` : '';
  if (skipped === 0)
    return { text: text + others, tooltip: `${found} in this file. Click to check the whole workspace.` };
  return {
    text: `${text} (${skipped} skipped)${others}`,
    tooltip: `${found} in what could be read of this file. Click to see what was skipped.`,
  };
}

export function describeCheck({ files, faults, skipped }: CheckResult): string {
  const found = `ownlint found ${faults || 'no'} ${faults === 1 ? 'fault' : 'faults'} in ${files} ${files === 1 ? 'file' : 'files'}`;
  return skipped > 0
    ? `${found}, and could not read ${skipped} ${skipped === 1 ? 'part' : 'parts'} of them.`
    : `${found}.`;
}
