/** The accuracy command, on a small repository that each test makes. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, REPOSITORY } from '../support/cli';
import { readLists } from './lists';
import { scoreLearners } from './scoring';

const LEAKS = 'int main() {\n  int* count = new int(1);\n  count = nullptr;\n}\n';
const MISMATCHES = 'int main() {\n  int* counts = new int[2];\n  delete counts;\n}\n';
const CLEAN = 'int main() {\n  int* count = new int(1);\n  delete count;\n}\n';

/** The lists name the first commit. The second mends every fault but that of b.cpp, which moves down a line. */
function bench() {
  const faulty = {
    'src/a.cpp': MISMATCHES,
    'src/b.cpp': MISMATCHES,
    'src/c.cpp': LEAKS,
    'src/vendor/d.cpp': LEAKS,
    'week 1/leaks.cpp': LEAKS,
    'week 1/clean.cpp': CLEAN,
  };
  const folder = folderWith({ 'temporary/.keep': '' });
  const git = (...args) =>
    folder
      .spawn('git', [
        '-C',
        'clones/owner/code',
        '-c',
        'user.name=test',
        '-c',
        'user.email=test@example.invalid',
        ...args,
      ])
      .stdout.trim();
  const commitWith = (files) => {
    for (const [path, text] of files) folder.write(`clones/owner/code/${path}`, text);
    git('init');
    git('add', '.');
    git('commit', '--no-gpg-sign', '-m', 'Change');
    return git('rev-parse', 'HEAD');
  };
  const commit = commitWith(Object.entries(faulty));
  const fix = commitWith(Object.keys(faulty).map((path) => [path, path === 'src/b.cpp' ? `\n${MISMATCHES}` : CLEAN]));
  const list = (name, ...rows) =>
    folder.write(`lists/${name}.tsv`, rows.map((row) => `${row.replaceAll('|', '\t')}\n`).join(''));
  const source = `owner/code|${commit}`;
  list('libraries', 'set|repository|commit|folders|third-party', `L|${source}|src|src/vendor`);
  list(
    'labels',
    'repository|file|line|rule|label',
    'owner/code|src/a.cpp|3|bad-delete|real',
    'owner/code|src/b.cpp|3|bad-delete|false',
    'owner/code|src/b.cpp|1|leak|real',
    'other/code|src/c.cpp|3|leak|real',
  );
  list(
    'learners',
    'set|number|repository|commit|path|verdict',
    `A|001|${source}|week 1/leaks.cpp|leak`,
    `A|002|${source}|week 1/clean.cpp|leak`,
    `A|003|${source}|week 1/leaks.cpp|double-free`,
    `A|004|${source}|week 1/clean.cpp|clean`,
    `A|005|${source}|src/a.cpp|clean`,
    `B|001|${source}|week 1/clean.cpp|clean`,
  );
  list(
    'bugs',
    'set|repository|commit|fix|kind|folders|places|places-after',
    `F|${source}|${fix}|mismatched-delete|src|src/a.cpp:3|src/a.cpp:3`,
    `F|${source}|${fix}|mismatched-delete|src|src/b.cpp:3|src/b.cpp:4`,
    `F|${source}|${fix}|leak|src|src/b.cpp:1 src/c.cpp:1-2|src/c.cpp:1-2`,
    `F|${source}|${fix}|leak|src|src/c.cpp:1|src/c.cpp:1`,
    `F|${source}|${fix}|cycle|src|src/a.cpp:3|src/a.cpp:3`,
  );
  const run = (...args) =>
    folder.spawn(process.execPath, ['test/accuracy/run.mjs', 'clones', '--lists', 'lists', ...args], {
      cwd: REPOSITORY,
      env: { INIT_CWD: folder.path, TMPDIR: join(folder.path, 'temporary') },
    });
  return { folder, list, source, fix, run };
}

test('counts the findings in libraries by their labels, without third-party code', () => {
  const { folder, run } = bench();
  const { stdout, status } = run('--only', 'libraries', '--details');
  expect(status).toBe(0);
  expect(stdout).toContain('errors: 1 real, 1 false, 0 unlabelled');
  expect(stdout).toContain('warnings: 0 real, 0 false, 1 unlabelled');
  expect(stdout).toContain('false: one in 12 lines');
  expect(stdout).toContain('false or unlabelled: one in 6 lines');
  expect(stdout).toContain('real faults reported: 1 of 2');
  expect(stdout).toContain('unlabelled owner/code src/c.cpp:3 leak');
  expect(stdout).toContain('missed owner/code src/b.cpp:1 leak');
  expect(readdirSync(join(folder.path, 'temporary'))).toEqual(['.keep']);
});

test("holds learners' programs against the sanitizer's verdict", () => {
  const { stdout } = bench().run('--only', 'A', '--details');
  expect(stdout).toContain('faulty programs reported: 2 of 3');
  expect(stdout).toContain('a memory error as one: 1 of 3');
  expect(stdout).toContain('clean programs accused: 1 of 2');
  expect(stdout.match(/(missed|accused) A.*/g)).toEqual(['missed A/002 leak', 'accused A/005 prog.cpp:3 bad-delete']);
  expect(stdout).not.toMatch(/set [BLF]/);
});

test.each([
  ['missing-destructor', 'warning', 1, 1],
  ['shallow-copy', 'error', 1, 1],
  ['shallow-copy', 'warning', 0, 0],
  ['missing-null', 'warning', 0, 0],
  ['non-virtual-destructor', 'warning', 1, 0],
])('a %s %s reports %i faulty program and accuses %i clean one', (rule, severity, reported, accused) => {
  const report = { findings: [{ file: 'prog.cpp', line: 1, rule, severity }] };
  const figures = scoreLearners(['leak', 'clean'].map((verdict) => ({ verdict, report }))).figures.join('\n');
  expect(figures).toContain(`faulty programs reported: ${reported} of 1`);
  expect(figures).toContain(`clean programs accused: ${accused} of 1`);
});

test('counts a bug only for a finding of its kind at its place that the fix removes', () => {
  const { run, fix } = bench();
  const { stdout } = run('--only', 'bugs', '--details');
  expect(stdout).toContain('reported before the fix: 3 of 5');
  expect(stdout).toContain('reported before and gone after: 2 of 5');
  expect(stdout.match(/(missed|stays).*/g)).toEqual([
    `stays code-${fix.slice(0, 7)} mismatched-delete src/b.cpp:4`,
    `missed code-${fix.slice(0, 7)} leak src/c.cpp:1`,
    `missed code-${fix.slice(0, 7)} cycle src/a.cpp:3`,
  ]);
});

test('reads a bare clone', () => {
  const { folder, list, source, run } = bench();
  folder.spawn('git', ['clone', '--bare', 'clones/owner/code', 'clones/owner/code2.git']);
  list(
    'learners',
    'set|number|repository|commit|path|verdict',
    `A|001|${source.replace('code', 'code2')}|src/c.cpp|leak`,
  );
  expect(run('--only', 'owner/code2').stdout).toContain('faulty programs reported: 1 of 1');
});

test('names every missing clone and commit before it scores anything', () => {
  const { list, run } = bench();
  const absent = '1'.repeat(40);
  list(
    'libraries',
    'set|repository|commit|folders|third-party',
    `L|owner/absent|${absent}|.|-`,
    `L|owner/code|${absent}|.|-`,
  );
  const { stdout, stderr, status } = run();
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain('owner/absent: git clone');
  expect(stderr).toContain(`owner/code: the clone lacks commit ${absent}`);
});

test.each([
  ['process.exit(3)', 'ownlint ended with status 3'],
  ['console.log("hello")', 'ownlint printed no JSON report'],
])('does not take a build that runs %s for a silent one', (failure, complaint) => {
  const { folder, run } = bench();
  folder.write('other build.js', `if (!process.argv.includes('--version')) ${failure};`);
  const { stdout, status } = run('--only', 'B', '--ownlint', 'node "other build.js"');
  expect(status).toBe(1);
  expect(stdout).toContain(`NOT SCORED B/001: ${complaint}`);
  expect(stdout).toContain('clean programs accused: 0 of 0');
});

test('names the cause of wrong input', () => {
  const { list, source, run } = bench();
  expect(run('--only', 'A,Z').stderr).toContain('nothing is listed under "Z"');
  expect(run('--ownlint', 'node absent.js').stderr).toContain('"node absent.js" does not run');
  list('libraries', 'set|repository|commit|folders|third-party', `L|${source}|source|-`);
  expect(run('--only', 'L').stdout).toMatch(/NOT SCORED owner\/code: .* has no C\+\+ at source/);
  list('libraries', 'set|repository|commit|folders|third-party', 'L|owner/code|main|.|-');
  expect(run().stderr).toContain('libraries.tsv:2: "main" is not a valid commit');
});

test("the project's lists are well formed, and no two sets of programs share a repository", () => {
  const { libraries, labels, learners, bugs } = readLists(join(REPOSITORY, 'test/accuracy/lists'));
  expect(labels.filter((label) => !libraries.some(({ repository }) => repository === label.repository))).toEqual([]);
  const distinct = (key) => new Set(learners.map(key)).size;
  expect(distinct(({ set, repository }) => `${set} ${repository}`)).toBe(distinct(({ repository }) => repository));
  expect(distinct(({ set, number }) => `${set}/${number}`)).toBe(learners.length);
  const outside = bugs.filter(
    ({ places, placesAfter, folders }) =>
      ![...places, ...placesAfter].every(({ file }) => folders.some((each) => file.startsWith(each))),
  );
  expect(outside).toEqual([]);
});
