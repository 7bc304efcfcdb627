/** What the status bar item says about a file while the server runs. */

export interface FileStatus {
  /** Absent until the server has looked at the file. */
  readonly excluded: boolean | undefined;
  readonly faults: number;
  /** The regions that were not read. */
  readonly skipped: number;
}

/** The tick is for a file that was read whole and has no fault. */
export function describeStatus({ excluded, faults, skipped }: FileStatus): { text: string; tooltip: string } {
  if (excluded) return { text: '$(circle-slash) ownlint', tooltip: 'This file is excluded, and was not read.' };
  if (excluded === undefined && faults + skipped === 0)
    return { text: '$(sync~spin) ownlint', tooltip: 'ownlint is reading this file.' };
  const found = `${faults || 'No'} ownership ${faults === 1 ? 'fault' : 'faults'}`;
  const text = faults > 0 ? `$(warning) ownlint ${faults}` : `$(${skipped > 0 ? 'question' : 'check'}) ownlint`;
  if (skipped === 0) return { text, tooltip: `${found} in this file. Click for the ownership graph.` };
  return {
    text: `${text} (${skipped} skipped)`,
    tooltip: `${found} in what could be read of this file. Click to see what was skipped.`,
  };
}
