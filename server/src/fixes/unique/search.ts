/** Finds the choices for one function: runs it, and tries the repairs that each mismatch suggests, cheapest first. */
import type { Variable } from '../../model/entities';
import { audit } from './audit';
import type { Choice, Choices } from './choices';
import type { Failure, Paths } from './paths';
import type { Mismatch } from './run';
import { storesToSpare } from './spare';

/** The search looks for the cheapest translation at first, and then for any. */
const THOROUGH_TRIES = 400;
const MAX_TRIES = 800;
const MAX_WORK = 150_000;

export interface Found {
  readonly choices: Choices;
  /** It destroys an object that the original code left alive. */
  drops: boolean;
  /** It destroys a whole chain of nodes at once. */
  cascades: boolean;
  /** The parameters whose object some path does not return. */
  readonly withheld: Set<Variable>;
}

/** Returns the mismatch that came latest, where no choices fit. */
export function search(
  paths: Paths,
  start: Choices,
  allows: (choices: Choices, choice: Choice) => boolean,
): Found | Mismatch {
  const queue = [{ choices: start, cost: 0, progress: 0 }];
  const seen = new Set<string>();
  let leaky: Found | undefined;
  let furthest: Failure | undefined;
  for (let tries = 0; queue.length > 0 && tries < MAX_TRIES && paths.work < MAX_WORK; tries++) {
    const thorough = tries < THOROUGH_TRIES && paths.work < MAX_WORK / 4;
    queue.sort((a, b) =>
      thorough ? a.cost - b.cost || b.progress - a.progress : b.progress - a.progress || a.cost - b.cost,
    );
    const { choices, cost } = queue.shift()!;
    const found = { choices, drops: false, cascades: false, withheld: new Set<Variable>() };
    const failure = paths.check(choices, false, (run) => {
      audit(run);
      found.drops ||= run.drops;
      found.cascades ||= run.cascades;
      for (const [parameter, { self }] of run.given)
        if (!self.null && self !== run.returned?.self) found.withheld.add(parameter);
    });
    if (!failure) {
      if (!found.drops) return found;
      // Freeing what the original left alive is a last resort, since the object may only seem to be lost.
      leaky ??= found;
      tries += MAX_TRIES / 8;
      continue;
    }
    if (!furthest || failure.progress > furthest.progress) furthest = failure;
    for (const repair of failure.mismatch.repairs) {
      if (choices.at(repair.at) || !allows(choices, repair)) continue;
      const next = choices.with(repair);
      const key = next.made.map(describe).sort().join();
      if (!seen.has(key))
        queue.push({ choices: next, cost: cost + costOf(repair, choices), progress: failure.progress });
      seen.add(key);
    }
  }
  return leaky ?? furthest!.mismatch;
}

/** How much a choice adds for the reader. A new variable costs much, and using it again little. */
function costOf(choice: Choice, choices: Choices): number {
  switch (choice.kind) {
    case 'note':
      return choices.made.some((each) => each.kind === 'note' && each.before === choice.before) ? 1 : 4;
    case 'keep':
      return choice.at.kind === 'variable' ? 5 : storesToSpare(choices).length > 0 ? 1 : 7;
    case 'take':
      return choice.from === 'spare' || choice.from.kind === 'variable' ? 0.5 : 3;
    case 'read':
    case 'peek':
      return 1.5;
    default:
      return 2;
  }
}

function describe(choice: Choice): string {
  const { start, end } = choice.kind === 'own' ? choice.at.decl : choice.at;
  const from = 'from' in choice ? choice.from : 'spare';
  return `${choice.kind} ${start} ${end} ${from === 'spare' ? '' : `${from.start} ${from.end}`}`;
}
