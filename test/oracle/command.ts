/** `npm run oracle`: judges ownlint on a sample of generated programs. */
import { randomInt } from 'node:crypto';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { commandUnderTest, userPath } from '../support/command-words';
import { FAULTS } from './faults';
import { judge, type Bench, type Outcome } from './judging/judge';
import { spawn } from './judging/machine';
import { Sanitizer } from './judging/sanitizer';
import { shrink, type Failure } from './judging/shrink';
import { generate, type Program } from './programs';
import { failuresByKind, summary, writeFailure } from './report';

const PROBLEMS = ['harm', 'false-alarm', 'miss', 'failure', 'generator-bug'];

function wholeNumber(text: string) {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1 to 999999999.');
  return Number(text);
}

/** Returns the exit status: 1 for any problem but a miss. */
export async function main() {
  const command = new Command('npm run oracle --')
    .description('Judges ownlint on generated C++ programs, with g++ and AddressSanitizer for the truth.')
    .option('--seed <number>', 'the sample to take (default: a fresh one)', wholeNumber)
    .option('--count <number>', 'how many programs', wholeNumber, 2000)
    .option('--programs <numbers...>', 'judge only these programs of the sample')
    .option('--detect-only', 'judge finds and false alarms only, which needs no compiler')
    .addOption(new Option('--fault <kind>', 'plant only this kind of fault').choices(['none', ...Object.keys(FAULTS)]))
    .option('--out <folder>', 'write the failing programs here', userPath)
    .addOption(
      new Option('--keep <problems...>', 'write only these problems').choices(PROBLEMS).default(PROBLEMS, 'all'),
    )
    .option('--shrink', 'write one program for each kind of problem, shrunk')
    .option('--jobs <number>', 'how many processes run at once', wholeNumber, 1)
    .addHelpText('after', '\nOWNLINT names the command to judge (default: node dist/ownlint.js).')
    .parse();
  const options = command.opts();
  const ownlint = commandUnderTest(process.env.OWNLINT);
  const probe = await spawn(ownlint[0], [...ownlint.slice(1), '--version'], tmpdir()).catch(() => undefined);
  if (probe?.status !== 0)
    command.error(`error: "${ownlint.join(' ')}" does not run; use npm run build, or set OWNLINT`);
  if (options.shrink && !options.out) command.error('error: --shrink needs --out');

  const sample = { seed: options.seed ?? randomInt(1, 1e9), count: options.count, only: options.fault };
  const programs = generate(sample).filter(({ index }) => options.programs?.includes(`${index}`) ?? true);
  if (options.programs && programs.length < new Set(options.programs).size)
    command.error(`error: --programs takes numbers from 0 to ${sample.count - 1}; a larger --count has more`);
  const sanitizer = options.detectOnly ? undefined : await Sanitizer.open(resolve('.cache/oracle'));
  const bench: Bench = { ownlint, sanitizer, modes: ['safe', 'all'] };
  console.log(`Seed ${sample.seed}, ${programs.length} programs\n`);
  const outcomes = await judgeInParts(bench, programs, options.jobs);
  console.log(summary(outcomes, !!sanitizer));

  if (options.out) {
    const kinds = [...failuresByKind(outcomes).values()].filter(([{ problem }]) => options.keep.includes(problem.type));
    const failures = options.shrink ? kinds.map(([shortest]) => shortest) : kinds.flat();
    const write = (failure: Failure) => writeFailure(options.out, sample.seed, failure);
    // Shrinking is slow, so each step is written: a run that is stopped leaves the smallest so far.
    failures.forEach(write);
    if (options.shrink) await shrink(bench, sample, failures, write);
    console.log(`\nWritten to ${options.out}: ${failures.length}`);
  }
  return outcomes.some(({ problems }) => problems.some(({ type }) => type !== 'miss')) ? 1 : 0;
}

/** Large parts let ownlint warm up, and small ones keep every job busy. */
async function judgeInParts(bench: Bench, programs: Program[], jobs: number) {
  const size = Math.min(500, Math.ceil(programs.length / jobs));
  const parts: Outcome[][] = [];
  let next = 0;
  const work = async () => {
    while (next * size < programs.length) {
      const part = next++;
      parts[part] = await judge(bench, programs.slice(part * size, (part + 1) * size));
      if (process.stderr.isTTY) console.error(`${parts.flat().length} of ${programs.length} judged`);
    }
  };
  await Promise.all(Array.from({ length: jobs }, work));
  return parts.flat();
}
