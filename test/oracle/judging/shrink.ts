/** Shrinks failing programs with fast-check. All shrink in step, so that each round is one lint and one build. */
import fc from 'fast-check';
import { programOf, recipes, type Program, type Sample } from '../programs';
import { judge, type Bench, type Outcome, type Problem } from './judge';

export interface Failure {
  outcome: Outcome;
  problem: Problem;
}

/** Calls `onSmaller` with each smaller program that has the same kind of problem as one of the failures. */
export async function shrink(
  bench: Bench,
  { seed, only }: Sample,
  failures: Failure[],
  onSmaller: (failure: Failure) => void,
) {
  const needsRuns = failures.some(({ problem }) => problem.mode || problem.type === 'generator-bug');
  const modes = bench.modes.filter((mode) => failures.some(({ problem }) => problem.mode === mode));
  const judgeSoon = inRounds({ ...bench, modes, sanitizer: needsRuns ? bench.sanitizer : undefined });
  await Promise.all(
    failures.map(async (failure) => {
      const { index } = failure.outcome.program;
      const { type, kind } = failure.problem;
      const seen = new Map([[JSON.stringify(failure.outcome.program.files), failure.outcome]]);
      let error: unknown;
      const isFree = fc.asyncProperty(recipes(only), async (recipe) => {
        const program = programOf(recipe, index);
        const text = JSON.stringify(program.files);
        const outcome = seen.get(text) ?? (await judgeSoon(program).catch((cause) => void (error = cause)));
        if (!outcome) return true;
        seen.set(text, outcome);
        const problem = outcome.problems.find((each) => each.type === type && each.kind === kind);
        if (problem) onSmaller({ outcome, problem });
        return !problem;
      });
      await fc.check(isFree, { seed, path: `${index}`, numRuns: 1, unbiased: true });
      if (error) throw error;
    }),
  );
}

/** Gathers the programs that are asked for in one turn of the event loop, and judges them together. */
function inRounds(bench: Bench) {
  let waiting: Program[] = [];
  let round: Promise<Outcome[]>;
  return async (program: Program) => {
    if (waiting.length === 0)
      round = new Promise(setImmediate).then(() => {
        const programs = waiting;
        waiting = [];
        return judge(bench, programs);
      });
    const index = waiting.push(program) - 1;
    return (await round)[index];
  };
}
