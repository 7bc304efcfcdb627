/** `npm run accuracy`: scores ownlint on public code, read from a folder of git clones. */
import { spawnSync } from 'node:child_process';
import { Command } from 'commander';
import { commandUnderTest, userPath } from '../support/command-words';
import { Clones } from './clones';
import { lint, type Report } from './linting';
import { choose, InputError, readLists, type Bug, type Source } from './lists';
import { groupBy, scoreBugs, scoreLearners, scoreLibraries, type Score } from './scoring';

interface Options {
  ownlint?: string;
  only?: string[];
  details?: boolean;
  lists?: string;
}

/** Returns the exit status: 1 where a row could not be scored, 2 where nothing could. The figures do not affect it. */
export function main(): number {
  const command = new Command('npm run accuracy --')
    .description(
      "Scores ownlint on public libraries, learners' programs and fixed bugs. It builds and runs none of them.",
    )
    .argument('<clones>', 'a folder with a git clone, bare or not, at OWNER/NAME for each listed repository', userPath)
    .option('--only <names>', 'libraries, learners, bugs, sets or repositories, with commas', (text) => text.split(','))
    .option('--ownlint <command>', 'the build to score (default: node dist/ownlint.js)')
    .option('--details', 'name each miss, each accused program, and each false or unlabelled finding')
    .option('--lists <folder>', 'the lists to use (default: test/accuracy/lists)', userPath)
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
    .parse();
  try {
    return scoreAll(new Clones(command.processedArgs[0]), command.opts());
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    console.error(`error: ${error.message}`);
    return 2;
  }
}

const fixed = (bug: Bug): Source => ({ ...bug, commit: bug.fix });

function scoreAll(clones: Clones, options: Options): number {
  const lists = readLists(options.lists ?? 'test/accuracy/lists');
  const { libraries, labels, learners, bugs } = options.only ? choose(lists, options.only) : lists;
  const missing = clones.missing([...libraries, ...learners, ...bugs, ...bugs.map(fixed)]);
  if (missing.length > 0) throw new InputError(`clones are missing or incomplete:\n${missing.join('\n')}`);
  const ownlint = commandUnderTest(options.ownlint);
  if (spawnSync(ownlint[0], [...ownlint.slice(1), '--version']).status !== 0)
    throw new InputError(`"${ownlint.join(' ')}" does not run; use npm run build, or give --ownlint`);

  const complete = [
    printSets(
      'Libraries',
      libraries,
      options,
      (row) => ({ report: lint(ownlint, clones.files(row, ['.', ...row.folders], row.thirdParty), row.folders) }),
      (rows) => scoreLibraries(rows, labels),
    ),
    printSets(
      "Learners' programs",
      learners,
      options,
      (row) => ({
        report: lint(ownlint, new Map([['prog.cpp', clones.files(row, [row.path]).get(row.path)!]]), ['prog.cpp']),
      }),
      scoreLearners,
    ),
    printSets(
      'Fixed bugs',
      bugs,
      options,
      (row) => ({
        report: lint(ownlint, clones.files(row, row.folders), row.folders),
        reportAfter: lint(ownlint, clones.files(fixed(row), row.folders), row.folders),
      }),
      scoreBugs,
    ),
  ];
  return complete.every(Boolean) ? 0 : 1;
}

/** Prints the figures of each set, and tells whether every row was scored. A failed run never counts as silence. */
function printSets<Row extends Source & { number?: string; name?: string }, Reports extends { report: Report }>(
  title: string,
  rows: Row[],
  options: Options,
  lintRow: (row: Row) => Reports,
  score: (rows: (Row & Reports)[]) => Score,
): boolean {
  let complete = true;
  for (const [set, members] of groupBy(rows, (row) => row.set)) {
    console.log(`${title}, set ${set}`);
    const linted = members.flatMap((row) => {
      try {
        return [{ ...row, ...lintRow(row) }];
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        console.log(
          `  NOT SCORED ${row.number ? `${set}/${row.number}` : (row.name ?? row.repository)}: ${error.message}`,
        );
        complete = false;
        return [];
      }
    });
    const { figures, details } = score(linted);
    const skipped = linted.reduce((total, { report }) => total + report.skipped, 0);
    const lines = [...figures, `regions that ownlint skipped: ${skipped}`, ...(options.details ? details : [])];
    console.log(`${lines.map((line) => `  ${line}`).join('\n')}\n`);
  }
  return complete;
}
