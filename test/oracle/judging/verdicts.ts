/** Compares runs: whether a program is what it was meant to be, and whether a fix harmed or mended it. */
import { FAULTS, type Fault } from '../faults';
import type { Run } from './sanitizer';

export const finished = ({ verdict }: Run) => verdict === 'clean' || verdict === 'leak';
export const describe = ({ verdict, detail }: Run) => (detail ? `${verdict} (${detail})` : verdict);

// A destructor may print in the middle of another line: `std::cout << "sum " << sum()`.
const withoutDestructors = ({ output }: Run) => output.replace(/~.*\n/g, '');
const linesOf = ({ output }: Run) => output.replace(/^([^~\n]+)((?:~.*\n)+)/gm, '$2$1').split('\n');
const printsAlike = (one: Run, other: Run) => withoutDestructors(one) === withoutDestructors(other);

/** Whether the faulty program's own output may be wrong, so that only its twin says what was meant. */
export const spoilsOutput = (fault: Fault) => FAULTS[fault].shows.some((symptom) => symptom !== 'leak');

/** What is wrong with the generator, if a right program does not run cleanly or a fault does not show. */
export function generatorBug(fault: Fault | undefined, run: Run, meant: Run | undefined) {
  if (!fault) return run.verdict === 'clean' ? undefined : `a right program gives ${describe(run)}`;
  if (meant && meant !== run && meant.verdict !== 'clean') return `the right twin gives ${describe(meant)}`;
  const symptom = run.verdict === 'clean' && meant && !printsAlike(run, meant) ? 'output' : run.verdict;
  return FAULTS[fault].shows.some((each) => each === symptom) ? undefined : `${fault} gives ${describe(run)}`;
}

function keepsLines(before: Run, after: Run) {
  const lines = linesOf(before);
  let kept = 0;
  for (const line of linesOf(after)) if (line === lines[kept]) kept++;
  return kept === lines.length;
}

/**
 * What a fix made worse, if anything. A program that ran must print the same, or else what was meant; objects that
 * leaked may add their destructors' lines. One that crashed may go on crashing, but if it ends, it prints what was meant.
 */
export function harm(before: Run, after: Run, meant: Run) {
  if (before.verdict === 'no-compile' && !finished(after)) return undefined;
  if (after.verdict === 'no-compile' || after.verdict === 'hang') return after.verdict;
  if (!finished(before)) return !finished(after) || printsAlike(after, meant) ? undefined : 'output';
  if (after.verdict !== 'clean' && after.verdict !== before.verdict) return after.verdict;
  if (!printsAlike(after, before)) return printsAlike(after, meant) ? undefined : 'output';
  const sameDeaths = before.verdict === 'leak' ? keepsLines(before, after) : after.output === before.output;
  return sameDeaths || after.output === meant.output ? undefined : 'destructors';
}

export const mended = (after: Run, meant: Run) => after.verdict === 'clean' && printsAlike(after, meant);
